"""Check the tables, cell by cell, and make a `Market` of them."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.core.limits import MAX_IN_FAMILY, MAX_PRODUCTS
from engine.core.market import Market, Product
from engine.core.notes import Note, listed, warning
from engine.tables.adjustment_tables import AdjustmentReader
from engine.tables.cells import (
    Table,
    Tables,
    name_key,
    split_list,
)
from engine.tables.family_tables import read_families
from engine.tables.grouping import unrelated_warning
from engine.tables.indicator_table import read_indicators
from engine.tables.problems import HEADER, Checker, Problem, Row
from engine.tables.series_tables import read_by_product, read_regions
from engine.tables.text.period_columns import PeriodError, read_series
from engine.tables.text.periods import INCOMPLETE, is_incomplete
from engine.tables.zeros_to_come import without_zeros_to_come


def check(tables: Tables) -> tuple[Market | None, list[Problem]]:
    """The market, or else every problem that stands in its way."""
    checker = _MarketChecker(tables)
    return checker.market(), checker.problems


def build_market(tables: Tables) -> Market:
    market, problems = check(tables)
    if market is None:
        more = f" There are {len(problems) - 1:,} more problems." if len(problems) > 2 else ""
        raise InputError(f"{problems[0]}{more}")
    return market


class _MarketChecker(Checker):
    def __init__(self, tables: Tables) -> None:
        super().__init__(tables)
        self.incomplete: list[int] = []
        self._family_names: dict[str, str] = {}

    def market(self) -> Market | None:
        sales = self._sales(self.tables.sales)
        if sales is None:
            return None
        products, sales = self._products(sales)
        self._refuse_large_families(products)
        common, families = read_families(self, products)
        indicators = tuple(read_indicators(self, products, len(sales)))
        prices, advertising = (read_by_product(self, name, products) for name in ("prices", "advertising"))
        regions, regional_sales = read_regions(self, products, sales)
        if self.problems:
            return None
        market = Market(
            self.timeline,
            tuple(products),
            sales,
            common.competitors,
            common.total_market,
            indicators,
            common.competitor_base,
            common.older_base,
            incomplete=tuple(self.incomplete),
            families=families,
            regions=regions,
            regional_sales=regional_sales,
            prices=prices,
            advertising=advertising,
        )
        adjustments = AdjustmentReader(self, market)
        events, overrides = adjustments.events(), adjustments.overrides()
        if self.problems:
            return None
        market = without_zeros_to_come(
            replace(market, events=tuple(events.values()), overrides=tuple(overrides.values())), self.notes
        )
        return replace(market, notes=(*self.notes, *_sales_notes(market), *unrelated_warning(market)))

    def _refuse_large_families(self, products: list[Product]) -> None:
        for family, count in Counter(product.family for product in products).items():
            if count > MAX_IN_FAMILY:
                members = (
                    f"The family {family} has {count:,} products" if family else f"{count:,} products have no family"
                )
                reason = (
                    f"{members}, and one family can hold {MAX_IN_FAMILY}. Give them families, "
                    "or forecast each on its own."
                )
                self.problems.append(Problem("products", HEADER, 1, reason))

    def _sales(self, table: Table) -> Array | None:
        width = len(table.header) - 1
        used = [number for number, row in enumerate(table.rows) if row.count(None) < len(row)]
        if not used:
            return np.empty((0, width))
        values = self.figures("sales", 1)[used]
        try:
            series = read_series([table.rows[number][0] for number in used], table.header[0])
        except InputError as error:
            position = error.position if isinstance(error, PeriodError) else 0
            self.problems.append(Problem("sales", used[position], 0, str(error)))
            return None
        self.timeline = series.timeline
        self.incomplete = [i for row, i in zip(used, series.indexes, strict=True) if is_incomplete(table.rows[row][0])]
        seen: dict[int, int] = {}
        for number, index in zip(used, series.indexes, strict=True):
            if seen.setdefault(index, number) != number:
                reason = f"{self.timeline.label(index)} is already in row {seen[index] + 2}."
                self.problems.append(Problem("sales", number, 0, reason))
        sales = np.full((series.length, width), np.nan)
        sales[list(series.indexes)] = values
        # Periods listed ahead of time, with nothing in them yet, are not history.
        sales = sales[: np.flatnonzero(np.isfinite(sales).any(axis=1)).max(initial=-1) + 1]
        if gaps := [self.timeline.label(index) for index in range(len(sales)) if index not in seen]:
            self.notes.append(warning("gaps", f"There is no row for {listed(gaps)}. Those sales count as missing."))
        return sales

    def _products(self, sales: Array) -> tuple[list[Product], Array]:
        names = self.tables.sales.header[1:]
        columns: dict[str, int] = {}
        for column, name in enumerate(names):
            if not name.strip() or columns.setdefault(name_key(name), column) != column:
                reason = f"Two products are named “{name}”." if name.strip() else "The product has no name."
                self.problems.append(Problem("sales", HEADER, column + 1, reason))
        rows: dict[str, Row] = {}
        for row in self.rows("products"):
            if rows.setdefault(name_key(row.text("Product")), row) is not row:
                row.reject("Product", f"“{row.text('Product')}” is listed twice.")
        known = {key: row.text("Product") for key, row in rows.items()} | {k: names[c] for k, c in columns.items()}
        products, series = [], []
        for key in dict.fromkeys([*columns, *rows]):
            sold = sales[:, columns[key]] if key in columns else np.full(len(sales), np.nan)
            first = int(np.argmax(sold > 0)) if np.any(sold > 0) else None if len(sales) else 0
            described = key in rows and any(cell is not None for cell in list(rows[key].cells.values())[2:])
            family = rows[key].text("Family") if key in rows else ""
            family = self._family_names.setdefault(name_key(family), family)
            if described:
                product = self._product(rows[key], known[key], first, known)
            else:
                product = None if first is None else Product(known[key], first)
            if product:
                products.append(replace(product, family=family) if family else product)
                series.append(sold)
            elif not described:
                text = f"{known[key]} has no sales and no launch, so it is left out. Give it a launch in Products."
                self.notes.append(warning("no_sales", text))
        if len(products) > MAX_PRODUCTS or not (products or self.problems):
            reason = f"The limit is {MAX_PRODUCTS:,} products." if products else "No product has any sales."
            self.problems.append(Problem("sales", HEADER, min(len(names), 1), reason))
        return products, np.array(series).reshape(len(products), len(sales)).T

    def _product(self, row: Row, name: str, first_sale: int | None, known: dict[str, str]) -> Product | None:
        launch = first_sale if row.cells["Launch"] is None else row.period("Launch")
        end = row.last_period("End")
        if launch is None and row.cells["Launch"] is None:
            row.reject("Launch", f"{name} has no sales, so it needs a launch period.")
        if launch is not None and end is not None and end < launch:
            row.reject("End", f"{name} ends before its launch.")
        similar = split_list(row.cells["Similar to"])
        for other in similar:
            if name_key(other) not in known:
                row.reject("Similar to", f"There is no product “{other}”.")
        adjustment = row.number("Adjustment", above=-1) or 0.0
        if adjustment >= 5:
            row.reject("Adjustment", f"{adjustment:g} would mean +{adjustment:.0%}. Write {adjustment:g}% if meant.")
        product = Product(
            name,
            launch or 0,
            end,
            row.number("Performance", above=0),
            row.number("Price", above=0),
            adjustment,
            row.number("Installed base", at_least=0),
            row.number("Lifetime volume", above=0),
            tuple(known.get(name_key(other), other) for other in similar),
        )
        if product.installed_base and product.launch > 0:
            row.reject("Installed base", f"{name} launches later, so none can be in use in the first period.")
        return None if launch is None else product


def _sales_notes(market: Market) -> Iterator[Note]:
    def names(mask: Array | np.bool) -> str:
        return listed([market.names[index] for index in np.flatnonzero(mask)])

    if partial := [market.timeline.named(index) for index in sorted(market.incomplete)]:
        undo = f"To fit it all the same, delete “{INCOMPLETE}” after the period in the Sales table."
        yield warning(
            "partial", f"The sales cover only a part of {listed(partial)}, so the fit leaves that out. {undo}"
        )
    on_sale, sales = market.on_sale(market.periods), market.corrected[0]
    if outside := names(((sales > 0) & ~on_sale).any(axis=0)):
        yield warning("outside_window", f"{outside}: sales before the Launch or after the End are not fitted.")
    if returns := names((sales < 0).any(axis=0)):
        yield Note("returns", f"{returns}: negative sales are taken as returns.")
    if missing := names((on_sale & np.isnan(sales)).any(axis=0) & market.has_sales):
        yield Note("missing", f"{missing}: blanks inside the selling window count as missing, not as zero.")
    overdue = (market.launches < market.periods) & (market.ends >= market.periods) & ~(sales > 0).any(axis=0)
    if unsold := names(overdue):
        yield warning("unsold", f"{unsold}: the launch has passed, but there are no sales. Check the name and launch.")
