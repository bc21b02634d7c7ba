"""Every product in one list, to see where to look first."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from engine.analysis.attention import EXCESS, Finding
from engine.analysis.supply_findings import IN_A_WORD
from engine.core.adjustments import Item
from engine.core.arrays import Array, ratio
from engine.core.market import Market
from engine.core.sales_law import Law
from engine.models.recommended import patterns
from engine.planning.families import family_label
from engine.planning.price_paths import periods_in_year
from engine.planning.result import Forecast
from engine.planning.rounded import rounded
from engine.reports.base import COUNT, PERCENT, Heading, Listing
from engine.reports.columns import Columns, Labels
from engine.reports.outlook import MOST_MISSING, Outlook, is_recent
from engine.reports.patterns import Profile, profiles
from engine.tables.cells import search_key

PLANNED, LAUNCHING, ESTABLISHED, ENDING, ENDED = "Planned", "Launching", "Established", "Phasing out", "Ended"
STAGES = PLANNED, LAUNCHING, ESTABLISHED, ENDING, ENDED
# The A products make up the first share of the year ahead, and with the B products the second.
_CLASS_ENDS = 0.8, 0.95
_OUTCOMES = np.array([NormalDist().inv_cdf((slice_ + 0.5) / 16) for slice_ in range(16)])
ALL, WITH_FINDINGS, WITH_OVERRIDES = "All items", "With findings", "With overrides"


@dataclass(frozen=True, eq=False)
class Items:
    """The `listing` has a row for each of the `products`. `kinds` say which rows each filter keeps."""

    listing: Listing
    products: tuple[Item, ...]
    kinds: dict[str, Array]
    searched: tuple[str, ...]

    @property
    def ended(self) -> int:
        return int(self.kinds[ENDED].sum())

    def rows_with(self, kind: str, search: str, with_ended: bool) -> Array:
        wanted = search_key(search)
        kept = self.kinds[kind] & (with_ended or kind in (ENDED, EXCESS) or ~self.kinds[ENDED])
        return np.flatnonzero(kept & [wanted in text for text in self.searched] if wanted else kept)


def items_of(forecast: Forecast, findings: Sequence[Finding] | None) -> Items:
    """Those of the scope, the largest first. Without `findings` it is for colleagues, and lacks their column."""
    market, outlook, final = forecast.market, Outlook.of(forecast), rounded(forecast).final
    expected = final[outlook.ahead].sum(axis=0)
    sold = np.nansum(final[outlook.before], axis=0) if outlook.before else np.full(len(expected), np.nan)
    order = forecast.shown[np.lexsort((-np.nan_to_num(sold[forecast.shown]), -expected[forecast.shown]))]
    described = {profile.product: profile for profile in profiles(forecast)}
    stages, classes = stages_of(forecast, described.values()), _classes(forecast, outlook)
    pattern_of = [
        profile and profile.pattern and profile.pattern.capitalize() for profile in map(described.get, market.names)
    ]
    overrides = _counts(
        market,
        (
            override.item
            for override in (forecast.origin or forecast).market.overrides
            if override.last >= forecast.cutoff
        ),
    )
    flagged = _counts(market, (finding.item for finding in findings or ()))

    columns: list[tuple[Heading, Labels | Array]] = [(Heading("Product"), Labels(market.names, order))]
    if len(market.columns_of) not in (1, len(market.names)):
        columns.append(
            (Heading("Family"), Labels(list(map(family_label, market.columns_of)), market.family_numbers[order]))
        )
    changes = np.where(_is_comparable(forecast, outlook), ratio(expected, np.nan_to_num(sold), np.nan) - 1, np.nan)
    columns += zip(outlook.headings, (sold[order], expected[order], changes[order]), strict=True)
    by = "revenue" if forecast.prices is not None else "units"
    miss = f"How far the sales of a single {market.timeline.noun} are likely to be from the forecast, as a share of it."
    columns += [
        (Heading("Typical miss", PERCENT, miss), _typical_misses(forecast, outlook)[order]),
        (
            Heading("ABC", help=f"A makes the first 80% of the expected {by}, B the next 15%, and C the rest."),
            Labels(("A", "B", "C", None), classes[order]),
        ),
        (Heading("Pattern", help="How it sells."), Labels(pattern_of, order)),
        (Heading("Stage", help="Where it stands in its life."), Labels(STAGES, stages[order])),
        (Heading("Overrides", COUNT, "Its own, for periods to come."), np.where(overrides, overrides, np.nan)[order]),
    ]
    if findings is not None:
        columns.append(
            (Heading("Findings", COUNT, "Its own, under Review."), np.where(flagged, flagged, np.nan)[order])
        )
    risks = {finding.item.product: finding for finding in findings or () if finding.kind in IN_A_WORD}
    columns += _supply_columns([risks.get(name) for name in market.names], order) if risks else []
    kinds = {
        ALL: np.ones(len(order), dtype=bool),
        WITH_FINDINGS: flagged[order] > 0,
        WITH_OVERRIDES: overrides[order] > 0,
    }
    for kind in IN_A_WORD:
        kinds[kind] = np.array([name in risks and risks[name].kind == kind for name in market.names])[order]
    kinds |= {f"Class {letter}": classes[order] == place for place, letter in enumerate("ABC")}
    kinds |= {stage: stages[order] == place for place, stage in enumerate(STAGES)}
    for pattern in sorted(set(filter(None, pattern_of)) - set(STAGES)):
        kinds[pattern] = np.array([name == pattern for name in pattern_of])[order]
    products = [market.products[index] for index in order.tolist()]
    return Items(
        Listing("Items", tuple(heading for heading, _ in columns), Columns(*(cells for _, cells in columns))),
        tuple(Item(product.family, product.name) for product in products),
        kinds,
        tuple(f"{search_key(product.name)}|{search_key(product.family)}" for product in products),
    )


def _supply_columns(risks: Sequence[Finding | None], order: Array) -> list[tuple[Heading, Labels | Array]]:
    """`risks` has one for each product."""
    words = [IN_A_WORD[risk.kind] if risk else None for risk in risks]
    money = np.array([risk and risk.money for risk in risks], dtype=float)
    kind = Heading("Stock", help="Whether a shortage or an excess is likely."), Labels(words, order)
    at_stake = Heading("At stake", COUNT, "The money in that shortage or excess."), money[order]
    return [kind, at_stake] if np.isfinite(money).any() else [kind]


def _counts(market: Market, items: Iterable[Item]) -> Array:
    indexes = [market.index_of[item.product] for item in items if item.product in market.index_of]
    return np.bincount(np.array(indexes, dtype=int), minlength=len(market.names))


def _is_comparable(forecast: Forecast, outlook: Outlook) -> Array | bool:
    """For each product, whether it was on sale for much of the year before, with hardly any figure missing."""
    if outlook.before is None:
        return False
    on_sale = forecast.on_sale[outlook.before]
    missing = np.isnan(forecast.known_actual[outlook.before]) & on_sale
    return np.asarray((missing.sum(axis=0) <= MOST_MISSING * on_sale.sum(axis=0)) & ~is_recent(on_sale))


def stages_of(forecast: Forecast, described: Iterable[Profile]) -> Array:
    """Each product's place among the `STAGES`."""
    market, now, year = forecast.known, forecast.cutoff, periods_in_year(forecast.market)
    is_ending = market.ends < now + year
    being_replaced = [profile.product for profile in described if profile.pattern == patterns.BEING_REPLACED]
    is_ending[[market.index_of[name] for name in being_replaced]] = True
    stages = {
        ENDED: market.ends < now,
        PLANNED: ~market.has_sold,
        ENDING: is_ending,
        LAUNCHING: (market.launches > max(now - year, 0)),
    }
    return np.select(list(stages.values()), list(map(STAGES.index, stages)), STAGES.index(ESTABLISHED))


