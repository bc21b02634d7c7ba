"""A scenario beside the base forecast."""

from dataclasses import replace

import numpy as np

from engine.core.arrays import Array
from engine.planning.plan import total_units
from engine.planning.result import Forecast, Scope
from engine.planning.scenarios import Outcome, outcome_through
from engine.reports.base import (
    AMOUNT,
    CHANGE,
    DASHED,
    Chart,
    Heading,
    Listing,
    Report,
    colour,
    listing,
)
from engine.reports.forecast import series_where
from engine.reports.parts import MOST_PARTS, Part, largest_few
from engine.reports.terms import amount, axis_label, measure, subject, whose
from engine.tables.number_text import compact


def scenario_report(whole: Forecast, outcome: Outcome, scope: Scope | None = None) -> Report:
    """`outcome` is that of the `whole` forecast, and is reported for the `scope`."""
    scope = scope or Scope()
    forecast, outcome = replace(whole, scope=scope), outcome_through(outcome, whole, scope)
    base, changed = outcome.base.sum(axis=0), outcome.predicted.sum(axis=0)
    totals = [(subject(scope), base.sum(), changed.sum())]
    if scope.product is None:
        totals += [(outcome.products[at], base[at], changed[at]) for at in _concerned(forecast, outcome)]
    rows = [
        (name, old, new, _noticeable(new - old, outcome), new / old - 1 if old else None)
        for name, old, new in totals
        if old or new
    ]
    amounts = [Heading(label, AMOUNT) for label in ("Base", "Scenario", "Difference")]
    changes = "; ".join(map(str, outcome.scenario.changes))
    table = listing(
        f"Scenario: {outcome.scenario.name}", ["Product", *amounts, Heading("Change", CHANGE)], rows, changes
    )

    series, before = [], np.zeros(forecast.cutoff)
    for part in _parts(forecast, outcome):
        for sales, style in ((outcome.base, DASHED), (outcome.predicted, "line")):
            values = np.append(before, part.total(sales))
            series.append(series_where(part.label, values, values > 0, part.colour, style))
    timeline = forecast.market.timeline
    caption = "Solid: the scenario. Dashed: the base forecast."
    chart = Chart(table.title, tuple(series), axis_label(forecast), "", timeline, caption=caption)
    sentences = [*_effects(forecast, outcome), *(note.text for note in outcome.notes)]
    by_time = [_differences(forecast, outcome, unit) for unit in total_units(forecast)[-2:]]
    return Report(table.title, (table, *by_time), (chart,), " ".join(sentences))


def _concerned(forecast: Forecast, outcome: Outcome) -> list[int]:
    """The products that sell, less the families that the scenario leaves as they are, unless it leaves all."""
    moved = (outcome.predicted != outcome.base).any(axis=0)
    families = np.array([forecast.market.products[index].family for index in outcome.like.tolist()])
    concerned = np.isin(families, families[moved]) | ~moved.any()
    return np.flatnonzero(concerned & (outcome.predicted + outcome.base).any(axis=0)).tolist()


def _parts(forecast: Forecast, outcome: Outcome) -> list[Part]:
    """In a sole family, every product has the colour that it has elsewhere."""
    shown, moved = _concerned(forecast, outcome), np.abs(outcome.predicted - outcome.base).sum(axis=0)
    shades = shown if len(forecast.fits) == 1 and len(outcome.products) <= MOST_PARTS else range(len(shown))
    parts = [Part(outcome.products[at], np.array([at]), colour(shade)) for at, shade in zip(shown, shades, strict=True)]
    return largest_few(parts, moved if moved.any() else outcome.base.sum(axis=0), "products")


def _noticeable(differences: Array, outcome: Outcome) -> Array:
    """Specks that no planner could see become zero."""
    return np.where(np.abs(differences) > 1e-5 * outcome.base.sum(), differences, 0)


def _differences(forecast: Forecast, outcome: Outcome, unit: str) -> Listing:
    groups = np.array(
        [forecast.market.timeline.group(index, unit) for index in range(forecast.cutoff, forecast.periods)]
    )
    labels, changes = list(dict.fromkeys(groups.tolist())), outcome.predicted - outcome.base
    sums = _noticeable(np.array([changes[groups == label].sum(axis=0) for label in labels]), outcome)
    moved = np.flatnonzero(sums.any(axis=0))
    headings = [
        unit.title(),
        *(Heading(name, AMOUNT) for name in (subject(forecast.scope), *(outcome.products[i] for i in moved))),
    ]
    rows = [(label, row.sum(), *row[moved]) for label, row in zip(labels, sums, strict=True)]
    return listing(f"Difference by {unit}", headings, rows, "The scenario less the base forecast.")


def _effects(forecast: Forecast, outcome: Outcome) -> list[str]:
    changes = _noticeable((outcome.predicted - outcome.base).sum(axis=0), outcome)
    if not changes.any():
        return [] if outcome.notes else [f"This scenario leaves {subject(forecast.scope)} unchanged."]
    most = int(np.abs(changes).argmax())
    total, others = changes.sum(), changes.sum() - changes[most]
    until = forecast.market.timeline.named(forecast.periods - 1)
    own = f"{outcome.products[most]} {'gains' if changes[most] > 0 else 'loses'} {amount(forecast, abs(changes[most]))}"
    rest = f", and the other products {'gain' if others > 0 else 'lose'} {compact(abs(others))}" * bool(others)
    if forecast.scope.product is not None:
        return [f"Up to {until}, {own}."]
    moves = ("rise" if total > 0 else "fall") + "s" * forecast.scope.revenue
    what = f"total {measure(forecast)}{whose(forecast.scope)}"
    return [f"Up to {until}, {what} {moves} by {amount(forecast, abs(total))}: {own}{rest}."]
