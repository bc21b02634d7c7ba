"""How the orders would have done on the planner's own history, beside the textbook rule."""

import numpy as np

from engine.analysis.order_replay import OrderReplay, Replayed
from engine.core.arrays import Array, ratio
from engine.core.notes import counted
from engine.reports.base import COUNT, PERCENT, Chart, Heading, Listing, Report, Series, colour, listing
from engine.tables.items import span_label
from engine.tables.text.numbers import in_full, percent

OURS, TEXTBOOK = "PopGUI", "Textbook rule"
_NEARLY_ALL = 0.9949
_RULE = "The textbook rule goes by last year's mean demand, plus a safety stock for how much that varied."


def order_replay_report(replay: OrderReplay) -> Report:
    """Without a unit cost for every product, there is no money."""
    timeline, counts = replay.market.timeline, replay.counts
    taking_part = counts.any(axis=1)
    costs = np.array([np.nan if terms.unit_cost is None else terms.unit_cost for terms in replay.terms])
    has_money = bool(np.isfinite(costs[taking_part]).all())
    rules = {OURS: replay.ours, TEXTBOOK: replay.textbook}
    table = _rules_listing(replay, rules, np.nan_to_num(costs) if has_money else None)
    (_, covered, _, held, *_), (_, rule_covered, _, rule_held, *_) = table.rows
    assert isinstance(covered, float) and isinstance(rule_covered, float)
    assert isinstance(held, float) and isinstance(rule_held, float)
    periods = np.flatnonzero(counts.any(axis=0))
    times = replay.origins.start + periods
    aim = np.average(replay.service, weights=counts.sum(axis=1))
    summary = (
        f"In {span_label(timeline, times[0], times[-1])}, over {counted(int(taking_part.sum()), 'product')}, PopGUI's "
        f"orders would have left no shortage in {percent(covered)} of {timeline.noun}s, with {in_full(held, True)} "
        f"in stock on average; the textbook rule's in {percent(rule_covered)}, with {in_full(rule_held, True)}. "
        f"The aim was {100 * aim:.3g}%."
    )

    def chart(title: str, of_rule: dict[str, Array]) -> Chart:
        totals = {name: (figures * counts).sum(axis=0)[periods] for name, figures in of_rule.items()}
        series = (Series(name, times, values, colour(place)) for place, (name, values) in enumerate(totals.items()))
        return Chart(title, tuple(series), title, "", timeline, is_counted=True)

    charts = (
        chart("Stock", {name: rule.stock.clip(0) for name, rule in rules.items()}),
        chart("Units delivered late", {name: rule.late for name, rule in rules.items()}),
    )
    return Report("Replay of orders", (table, _products_listing(replay)), charts, summary)


def _below_the_whole(shares: list[Array]) -> list[float]:
    """Nearly all must not read as 100%."""
    return [share if share == 1 else min(share, _NEARLY_ALL) for share in map(float, shares)]


def _mean_stock(rule: Replayed, counts: Array) -> Array:
    """Over all the periods of the replay, so that the products add up to the chart."""
    return np.asarray((rule.stock.clip(0) * counts).sum(axis=1) / counts.any(axis=0).sum())


def _rules_listing(replay: OrderReplay, rules: dict[str, Replayed], costs: Array | None) -> Listing:
    counts, noun = replay.counts, replay.market.timeline.noun
    headings = [
        "Rule",
        Heading(f"{noun.title()}s with no shortage", PERCENT, "Counted for each product."),
        Heading("Demand met at once", PERCENT),
        Heading("Average stock", COUNT, f"At the end of a {noun}."),
        Heading("Units delivered late", COUNT),
    ]
    if costs is not None:
        headings += [
            Heading("Stock at cost", COUNT, "The average."),
            Heading("Revenue delivered late", COUNT, "At their price, or with none at their cost."),
        ]
    rows = []
    for name, rule in rules.items():
        stock, late = _mean_stock(rule, counts), (rule.late * counts).sum(axis=1)
        met = 1 - ratio(late.sum(), (rule.sales * counts).sum())
        in_money = (
            () if costs is None else (stock @ costs, late @ np.where(np.isnan(replay.prices), costs, replay.prices))
        )
        rows.append(
            (name, *_below_the_whole([rule.is_covered[counts].mean(), met]), stock.sum(), late.sum(), *in_money)
        )
    no_money = " Money needs a Unit cost for every product." if costs is None else ""
    return listing("Both rules", headings, rows, _RULE + no_money)


def _products_listing(replay: OrderReplay) -> Listing:
    counts, rules = replay.counts, (replay.ours, replay.textbook)
    headings = [
        "Product",
        Heading("Lead time", COUNT),
        *(Heading(f"No shortage{whose}", PERCENT) for whose in ("", ", textbook")),
        *(Heading(f"Average stock{whose}", COUNT) for whose in ("", ", textbook")),
    ]
    covered = (ratio((rule.is_covered & counts).sum(axis=1), counts.sum(axis=1)) for rule in rules)
    lead_times = [terms.lead_time for terms in replay.terms]
    rows = zip(replay.market.names, lead_times, *covered, *(_mean_stock(rule, counts) for rule in rules), strict=True)
    return listing("By product", headings, (row for row, periods in zip(rows, counts, strict=True) if periods.any()))
