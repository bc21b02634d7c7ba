"""Choose the budget: a published version, or a grid of figures from a file."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date

import numpy as np

from engine.core.adjustments import LEVELS, Item
from engine.core.arrays import Array, ratio
from engine.core.errors import InputError
from engine.core.market import Market
from engine.core.notes import listed
from engine.core.periods import Timeline
from engine.files.project.contents import Project
from engine.files.reading.choices import ImportChoices
from engine.files.reading.formats.bundles import Content
from engine.files.reading.formats.grid import Book
from engine.files.reading.importing import Attempt, attempt
from engine.files.reading.workbook.returned_grid import GRID_SHEET, grid_alone
from engine.planning.result import Forecast
from engine.planning.rounded import rounded
from engine.planning.versions import Version
from engine.tables.cells import Table, name_key
from engine.tables.identities import identities_of
from engine.tables.items import ItemNames, item_label
from engine.tables.text.period_columns import cell_text, locate, read_series

# Where nothing is expected of any product, a family's budget is shared evenly.
_LEAST_WEIGHT = 1e-9


def with_budget_pinned(project: Project, name: str) -> Project:
    for version in project.versions:
        if name_key(version.name) == name_key(name):
            return replace(project, budget=version)
    known = (
        f"There are {listed([version.name for version in project.versions])}." if project.versions else "Publish one."
    )
    raise InputError(f"There is no version “{name}”. {known}")


def read_budget(
    name: str, data: Content, adjusted: Callable[[ImportChoices], ImportChoices] = lambda choices: choices
) -> Attempt:
    """Like sales, with the user's choices `adjusted`. Of a workbook that PopGUI has exported, the grid is meant."""
    read = attempt(name, data, adjusted(ImportChoices()))
    if read.book and GRID_SHEET in read.book.names and not read.choices.sheet:
        grid = grid_alone(read.book)
        return attempt(name, data, read.choices, Book((grid.name,), lambda _: grid))
    return read


def with_budget_from(project: Project, read: Attempt, name: str, in_revenue: bool) -> Project:
    assert project.result and read.imported
    return replace(project, budget=budget_from(read.imported.tables.sales, project.result.forecast, name, in_revenue))


def budget_from(grid: Table, forecast: Forecast, name: str, in_revenue: bool = False) -> Version:
    """`grid` has periods down and items across, like Sales. `forecast` is the whole one.

    What a family or a group has beyond its listed products goes to the others, as they sell and are expected to.
    """
    market = forecast.market
    if in_revenue and forecast.prices is None:
        raise InputError("A budget in revenue needs prices. Enter them under Data.")
    periods = np.array([locate(market.timeline, row[0]) for row in grid.rows])
    _check_periods(grid, market.timeline, periods)
    start, count = int(periods.min()), int(np.ptp(periods)) + 1
    nearest = np.arange(start, start + count).clip(0, forecast.periods - 1)
    prices = None if forecast.prices is None else forecast.prices[nearest]
    value = np.nan_to_num(prices) if in_revenue and prices is not None else np.ones((count, len(market.names)))
    weights = np.nan_to_num(rounded(forecast).final[nearest]).clip(0) * value + _LEAST_WEIGHT * (value > 0)

    figures, is_given = np.zeros(weights.shape), np.zeros(len(market.names), dtype=bool)
    for item, column in sorted(_items_in(grid, market).items(), key=lambda entry: LEVELS.index(entry[0].level)):
        given, columns = np.zeros(count), market.columns_in(item)
        given[periods - start] = np.nan_to_num(grid.figures[:, column])
        rest, others = (given - figures[:, columns].sum(axis=1)).clip(0), columns[~is_given[columns]]
        if others.size and not value[:, others].any():
            raise InputError(f"{item_label(item)} has no price, so its budget cannot be in revenue.")
        figures[:, others] = rest[:, None] * ratio(weights[:, others], weights[:, others].sum(axis=1, keepdims=True))
        is_given[others] = True

    products = [product for product, has_budget in zip(market.products, is_given, strict=True) if has_budget]
    units = ratio(figures, value)[:, is_given]
    return Version(
        name,
        date.today().isoformat(),
        market.timeline,
        start,
        tuple(product.name for product in products),
        units,
        units,
        units,
        units,
        forecast.settings.level,
        identities=tuple(identities_of(product)[0] for product in products),
        families=tuple(product.family for product in products),
        groups=tuple(product.group for product in products),
        prices=None if prices is None else prices[:, is_given],
    )


def _check_periods(grid: Table, timeline: Timeline, periods: Array) -> None:
    of_budget = read_series([row[0] for row in grid.rows], grid.header[0]).timeline
    if len(periods) > 1 and of_budget.noun != timeline.noun:
        raise InputError(
            f"The budget is by {of_budget.noun}, and the sales are by {timeline.noun}. They must be alike."
        )


def _items_in(grid: Table, market: Market) -> dict[Item, int]:
    """With their columns."""
    names, columns = ItemNames.of(market), range(1, len(grid.header))
    items = {
        column: names.item(grid.header[column]) for column in columns if np.isfinite(grid.figures[:, column]).any()
    }
    if unknown := [grid.header[column] for column, item in items.items() if item is None]:
        raise InputError(
            f"The budget names {listed(unknown)}, which this project lacks. Plan such a product, or correct its name."
        )
    for row, column in (*grid.texts, *np.argwhere(grid.figures < 0).tolist()):
        if column:
            cell = grid.rows[row][column]
            raise InputError(
                f"The budget of {grid.header[column]} for {grid.rows[row][0]} cannot be “{cell_text(cell)}”."
            )
    if not items:
        raise InputError("The budget has no figures.")
    return {item: column for column, item in items.items() if item}
