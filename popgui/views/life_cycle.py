"""The Life cycle tab: the explanation of a forecast, the ranking of the curves, and the replay."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtWidgets import QLayout, QWidget

from engine.core.market import Market
from engine.models.lifecycle.model import LIFECYCLE, has_own_curve
from engine.planning.plan.parts import Plan
from engine.planning.result import Forecast
from engine.planning.settings import Settings
from engine.reports.lifecycle import best_curves, life_cycle_report, life_cycles, ranking_report, replay_report
from popgui.dialogs.products import choose_analogues
from popgui.views.analysis import AnalysisView, Job
from popgui.views.base import ReportView, ResultView
from popgui.views.forecast import product_choices
from popgui.widgets.controls import STRETCH, Choice, button, captioned, column, entry, number_in, row, tip


class ExplanationView(ResultView):
    def build(self) -> QLayout:
        self.report, self.product = ReportView(), Choice("Product")
        self.shown = Choice("Show", {False: "Per period", True: "Cumulative"})
        self.analogues = button("Similar Products…", self._choose, "Choose the earlier products that it should follow.")
        self.report.share_height(2, 1)
        for choice in (self.product, self.shown):
            choice.activated.connect(self.redraw)
        controls = row(*captioned(self.product), *captioned(self.shown), self.analogues, STRETCH)
        return column(controls, self.report, grow=self.report)

    def draw_result(self, forecast: Forecast, plan: Plan) -> None:
        if not life_cycles(forecast):
            text = (
                "The life-cycle model fits several curves to each product, and sharpens them with leading indicators."
            )
            self.needs_model(text, LIFECYCLE.name, "Use the Life-Cycle Model")
            return
        newest_first = life_cycles(forecast)[::-1]
        # Products with indicators first, then those that have launched, then the planned ones; the newest first.
        lives = sorted(newest_first, key=lambda life: (not life.indicators, life.phase == "pre-launch"))
        self.product.offer(product_choices([life.product for life in lives]))
        self.product.setEnabled(len(lives) > 1)
        self.analogues.setVisible(not has_own_curve(forecast.known, forecast.market.names.index(self.product.value)))
        self.report.show_report(life_cycle_report(forecast, self.product.value, self.shown.value))

    def _choose(self) -> None:
        if choose_analogues(self, self.document, self.product.value):
            self.forecaster.start()


class RankingView(AnalysisView):
    key, action = "ranking", "Rank the Curves"
    invitation = "Which of the ten curves suit your products?\nEach is tried on the products that have finished."

    def controls(self) -> Sequence[Sequence[QWidget]]:
        self.use = button("Use the Best Five", self._use, "Forecast with the life-cycle model and these curves.")
        return [[self.use]]

    def offer(self, market: Market) -> None:
        self.use.setVisible(self.document.analysis(self.key) is not None)

    def job(self, market: Market, settings: Settings) -> Job:
        return lambda progress: ranking_report(market, progress)

    def _use(self) -> None:
        self.document.edit(
            "Curves", settings=replace(self.document.project.settings, curves=best_curves(self.report.report))
        )
        self.forecaster.start_with(LIFECYCLE.name, show=True)


class ReplayView(AnalysisView):
    key, action = "replay", "Replay"
    invitation = (
        "How would the chosen model and the life-cycle curves have done?\n"
        "Replay forecasts from each past period with only what was known then, and prices the errors."
    )

    def controls(self) -> Sequence[Sequence[QWidget]]:
        self.product = Choice("Product")
        usual = {"Periods ahead": "12", "Holding cost": "1", "Shortage cost": "4"}
        self._numbers = [entry(name, text, width=50) for name, text in usual.items()]
        for cost in self._numbers[1:]:
            cost.setToolTip(tip("For one unit and one period, in any currency."))
        return [[part for control in (self.product, *self._numbers) for part in captioned(control)]]

    def offer(self, market: Market) -> None:
        self.offer_products_with_sales(self.product, market)

    def job(self, market: Market, settings: Settings) -> Job:
        product = self.product.value
        leads, holding, shortage = (number_in(field.text(), field.accessibleName()) for field in self._numbers)
        return lambda progress: replay_report(market, settings, product, round(leads), (holding, shortage), progress)
