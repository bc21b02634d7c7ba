"""The tabs, in the order of the planner's month. The analyst's views share the last."""

from PySide6.QtWidgets import QStackedWidget, QTabWidget, QWidget

from popgui.state.document import Document
from popgui.state.forecaster import Forecaster
from popgui.views import compare, diagnostics, forecast, life_cycle, plan, review, scenarios
from popgui.views.base import View, tabs
from popgui.views.data import DataView
from popgui.views.worksheet import WorksheetView
from popgui.widgets.controls import Choice, holder, label, row

Page = type[View] | dict[str, "Page"]
PAGES: dict[str, Page] = {
    "Data": DataView,
    "Review": {
        "Needs attention": review.AttentionView,
        "Accuracy": review.AccuracyView,
        "Versions": review.VersionsView,
        "Value of overrides": review.OverrideValueView,
        "What changed": review.ChangesView,
    },
    "Forecast": forecast.ForecastView,
    "Worksheet": WorksheetView,
    "Plan": {
        "Products": plan.ProductsView,
        "Totals": plan.TotalsView,
        "Capacity": plan.CapacityView,
        "Scenarios": scenarios.ScenariosView,
    },
    "Analysis": {
        "Compare": {
            "Models": compare.ModelsView,
            "Sensitivity": compare.SensitivityView,
            "Bass estimators": compare.EstimatorsView,
            "The papers' studies": compare.StudiesView,
        },
        "Owners": {"Installed base": forecast.InstalledBaseView, "Sources of sales": forecast.SourcesView},
        "Life cycle": {
            "Explanation": life_cycle.ExplanationView,
            "Curve ranking": life_cycle.RankingView,
            "Replay": life_cycle.ReplayView,
        },
        "Diagnostics": {
            "Coefficients": diagnostics.CoefficientsView,
            "Convergence": diagnostics.ConvergenceView,
            "Residuals": diagnostics.ResidualsView,
            "Genetic repeats": diagnostics.RepeatsView,
        },
    },
}
# The other tabs give the fitting panel's room to their plots and tables.
WITH_FITTING = ("Data", "Forecast", "Analysis")


class Pages(QTabWidget):
    """`views` holds every page by its title."""

    def __init__(self, document: Document, forecaster: Forecaster) -> None:
        super().__init__()
        self._document, self._forecaster = document, forecaster
        self.views: dict[str, View] = {}
        self.setProperty("role", "main")
        for title, page in PAGES.items():
            self.addTab(self._made(title, page), title)

    def _made(self, title: str, page: Page) -> QWidget:
        if not isinstance(page, dict):
            return self.views.setdefault(title, page(self._document, self._forecaster))
        if not any(isinstance(own, dict) for own in page.values()):
            return tabs({name: self._made(name, own) for name, own in page.items()})
        groups = {name: self._made(name, own) for name, own in page.items()}
        return _with_lists(groups)

    @property
    def wants_fitting(self) -> bool:
        return self.tabText(self.currentIndex()) in WITH_FITTING

    def show_view(self, title: str) -> View:
        view = self.views[title]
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
