"""The Compare tab: models, sensitivity, the estimators of the Bass model, and the papers' studies."""

from collections.abc import Sequence

from PySide6.QtWidgets import QWidget

from engine.analysis.comparison import VARIANTS, compare_in, specification
from engine.analysis.sensitivity import TOPICS, sensitivity
from engine.analysis.studies.genetic_study import genetic_study
from engine.analysis.studies.population_study import population_study
from engine.core.market import Market
from engine.estimation.registry import ESTIMATORS
from engine.models.diffusion.bass import BASS
from engine.models.registry import MODELS, RULES
from engine.planning.settings import Settings
from engine.reports.bass import estimators_report
from engine.reports.comparison import comparison_report, comparison_title, sensitivity_report
from engine.reports.studies import genetic_study_report, population_study_report
from engine.tables.grouping import with_own_model
from popgui.dialogs.checklist import pick
from popgui.views.analysis import AnalysisView, Job
from popgui.widgets.controls import Choice, button, captioned, entry, number_in, tip


class ModelsView(AnalysisView):
    key, action = "comparison", "Compare"
    invitation = (
        "Which model should you trust on these data?\n"
        "Each is shown only part of your history and scored on the rest, beside three planner's rules."
    )

    def controls(self) -> Sequence[Sequence[QWidget]]:
        self.chosen = [name for name in MODELS if name not in RULES]
        self.report.share_height(4, 5)
        self.use = button("Forecast with the Best", self._use, "Switch to the model that did best in the backtest.")
        return [[button("Choose Models…", self._choose, "Add variants, or leave models out."), self.use]]

    def offer(self, market: Market) -> None:
        self.use.setVisible(self.document.analysis(self.key) is not None)

    def _use(self) -> None:
        """A comparison of one family among several gives that family its own model."""
        document, report = self.document, self.report.report
        offered = dict(specification(text, document.project.settings) for text in (*MODELS, *VARIANTS))
        families = list(document.market.columns_of) if document.market else []
        family = next((name for name in families if len(families) > 1 and comparison_title(name) == report.title), "")
        if settings := offered.get(str(report.listings[0].rows[0][0])):
            if family:
                document.edit("Change Model", tables=with_own_model(document.project.tables, family, settings.model))
            else:
                document.edit("Change Model", settings=settings)
            self.forecaster.start(show=True)

    def _choose(self) -> None:
        offered = {text: specification(text, Settings())[0] for text in (*MODELS, *VARIANTS) if text not in RULES}
        hint = "The planner's rules are always included. Other settings come from the fitting panel."
        self.chosen = pick(self, "Models to Compare", hint, offered, self.chosen) or self.chosen

    def job(self, market: Market, settings: Settings) -> Job:
        models, scope = list(self.chosen), self.document.scope
        return lambda progress: comparison_report(compare_in(scope, market, settings, models, progress))


class SensitivityView(AnalysisView):
    key, action = "sensitivity", "Run"
    invitation = (
        "How far does the answer depend on your guesses?\nEach case is fitted anew, and scored on held-out sales."
    )

    def controls(self) -> Sequence[Sequence[QWidget]]:
        explanation = "The windows are varied for the chosen model; the other two for the population model."
        self.topic = Choice("Vary", TOPICS, explanation)
        return [captioned(self.topic)]

    def job(self, market: Market, settings: Settings) -> Job:
        topic, scope = self.topic.value, self.document.scope
        return lambda progress: sensitivity_report(topic, sensitivity(market, settings, topic, progress, scope))


class EstimatorsView(AnalysisView):
    key, action = "estimators", "Run"
    invitation = (
        "Does the way of fitting matter?\nFive estimators of the Bass model forecast one product a period at a time."
    )

    def controls(self) -> Sequence[Sequence[QWidget]]:
        estimators = {name: ESTIMATORS[name].label for name in BASS.estimators}
        self.product, self._one, self._other = (
            Choice("Product"),
            Choice("Test", estimators),
            Choice("against", estimators),
        )
        self._one.value = "genetic"
        self.samples = entry("Resamples", "30", width=60)
        self.samples.setToolTip(tip("For the bootstrap test. The paper uses 1,000; 0 skips the test."))
        self._prior = [
            entry(name, "", usual, 90) for name, usual in (("Prior p", "0.03"), ("q", "0.38"), ("m", "Total sales"))
        ]
        for field in self._prior:
            field.setToolTip(tip("These forecast the first three periods, before anything can be fitted."))
        lines = [(self.product,), (self._one, self._other, self.samples), self._prior]
        return [[part for control in line for part in captioned(control)] for line in lines]

    def offer(self, market: Market) -> None:
        self.offer_products_with_sales(self.product, market)

    def job(self, market: Market, settings: Settings) -> Job:
        product, pair = self.product.value, (self._one.value, self._other.value)
        samples = min(max(round(number_in(self.samples.text(), "Resamples")), 0), 10_000)
        p, q, m = (number_in(field.text(), field.accessibleName()) if field.text() else None for field in self._prior)
        return lambda progress: estimators_report(market, product, pair, samples, (p, q, m), settings.seed, progress)


class StudiesView(AnalysisView):
    key, action, uses_the_data = "study", "Run", False
    invitation = (
        "Do the papers' findings hold?\nTheir studies are run again on simulated sales, beside the published figures."
    )

    def controls(self) -> Sequence[Sequence[QWidget]]:
        self.paper = Choice("Paper", {"2013": "2013: population model", "2004": "2004: genetic estimation"})
        self.runs = entry("Data sets", "10", width=60)
        self.runs.setToolTip(tip("Simulated for each row. More take longer, and leave less to chance."))
        return [[*captioned(self.paper), *captioned(self.runs)]]

    def job(self, market: Market, settings: Settings) -> Job:
        runs = min(max(round(number_in(self.runs.text(), "Data sets")), 1), 10_000)
        if self.paper.value == "2013":
            return lambda progress: population_study_report(population_study(runs, settings.seed, progress))
        return lambda progress: genetic_study_report(genetic_study(runs, settings.seed, progress))
