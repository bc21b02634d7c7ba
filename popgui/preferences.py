"""What is remembered between starts: the layout, the theme, the last folder and recent files."""

from pathlib import Path

from PySide6.QtCore import QSettings

from popgui.assets import state_folder

_MOST_RECENT = 6


def store() -> QSettings:
    return QSettings(str(state_folder() / "preferences.ini"), QSettings.Format.IniFormat)


def recent_files() -> list[Path]:
    paths = [Path(line) for line in str(store().value("recent", "")).splitlines()]
    return [path for path in paths if path.is_file()]


def remember_file(path: Path) -> None:
    paths = dict.fromkeys([path.resolve(), *recent_files()])
    store().setValue("recent", "\n".join(map(str, list(paths)[:_MOST_RECENT])))


def last_folder() -> Path:
    return Path(str(store().value("folder", str(Path.home()))))


def remember_folder(file: Path) -> None:
    store().setValue("folder", str(file.parent))
