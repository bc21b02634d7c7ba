import contextlib
import errno
import json
import os
import shutil
import subprocess
import sys

import pytest

from engine.files.project.contents import Project
from engine.files.project.storage import open_project, save_project
from popgui.assets import state_folder
from popgui.views.page_ids import PageId
from popgui.window.main_window import MainWindow
from tests.markets import ROOT

# The application, with its disk made to hang halfway through writing the project.
DOOMED = """
import os, sys, time
from pathlib import Path
from PySide6.QtWidgets import QApplication
from popgui.assets import SAMPLES
from popgui.views.page_ids import PageId
from popgui.window.main_window import MainWindow

application, path = QApplication([]), Path(sys.argv[1])
window = MainWindow()
window.show()
window.files.importer.open_sample(SAMPLES[1])
window.files.reading.wait()
window.files.save_to(path)
window.views[PageId.DATA].editors["sales"].enter(0, 1, "4242")

def hang(descriptor, sync=os.fsync):
    if list(path.parent.glob(f".{path.name}.*")):
        os.ftruncate(descriptor, 100)
        print("saving", flush=True)
        time.sleep(120)
    sync(descriptor)

os.fsync = hang
window.files.save()
"""


def test_killed_during_a_save(window, idle, tmp_path):
    path = tmp_path / "plan.popgui"
    with subprocess.Popen([sys.executable, "-c", DOOMED, path], cwd=ROOT, stdout=subprocess.PIPE, text=True) as doomed:
        try:
            assert doomed.stdout.readline() == "saving\n"
            assert window.recovery.orphans() == [], "a living window's work is not offered"
        finally:
            doomed.kill()
    assert open_project(path).tables.sales.rows[0][1] == 7825

    window.offer_recovery()
    assert "“plan”" in window.recovery_notice.text.text()
    window.recovery_notice.buttons[0].click()
    idle()
    assert (window.document.market.actual[0, 0], window.document.path, window.document.modified) == (4242, path, True)
    assert window.recovery.orphans() == []
    assert window.files.save()
    assert open_project(path).tables.events.rows[0][5] == 4242
    assert not list(tmp_path.glob("state/recovery/*.popgui"))


def test_edits_are_autosaved(sample, qtbot, tmp_path):
    sample.views[PageId.DATA].editors["sales"].enter(0, 1, "4242")
    qtbot.waitUntil(lambda: any(tmp_path.glob("state/recovery/*.popgui")), timeout=60_000)
    assert open_project(next(tmp_path.glob("state/recovery/*.popgui"))).tables.events.rows[0][5] == 4242


@contextlib.contextmanager
def nearly_full_disk():
    """It has room for a few words, but not for a project."""
    sync = os.fsync

    def sync_if_small(descriptor):
        if os.fstat(descriptor).st_size > 300:
            raise OSError(errno.ENOSPC, "")
        sync(descriptor)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(os, "fsync", sync_if_small)
        yield


def work_on(window, name, service_level):
    window.document.open(Project(service_level=service_level), name, state_folder() / f"{name}.popgui", unsaved=True)


def crash_and_restart(window):
    """The files stay as they are, but nothing holds them. Returns the name and service level of each orphan."""
    folder = state_folder() / "recovery"
    left = shutil.copytree(folder, state_folder() / "left", ignore=shutil.ignore_patterns("*.lock"))
    window.document.open(Project(), "")
    window.recovery.save_now()
    for file in left.iterdir():
        file.rename(folder / f"crashed-{file.name}")
    left.rmdir()
    window.offer_recovery()
    return offered(window)


def offered(window):
    orphans = window.recovery.orphans()
    assert [orphan.original.stem for orphan in orphans] == [orphan.name for orphan in orphans]
    return [(orphan.name, open_project(orphan.copy).service_level) for orphan in orphans]


def recover(window):
    window.files.may_discard = lambda: True
    window.recovery_notice.buttons[0].click()
    window.files.reading.wait()


@pytest.fixture
def crashed(window):
    work_on(window, "north", 70.0)
    assert window.recovery.save_now()
    assert crash_and_restart(window) == [("north", 70)]
    return window


def test_a_failed_autosave_does_not_relabel_another_projects_copy(window):
    work_on(window, "north", 70.0)
    assert window.recovery.save_now()
    work_on(window, "south", 80.0)
    with nearly_full_disk():
        window.recovery.save_now()
    assert crash_and_restart(window) == [("north", 70)]


def test_an_older_copy_does_not_count_as_saved(window):
    work_on(window, "north", 70.0)
    assert window.recovery.save_now()
    window.document.edit("Service Level", service_level=80.0)
    with nearly_full_disk():
        assert not window.recovery.save_now()
    assert window.recovery.save_now()
    assert not list(state_folder().glob("recovery/*.bak"))


def test_recovering_on_a_full_disk_keeps_the_only_copy(crashed):
    work_on(crashed, "south", 80.0)
    assert crashed.recovery.save_now()
    with nearly_full_disk():
        recover(crashed)
    assert (crashed.document.name, crashed.recovery_notice.text.text()) == ("north", "")
    assert ("north", 70) in crash_and_restart(crashed)


@pytest.mark.parametrize(("then", "left"), [("autosave", [("north", 70)]), ("save", []), ("discard", [])])
def test_the_orphan_goes_once_its_work_is_safe_or_given_up(crashed, then, left):
    with nearly_full_disk():
        recover(crashed)
    {"autosave": crashed.recovery.save_now, "save": crashed.files.save, "discard": crashed.close}[then]()
    assert crash_and_restart(crashed) == left


def test_another_window_cannot_discard_an_orphan_that_is_in_use(crashed):
    other = MainWindow()
    other.offer_recovery()
    with nearly_full_disk():
        recover(crashed)
    assert offered(other) == []
    other.recovery_notice.buttons[1].click()
    other.close()
    assert crash_and_restart(crashed) == [("north", 70)]


def test_a_copy_left_by_an_earlier_release_keeps_its_label(window, tmp_path):
    folder = state_folder() / "recovery"
    save_project(Project(service_level=70.0), folder / "old.popgui")
    (folder / "old.json").write_text(json.dumps(["north", str(tmp_path / "north.popgui")]))
    assert offered(window) == [("north", 70)]
    window.offer_recovery()
    recover(window)
    assert (window.document.path, list(folder.glob("old.*"))) == (tmp_path / "north.popgui", [])
