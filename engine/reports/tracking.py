"""How the published versions did, and what has changed since the last."""

from collections.abc import Iterator, Sequence

import numpy as np

from engine.analysis.attention import Finding
from engine.analysis.tracking import REMOVED, Outcomes, Tracking
from engine.core.adjustments import TOTAL, Item
from engine.core.arrays import Array, row_totals
from engine.core.notes import counted, listed
from engine.core.rounding import whole_series
from engine.planning.families import family_label
from engine.planning.overrides.worksheet import SHOWN_WHOLE
from engine.planning.price_paths import periods_in_year
from engine.planning.published import Kept, Published, in_force
from engine.planning.result import Forecast, Scope
from engine.planning.rounded import rounded
from engine.reports.base import (
    AMOUNT,
    CHANGE,
    COUNT,
    DASHED,
    DOTS,
    GREY,
    INK,
    JOINED,
    LIGHT_GREY,
    LINE,
    PERCENT,
    Chart,
    Heading,
    Listing,
    Report,
    Series,
    colour,
    listing,
)
from engine.reports.terms import amount_kind, subject
from engine.tables.items import groups_shown, span_label
from engine.tables.text.numbers import SMALLEST_SHARE, percent, spoken

_MOST_COLOURED = 6
_ERROR = Heading("Error", PERCENT, "All misses, product by product and period by period, as a share of sales.")
_BIAS = Heading("Bias", CHANGE, "Forecast less sales, as a share of sales. Above zero, the forecast was too high.")
_BASELINE_ERROR = Heading("Baseline's error", PERCENT, "The error that the forecast would have had with no overrides.")
_RULE_ERROR = Heading(
    "Simple rule's error", PERCENT, "That of repeating the year before, or the latest sales where there is none."
)
_SCORES = (
    Heading("Figures", COUNT, "How many published figures have sales to compare with."),
    _ERROR,
    _BIAS,
    _BASELINE_ERROR,
    _RULE_ERROR,
)
_OF_ITS_TOTAL = (
    Heading("Error of its total", PERCENT, "The misses of the item as a whole, in which those of its products offset."),
    Heading("Rule's error of its total", PERCENT, _RULE_ERROR.help),
)


def nothing_to_track(tracking: Tracking) -> str:
    """Why there are no scores yet; empty if there are."""
    if len(tracking.outcomes):
        return ""
    if tracking.published:
        return f"No sales have come in yet for what was published. Refresh when they have.{_passed_over(tracking)}"
    return _passed_over(tracking).strip() or "Publish a forecast. When new sales come in, you will see here how it did."


def _passed_over(tracking: Tracking) -> str:
    text = ""
    if tracking.passed_over:
        text += f" Left out, for having other periods or regions: {listed(tracking.passed_over)}."
    if hindsight := [laid for laid in tracking.published if laid.version.is_hindsight]:
        fate = "Made" if len(hindsight) == len(tracking.published) else "Not scored, since made"
        text += f" {fate} when later sales were known: {listed([laid.version.name for laid in hindsight])}."
    return text


def _scores(outcomes: Outcomes) -> tuple[float | None, ...]:
    return len(outcomes), outcomes.error, outcomes.bias, outcomes.baseline_error, outcomes.rule_error


def _items(tracking: Tracking) -> Iterator[tuple[str, Array]]:
    """The scope, its groups and families if it has several, and its products, each with its columns.

    The products that have left the project count together, in the column `REMOVED`.
    """
    market, scope = tracking.market, tracking.scope
    columns = market.columns_in(scope.item)
    yield subject(scope), np.append(columns, REMOVED)
    for group in groups_shown(market) if scope.item.level == TOTAL else ():
        yield f"{group}, whole group", market.columns_in(Item(group=group))
    families = {name: members for name, members in market.columns_of.items() if market.holds(scope.item, Item(name))}
    if 1 < len(families) < len(columns):
        yield from ((f"{family_label(name)}, all", members) for name, members in families.items())
    if len(columns) > 1:
        yield from ((market.names[index], np.array([index])) for index in columns.tolist())
    yield "Deleted products", np.array([REMOVED])


def _by_item(tracking: Tracking, outcomes: Outcomes) -> Iterator[tuple[str, Outcomes]]:
    ordered = outcomes.where(np.argsort(outcomes.column, kind="stable"))
    for label, columns in _items(tracking):
        starts, stops = (np.searchsorted(ordered.column, columns, side) for side in ("left", "right"))
        if len(part := ordered.where(np.concatenate(list(map(np.arange, starts, stops))))):
            yield label, part


