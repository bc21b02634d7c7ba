"""A file is written whole or not at all."""

import errno
import os

import pytest

from engine import (
    SaveError,
    Settings,
    export,
    forecast,
)
from engine.files.atomic import write_atomically
from engine.files.project.contents import Project
from engine.files.project.storage import save_project
from tests.markets import generations


@pytest.mark.parametrize(
    ("code", "reason"), [(errno.ENOSPC, "disk is full"), (errno.EACCES, "open in another program")]
)
@pytest.mark.parametrize("step", ["fsync", "replace"])
def test_a_failed_write_says_why_and_keeps_the_old_file(tmp_path, monkeypatch, code, reason, step):
    def fail(*_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(os, step, fail)
    result = forecast(generations(), Settings(model="flat"))
    for name, write in (
        ("a.xlsx", lambda path: export(result, path)),
        ("a.popgui", lambda path: save_project(Project(), path)),
    ):
        (tmp_path / name).write_text("old")
        with pytest.raises(SaveError, match=reason):
            write(tmp_path / name)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a.xlsx": "old", "a.popgui": "old"}


def test_a_replace_that_is_blocked_for_a_moment_is_tried_again(tmp_path, monkeypatch):
    real, denials = os.replace, [PermissionError(errno.EACCES, "held by a scanner")] * 3

    def held(*paths):
        if denials:
            raise denials.pop()
        real(*paths)

    monkeypatch.setattr(os, "replace", held)
    write_atomically(tmp_path / "a.txt", b"new")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a.txt": "new"}
