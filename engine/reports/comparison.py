"""The comparison of models, and the sensitivity to assumptions."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from engine.analysis.comparison import Comparison, Contender
from engine.analysis.sensitivity import TOPICS, Case
from engine.core.notes import counted, listed
from engine.models.registry import MODELS, RULES
from engine.planning.backtest import CLEAR_GAIN
from engine.planning.families import family_label
from engine.planning.result import Forecast, Scope
from engine.reports.base import (
    AMOUNT,
    DASHED,
    DOTS,
    GREY,
    INK,
    JOINED,
    LINE,
    MEASURES,
    Chart,
    Heading,
    Listing,
    Report,
    Series,
    colour,
    listing,
    measures,
)
from engine.reports.parts import Part, parts_of
from engine.reports.sales_charts import series_where
from engine.reports.terms import axis_label, scope_sentence, subject

_MOST_DRAWN = 5


def comparison_report(comparison: Comparison) -> Report:
    timeline, cutoff = comparison.market.timeline, comparison.cutoff
    ranked = sorted(
        comparison.contenders, key=lambda contender: contender.backtest.rmse if contender.backtest else np.inf
    )
    origins = f"{counted(len(comparison.backtest_cutoffs), 'cut-off')}, from half-way on"
    not_in_backtest, in_held_out = _on_the_additions(comparison)
    tables: dict[str, tuple[list, str]] = {
        "Backtest": (
            [c.backtest for c in ranked],
            f"The mean over {origins}. This is the one to trust.{not_in_backtest}",
        ),
        "Held out": (
            [c.forecast and c.forecast.holdout_accuracy for c in ranked],
            f"Fitted until {timeline.named(cutoff - 1)}, and scored on what came after.{in_held_out}",
        ),
        "Fit": (
            [c.forecast and c.forecast.fit_accuracy for c in ranked],
            "A close fit does not promise a good forecast.",
        ),
    }
    listings = []
    for title, (scores, remark) in tables.items():
        failed = ["" if score else f"Failed. {c.failure}" for c, score in zip(ranked, scores, strict=True)]
        rows = [(c.label, *measures(score)) for c, score in zip(ranked, scores, strict=True)]
        listings.append(_with_status(title, ["Model", *MEASURES.values()], rows, failed, remark))
    if len(comparison.market.columns_of) > 1:
        listings.append(_by_family(comparison, ranked))
    summary = scope_sentence(comparison.scope) + _verdict(ranked)
    charts = tuple(_overlays(replace(comparison, contenders=tuple(ranked))))
    return Report(comparison_title(comparison.scope.family), tuple(listings), charts, summary)


def _on_the_additions(comparison: Comparison) -> tuple[str, str]:
    """What to add to the remarks on the backtest and on the held-out test."""
    launches = [product.launch for product in comparison.market.products if product.name in comparison.added]
    latest = max((launch for launch in launches if launch < comparison.market.periods), default=-1)
    of_backtest = of_held_out = ""
    if latest >= min(comparison.backtest_cutoffs):
        of_backtest = " Products added to a range count only at cut-offs after their launch."
    if latest >= comparison.cutoff:
        of_held_out = " That includes later launches, to which the rules give their family's mean sales."
    return of_backtest, of_held_out


def comparison_title(family: str | None) -> str:
    return "Comparison" if family is None else f"Comparison: {family_label(family)}"


def _with_status(
    title: str, headings: Sequence[object], rows: Sequence[tuple], failures: Sequence[str], remark: str = ""
) -> Listing:
    """A last column says why each row failed, if any did."""
    if any(failures):
        headings = [*headings, "Status"]
        rows = [(*row, failure) for row, failure in zip(rows, failures, strict=True)]
    return listing(title, headings, rows, remark)


def _by_family(comparison: Comparison, ranked: Sequence[Contender]) -> Listing:
    rows = []
    for family in comparison.market.columns_of:
        errors = {contender.label: score.rmse for contender in ranked if (score := contender.by_family.get(family))}
        best = min(errors, key=errors.__getitem__, default="None could be tested")
        rows.append((family_label(family), best, *(errors.get(contender.label) for contender in ranked)))
    headings = ["Family", "Best", *(Heading(contender.label, AMOUNT) for contender in ranked)]
    return listing(
        "By family", headings, rows, "Backtest RMSE, blank where the model failed. A family can have its own model."
    )


def _overlays(comparison: Comparison) -> Iterator[Chart]:
    """The whole, then those of its parts that have held-out sales."""
    forecast = next((contender.forecast for contender in comparison.contenders if contender.forecast), None)
    if forecast is None:
        return
    yield _overlay(comparison, forecast, Part(subject(comparison.scope), forecast.shown, GREY))
    for part in parts_of(forecast) if comparison.scope.product is None else ():
        if np.isfinite(part.total(forecast.actual)[comparison.cutoff :]).any():
            yield _overlay(comparison, forecast, part)


def _verdict(ranked: Sequence[Contender]) -> str:
    errors = {contender.label: contender.backtest.rmse for contender in ranked if contender.backtest}
    rules = {label: error for label, error in errors.items() if label in [MODELS[name].label for name in RULES]}
    if not rules:
        return "No model could be backtested on these data."
    best, rule = next(iter(errors)), next(iter(rules))
    if best in rules or not rules[rule]:
        return f"No model beat the planner's rule “{rule}” in the backtest. Treat every forecast here with care."
    gain = 1 - errors[best] / rules[rule]
    margin = f"{gain:.0%} less than the best planner's rule"
    tied_up_to = (1 + CLEAR_GAIN) * errors[best]
    close = [f"“{label}”" for label, error in errors.items() if label != best and error <= tied_up_to]
    near_tie = f" {listed(close, most=2)} did about as well." if close else ""
    return f"“{best}” forecast your history best: it erred {margin}, “{rule}”.{near_tie}"


def _overlay(comparison: Comparison, any_forecast: Forecast, part: Part) -> Chart:
    actual = part.total(any_forecast.actual)
    series = [series_where("Actual", actual, np.isfinite(actual), INK, JOINED)]
    for index, contender in enumerate(comparison.contenders[:_MOST_DRAWN]):
        if forecast := contender.forecast:
            sales = part.total(np.where(np.isfinite(forecast.actual), forecast.predicted, np.nan))
            style = DASHED if forecast.model in RULES else LINE
            series.append(series_where(contender.label, sales, np.isfinite(sales), colour(index), style))
    timeline = comparison.market.timeline
    caption = f"The best {_MOST_DRAWN} of the backtest." if len(comparison.contenders) > _MOST_DRAWN else ""
    return Chart(part.label, tuple(series), axis_label(any_forecast), "", timeline, comparison.cutoff, caption=caption)


def _status(outcome: Forecast | str) -> str:
    if isinstance(outcome, str):
        return f"Failed. {outcome}"
    return f"Failed, and left out: {listed(list(map(family_label, outcome.failures)))}." if outcome.failures else ""


def sensitivity_report(topic: str, cases: Sequence[Case]) -> Report:
    def error(case: Case, part: str) -> float:
        score = getattr(case.outcome, part, None)
        return score.rmse if score else np.nan

    title, listings = f"Sensitivity: {TOPICS[topic].lower()}", []
    series: list[Series] = []
    failed = [_status(case.outcome) for case in cases]
    totals = [
        c.outcome.predicted[c.cutoff :, c.outcome.shown].sum() if isinstance(c.outcome, Forecast) else None
        for c in cases
    ]
    for name, part in (("Held out", "holdout_accuracy"), ("Fit", "fit_accuracy")):
        rows = [
            (case.label, *measures(getattr(case.outcome, part, None)), total)
            for case, total in zip(cases, totals, strict=True)
        ]
        headings = [TOPICS[topic], *MEASURES.values(), Heading("Forecast total", AMOUNT)]
        listings.append(_with_status(name, headings, rows, failed))
        for group in dict.fromkeys(case.group for case in cases):
            x, y = np.array([(case.value, error(case, part)) for case in cases if case.group == group]).T
            label, shade = ", ".join(filter(None, [name, group])), colour(len(series) // 2)
            series += [Series(label, x, y, shade), Series(label, x, y, shade, DOTS)]
    held_out = [rmse for case in cases if np.isfinite(rmse := error(case, "holdout_accuracy"))]
    scope = next((case.outcome.scope for case in cases if isinstance(case.outcome, Forecast)), Scope())
    summary = f"{scope_sentence(scope)}Model: {MODELS[cases[0].settings.model].label}."
    if min(held_out, default=0) > 0:
        summary += f" The worst held-out error is {max(held_out) / min(held_out) - 1:.0%} above the best."
    x_label = TOPICS[topic] + (" (periods)" if topic.endswith("window") else "")
    return Report(title, tuple(listings), (Chart(title, tuple(series), "Error (RMSE)", x_label),), summary)