def _by_level(tracking: Tracking) -> Iterator[tuple[str, Outcomes]]:
    """From the top of the tree down, each level that has more items than the one above."""
    market, outcomes = tracking.market, tracking.outcomes
    groups = np.unique(
        [product.group or f"family {product.family}" for product in market.products], return_inverse=True
    )[1]
    wholes = {"Total": np.zeros_like(groups), "Groups": groups, "Families": market.family_numbers}
    wholes["Products"] = np.arange(len(groups))
    if not groups_shown(market):
        del wholes["Groups"]
    in_scope, named = market.columns_in(tracking.scope.item), dict[int, tuple[str, Array]]()
    for label, numbers in wholes.items():
        named.setdefault(len(np.unique(numbers[in_scope])), (label, numbers))
    if len(in_scope) > 1:
        named[len(in_scope)] = "Products", wholes["Products"]
    for label, numbers in named.values():
        yield label, outcomes.added_up(np.append(numbers, 0 if label == "Total" else numbers.max() + 1))
    if tracking.scope.region is None and len(market.regions) > 1:
        regional = [tracking.in_region(region).outcomes for region in market.regions]
        yield "Regions", Outcomes.joined(of_region.added_up(np.append(wholes["Total"], 0)) for of_region in regional)
        if len(in_scope) > 1:
            yield "Products in regions", Outcomes.joined(regional)


def _kind(tracking: Tracking) -> str:
    return COUNT if tracking.is_counted else AMOUNT


def _ahead(tracking: Tracking, lead: int) -> str:
    return f"{counted(lead, tracking.market.timeline.noun)} ahead"


def accuracy_report(tracking: Tracking) -> Report:
    outcomes = tracking.outcomes
    by_lead = {lead: outcomes.where(outcomes.lead == lead) for lead in np.unique(outcomes.lead).tolist()}
    lead, nearest = next(iter(by_lead.items()))
    summary = f"{_ahead(tracking, lead).capitalize()}, nothing was sold."
    if nearest.error is not None and nearest.bias is not None and nearest.rule_error is not None:
        leaning = f"{percent(abs(nearest.bias))} too {'high' if nearest.bias > 0 else 'low'}"
        summary = (
            f"{_ahead(tracking, lead).capitalize()}, the published figures missed by {percent(nearest.error)} of "
            f"sales, product by product; a simple rule, by {percent(nearest.rule_error)}. "
            f"In total they were {leaning if abs(nearest.bias) >= SMALLEST_SHARE else 'right'}."
        )
    leads = [(_ahead(tracking, lead), *_scores(scored)) for lead, scored in by_lead.items()]
    as_one, items = np.zeros(len(tracking.market.names) + 1, dtype=int), []
    for label, scored in _by_item(tracking, outcomes):
        total = scored if np.ptp(scored.column) == 0 and scored.column[0] != REMOVED else scored.added_up(as_one)
        items.append((label, *_scores(scored), total.error, total.rule_error))
    levels = [(label, *_scores(scored)) for label, scored in _by_level(tracking)]
    lines = {_ERROR: (colour(0), LINE), _BIAS: (colour(1), LINE), _RULE_ERROR: (GREY, DASHED)}
    if len(outcomes.overridden):
        lines[_BASELINE_ERROR] = (colour(2), DASHED)
    by_score = dict(zip(_SCORES, np.array([scores for _, *scores in leads], dtype=float).T, strict=True))
    series = [
        Series(score.label, np.arange(len(leads)), 100 * by_score[score], shade, each)
        for score, (shade, style) in lines.items()
        for each in (style, DOTS)
    ]
    noun = tracking.market.timeline.noun.title()
    chart = Chart(
        "Error by lead time", tuple(series), "% of sales", f"{noun}s ahead", categories=tuple(map(str, by_lead))
    )
    tables = (
        listing("By lead time", ["Lead time", *_SCORES], leads),
        listing("By item", ["Item", *_SCORES, *_OF_ITS_TOTAL], items, "All lead times together."),
        listing(
            "By level", ["Level", *_SCORES], levels, "Figures are added up to each level before they are compared."
        ),
    )
    return Report("Forecast accuracy", tables, (chart,), summary + _passed_over(tracking))


