"""The main window: it lays the parts out and connects them."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QByteArray, QEvent, QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QGuiApplication
from PySide6.QtWidgets import QDockWidget, QMainWindow, QProgressBar, QStackedWidget, QWidget

from engine.files.project.contents import Project
from engine.reports.diagnostics import convergence_chart
from popgui import preferences
from popgui.actions.grouping import Grouper
from popgui.actions.projects import FileActions
from popgui.actions.publishing import Publisher
from popgui.actions.stock import StockFiles
from popgui.dialogs.products import plan_product
from popgui.panels.fitting import FittingPanel
from popgui.panels.portfolio import PortfolioPanel
from popgui.panels.refresh_notice import RefreshNotice
from popgui.panels.start import StartPage
from popgui.plots.chart_view import ChartView
from popgui.state import tasks
from popgui.state.document import Document
from popgui.state.forecaster import Forecaster
from popgui.state.recovery import Recovery
from popgui.views.base import View
from popgui.views.data import DataView
from popgui.views.page_ids import PageId
from popgui.views.supply import SupplyView
from popgui.widgets import theme
from popgui.widgets.controls import Notice, button, column, holder, row
from popgui.window.help_topics import HelpKey
from popgui.window.menus import Commands, Menus
from popgui.window.pages import Pages
from popgui.window.shortcuts import ShortcutsFirst

_FRAME = QSize(8, 44)  # Room for the title bar and the borders.
_TREE_WIDTH, _WIDE_TREE, _LONG_NAME = 180, 230, 20
_MANY_PRODUCTS = 40
_BUILT_AHEAD = PageId.DATA, PageId.FORECAST, PageId.ITEMS, PageId.WORKSHEET, PageId.ATTENTION
_TURN_MS = 50
_MESSAGE_MS, _BRIEF_MS = 20_000, 5_000


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.set_theme()
        self.document = Document(self)
        self.forecaster, self.recovery = Forecaster(self.document, self), Recovery(self.document, self)
        self.files = FileActions(self, self.document, self.recovery)
        self.publisher = Publisher(self, self.document, self.forecaster, self.files.save)
        self.stock_files = StockFiles(self, self.document, self.files.reading)
        self._lay_out()
        self._add_status_bar()
        commands = Commands(
            forecast=self.forecaster.start,
            cancel=self.cancel,
            publish=self.publisher.publish,
            plan_product=self.plan_product,
            close_project=self.close_project,
            copy_plot=self.copy_plot,
            save_plot=self.save_plot,
            set_theme=self.set_theme,
            show_merge_log=self.refresh_notice.show_details,
            find=self.portfolio.search.setFocus,
            main_grid=lambda: self.views[self.tabs.current_page].main_grid if self.document.name else None,
            families=self.portfolio.menu,
            show_help=self._help_key.show_help,
            import_stock=self.stock_files.choose_stock,
            export_orders=self.stock_files.choose_orders,
        )
        self._menus = Menus(self, self.tabs, self.document, self.files, commands)

        self.document.opened.connect(self._show_opened)
        self.document.changed.connect(self._show_state)
        self.document.undo_stack.cleanChanged.connect(self._show_state)
        self.forecaster.blocked.connect(self._show_problem)
        self.forecaster.finished.connect(self._show_result)
        self.forecaster.runner.busy_changed.connect(self._show_state)
        self.tabs.currentChanged.connect(self._show_state)
        self.forecaster.runner.failed.connect(lambda _: self.dock.show())
        self.files.importer.refreshed.connect(self._show_refreshed)
        self.files.importer.overridden.connect(partial(self.show_view, PageId.WORKSHEET))
        self.files.source_changed.connect(self._show_changed_source)
        for view in self.views.values():
            view.leads_to.connect(self._lead_to)
            view.leads_to_table.connect(self._lead_to_table)
            if isinstance(view, SupplyView):
                view.asks_for_stock.connect(self.stock_files.choose_stock)
                view.asks_for_export.connect(self.stock_files.choose_orders)
        self.stock_files.merged.connect(self._show_stock)
        self._data.paste_as_data.connect(self.files.importer.paste)
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._follow_system)
        ShortcutsFirst(self)
        self.setAcceptDrops(True)
        self._restore_layout()
        self._show_opened()
        self._show_state()
        QTimer.singleShot(0, self, self.offer_recovery)

    def _lay_out(self) -> None:
        self.tabs = Pages(self.document, self.forecaster)
        self._help_key = HelpKey(self, self.tabs)
        self.views = self.tabs.views
        self._add_buttons()
        data = self.views[PageId.DATA]
        assert isinstance(data, DataView)
        self._data, self.start, self._pages = data, StartPage(self.files), QStackedWidget()
        self.recovery_notice, self.source_notice, self.outdated_notice = Notice(), Notice(), Notice()
        self.refresh_notice = RefreshNotice(self.document, self.forecaster)
        self._pages.addWidget(self.start)
        self._pages.addWidget(self.tabs)
        self.setCentralWidget(
            holder(
                column(
                    self.recovery_notice,
                    self.source_notice,
                    self.refresh_notice,
                    self._pages,
                    self.outdated_notice,
                    grow=self._pages,
                )
            )
        )
        grouper = Grouper(self, self.document, self.forecaster)
        self.portfolio = PortfolioPanel(self.document, grouper)
        self.panel = FittingPanel(self.document, self.forecaster, grouper)
        self._tree_dock = self._docked("Portfolio", self.portfolio, Qt.DockWidgetArea.LeftDockWidgetArea)
        self.dock = self._docked("Fitting", self.panel, Qt.DockWidgetArea.RightDockWidgetArea)
        self.resizeDocks([self._tree_dock], [_TREE_WIDTH], Qt.Orientation.Horizontal)

    def _add_buttons(self) -> None:
        """The steps of the month that are no tabs."""
        self.refresh_button = button("Refresh", self.files.importer.refresh, "Bring in the latest sales (Ctrl+R).")
        self.publish_button = button("Publish…", self.publisher.publish, "Keep this forecast as a version.")
        self.export_button = button("Export…", self.files.exporter.choose_export, "A workbook for colleagues (Ctrl+E).")
        self._steps = holder(row(self.refresh_button, self.publish_button, self.export_button, margin=2))
        (self.tabs if self.menuBar().isNativeMenuBar() else self.menuBar()).setCornerWidget(self._steps)

    def _docked(self, title: str, panel: QWidget, side: Qt.DockWidgetArea) -> QDockWidget:
        dock = QDockWidget(title, self)
        dock.setObjectName(title.lower())
        dock.setWidget(panel)
        dock.setFeatures(QDockWidget.DockWidgetFeature.DockWidgetMovable)
        dock.setAllowedAreas(Qt.DockWidgetArea.LeftDockWidgetArea | Qt.DockWidgetArea.RightDockWidgetArea)
        self.addDockWidget(side, dock)
        return dock

    def _add_status_bar(self) -> None:
        bar, progress, cancel = self.statusBar(), QProgressBar(textVisible=False), button("Cancel", self.cancel)
        progress.setAccessibleName("Progress")
        progress.setRange(0, 0)
        progress.setFixedSize(120, 14)
        cancel.setFixedHeight(self.fontMetrics().height() + 4)

        def show_busy(busy: bool) -> None:
            progress.setVisible(busy)
            cancel.setVisible(busy)
            bar.clearMessage()

        for widget in (progress, cancel):
            bar.addPermanentWidget(widget)
        show_busy(False)
        for runner in (self.files.reading, self.files.exporter.runner):
            runner.busy_changed.connect(show_busy)
            runner.advanced.connect(lambda _, doing: bar.showMessage(f"{doing}…"))
        self.forecaster.runner.busy_changed.connect(lambda busy: show_busy(busy and not self.dock.isVisible()))
        for speaker in (self.files, self.publisher, self.stock_files):
            speaker.said.connect(lambda text: bar.showMessage(text, _MESSAGE_MS))
        self.recovery.runner.failed.connect(lambda text: bar.showMessage(f"Autosave failed. {text}"))

    def _restore_layout(self) -> None:
        self.resize((self.screen().availableSize() - _FRAME).boundedTo(QSize(1320, 820)))
        geometry, state = (preferences.store().value(name) for name in ("geometry", "layout"))
        if isinstance(geometry, QByteArray) and isinstance(state, QByteArray):
            self.restoreGeometry(geometry)
            self.restoreState(state)

    def build_ahead(self) -> None:
        """A view is built when it is first shown. This builds the usual ones while the user reads the start page."""
        for turn, page_id in enumerate(_BUILT_AHEAD, 1):
            QTimer.singleShot(_TURN_MS * turn, self, partial(self._prepare, page_id))
        QTimer.singleShot(_TURN_MS * (len(_BUILT_AHEAD) + 1), self, self.panel.prepare)

    def _prepare(self, page_id: PageId) -> None:
        self.views[page_id].prepare()
        for part in (self.views[page_id], self.dock):
            part.grab()  # Painting it once unseen does the styling and the layout ahead of time.
        for chart in self.views[page_id].findChildren(ChartView):
            if chart.chart is None:
                chart.show_chart(convergence_chart((2.0, 1.0)))
                chart.grab()

    def show_view(self, page_id: PageId) -> View:
        return self.tabs.show_view(page_id)

    def _lead_to(self, page_id: PageId, product: str) -> None:
        self.show_view(page_id)
        if product:
            self._data.show_product(product)

    def _lead_to_table(self, name: str) -> None:
        self.show_view(PageId.DATA)
        self._data.edit_table(name)

    def _show_stock(self) -> None:
        self.refresh_notice.show_log()
        self.show_view(PageId.ORDERS)

    def set_theme(self, choice: str | None = None) -> None:
        if choice:
            preferences.store().setValue("theme", choice)
        theme.apply(str(preferences.store().value("theme", "system")))

    def _follow_system(self, _: object) -> None:
        self.set_theme()

    def copy_plot(self) -> None:
        if chart := self._plot_in_view():
            chart.copy()
            self.statusBar().showMessage("The plot is on the clipboard.", _BRIEF_MS)

    def save_plot(self) -> None:
        if chart := self._plot_in_view():
            chart.save()

    def _plot_in_view(self) -> ChartView | None:
        """If there is none, it says so."""
        chart = next((chart for chart in self.tabs.findChildren(ChartView) if chart.isVisible()), None)
        self.statusBar().showMessage("" if chart else "There is no plot on this page.", _BRIEF_MS)
        return chart

    def plan_product(self) -> None:
        if plan_product(self, self.document):
            self.forecaster.start()

    def cancel(self) -> None:
        analyses = (runner for view in self.views.values() for runner in view.findChildren(tasks.Runner))
        for runner in (self.forecaster.runner, self.files.reading, self.files.exporter.runner, *analyses):
            runner.cancel()

    def close_project(self) -> None:
        if self.files.may_discard():
            self.document.open(Project(), "")

    def offer_recovery(self) -> None:
        orphan = next(iter(self.recovery.orphans()), None)
        if orphan is None:
            self.recovery_notice.say("")
            return

        def discard() -> None:
            orphan.discard()
            self.offer_recovery()

        actions = {"Recover": lambda: self.files.recover(orphan, self.offer_recovery), "Discard": discard}
        self.recovery_notice.say(f"PopGUI closed unexpectedly, with unsaved changes to “{orphan.name}”.", actions)

    @property
    def _overview(self) -> PageId:
        """With many products in view, the first question is where to look."""
        market, scope = self.document.market, self.document.scope
        is_crowded = market is not None and len(market.columns_in(scope.item)) > _MANY_PRODUCTS
        return PageId.ITEMS if is_crowded else PageId.FORECAST

    def _show_opened(self) -> None:
        is_open = bool(self.document.name)
        if is_open:
            saved = next((page_id for page_id in self.views if page_id == self.document.page), None)
            self.show_view(saved or (self._overview if self.document.forecast else PageId.DATA))
            self.document.page = self.tabs.current_page
        self._pages.setCurrentIndex(int(is_open))
        self._tree_dock.setVisible(is_open)
        for step in (self.refresh_button, self.publish_button, self.export_button):
            step.setVisible(is_open)
        self._make_room_for_names()
        self.source_notice.say("")
        self._show_state()
        if is_open and self.document.is_blank and not self.document.forecast:
            self._data.start_typing()
        elif is_open:
            self.panel.forecast_button.setFocus()

    def _make_room_for_names(self) -> None:
        names = self.document.project.tables.sales.header[1:]
        is_long = 2 * sum(len(name) > _LONG_NAME for name in names) > len(names)
        if is_long and self._tree_dock.width() < _WIDE_TREE:
            self.resizeDocks([self._tree_dock], [_WIDE_TREE], Qt.Orientation.Horizontal)

    def _show_state(self) -> None:
        document = self.document
        self.setWindowTitle(f"{document.name}[*] – PopGUI" if document.name else "PopGUI[*]")
        self.setWindowModified(document.modified)
        if self.tabs.wants_fitting:
            self.panel.stand_beside(data=self.tabs.current_page == PageId.DATA)
        self.dock.setVisible(bool(document.name) and self.tabs.wants_fitting)
        for step in (self.publish_button, self.export_button):
            step.setEnabled(document.forecast is not None)
        changed = "" if self.forecaster.runner.busy else document.outdated_by
        text = f"The {changed} have changed since this forecast was made." if changed else ""
        if text != self.outdated_notice.text.text():
            self.outdated_notice.say(text, {"Forecast Again": self.forecaster.start})

    def _show_changed_source(self, name: str) -> None:
        actions = {"Refresh": self.files.importer.refresh, "Later": lambda: self.source_notice.say("")}
        self.source_notice.say(f"{name} has changed since it was read.", actions)

    def _show_refreshed(self) -> None:
        """A project that has a forecast goes straight on to the review."""
        self.source_notice.say("")
        self.refresh_notice.show_log()
        if self.document.outdated_by:
            self.forecaster.start(then=lambda: self.show_view(PageId.ATTENTION))

    def _show_problem(self) -> None:
        self.show_view(PageId.DATA)
        self._data.go_to(self.document.problems[0])

    def _show_result(self, asked: bool) -> None:
        # Someone who has gone on typing is left in peace.
        if asked or (self._data.isVisible() and not self.document.outdated_by):
            self.show_view(PageId.FORECAST if asked else self._overview)

    def event(self, event: QEvent) -> bool:
        """The window is painted from here, and so with Python's lock held. Else each cell would queue for it anew."""
        return super().event(event)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        open_them = self.files.importer.import_file if len(paths) > 1 else self.files.open
        QTimer.singleShot(0, self, partial(open_them, *paths))  # A dialog must not hold up the file manager.

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.files.may_discard():
            event.ignore()
            return
        preferences.store().setValue("geometry", self.saveGeometry())
        preferences.store().setValue("layout", self.saveState())
        self.files.exporter.runner.wait()
        self.cancel()
        self.recovery.close()
        self.hide()
        tasks.stop_all()
        event.accept()
