"""The menus and their shortcuts."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QApplication, QMainWindow, QMenu, QTabWidget

from popgui import preferences
from popgui.actions.projects import FileActions
from popgui.assets import SAMPLES
from popgui.dialogs.help import AboutDialog, HelpDialog
from popgui.state.document import Document
from popgui.widgets import theme

Key = QKeySequence.StandardKey


@dataclass(frozen=True)
class Commands:
    """What the menus ask of the window."""

    forecast: Callable[[], object]
    cancel: Callable[[], object]
    publish: Callable[[], object]
    plan_product: Callable[[], object]
    close_project: Callable[[], object]
    copy_plot: Callable[[], object]
    save_plot: Callable[[], object]
    set_theme: Callable[[str], object]
    find: Callable[[], object]
    families: QMenu


class Menus:
    def __init__(
        self, window: QMainWindow, tabs: QTabWidget, document: Document, files: FileActions, commands: Commands
    ) -> None:
        self._window, self._tabs, self._document, self._files = window, tabs, document, files
        self._commands = commands
        self._need_project: list[QAction] = []
        self._need_forecast: list[QAction] = []
        bar = window.menuBar()
        self._file(bar.addMenu("&File"))
        self._edit(bar.addMenu("&Edit"))
        self._forecast(bar.addMenu("Fore&cast"))
        self._view(bar.addMenu("&View"))
        help_menu = bar.addMenu("&Help")
        _add(help_menu, "PopGUI &Help", lambda: HelpDialog(window).show(), Key.HelpContents)
        _add(help_menu, "&About PopGUI", lambda: AboutDialog(window).open())
        document.changed.connect(self._enable)
        self._enable()

    def _enable(self) -> None:
        for action in self._need_project:
            action.setEnabled(bool(self._document.name))
        for action in self._need_forecast:
            action.setEnabled(self._document.forecast is not None)

    def _file(self, menu: QMenu) -> None:
        files = self._files
        _add(menu, "&New", files.new, Key.New)
        _add(menu, "&Open Project…", files.choose_project, Key.Open)
        recent = menu.addMenu("Open &Recent")
        recent.aboutToShow.connect(partial(self._list_recent, recent))
        samples = menu.addMenu("Open Sa&mple")
        for sample in SAMPLES:
            _add(samples, sample.title, partial(files.importer.open_sample, sample))
        menu.addSeparator()
        _add(menu, "&Import Sales…", files.importer.choose_file, "Ctrl+I")
        self._need_project += [
            _add(menu, "Re&fresh Sales", files.importer.refresh, "Ctrl+R"),
            _add(menu, "Refresh from Another Fi&le…", files.importer.refresh_from),
            _add(menu, "C&hange How the File Is Read…", partial(files.importer.refresh, ask=True)),
        ]
        menu.addSeparator()
        self._need_project += [
            _add(menu, "&Save", files.save, Key.Save),
            _add(menu, "Save &As…", files.save_as, "Ctrl+Shift+S"),
        ]
        menu.addSeparator()
        self._need_forecast += [
            _add(menu, "&Export Workbook…", files.exporter.choose_export, "Ctrl+E"),
            _add(menu, "Export CS&V…", partial(files.exporter.choose_export, ".csv")),
            _add(menu, "Import a Collea&gue's Changes…", files.importer.choose_edits),
        ]
        diagnostics = menu.addAction("Export with &Diagnostics")
        diagnostics.setCheckable(True)
        diagnostics.setChecked(preferences.exports_diagnostics())
        diagnostics.toggled.connect(preferences.set_exports_diagnostics)
        self._need_project.append(_add(menu, "Save &Plot as PNG…", self._commands.save_plot))
        _add(menu, "Save Blank &Template…", files.exporter.save_template)
        menu.addSeparator()
        self._need_project.append(_add(menu, "&Close Project", self._commands.close_project, "Ctrl+W"))
        _add(menu, "&Quit", self._window.close, "Ctrl+Q")

    def _list_recent(self, menu: QMenu) -> None:
        menu.clear()
        for path in preferences.recent_files():
            _add(menu, str(path).replace("&", "&&"), partial(self._files.open, path))
        if menu.isEmpty():
            menu.addAction("Nothing yet").setEnabled(False)

    def _edit(self, menu: QMenu) -> None:
        stack = self._document.undo_stack
        undo, redo = stack.createUndoAction(menu, "&Undo"), stack.createRedoAction(menu, "&Redo")
        undo.setShortcut(Key.Undo)
        redo.setShortcuts([QKeySequence("Ctrl+Y"), QKeySequence("Ctrl+Shift+Z")])
        menu.addActions([undo, redo])
        menu.addSeparator()
        for text, method, key in (
            ("Cu&t", "cut", Key.Cut),
            ("&Copy", "copy", Key.Copy),
            ("&Paste", "paste", Key.Paste),
        ):
            _add(menu, text, partial(self._on_focus, method), key)
        _add(menu, "Paste as New &Sales…", self._files.importer.paste, "Ctrl+Shift+V")
        self._need_project.append(_add(menu, "Copy P&lot", self._commands.copy_plot, "Ctrl+Shift+C"))
        self._need_project.append(_add(menu, "&Find a Product", self._commands.find, Key.Find))

    def _on_focus(self, method: str) -> None:
        if action := getattr(QApplication.focusWidget(), method, None):
            action()
        elif method == "paste" and self._document.is_blank:
            self._files.importer.paste()
        elif method == "copy":
            self._commands.copy_plot()

    def _forecast(self, menu: QMenu) -> None:
        self._need_project += [
            _add(menu, "&Forecast", self._commands.forecast, "F5"),
            _add(menu, "&Cancel", self._commands.cancel, "Esc"),
            _add(menu, "Pu&blish a Version…", self._commands.publish, "Ctrl+Shift+P"),
            _add(menu, "&Plan a Product…", self._commands.plan_product),
            menu.addMenu(self._commands.families),
        ]

    def _view(self, menu: QMenu) -> None:
        tabs = self._tabs
        for index in range(tabs.count()):
            self._need_project.append(
                _add(menu, tabs.tabText(index), partial(tabs.setCurrentIndex, index), f"Ctrl+{index + 1}")
            )
        menu.addSeparator()
        looks = menu.addMenu("&Appearance")
        group = QActionGroup(looks)
        for choice, text in theme.CHOICES.items():
            action = group.addAction(_add(looks, text, partial(self._commands.set_theme, choice)))
            action.setCheckable(True)
            action.setChecked(choice == preferences.store().value("theme", "system"))


def _add(menu: QMenu, text: str, run: Callable[[], object], key: str | Key = "") -> QAction:
    action = menu.addAction(text)
    action.setShortcut(QKeySequence(key))
    action.triggered.connect(lambda: run())
    return action