def waterfall_report(tracking: Tracking) -> Report:
    """Each version's totals by period, above what was sold."""
    market, versions = tracking.market, tracking.published
    year = periods_in_year(market)
    first = max(versions[0].start, market.periods - year)
    stop = min(max(published.stop for published in versions), market.periods + year)
    periods = np.arange(first, max(stop, first + 1))
    actual = tracking.actual[:, market.columns_in(tracking.scope.item)]
    sold = row_totals(actual)

    def at_the_periods(values: Array, start: int) -> list[float | None]:
        return [values[period - start] if 0 <= period - start < len(values) else None for period in periods.tolist()]

    rows = [("Sold", None, *at_the_periods(sold, 0))]
    rows += [
        (published.version.name, published.version.published, *at_the_periods(published.total, published.start))
        for published in versions[::-1]
    ]
    headings = [
        "Version",
        "Published",
        *(Heading(market.timeline.label(period), _kind(tracking)) for period in periods.tolist()),
    ]
    past = np.arange(max(first - year, 0), market.periods)
    series = [Series("Sold", past, sold[past], INK, JOINED)]
    for number, published in enumerate(versions):
        is_recent = number >= len(versions) - _MOST_COLOURED
        label, shade = (published.version.name, colour(number)) if is_recent else ("Earlier versions", LIGHT_GREY)
        times = np.arange(published.start, published.stop)
        shown = (times >= first - year) & (times <= periods[-1])
        series.append(Series(label, times[shown], published.total[shown], shade, LINE if is_recent else DASHED))
    y_label = "Revenue" if tracking.scope.revenue else "Sales"
    chart = Chart("Versions against sales", tuple(series), y_label, "", market.timeline, is_counted=tracking.is_counted)
    summary = f"{subject(tracking.scope)}: {counted(len(versions), 'published version')}, and what was sold."
    return Report("Versions", (listing("Versions", headings, rows),), (chart,), summary + _passed_over(tracking))


def overrides_report(tracking: Tracking) -> Report | None:
    """None until an overridden figure has sales to compare with."""
    outcomes = tracking.outcomes.overridden
    if not len(outcomes):
        return None

    def verdict(scored: Outcomes) -> str:
        return "helped" if scored.gain > 0 else "hurt" if scored.gain < 0 else "made no difference"

    rows = [
        (label, len(scored), scored.baseline_error, scored.error, scored.gain, verdict(scored).capitalize())
        for label, scored in _by_item(tracking, outcomes)
    ]
    gain = Heading(
        "Gain", _kind(tracking), "The baseline's misses less those of the final forecast. Below 0, it is a loss."
    )
    headings = ["Item", _SCORES[0], _BASELINE_ERROR, Heading("Final error", PERCENT, _ERROR.help), gain, "Verdict"]
    summary = f"Overrides {verdict(outcomes)}."
    if outcomes.error is not None:
        summary += f" Where they moved the forecast it missed by {percent(outcomes.error)},"
        summary += f" and the baseline by {percent(outcomes.baseline_error or 0)}."
    table = listing("Value of overrides", headings, rows, "Only the figures that overrides moved, at all lead times.")
    periods = np.unique(outcomes.period)
    by_period = [outcomes.where(outcomes.period == period) for period in periods]
    errors = 100 * np.array([(scored.baseline_error, scored.error) for scored in by_period], dtype=float).T
    series = tuple(
        Series(label, periods, values, shade, style)
        for label, shade, values in zip(("Baseline", "Final forecast"), (colour(2), colour(0)), errors, strict=True)
        for style in (LINE, DOTS)
    )
    chart = Chart("Errors with and without overrides", series, "Error (% of sales)", "", tracking.market.timeline)
    return Report(table.title, (table,), (chart,), summary)


