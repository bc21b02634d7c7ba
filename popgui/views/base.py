"""What the tabs share: drawing only when seen, an empty state, and the showing of a report."""

from collections.abc import Callable, Mapping
from typing import TypeVar

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QLayout, QSplitter, QStackedLayout, QTabBar, QTabWidget, QWidget

from engine.planning.plan.parts import Plan
from engine.planning.result import Forecast
from engine.reports.base import Report
from popgui.plots.chart_view import ChartView
from popgui.state.document import Document
from popgui.state.forecaster import Forecaster
from popgui.state.tasks import Runner
from popgui.tables.listing_view import ListingView
from popgui.views.page_ids import PageId
from popgui.widgets.controls import STRETCH, Choice, button, column, holder, label, row, show_text

Made = TypeVar("Made")
# A report on so many products takes no time.
_FEW_PRODUCTS = 100


class View(QWidget):
    """A page that is built when first seen, and redrawn when seen after what it `depends_on` has changed.

    `leads_to` asks for the view with that `PageId`, and there for a product if one is named. `leads_to_table` asks for
    one of the tables under Data.
    """

    leads_to = Signal(PageId, str)
    leads_to_table = Signal(str)

    def __init__(self, document: Document, forecaster: Forecaster) -> None:
        super().__init__()
        self.document, self.forecaster = document, forecaster
        self._drawn: tuple | None = None
        self._pages = QStackedLayout(self)
        self._maker = Runner(self)
        self._maker.failed.connect(self.show_empty)
        self._action: Callable[[], object] = bool
        self._other_action: Callable[[], object] = bool
        document.changed.connect(self._update)
        document.scope_changed.connect(self._update)
        forecaster.viewpoint.changed.connect(self._update)

    def build(self) -> QLayout:
        raise NotImplementedError

    def draw(self) -> None:
        raise NotImplementedError

    def depends_on(self) -> tuple:
        """Objects that are replaced, never changed, so that their identity tells whether to redraw."""
        return self.forecaster.viewpoint.seen, self.forecaster.viewpoint.obstacle, self.document.project.result

    def show_empty(self, text: str, action: str = "", run: Callable[[], object] = bool) -> None:
        """Say what to do next, in place of the content."""
        self.empty_text.setText(text)
        self.empty_button.setText(action)
        self.empty_button.setVisible(bool(action))
        self._action = run
        self.other_button.hide()
        self._pages.setCurrentIndex(1)

    def show_no_forecast(self) -> None:
        self.show_empty("There is no forecast yet.", "Forecast", self.forecaster.start)

    def offer_also(self, action: str, run: Callable[[], object]) -> None:
        """A second way on, beside that of `show_empty`."""
        self.other_button.setText(action)
        self.other_button.show()
        self._other_action = run

    @property
    def main_grid(self) -> QWidget | None:
        """What Copy and Paste mean on this page while the focus is on something that knows neither."""
        return None

    def when_made(self, make: Callable[[], Made], show: Callable[[Made], object], takes_long: bool = True) -> None:
        """In a large project, what `takes_long` is made in the background."""
        if takes_long and self.document.is_large:
            self.in_the_background(make, show)
        else:
            show(make())

    def in_the_background(self, make: Callable[[], Made], show: Callable[[Made], object]) -> None:
        """Meanwhile the page says that it is at work."""

        def done(made: Made) -> None:
            self._pages.setCurrentIndex(0)
            show(made)

        self.show_empty("Working it out…")
        self._maker.start(lambda _: make(), done)

    def redraw(self, *_: object) -> None:
        self._maker.cancel()
        self._drawn = self.depends_on()
        self._pages.setCurrentIndex(0)
        self.draw()

    def prepare(self) -> None:
        """Build the widgets, if that has not been done."""
        if not self._pages.count():
            self.empty_text = label(role="muted")
            self.empty_text.setAlignment(Qt.AlignmentFlag.AlignCenter)
            self.empty_button = button("", lambda: self._action(), role="primary")
            self.other_button = button("", lambda: self._other_action())
            content = self.build()
            content.setContentsMargins(10, 10, 10, 8)
            self._pages.addWidget(holder(content))
            centred = row(STRETCH, self.empty_button, self.other_button, STRETCH)
            self._pages.addWidget(holder(column(STRETCH, self.empty_text, centred, STRETCH, margin=60)))

    def showEvent(self, event: QShowEvent) -> None:
        self.prepare()
        self._update()
        self.updateGeometry()
        super().showEvent(event)

    def hideEvent(self, event: QHideEvent) -> None:
        self.updateGeometry()
        super().hideEvent(event)

    def minimumSizeHint(self) -> QSize:
        """Tabs are as wide as their widest page. One that is not in view must not push the window off the screen."""
        return super().minimumSizeHint() if self.isVisible() else QSize(0, 0)

    def _update(self) -> None:
        same = self._drawn is not None and all(a is b for a, b in zip(self._drawn, self.depends_on(), strict=True))
        if self.isVisible() and self._pages.count() and not same:
            self.redraw()


