"""The planner's edits to overrides, as changes to the tables. One that cannot hold is refused."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial

from engine.core.adjustments import PERCENT, Override
from engine.core.errors import InputError
from engine.core.market import Market
from engine.planning.overrides.spreading import with_overrides
from engine.planning.result import Forecast
from engine.tables.adjustment_tables import AdjustmentReader, override_row
from engine.tables.cells import Cell, Tables
from engine.tables.items import ItemNames, item_label, override_label


def overrides_in(tables: Tables, market: Market) -> dict[int, Override]:
    """By their rows in the table."""
    reader = AdjustmentReader.of(tables, market)
    found = reader.overrides()
    if reader.problems:
        raise InputError(reader.problems[0])
    return found


def following(forecast: Forecast, tables: Tables) -> Forecast:
    """The forecast with the tables' overrides."""
    return with_overrides(forecast, list(overrides_in(tables, forecast.market).values()))


class Refusal(InputError):
    """New overrides that cannot hold. The `obstacle` is a clause that says why."""

    def __init__(self, obstacle: str) -> None:
        super().__init__(f"{obstacle[0].upper()}{obstacle[1:]}. Nothing was changed.")
        self.obstacle = obstacle


def with_new_overrides(tables: Tables, forecast: Forecast, new: Sequence[Override]) -> Tables:
    """Each replaces the item's override of the same periods to come, and keeps its reason unless it brings one."""
    market, names = forecast.market, ItemNames(forecast.market)
    place, old = partial(_place, now=forecast.cutoff), overrides_in(tables, market)
    reasons, places = {place(own): own.reason for own in old.values()}, set(map(place, new))
    rows = [
        override_row(replace(own, reason=own.reason or reasons.get(place(own), "")), names, market.timeline)
        for own in new
    ]
    replaced = [row for row, own in old.items() if place(own) in places]
    edited = replace(tables, overrides=tables.overrides.without(replaced).with_rows(rows))
    unmet_before = {own for own, _ in (forecast.overridden.unmet if forecast.overridden else ())}
    outcome = following(forecast, edited).overridden
    for override, text in outcome.unmet if outcome else ():
        if override not in unmet_before:
            raise Refusal("t" + text.replace(" is not applied", " could not hold", 1)[1:-1])
    return edited


def _place(override: Override, now: int) -> tuple[object, ...]:
    return override.item, max(override.first, now), override.last


def caution_on(new: Override, forecast: Forecast) -> str:
    """The override that it would replace, and the narrowest total inside which it would only shift sales."""
    market, now = forecast.market, forecast.cutoff
    around = [own for own in market.overrides if own.first <= new.first and new.last <= own.last]
    sentences = []
    for own in sorted(around, key=lambda own: own.breadth):
        holds_it = own.item.family in (None, new.item.family) and own.item.product in (None, new.item.product)
        if _place(own, now) == _place(new, now):
            sentences.append(f"It replaces your {override_label(own, market.timeline)}.")
        elif holds_it and own.item.region in (None, new.item.region) and own.measure != PERCENT:
            sentences.append(f"{item_label(own.item)} stays at your {override_label(own, market.timeline)}.")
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
        admitted([], sorted(new, key=lambda own: own.breadth))
    return found


def without_overrides_of(tables: Tables, market: Market, gone: Collection[Override]) -> Tables:
    rows = [row for row, override in overrides_in(tables, market).items() if override in gone]
    return replace(tables, overrides=tables.overrides.without(rows))


def with_reason(tables: Tables, market: Market, chosen: Collection[Override], reason: str) -> Tables:
    column = tables.overrides.header.index("Reason")
    rows = [row for row, override in overrides_in(tables, market).items() if override in chosen]
    cells: dict[tuple[int, int], Cell] = {(row, column): reason.strip() or None for row in rows}
    return replace(tables, overrides=tables.overrides.with_cells(cells))
