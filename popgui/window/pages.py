"""The tabs, in the order of the planner's month. The analyst's views share the last."""

from dataclasses import dataclass

from PySide6.QtWidgets import QStackedWidget, QTabWidget, QWidget

from popgui.state.document import Document
from popgui.state.forecaster import Forecaster
from popgui.views import compare, diagnostics, forecast, life_cycle, plan, review, scenarios, supply
from popgui.views.base import View, tabs
from popgui.views.data import DataView
from popgui.views.items import ItemsView
from popgui.views.page_ids import PageId
from popgui.views.roadmap import RoadmapView
from popgui.views.worksheet import WorksheetView
from popgui.widgets.controls import Choice, holder, label, row


@dataclass(frozen=True)
class Page:
    """It holds a view, or further pages."""

    id: PageId
    title: str
    content: "type[View] | list[Page]"


_REVIEW = [
    Page(PageId.ATTENTION, "Needs attention", review.AttentionView),
    Page(PageId.ACCURACY, "Accuracy", review.AccuracyView),
    Page(PageId.VERSIONS, "Versions", review.VersionsView),
    Page(PageId.OVERRIDE_VALUE, "Value of overrides", review.OverrideValueView),
    Page(PageId.CHANGES, "What changed", review.ChangesView),
]
_PLAN = [
    Page(PageId.ROADMAP, "Roadmap", RoadmapView),
    Page(PageId.PRODUCTS, "Products", plan.ProductsView),
    Page(PageId.TOTALS, "Totals", plan.TotalsView),
    Page(PageId.CAPACITY, "Capacity", plan.CapacityView),
    Page(PageId.SCENARIOS, "Scenarios", scenarios.ScenariosView),
]
_SUPPLY = [
    Page(PageId.ORDERS, "Orders", supply.OrdersView),
    Page(PageId.TRANSITIONS, "Transitions", supply.TransitionsView),
    Page(PageId.RESOURCES, "Resources", supply.ResourcesView),
    Page(PageId.ORDER_REPLAY, "Replay", supply.OrderReplayView),
]
_COMPARE = [
    Page(PageId.MODELS, "Models", compare.ModelsView),
    Page(PageId.SENSITIVITY, "Sensitivity", compare.SensitivityView),
    Page(PageId.ESTIMATORS, "Bass estimators", compare.EstimatorsView),
    Page(PageId.STUDIES, "The papers' studies", compare.StudiesView),
]
_OWNERS = [
    Page(PageId.INSTALLED_BASE, "Installed base", forecast.InstalledBaseView),
    Page(PageId.SOURCES, "Sources of sales", forecast.SourcesView),
]
_LIFE_CYCLE = [
    Page(PageId.EXPLANATION, "Explanation", life_cycle.ExplanationView),
    Page(PageId.RANKING, "Curve ranking", life_cycle.RankingView),
    Page(PageId.REPLAY, "Replay", life_cycle.ReplayView),
]
_DIAGNOSTICS = [
    Page(PageId.COEFFICIENTS, "Coefficients", diagnostics.CoefficientsView),
    Page(PageId.CONVERGENCE, "Convergence", diagnostics.ConvergenceView),
    Page(PageId.RESIDUALS, "Residuals", diagnostics.ResidualsView),
    Page(PageId.REPEATS, "Genetic repeats", diagnostics.RepeatsView),
]
_ANALYSIS = [
    Page(PageId.COMPARE, "Compare", _COMPARE),
    Page(PageId.OWNERS, "Owners", _OWNERS),
    Page(PageId.LIFE_CYCLE, "Life cycle", _LIFE_CYCLE),
    Page(PageId.DIAGNOSTICS, "Diagnostics", _DIAGNOSTICS),
]
TOP_TABS = [
    Page(PageId.DATA, "Data", DataView),
    Page(PageId.REVIEW, "Review", _REVIEW),
    Page(PageId.ITEMS, "Items", ItemsView),
    Page(PageId.FORECAST, "Forecast", forecast.ForecastView),
    Page(PageId.WORKSHEET, "Worksheet", WorksheetView),
    Page(PageId.PLAN, "Plan", _PLAN),
    Page(PageId.SUPPLY, "Supply", _SUPPLY),
    Page(PageId.ANALYSIS, "Analysis", _ANALYSIS),
]
# The other tabs give the fitting panel's room to their plots and tables.
WITH_FITTING = (PageId.DATA, PageId.FORECAST, PageId.ANALYSIS)


class Pages(QTabWidget):
    """`views` holds every view by the id of its page."""

    def __init__(self, document: Document, forecaster: Forecaster) -> None:
        super().__init__()
        self._document, self._forecaster = document, forecaster
        self.views: dict[PageId, View] = {}
        self.setProperty("role", "main")
        for page in TOP_TABS:
            self.addTab(self._made(page), page.title)
        for group in (self, *self.findChildren(QTabWidget)):
            group.currentChanged.connect(self._note_page)

    def _note_page(self) -> None:
        self._document.page = self.current_page

    def _made(self, page: Page) -> QWidget:
        if not isinstance(page.content, list):
            return self.views.setdefault(page.id, page.content(self._document, self._forecaster))
        parts = {part.title: self._made(part) for part in page.content}
        holds_groups = any(isinstance(part.content, list) for part in page.content)
        return _with_lists(parts) if holds_groups else tabs(parts)

    @property
    def current_page(self) -> PageId:
        widget = self.currentWidget()
        while isinstance(widget, QTabWidget):
            widget = widget.currentWidget()
        return next(page_id for page_id, view in self.views.items() if view is widget)

    @property
    def current_tab(self) -> PageId:
        return TOP_TABS[self.currentIndex()].id

    @property
    def wants_fitting(self) -> bool:
        return self.current_tab in WITH_FITTING

    def show_view(self, page_id: PageId) -> View:
        view = self.views[page_id]
        for group in (*self.findChildren(QTabWidget)[::-1], self):
            for index in range(group.count()):
                if (page := group.widget(index)) and (page is view or page.isAncestorOf(view)):
                    group.setCurrentIndex(index)
        return view


def _with_lists(groups: dict[str, QWidget]) -> QTabWidget:
    """Tabs of tabs. The inner ones are a list at the end of the bar, so that they take no further row."""
    outer, bars = tabs(groups), QStackedWidget()
    for group in groups.values():
        assert isinstance(group, QTabWidget)
        choice = Choice("View", {index: group.tabText(index) for index in range(group.count())})
        choice.activated.connect(group.setCurrentIndex)
        group.currentChanged.connect(choice.setCurrentIndex)
        group.tabBar().hide()
        group.setDocumentMode(True)
        bars.addWidget(choice)
    outer.currentChanged.connect(bars.setCurrentIndex)
    outer.setCornerWidget(holder(row(label("View", wrap=False), bars, margin=2)))
    return outer