def changes_report(tracking: Tracking, forecast: Forecast) -> Report | None:
    """The forecast against the last version that differs from it, over the periods of the coming year in both."""
    last = _last_other_version(tracking, forecast)
    if last is None:
        return None
    now, timeline = max(forecast.cutoff, last.start), forecast.market.timeline
    stop = min(now + periods_in_year(forecast.market), forecast.periods, last.stop)
    if stop <= now:
        return None
    common = slice(now - last.start, stop - last.start)

    def then(of_products: Array, of_removed: Array) -> Array:
        """Periods by today's products, and a last column for those that have been removed."""
        figures = np.zeros((stop - now, len(forecast.market.names) + 1))
        figures[:, last.columns], figures[:, REMOVED] = of_products[common], of_removed[common].sum(axis=1)
        return figures

    final, baseline = then(last.final, last.removed.final), then(last.baseline, last.removed.baseline)
    shown_then, shown_now = final, rounded(forecast)
    if forecast.is_counted:
        shown_then = np.column_stack(
            [np.nan_to_num(Kept(forecast, [last.version]).figures[now:stop]), whole_series(final[:, REMOVED])]
        )
    before, after = shown_then.sum(axis=0), np.append(shown_now.final[now:stop].sum(axis=0), 0)
    overrides_now = np.append((forecast.predicted - forecast.baseline)[now:stop].sum(axis=0), 0)
    of_overrides = overrides_now - (final - baseline).sum(axis=0)
    rows: list[tuple] = []
    for label, columns in _items(tracking):
        old, new, moved = (float(figures[columns].sum()) for figures in (before, after, of_overrides))
        if old or new or not rows:
            decimals = 0 if forecast.is_counted or max(old, new) >= SHOWN_WHOLE else 6
            causes = round(new - old - round(moved, decimals), decimals), round(moved, decimals)
            rows.append((label, old, new, new / old - 1 if old else None, *causes))
    rows[1:] = sorted(rows[1:], key=lambda row: (row[0] in forecast.market.index_of, -abs(row[2] - row[1])))
    name, (_, old, new, *_) = last.version.name, rows[0]
    amounts = [
        Heading(label, _kind(tracking)) for label in (f"Version “{name}”", "Now", "From the baseline", "From overrides")
    ]
    table = listing("Changes", ["Item", *amounts[:2], Heading("Change", CHANGE), *amounts[2:]], rows)
    times, shown = np.arange(now, stop), forecast.shown
    series = (
        Series(name, times, last.total[common], colour(3), DASHED),
        Series("Now", times, forecast.predicted[now:stop, shown].sum(axis=1), colour(0)),
    )
    chart = Chart(
        "Changes",
        series,
        "Revenue" if tracking.scope.revenue else "Sales",
        "",
        timeline,
        is_counted=tracking.is_counted,
    )
    summary = (
        f"For {span_label(timeline, now, stop - 1)} the forecast is {spoken(new, tracking.is_counted)}, "
        f"against {spoken(old, tracking.is_counted)} in the version “{name}”."
    )
    if most := next((row for row in rows[1:] if row[0] in forecast.market.index_of and row[1] != row[2]), None):
        before_and_now = (spoken(figure, tracking.is_counted) for figure in most[1:3])
        summary += f" {most[0]} has changed most, from {' to '.join(before_and_now)}."
    return Report("Changes", (table,), (chart,), summary)


def _last_other_version(tracking: Tracking, forecast: Forecast) -> Published | None:
    """Right after publishing, what matters is how that version differs from the one before."""
    others = [
        published
        for published in in_force(tracking.published)
        if published.start != forecast.cutoff
        or published.removed.names
        or not np.allclose(published.final, published.of(forecast.predicted), rtol=1e-6)
    ]
    return others[-1] if others else None


def tracking_reports(tracking: Tracking, forecast: Forecast | None) -> list[Report]:
    """All that there is something to say in."""
    reports = [
        accuracy_report(tracking) if len(tracking.outcomes) else None,
        waterfall_report(tracking) if tracking.published else None,
        overrides_report(tracking),
        changes_report(tracking, forecast) if forecast else None,
    ]
    return [report for report in reports if report]


def on_the_findings(shown: int, in_all: int, scope: Scope) -> str:
    """How many are in view, of those of the whole portfolio."""
    count = counted(shown, "finding") if shown else "Nothing needs attention"
    where = "" if scope.item.level == TOTAL else f" for {subject(scope)}"
    others = f" There {'is' if in_all - shown == 1 else 'are'} {in_all - shown:,} elsewhere." if in_all > shown else ""
    in_units = " Their sentences and the chart are in units." if scope.revenue and shown > 0 else ""
    return f"{count}{where}.{others}{in_units}"


def attention_listing(findings: Sequence[Finding], forecast: Forecast, most: int | None = None) -> Listing:
    stake = Heading(
        "Revenue at stake" if forecast.scope.revenue else "Units at stake",
        amount_kind(forecast),
        "The size of what is in question. For a shortage or an excess, its size times its chance.",
    )
    rows = [(finding.kind, finding.stake, finding.money, finding.text) for finding in findings[:most]]
    more = f"And {len(findings) - len(rows):,} more, with less at stake." if len(findings) > len(rows) else ""
    if not any(finding.money for finding in findings):
        return listing("Needs attention", ["What", stake, "Why"], [(*row[:2], row[3]) for row in rows], more)
    money = Heading("Money at stake", COUNT, "Sales count at their price, and stock in excess at its cost.")
    if forecast.scope.revenue:
        return listing("Needs attention", ["What", money, "Why"], [(row[0], *row[2:]) for row in rows], more)
    return listing("Needs attention", ["What", stake, money, "Why"], rows, more)