class ResultView(View):
    """A page that shows the forecast, through the scope that is chosen in the tree."""

    def draw_result(self, forecast: Forecast, plan: Plan) -> None:
        raise NotImplementedError

    def draw(self) -> None:
        viewpoint = self.forecaster.viewpoint
        if viewpoint.seen:
            self.draw_result(*viewpoint.seen)
        elif viewpoint.obstacle:
            remedy = "Forecast Again" if self.document.outdated_by else ""
            self.show_empty(viewpoint.obstacle, remedy, self.forecaster.start)
        elif self.document.forecast:
            self.show_empty("Working out the bands…")
        else:
            self.show_no_forecast()

    def show_when_made(self, view: "ReportView", forecast: Forecast, make: Callable[[], Report]) -> None:
        self.when_made(make, view.show_report, has_many_products(forecast))

    def needs_model(self, text: str, name: str, action: str) -> None:
        self.show_empty(text, action, lambda: self.forecaster.start_with(name))


def has_many_products(forecast: Forecast) -> bool:
    return len(forecast.shown) > _FEW_PRODUCTS


def tabs(pages: Mapping[str, QWidget]) -> QTabWidget:
    widget = QTabWidget()
    for title, page in pages.items():
        widget.addTab(page, title)
    return widget


class ReportView(QWidget):
    """A summary, one of the report's charts, and one of its tables."""

    def __init__(self, side_by_side: bool = False, summary_role: str = "strong") -> None:
        super().__init__()
        self.report = Report("")
        self.summary, self.chart, self.listing = label(role=summary_role), ChartView(), ListingView()
        self._which_chart, self._which_listing = Choice("Chart"), QTabBar(expanding=False, drawBase=False)
        self._which_listing.setAccessibleName("Table")
        self._lower = holder(column(row(self._which_listing, STRETCH), self.listing, grow=self.listing))
        self._splitter = QSplitter(Qt.Orientation.Horizontal if side_by_side else Qt.Orientation.Vertical)
        self._splitter.addWidget(self.chart)
        self._splitter.addWidget(self._lower)
        self._splitter.setChildrenCollapsible(False)
        self._splitter.setSizes([1100, 900])
        heading = row(self.summary, self._which_chart, grow=self.summary)
        self.setLayout(column(heading, self._splitter, grow=self._splitter))
        self._which_chart.activated.connect(self._show_chart)
        self._which_listing.currentChanged.connect(self._show_listing)

    def show_report(self, report: Report) -> None:
        self.report, bar = report, self._which_listing
        show_text(self.summary, report.summary)
        self._which_chart.offer({index: chart.title for index, chart in enumerate(report.charts)})
        self._which_chart.setVisible(len(report.charts) > 1)
        titles = [listing.title.replace("&", "&&") for listing in report.listings]
        if titles != [bar.tabText(index) for index in range(bar.count())]:
            bar.blockSignals(True)
            while bar.count():
                bar.removeTab(0)
            for title in titles:
                bar.addTab(title)
            bar.blockSignals(False)
        bar.setVisible(len(titles) > 1)
        self.chart.setVisible(bool(report.charts))
        self._lower.setVisible(bool(titles))
        self._show_chart()
        self._show_listing()

    def share_height(self, chart: int, table: int) -> None:
        self._splitter.setSizes([100 * chart, 100 * table])

    def _show_chart(self) -> None:
        if self.report.charts:
            self.chart.show_chart(self.report.charts[self._which_chart.value])

    def _show_listing(self) -> None:
        if self.report.listings:
            self.listing.show_listing(self.report.listings[self._which_listing.currentIndex()])
