"""The menus and their shortcuts."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QApplication, QLineEdit, QMainWindow, QMenu, QTabWidget, QWidget

from engine.files.reading.formats.bundles import name_of
from popgui import preferences
from popgui.actions.budgeting import budget_menu
from popgui.actions.projects import FileActions
from popgui.assets import SAMPLES
from popgui.dialogs.help import AboutDialog
from popgui.state.document import Document
from popgui.widgets import theme
from popgui.widgets.form_dialog import ask_name
from popgui.widgets.menu_items import Key, add_action, add_menu, with_id
from popgui.window.pages import TOP_TABS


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
    show_merge_log: Callable[[], object]
    find: Callable[[], object]
    main_grid: Callable[[], QWidget | None]
    families: QMenu
    show_help: Callable[[], object]
    import_stock: Callable[[], object]
    export_orders: Callable[[], object]


class Menus:
    def __init__(
        self, window: QMainWindow, tabs: QTabWidget, document: Document, files: FileActions, commands: Commands
    ) -> None:
        self._window, self._tabs, self._document, self._files = window, tabs, document, files
        self._commands = commands
        self._need_project: list[QAction] = []
        self._need_forecast: list[QAction] = []
        bar = window.menuBar()
        self._file(add_menu(bar, "file", "&File"))
        self._edit(add_menu(bar, "edit", "&Edit"))
        self._forecast(add_menu(bar, "forecast", "Fore&cast"))
        self._view(add_menu(bar, "view", "&View"))
        help_menu = add_menu(bar, "help", "&Help")
        add_action(help_menu, "help.contents", "PopGUI &Help", commands.show_help, Key.HelpContents)
        add_action(help_menu, "help.about", "&About PopGUI", lambda: AboutDialog(window).open())
        document.changed.connect(self._enable)
        self._enable()

    def _enable(self) -> None:
        for action in self._need_project:
            action.setEnabled(bool(self._document.name))
        for action in self._need_forecast:
            action.setEnabled(self._document.forecast is not None)

    def _file(self, menu: QMenu) -> None:
        files = self._files
        add_action(menu, "file.new", "&New", files.new, Key.New)
        add_action(menu, "file.open", "&Open Project…", files.choose_project, Key.Open)
        recent = add_menu(menu, "file.recent", "Open &Recent")
        recent.aboutToShow.connect(partial(self._list_recent, recent))
        samples = add_menu(menu, "file.sample", "Open Sa&mple")
        for sample in SAMPLES:
            add_action(
                samples, f"file.sample.{sample.path.stem}", sample.title, partial(files.importer.open_sample, sample)
            )
        menu.addSeparator()
        add_action(menu, "file.import", "&Import Sales…", files.importer.choose_file, "Ctrl+I")
        add_action(menu, "file.import_folder", "Import a Fol&der…", files.importer.choose_folder)
        self._need_project += [
            add_action(menu, "file.import_stock", "Import Stoc&k…", self._commands.import_stock),
            add_action(menu, "file.refresh", "Re&fresh Sales", files.importer.refresh, "Ctrl+R"),
            self._add_sources(menu),
            add_action(
                menu,
                "file.change_reading",
                "C&hange How the File Is Read…",
                partial(files.importer.refresh, always_ask=True),
            ),
            add_action(menu, "file.last_refresh", "&What the Last Refresh Did…", self._commands.show_merge_log),
        ]
        menu.addSeparator()
        self._need_project += [
            add_action(menu, "file.save", "&Save", files.save, Key.Save),
            add_action(menu, "file.save_as", "Save &As…", files.save_as, "Ctrl+Shift+S"),
        ]
        menu.addSeparator()
        self._need_forecast += [
            add_action(menu, "file.export_workbook", "&Export Workbook…", files.exporter.choose_export, "Ctrl+E"),
            add_action(menu, "file.export_csv", "Export CS&V…", partial(files.exporter.choose_export, ".csv")),
            add_action(menu, "file.export_orders", "E&xport Orders…", self._commands.export_orders),
            add_action(menu, "file.import_edits", "Import a Collea&gue's Changes…", files.importer.choose_edits),
        ]
        diagnostics = with_id("file.export_diagnostics", menu.addAction("Export with &Diagnostics"))
        diagnostics.setCheckable(True)
        diagnostics.setChecked(preferences.exports_diagnostics())
        diagnostics.toggled.connect(preferences.set_exports_diagnostics)
        self._need_project.append(add_action(menu, "file.save_plot", "Save &Plot as PNG…", self._commands.save_plot))
        add_action(menu, "file.save_template", "Save Blank &Template…", files.exporter.save_template)
        menu.addSeparator()
        self._need_project.append(
            add_action(menu, "file.close", "&Close Project", self._commands.close_project, "Ctrl+W")
        )
        add_action(menu, "file.quit", "&Quit", self._window.close, "Ctrl+Q")

    def _add_sources(self, parent: QMenu) -> QAction:
        menu, importer = add_menu(parent, "file.sources", "Refresh from Fi&le"), self._files.importer
        others = (
            add_action(menu, "file.refresh_from", "&Another File…", importer.choose_source),
            add_action(menu, "file.refresh_from_folder", "A &Folder…", importer.choose_source_folder),
        )

        def list_sources() -> None:
            for action in menu.actions():
                if action not in others:
                    menu.removeAction(action)
                    action.deleteLater()
            for number, paths in enumerate(
                filter(None, (source.paths for source in self._document.project.sources)), 1
            ):
                text = str(paths[0].parent / name_of(paths)).replace("&", "&&")
                add_action(menu, f"file.sources.{number}", text, partial(importer.refresh_from, *paths))

        menu.aboutToShow.connect(list_sources)
        return menu.menuAction()

    def _list_recent(self, menu: QMenu) -> None:
        menu.clear()
        for number, path in enumerate(preferences.recent_files(), 1):
            add_action(menu, f"file.recent.{number}", str(path).replace("&", "&&"), partial(self._files.open, path))
        if menu.isEmpty():
            with_id("file.recent.none", menu.addAction("Nothing yet")).setEnabled(False)

    def _edit(self, menu: QMenu) -> None:
        stack = self._document.undo_stack
        undo, redo = stack.createUndoAction(menu, "&Undo"), stack.createRedoAction(menu, "&Redo")
        undo.setShortcut(Key.Undo)
        redo.setShortcuts([QKeySequence("Ctrl+Y"), QKeySequence("Ctrl+Shift+Z")])
        menu.addActions([with_id("edit.undo", undo), with_id("edit.redo", redo)])
        menu.addSeparator()
        for text, method, key in (
            ("Cu&t", "cut", Key.Cut),
            ("&Copy", "copy", Key.Copy),
            ("&Paste", "paste", Key.Paste),
        ):
            add_action(menu, f"edit.{method}", text, partial(self._on_focus, method), key)
        add_action(menu, "edit.paste_as_sales", "Paste as New &Sales…", self._files.importer.paste, "Ctrl+Shift+V")
        self._need_project.append(
            add_action(menu, "edit.copy_plot", "Copy P&lot", self._commands.copy_plot, "Ctrl+Shift+C")
        )
        self._need_project.append(add_action(menu, "edit.find", "&Find a Product", self._commands.find, Key.Find))
        menu.addSeparator()
        add_action(menu, "edit.your_name", "Your &Name…", self._ask_for_name)

    def _ask_for_name(self) -> None:
        if name := ask_name(self._window, "Your Name, for the Overrides That You Enter", preferences.user_name()):
            preferences.set_user_name(name)

    def _on_focus(self, method: str) -> None:
        """It goes to the field or table that has the focus, or else to the page's own table."""
        focused = QApplication.focusWidget()
        has_nothing_to_copy = method == "copy" and isinstance(focused, QLineEdit) and not focused.hasSelectedText()
        if not has_nothing_to_copy and (action := getattr(focused, method, None)):
            action()
        elif method == "paste" and self._document.is_blank:
            self._files.importer.paste()
        elif action := getattr(self._commands.main_grid(), method, None):
            action()
        elif method == "copy":
            self._commands.copy_plot()

    def _forecast(self, menu: QMenu) -> None:
        self._need_project += [
            add_action(menu, "forecast.run", "&Forecast", self._commands.forecast, "F5"),
            add_action(menu, "forecast.cancel", "&Cancel", self._commands.cancel, "Esc"),
            add_action(menu, "forecast.publish", "Pu&blish a Version…", self._commands.publish, "Ctrl+Shift+P"),
            add_action(menu, "forecast.plan_product", "&Plan a Product…", self._commands.plan_product),
            menu.addMenu(budget_menu(self._window, self._document)),
            menu.addMenu(self._commands.families),
        ]

    def _view(self, menu: QMenu) -> None:
        for index, page in enumerate(TOP_TABS):
            show = partial(self._tabs.setCurrentIndex, index)
            self._need_project.append(add_action(menu, f"view.{page.id}", page.title, show, f"Ctrl+{index + 1}"))
        menu.addSeparator()
        looks = add_menu(menu, "view.appearance", "&Appearance")
        group = QActionGroup(looks)
        for choice, text in theme.CHOICES.items():
            action = add_action(looks, f"view.appearance.{choice}", text, partial(self._commands.set_theme, choice))
            group.addAction(action)
            action.setCheckable(True)
            action.setChecked(choice == preferences.store().value("theme", "system"))
