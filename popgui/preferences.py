"""What is remembered between starts: the layout, the theme, what is exported, the last folder and recent files."""

import getpass
import os
from pathlib import Path

from PySide6.QtCore import QSettings

from popgui.assets import state_folder

_MOST_RECENT = 6


def store() -> QSettings:
    return QSettings(str(state_folder() / "preferences.ini"), QSettings.Format.IniFormat)


def readings_file() -> Path:
    return state_folder() / "readings.json"


def recent_files() -> list[Path]:
    paths = [Path(line) for line in str(store().value("recent", "")).splitlines()]
    # Unlike Path.exists, this does not raise for a folder that is closed to us or a drive that is gone.
    return [path for path in paths if os.path.exists(path)]  # noqa: PTH110


def remember_file(path: Path) -> None:
    paths = dict.fromkeys([path.resolve(), *recent_files()])
    store().setValue("recent", "\n".join(map(str, list(paths)[:_MOST_RECENT])))


def last_folder() -> Path:
    return Path(str(store().value("folder", str(Path.home()))))


def remember_folder(file: Path) -> None:
    store().setValue("folder", str(file.parent))


def exports_diagnostics() -> bool:
    return bool(store().value("diagnostics", False, type=bool))


def set_exports_diagnostics(wanted: bool) -> None:
    store().setValue("diagnostics", wanted)


def user_name() -> str:
    """For the record of who has entered an override. At first it is the name of the account."""
    if name := str(store().value("name", "")):
        return name
    try:
        return getpass.getuser()
    except (OSError, KeyError, ImportError):
        return ""


def set_user_name(name: str) -> None:
    store().setValue("name", name)