def _classes(forecast: Forecast, outlook: Outlook) -> Array:
    """0 for A, 1 for B, 2 for C, and 3 where nothing is expected. They go by the whole company, in every scope."""
    whole = forecast.origin or forecast
    values = whole.predicted if whole.prices is None else whole.predicted * np.nan_to_num(whole.prices)
    sizes = values[outlook.ahead].sum(axis=0)
    order, shares_before = np.argsort(-sizes, kind="stable"), np.empty(len(sizes))
    shares_before[order] = ratio(np.cumsum(sizes[order]) - sizes[order], sizes.sum())
    classes = np.where(
        whole.predicted[outlook.ahead].any(axis=0), np.searchsorted(_CLASS_ENDS, shares_before, "right"), 3
    )
    return classes[[whole.market.index_of[name] for name in forecast.market.names]]


def _typical_misses(forecast: Forecast, outlook: Outlook) -> Array:
    """Σ E|sales - forecast| / Σ forecast over the year ahead, by the law that gives the bands.

    As the forecast is the mean, that is twice the expected shortfall, which few outcomes give well.
    """
    expected = forecast.predicted[outlook.ahead]
    law = Law.of(expected, forecast.uncertainty.deviation[outlook.ahead])
    shortfall = sum(np.maximum(expected - law.at(score), 0).sum(axis=0) for score in _OUTCOMES) / len(_OUTCOMES)
    return ratio(2 * np.asarray(shortfall), expected.sum(axis=0), np.nan)
