"""The Windows installer. These install and uninstall PopGUI for the current user, so set POPGUI_INSTALLER with care."""

import os
import subprocess
from pathlib import Path

import pytest

from engine import __version__

INSTALLER = os.environ.get("POPGUI_INSTALLER", "")
pytestmark = pytest.mark.skipif(not INSTALLER, reason="build on Windows, and set POPGUI_INSTALLER")
FOLDER = Path(os.environ.get("LOCALAPPDATA", ""), "Programs", "PopGUI")
REFUSED = 2


def install():
    return subprocess.call([INSTALLER, "/S"])


def uninstall():
    """In place, or it would start a copy of itself and return at once. It cannot then remove its own file."""
    return subprocess.call(f'"{FOLDER / "uninstall.exe"}" /S _?={FOLDER}')


def files():
    return {path.relative_to(FOLDER) for path in FOLDER.rglob("*")}


def works():
    said = subprocess.run([FOLDER / "popgui-cli.exe", "--version"], capture_output=True, text=True, check=True)
    return __version__ in said.stdout


def opens_projects():
    import winreg

    try:
        return "popgui.exe" in winreg.QueryValue(
            winreg.HKEY_CURRENT_USER, r"Software\Classes\PopGUI.Project\shell\open\command"
        )
    except OSError:
        return False


@pytest.fixture(scope="module")
def installed():
    assert install() == 0
    return files()


def test_it_installs_and_opens_projects(installed):
    assert works() and opens_projects()


def test_nothing_changes_while_popgui_is_open(installed):
    application = subprocess.Popen([FOLDER / "popgui.exe"])
    try:
        assert (install(), uninstall()) == (REFUSED, REFUSED)
        assert application.poll() is None
    finally:
        application.kill()
        application.wait()
    assert files() == installed and works()


def test_an_upgrade_that_cannot_move_the_old_version_leaves_it_working(installed):
    (FOLDER / "_old").mkdir()
    with (FOLDER / "_old" / "popgui.exe").open("w"):  # It is in the way of the last move, and cannot be removed.
        assert install() == REFUSED
    (FOLDER / "_old" / "popgui.exe").unlink()
    (FOLDER / "_old").rmdir()
    assert files() == installed and works()


def test_an_upgrade_and_the_uninstaller_remove_the_old_files_but_not_the_planners(installed):
    for name in ("_internal/outdated.dll", "plan.popgui"):
        (FOLDER / name).touch()
    assert install() == 0
    assert files() == installed | {Path("plan.popgui")} and works()
    assert uninstall() == 0
    assert files() - {Path("uninstall.exe")} == {Path("plan.popgui")} and not opens_projects()
    (FOLDER / "plan.popgui").unlink()
