"""A failure before the window exists is logged and shown."""

import subprocess
import sys
from types import SimpleNamespace

import pytest

from engine import PopGUIError
from popgui import assets, start_failure
from popgui.launch import main


@pytest.fixture
def boxes(monkeypatch):
    """As in the executable that has no console."""
    shown = []
    user32 = SimpleNamespace(MessageBoxW=lambda _parent, text, *_: shown.append(text))
    monkeypatch.setattr(start_failure.ctypes, "windll", SimpleNamespace(user32=user32), raising=False)
    monkeypatch.setattr(start_failure.shutil, "which", lambda name: name == "zenity")
    monkeypatch.setattr(subprocess, "run", lambda command, **_: shown.append(command[-1]))
    monkeypatch.setattr("engine.core.parallel.allow_processes", lambda: None)
    return shown


@pytest.mark.parametrize("platform", ["win32", "linux"])
@pytest.mark.parametrize(("error", "code"), [(OSError("a DLL is missing"), 1), (PopGUIError("a DLL is missing"), 2)])
def test_it_is_shown_with_no_terminal(boxes, monkeypatch, platform, error, code):
    def fail(_):
        raise error

    monkeypatch.setattr("popgui.window.app.run", fail)
    monkeypatch.setattr(start_failure, "sys", SimpleNamespace(platform=platform, stderr=None, frozen=True))
    assert main([]) == code
    assert len(boxes) == 1 and "a DLL is missing" in boxes[0]
    assert code == 2 or "OSError: a DLL is missing" in assets.log_path().read_text()


def test_a_checkout_only_prints_it(boxes, monkeypatch, capsys):
    monkeypatch.setattr("popgui.window.app.run", lambda _: sys.no_such_thing)
    assert main([]) == 1
    assert not boxes and "no_such_thing" in capsys.readouterr().err
