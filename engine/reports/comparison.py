"""The comparison of models, and the sensitivity to assumptions."""

from collections.abc import Sequence

import numpy as np

from engine.analysis.comparison import Comparison, Contender
from engine.analysis.sensitivity import TOPICS, Case
from engine.core.notes import counted
from engine.models.registry import MODELS, RULES
from engine.planning.plan import ALL_PRODUCTS
from engine.planning.result import Forecast
from engine.reports.base import (
    ACTUAL,
    AMOUNT,
    DASHED,
    GREY,
    LINE,
    MEASURES,
    Chart,
    Heading,
    Report,
    Series,
    colour,
    listing,
    measures,
)
from engine.reports.forecast import series_where


def comparison_report(comparison: Comparison) -> Report:
    timeline, cutoff = comparison.market.timeline, comparison.cutoff
    ranked = sorted(
        comparison.contenders, key=lambda contender: contender.backtest.rmse if contender.backtest else np.inf
    )
    origins = f"{counted(len(comparison.backtest_cutoffs), 'cut-off')}, from half-way on, each forecasting all the rest"
    tables: dict[str, tuple[list, str]] = {
        "Backtest": ([c.backtest for c in ranked], f"The mean over {origins}. This is the one to trust."),
        "Held out": (
            [c.forecast and c.forecast.holdout_accuracy for c in ranked],
            f"Fitted until {timeline.named(cutoff - 1)}, and scored on what came after.",
        ),
        "Fit": (
            [c.forecast and c.forecast.fit_accuracy for c in ranked],
            "A close fit does not promise a good forecast.",
        ),
    }
    listings = []
    for title, (scores, remark) in tables.items():
        failed = ["" if score else f"Failed. {c.failure}" for c, score in zip(ranked, scores, strict=True)]
        rows = [
            (c.label, *measures(score), *[why] * any(failed))
            for c, score, why in zip(ranked, scores, failed, strict=True)
        ]
        listings.append(listing(title, ["Model", *MEASURES.values(), *["Status"] * any(failed)], rows, remark))
    selling = np.flatnonzero(comparison.market.observed[cutoff:].any(axis=0))
    charts = [_overlay(comparison, ALL_PRODUCTS, slice(None))]
    charts += [_overlay(comparison, comparison.market.names[index], slice(index, index + 1)) for index in selling]
    return Report("Comparison", tuple(listings), tuple(charts), _verdict(ranked))


def _verdict(ranked: Sequence[Contender]) -> str:
    errors = {contender.label: contender.backtest.rmse for contender in ranked if contender.backtest}
    rules = {label: error for label, error in errors.items() if label in [MODELS[name].label for name in RULES]}
    if not rules:
        return "No model could be backtested on these data."
    best, rule = next(iter(errors)), next(iter(rules))
    if best in rules or not rules[rule]:
        return f"No model beat the planner's rule “{rule}” in the backtest. Treat every forecast here with care."
    gain = 1 - errors[best] / rules[rule]
    margin = f"{gain:.0%} less than the better of two planner's rules"
    return f"“{best}” forecast your history best: it erred {margin}, “{rule}”."


def _overlay(comparison: Comparison, title: str, products: slice) -> Chart:
    market = comparison.market
    seen = market.observed[:, products]
    shown = seen.any(axis=1)
    series = [
        series_where(
            "Actual", np.where(shown, np.nansum(market.actual[:, products], axis=1), np.nan), shown, GREY, ACTUAL
        )
    ]
    for index, contender in enumerate(comparison.contenders):
        if forecast := contender.forecast:
            scored = seen[: forecast.periods]
            sales = np.where(scored.any(axis=1), (forecast.predicted[:, products] * scored).sum(axis=1), np.nan)
            style = DASHED if forecast.settings.model in RULES else LINE
            series.append(series_where(contender.label, sales, np.isfinite(sales), colour(index), style))
    return Chart(title, tuple(series), f"Sales per {market.timeline.noun}", "", market.timeline, comparison.cutoff)


def sensitivity_report(topic: str, cases: Sequence[Case]) -> Report:
    def error(case: Case, part: str) -> float:
        score = getattr(case.outcome, part, None)
        return score.rmse if score else np.nan

    title, listings = f"Sensitivity: {TOPICS[topic].lower()}", []
    series: list[Series] = []
    for name, part in (("Held out", "holdout_accuracy"), ("Fit", "fit_accuracy")):
        failed = [f"Failed. {case.outcome}" if isinstance(case.outcome, str) else "" for case in cases]
        totals = [c.outcome.predicted[c.cutoff :].sum() if isinstance(c.outcome, Forecast) else None for c in cases]
        rows = [
            (case.label, *measures(getattr(case.outcome, part, None)), total, *[why] * any(failed))
            for case, total, why in zip(cases, totals, failed, strict=True)
        ]
        headings = [TOPICS[topic], *MEASURES.values(), Heading("Forecast total", AMOUNT), *["Status"] * any(failed)]
        listings.append(listing(name, headings, rows))
        for group in dict.fromkeys(case.group for case in cases):
            x, y = np.array([(case.value, error(case, part)) for case in cases if case.group == group]).T
            label, shade = ", ".join(filter(None, [name, group])), colour(len(series) // 2)
            series += [Series(label, x, y, shade), Series(label, x, y, shade, ACTUAL)]
    held_out = [rmse for case in cases if np.isfinite(rmse := error(case, "holdout_accuracy"))]
    summary = f"Model: {MODELS[cases[0].settings.model].label}."
    if min(held_out, default=0) > 0:
        summary += f" The worst held-out error is {max(held_out) / min(held_out) - 1:.0%} above the best."
    x_label = TOPICS[topic] + (" (periods)" if topic.endswith("window") else "")
    return Report(title, tuple(listings), (Chart(title, tuple(series), "Error (RMSE)", x_label),), summary)
