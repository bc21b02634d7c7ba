"""What needs the planner's attention after a refresh, ranked by what is at stake."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from engine.analysis.tracking import Tracking
from engine.core.adjustments import EVENT_KINDS, INCOMPLETE, ODD, Event, Item
from engine.core.market import Market
from engine.core.notes import counted
from engine.planning.history.cleaning import promoted
from engine.planning.history.odd_period_text import is_blank, odd_events, odd_sentence, sold_in
from engine.planning.overrides.editing import baseline_of
from engine.planning.price_paths import periods_in_year
from engine.planning.published import Published
from engine.planning.result import Forecast, Scope
from engine.planning.rounded import rounded
from engine.planning.versions import Version
from engine.tables.items import item_label, override_label, override_record, span_label
from engine.tables.text.numbers import in_full

ODD_PERIOD, OUTSIDE_BAND, REVISION = "Odd period", "Outside the band", "Large revision"
RESTATED, NEW, VANISHED = "Restated history", "New product", "Vanished product"
MISSED_LAUNCH, EARLY_LAUNCH, UNMET = "Missed launch", "Early launch", "Override not met"
STILL_INCOMPLETE, LOOKALIKE = "Still marked incomplete", "Same product?"
MOVED_BASELINE = "Override to check"
SHORTAGE, EXCESS = "Likely shortage", "Likely excess"
_LARGE_REVISION = 0.15
# Below this share of what its family sells in a period, a miss or a revision is not worth a look.
_TRIFLE = 0.02
# Nor is a difference of so few counted things.
_FEWEST_UNITS = 2
_FEW_PERIODS = 4


@dataclass(frozen=True)
class Finding:
    """`stake` is the units in question. `first` and `last` are the labels of its periods, if it has any.

    `other` is the product that a new one may be, and `money` what the stake is worth.
    """

    kind: str
    item: Item
    text: str
    stake: float
    first: str = ""
    last: str = ""
    other: str = ""
    money: float | None = None

    @property
    def keys(self) -> set[str]:
        """A finding is the same in another family, and when it has grown at one end."""
        whole = "" if self.item.product else self.item.family or self.item.group or ""
        return {"|".join([self.kind, whole, self.item.product or "", period]) for period in (self.first, self.last)}


@dataclass(frozen=True, eq=False)
class Refresh:
    """What the last refresh changed in the sales, and the forecast that stood `before` it."""

    findings: tuple[Finding, ...] = ()
    before: Version | None = None


def span_ends(market: Market, first: int, last: int) -> tuple[str, str]:
    return market.timeline.label(first), market.timeline.label(last)


def needs_attention(
    forecast: Forecast, versions: Sequence[Version], refresh: Refresh | None, reviewed: Collection[str] = ()
) -> list[Finding]:
    """For the whole forecast, in units; the largest stake first, but the odd periods of earlier years last."""
    findings = [
        *_odd_periods(forecast),
        *_launches(forecast),
        *_unmet(forecast),
        *_moved_baselines(forecast),
        *_of_the_refresh(forecast, refresh.findings if refresh else ()),
    ]
    unpublished = [refresh.before] if refresh and refresh.before else []
    tracking = Tracking(forecast.known, [*unpublished, *versions], Scope())
    if earlier := [published for published in tracking.standing if published.start < forecast.cutoff]:
        findings += [*_outside_the_band(forecast, tracking, earlier[-1]), *_revisions(forecast, earlier[-1])]
    done = set(reviewed)
    return _ranked([finding for finding in findings if done.isdisjoint(finding.keys)], forecast)


def _ranked(findings: Iterable[Finding], forecast: Forecast) -> list[Finding]:
    now = forecast.cutoff
    recent = set(map(forecast.market.timeline.label, range(now - periods_in_year(forecast.market), now)))

    def rank(finding: Finding) -> tuple[bool, float, float]:
        return finding.kind == ODD_PERIOD and finding.last not in recent, -(finding.money or 0), -finding.stake

    return sorted(findings, key=rank)


def joined_by_money(findings: Sequence[Finding], of_supply: Sequence[Finding], forecast: Forecast) -> list[Finding]:
    """Where those `of_supply` have a value, the others count at their prices, and those with none come after."""
    if any(finding.money for finding in of_supply):
        findings = [replace(finding, money=_at_its_price(finding, forecast) or None) for finding in findings]
    return _ranked([*findings, *of_supply], forecast)


def _at_its_price(finding: Finding, forecast: Forecast) -> float:
    """At that of the first forecast period; 0 if there is none."""
    if forecast.prices is None:
        return 0
    prices, columns = forecast.prices[forecast.cutoff], forecast.market.columns_in(finding.item)
    return finding.stake * float(np.nan_to_num(prices[columns] if columns.size else prices).mean())


def findings_in(scope: Scope, findings: Sequence[Finding], forecast: Forecast) -> list[Finding]:
    """Those of a scope's products. In revenue, stakes count at the first forecast period's prices."""
    if scope == Scope():
        return list(findings)
    holds = forecast.market.holds
    kept = [finding for finding in findings if holds(scope.item, finding.item) or holds(finding.item, scope.item)]
    if not scope.revenue or forecast.prices is None:
        return kept
    return _ranked([replace(finding, stake=_at_its_price(finding, forecast)) for finding in kept], forecast)


def _of_the_refresh(forecast: Forecast, findings: Sequence[Finding]) -> Iterator[Finding]:
    """The products of a family that is yet to be reported have not vanished, and a mark may have been lifted since."""
    market = forecast.known
    waiting = [market.columns_in(event.item) for event in odd_events(market) if is_blank(market, event)]
    names = {market.names[index] for columns in waiting for index in columns.tolist()}
    incomplete = [event for event in market.events if event.kind == INCOMPLETE]
    marks = {(event.item, *span_ends(market, event.first, event.last)) for event in incomplete}
    for finding in findings:
        product = finding.item.product
        if product in market.index_of:
            finding = replace(
                finding, item=replace(finding.item, family=market.products[market.index_of[product]].family)
            )
        if finding.kind == NEW and product in market.index_of:
            finding = _with_its_forecast(finding, forecast, market.index_of[product])
        is_lifted = finding.kind == STILL_INCOMPLETE and (finding.item, finding.first, finding.last) not in marks
        is_settled = finding.kind == LOOKALIKE and not {product, finding.other} <= market.index_of.keys()
        if not (is_lifted or is_settled or (finding.kind == VANISHED and product in names)):
            yield finding


def _with_its_forecast(finding: Finding, forecast: Forecast, column: int) -> Finding:
    """What is at stake in a first order is the year that is made of it."""
    market = forecast.known
    ahead = rounded(forecast).final[forecast.cutoff :, column][: periods_in_year(market)]
    selling = int(np.count_nonzero(market.actual[:, column] > 0))
    if not (0 < selling < _FEW_PERIODS and ahead.any()):
        return finding
    noun, total = market.timeline.noun, float(ahead.sum())
    text = (
        f"Its forecast of {in_full(total)} for the next {counted(len(ahead), noun)} rests on {counted(selling, noun)}."
    )
    return replace(finding, text=f"{finding.text} {text}", stake=max(finding.stake, total))


def odd_keys(market: Market, event: Event) -> set[str]:
    return Finding(ODD_PERIOD, event.item, "", 0, *span_ends(market, event.first, event.last)).keys


def _odd_periods(forecast: Forecast) -> Iterator[Finding]:
    market = forecast.known
    for event in odd_events(market):
        stake = abs(sold_in(market, event) - (event.value or 0)) * (event.last - event.first + 1)
        text = f"{odd_sentence(market, event)} It is left out of the fit."
        yield Finding(ODD_PERIOD, event.item, text, stake, *span_ends(market, event.first, event.last))


def _launches(forecast: Forecast) -> Iterator[Finding]:
    market, year_ahead = forecast.known, slice(forecast.cutoff, forecast.cutoff + periods_in_year(forecast.market))
    before_launch = np.arange(market.periods)[:, None] < market.launches
    sold_early = np.nansum(np.where(before_launch, market.corrected[0], 0), axis=0)
    is_overdue = (market.launches < market.periods) & (market.ends >= market.periods) & ~market.has_sold
    for index in np.flatnonzero(is_overdue | ((sold_early > 0) & ~market.has_sold)).tolist():
        name, launch = market.names[index], market.timeline.named(int(market.launches[index]))
        stake, due = (
            float(forecast.predicted[year_ahead, index].sum()),
            market.timeline.label(int(market.launches[index])),
        )
        if sold_early[index] > 0:
            text = f"{name} sells before its launch in {launch}. Those sales count once you move its Launch."
            yield Finding(EARLY_LAUNCH, market.item_of(index), text, stake, due, due)
        else:
            text = f"{name} was due in {launch}, but has not sold. Give it a new Launch in Products."
            yield Finding(MISSED_LAUNCH, market.item_of(index), text, stake, due, due)


def _unmet(forecast: Forecast) -> Iterator[Finding]:
    for override, note in forecast.overridden.unmet if forecast.overridden else ():
        covered = forecast.predicted[max(override.first, forecast.cutoff) : override.last + 1]
        stake = float(covered[:, forecast.market.columns_in(override.item)].sum())
        yield Finding(
            UNMET, override.item, note.text, stake, *span_ends(forecast.market, override.first, override.last)
        )


def _moved_baselines(forecast: Forecast) -> Iterator[Finding]:
    """An override was judged against the baseline of its day. The model may since have caught up with its reason."""
    market = forecast.market
    for override in (
        entered for entered in market.overrides if entered.baseline is not None and entered.last >= forecast.cutoff
    ):
        before, now = override.baseline or 0.0, baseline_of(override, forecast)
        if now is not None and abs(now - before) > max(_LARGE_REVISION * before, _FEWEST_UNITS * market.is_counted):
            text = (
                f"{item_label(override.item)}: when {override_label(override, market.timeline)} was entered"
                f"{f' {record}' if (record := override_record(override)) else ''}, the baseline was {in_full(before)}. "
                f"It is now {in_full(now)}."
            )
            ends = span_ends(market, override.first, override.last)
            yield Finding(MOVED_BASELINE, override.item, text, abs(now - before), *ends)


def _trifles(forecast: Forecast) -> dict[str, float]:
    return {
        family: _TRIFLE * float(forecast.predicted[forecast.cutoff, columns].sum())
        for family, columns in forecast.market.columns_of.items()
    }


def _outside_the_band(forecast: Forecast, tracking: Tracking, last: Published) -> Iterator[Finding]:
    """Each product's worst period since the last version, unless an event explains it."""
    market, actual, trifles = tracking.market, last.of(tracking.actual), _trifles(forecast)
    lower, upper, expected = last.lower, last.upper, last.final if last.as_shown is None else last.as_shown
    if market.is_counted:
        lower, upper = np.minimum(np.round(lower), expected), np.maximum(np.round(upper), expected)
    shown = partial(in_full, is_counted=market.is_counted)
    is_explained = last.of(market.marked((*EVENT_KINDS, ODD), with_regional=True) | ~market.has_sold) == 1
    is_promoted = last.of(promoted(market, market.periods)) > 0
    misses = np.where(((actual < lower) | (actual > upper)) & ~is_explained, np.abs(actual - expected), 0)
    for place in np.flatnonzero(misses.any(axis=0)).tolist():
        at, item = (int(misses[:, place].argmax()), place), market.item_of(int(last.columns[place]))
        if misses[at] > max(trifles[item.family or ""], _FEWEST_UNITS * market.is_counted):
            period, band = last.start + at[0], f"{shown(lower[at])} to {shown(upper[at])}"
            has_figure = np.isfinite(market.corrected[0][period, last.columns[place]])
            outcome = f"sold {in_full(actual[at])} in" if has_figure else "has no figure for"
            text = (
                f"{item.product} {outcome} {market.timeline.named(period)}, against "
                f"{shown(expected[at])} in {_called(last)} ({last.version.level:g}% band: {band})."
            )
            if is_promoted[at] and actual[at] > expected[at]:
                text += " It was on promotion."
            if others := int(np.count_nonzero(misses[:, place])) - 1:
                text += f" {counted(others, f'other {market.timeline.noun}')} fell outside too."
            yield Finding(OUTSIDE_BAND, item, text, float(misses[:, place].sum()), *span_ends(market, period, period))


def _revisions(forecast: Forecast, last: Published) -> Iterator[Finding]:
    """The baseline for the coming year, now and in the last version."""
    market, now, trifles = forecast.market, forecast.cutoff, _trifles(forecast)
    stop = min(now + periods_in_year(market), forecast.periods, last.stop)
    common = slice(now - last.start, max(stop, now) - last.start)
    before, after = last.baseline[common].sum(axis=0), last.of(rounded(forecast).baseline)[common].sum(axis=0)
    before = np.round(before) if market.is_counted else before
    for place in np.flatnonzero(np.abs(after - before) > _LARGE_REVISION * before).tolist():
        item, change = market.item_of(int(last.columns[place])), float(after[place] - before[place])
        if abs(change) > max(trifles[item.family or ""] * (stop - now), _FEWEST_UNITS * market.is_counted):
            text = (
                f"{item.product}: the baseline for {span_label(market.timeline, now, stop - 1)} is now "
                f"{in_full(after[place])}, against {in_full(before[place])} in {_called(last)}."
            )
            yield Finding(REVISION, item, text, abs(change), *span_ends(market, now, stop - 1))


def _called(published: Published) -> str:
    return f"the version “{published.version.name}”" if published.version.name else "the last forecast"
