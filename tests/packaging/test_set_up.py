import subprocess
from types import SimpleNamespace

import pytest

import dev


@pytest.mark.parametrize(("pins_fail", "pinned"), [(False, [True]), (True, [True, False])])
def test_set_up_falls_back_to_the_unpinned_ranges(monkeypatch, pins_fail, pinned):
    tries = []

    def pip(command, **_):
        tries.append("constraints.txt" in command)
        return int(pins_fail and tries[-1])

    monkeypatch.setattr(subprocess, "call", pip)
    monkeypatch.setattr(subprocess, "run", lambda command, **_: SimpleNamespace(returncode=pip(command)))
    dev.install_with_or_without_pins(".")
    assert tries == pinned
