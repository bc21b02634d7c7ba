"""The planner's edits to overrides, as changes to the tables. One that cannot hold is refused."""

import functools
from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import date
from functools import partial

import numpy as np

from engine.core.adjustments import PERCENT, Override
from engine.core.errors import InputError
from engine.core.market import Market
from engine.core.notes import about_overrides
from engine.planning.overrides.spreading import with_overrides
from engine.planning.result import Forecast
from engine.tables.cells import Cell
from engine.tables.inputs.overrides import override_row, read_overrides
from engine.tables.items import ItemNames, item_label, override_label
from engine.tables.registry import Tables
from engine.tables.validation import checked_against


def overrides_in(tables: Tables, market: Market) -> dict[int, Override]:
    """By their rows in the table."""
    table = checked_against(market, tables, "overrides")
    found = read_overrides(table)
    if table.draft.problems:
        raise InputError(table.draft.problems[0].reason)
    return found


_with_overrides_again = functools.lru_cache(maxsize=1)(with_overrides)


def following(forecast: Forecast, tables: Tables) -> Forecast:
    """The forecast with the tables' overrides. The last is kept, since an edit is tried before it is made."""
    return _with_overrides_again(forecast, tuple(overrides_in(tables, forecast.market).values()))


class Refusal(InputError):
    """New overrides that cannot hold. The `obstacle` is a clause that says why."""

    def __init__(self, obstacle: str) -> None:
        super().__init__(f"{obstacle[0].upper()}{obstacle[1:]}. Nothing was changed.")
        self.obstacle = obstacle


def with_new_overrides(tables: Tables, forecast: Forecast, new: Sequence[Override], author: str = "") -> Tables:
    """Each replaces the item's override of the same periods to come, and keeps its reason unless it brings one."""
    market, names = forecast.market, ItemNames.of(forecast.market)
    place, old = partial(_place, now=forecast.cutoff), overrides_in(tables, market)
    reasons, places = {place(override): override.reason for override in old.values()}, set(map(place, new))
    recorded = (
        replace(
            override,
            reason=override.reason or reasons.get(place(override), ""),
            author=author,
            entered=date.today().isoformat(),
            baseline=baseline_of(override, forecast),
        )
        for override in new
    )
    rows = [override_row(override, names, market.timeline) for override in recorded]
    replaced = [row for row, override in old.items() if place(override) in places]
    edited = tables.with_table("overrides", tables.overrides.without(replaced).with_rows(rows))
    unmet_before = {override for override, _ in (forecast.overridden.unmet if forecast.overridden else ())}
    outcome = following(forecast, edited).overridden
    for override, note in outcome.unmet if outcome else ():
        if override not in unmet_before:
            raise Refusal(about_overrides.refused(note.facts["item"], note.facts["span"], note.facts["obstacle"]))
    return edited


def baseline_of(override: Override, forecast: Forecast) -> float | None:
    """The units sold and expected in its periods, before all overrides. None if the forecast ends before it does."""
    if override.last >= forecast.periods:
        return None
    market, now, before = forecast.market, forecast.cutoff, forecast.overridden
    columns, regions = market.columns_in(override.item), market.regions_in(override.item)
    past, ahead = (
        slice(max(override.first, 0), min(override.last + 1, now)),
        slice(max(override.first, now), override.last + 1),
    )
    (sold, regional), expected = market.corrected, forecast.baseline[ahead, columns]
    if override.item.region is not None and regional is not None and forecast.regions:
        shares = before.shares if before and before.shares is not None else forecast.regions.shares
        sold, expected = regional[:, :, regions], expected * shares[ahead, columns, regions].sum(axis=2)
    total = float(np.nansum(sold[past, columns]) + expected.sum())
    return float(round(total) if market.is_counted else f"{total:.6g}")


def _place(override: Override, now: int) -> tuple[object, ...]:
    return override.item, max(override.first, now), override.last


def caution_on(new: Override, forecast: Forecast) -> str:
    """The override that it would replace, and the narrowest total inside which it would only shift sales."""
    market, now = forecast.market, forecast.cutoff
    around = [override for override in market.overrides if override.first <= new.first and new.last <= override.last]
    sentences = []
    for override in sorted(around, key=lambda override: override.breadth):
        holds_it = market.holds(override.item, new.item)
        if _place(override, now) == _place(new, now):
            sentences.append(f"It replaces your {override_label(override, market.timeline)}.")
        elif holds_it and override.item.region in (None, new.item.region) and override.measure != PERCENT:
            sentences.append(f"{item_label(override.item)} stays at your {override_label(override, market.timeline)}.")
            break
    return " ".join(sentences)


def obstacles(tables: Tables, forecast: Forecast, new: Sequence[Override]) -> dict[Override, str]:
    """Those that must stay out for the others to hold, and why. The more specific go first."""
    found = {}

    def admitted(taken: list[Override], batch: list[Override]) -> list[Override]:
        try:
            with_new_overrides(tables, forecast, [*taken, *batch])
        except Refusal as refusal:
            if len(batch) > 1:
                return admitted(admitted(taken, batch[: len(batch) // 2]), batch[len(batch) // 2 :])
            found[batch[0]] = refusal.obstacle
            return taken
        return [*taken, *batch]

    if new:
        admitted([], sorted(new, key=lambda override: override.breadth))
    return found


def without_overrides_of(tables: Tables, market: Market, gone: Collection[Override]) -> Tables:
    rows = [row for row, override in overrides_in(tables, market).items() if override in gone]
    return tables.with_table("overrides", tables.overrides.without(rows))


def with_reason(tables: Tables, market: Market, chosen: Collection[Override], reason: str) -> Tables:
    column = tables.overrides.header.index("Reason")
    rows = [row for row, override in overrides_in(tables, market).items() if override in chosen]
    cells: dict[tuple[int, int], Cell] = {(row, column): reason.strip() or None for row in rows}
    return tables.with_table("overrides", tables.overrides.with_cells(cells))
