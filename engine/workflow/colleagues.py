"""Take the changes that a colleague has made in an exported grid."""

from collections.abc import Sequence
from dataclasses import replace

from engine.core.adjustments import Override
from engine.core.errors import InputError
from engine.core.market import Market
from engine.files.project.contents import Project
from engine.files.reading.workbook.returned_grid import GridEdit, GridEdits
from engine.planning.overrides.editing import caution_on, obstacles, with_new_overrides
from engine.tables.items import ItemNames
from engine.tables.registry import Tables
from engine.tables.text.period_columns import locate


def still_open(project: Project, edits: GridEdits) -> GridEdits:
    """Without the changes that hold already, that cannot hold, or whose periods have passed since it was sent."""
    assert project.result
    forecast = project.result.forecast
    offered = dict(zip(edits.changes, _as_overrides(forecast.market, edits.changes), strict=True))
    current = {edit: override for edit, override in offered.items() if override.first >= forecast.cutoff}
    in_force = set(map(_effect, forecast.market.overrides))
    refused = obstacles(project.tables, forecast, list(current.values())) | {
        override: "you have that override already" for override in current.values() if _effect(override) in in_force
    }
    unread = [
        *(f"{edit}, since {refused[override]}" for edit, override in current.items() if override in refused),
        *(f"{edit}, since that period is over" for edit in offered if edit not in current),
    ]
    changes = [
        replace(edit, caution=caution_on(override, forecast))
        for edit, override in current.items()
        if override not in refused
    ]
    return GridEdits(tuple(changes), (*unread, *edits.unread))


def _effect(override: Override) -> Override:
    return replace(override, reason="", author="", entered="", baseline=None)


def _as_overrides(market: Market, edits: Sequence[GridEdit]) -> list[Override]:
    names, overrides = ItemNames.of(market), []
    for edit in edits:
        item, period = names.item(edit.item), locate(market.timeline, edit.period)
        if item is None:
            raise InputError(f"This project has no product or family “{edit.item}”. Is the workbook another project's?")
        overrides.append(Override(item, period, period, edit.measure, edit.returned, edit.reason))
    return overrides


def with_grid_edits(project: Project, edits: Sequence[GridEdit], author: str) -> Tables:
    """The project's tables, with a colleague's changes as overrides. The `author` may be their file's name."""
    assert project.result
    forecast = project.result.forecast
    return with_new_overrides(project.tables, forecast, _as_overrides(forecast.market, edits), author)
