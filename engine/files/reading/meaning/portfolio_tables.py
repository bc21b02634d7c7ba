"""Read the groups, families, regions, prices and promotions that stand beside the sales in a list."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from engine.core.adjustments import PRODUCT
from engine.core.arrays import Array, ratio
from engine.core.errors import Question, UnreadableTable
from engine.core.limits import MAX_IN_FAMILY, MAX_REGIONAL_CELLS, MAX_REGIONS
from engine.core.name_order import natural_order
from engine.core.notes import Note, Offer, about_cells, about_columns
from engine.files.reading.choices import IGNORE, ImportChoices
from engine.files.reading.formats.cell_values import NumberReader, is_placeholder, is_words
from engine.files.reading.layout.unpivoting import Field
from engine.files.reading.meaning.aggregation import totals
from engine.files.reading.meaning.family_names import places_of
from engine.files.reading.meaning.interpretation import Interpretation, examples_of
from engine.files.reading.meaning.product_series import as_names
from engine.files.reading.meaning.promotion_column import promotion_shares
from engine.files.reading.meaning.running_totals import without_running_totals
from engine.tables.cells import Table, joined_list, name_key
from engine.tables.inputs.marketing import by_product_table
from engine.tables.inputs.regions import NO_REGION, regions_table
from engine.tables.registry import Tables

_REGIONAL_TOLERANCE = 0.02
# A row with no sales is often left unmarked for that very reason, so it counts only where there are no others.
_IDLE_ROW = 1e-9


@dataclass(frozen=True, eq=False)
class Entries:
    """Every figure that counts as sales: its record, period, product and units, which may be NaN."""

    records: Array
    periods: Array
    products: Array
    units: Array


@dataclass(frozen=True, eq=False)
class PortfolioTables:
    """`families` and `groups` give each product's."""

    families: dict[str, str] = field(default_factory=dict)
    groups: dict[str, str] = field(default_factory=dict)
    regions: Table = Tables().regions
    prices: Table = Tables().prices
    promotions: Table = Tables().promotions
    notes: tuple[Note, ...] = ()
    sole_place: str = ""
    other_names: dict[str, str] = field(default_factory=dict)


def read_portfolio(
    meant: Interpretation, entries: Entries, names: list[str], choices: ImportChoices
) -> PortfolioTables:
    reader = _Reader(meant, entries, names, choices)
    families, groups = reader.within_the_limit(reader.families(), reader.groups())
    other_names = reader.other_names()
    return PortfolioTables(
        families,
        groups,
        reader.regions(),
        reader.prices(),
        reader.promotions(),
        tuple(reader.notes),
        meant.portfolio.sole_place,
        other_names,
    )


class _Reader:
    def __init__(self, meant: Interpretation, entries: Entries, names: list[str], choices: ImportChoices) -> None:
        self._meant, self._entries, self._names, self._choices = meant, entries, names, choices
        self._shape, self._timeline = (meant.placement.periods, len(names)), meant.placement.timeline
        self.notes: list[Note] = []

    def _say(self, note: Note, field: Field, instead: str) -> None:
        """What was not asked for is said, with the way to undo it."""
        if field not in self._meant.evidence.given.fields:
            offer = Offer("roles", {f"{self._meant.records.key(field)}={IGNORE}": instead})
            self.notes.append(note.offering(offer))

    def families(self) -> dict[str, str]:
        field = self._meant.portfolio.family
        if field is None:
            return {}
        latest, earlier = self._places(field)
        if earlier:
            self.notes.append(
                about_columns.changed_family(list(earlier), list(earlier.values()), [latest[name] for name in earlier])
            )
        self._say(about_columns.families_read(field.title), field, "Do not group by it")
        return latest

    def groups(self) -> dict[str, str]:
        field = self._meant.portfolio.group
        if field is None:
            return {}
        self._say(about_columns.groups_read(field.title), field, "Leave the groups out")
        return self._places(field)[0]

    def within_the_limit(
        self, families: dict[str, str], groups: dict[str, str]
    ) -> tuple[dict[str, str], dict[str, str]]:
        """A family that is too large becomes the group of its products, each of which stands alone."""
        large = [family for family, count in Counter(families.values()).items() if count > MAX_IN_FAMILY]
        members = {product: family for product, family in families.items() if family in large}
        self.notes += [about_columns.families_as_groups(large, MAX_IN_FAMILY)] if large else []
        return families | {product: product for product in members}, members | groups

    def _places(self, field: Field) -> tuple[dict[str, str], dict[str, str]]:
        """Each product's label in a field, and another of those that have had several."""
        entries = self._entries
        labels = as_names(self._meant.records[field]).take(entries.records)
        places, others = (
            {self._names[product]: label for product, label in found.items()}
            for found in places_of(entries.products, labels, entries.periods)
        )
        return places, others

    def other_names(self) -> dict[str, str]:
        """A master's names, as far as each stands for one product."""
        field = self._meant.portfolio.other_name
        if field is None:
            return {}
        names = self._places(field)[0]
        bearers = Counter(map(name_key, [*names.values(), *self._names]))
        offer = Offer("roles", {f"{self._meant.records.key(field)}={PRODUCT}": f"Name the products by {field.heading}"})
        self.notes.append(about_columns.other_names_read(field.title).offering(offer))
        return {product: str(joined_list([name])) for product, name in names.items() if bearers[name_key(name)] == 1}

    def regions(self) -> Table:
        field, entries = self._meant.portfolio.region, self._entries
        if field is None:
            return Tables().regions
        labels = as_names(self._meant.records[field]).take(entries.records)
        codes = np.flatnonzero(np.bincount(labels.codes)).tolist()
        codes.sort(key=lambda code: natural_order(str(labels.values[code] or NO_REGION)))
        regions = [labels.values[code] or NO_REGION for code in codes]
        periods, products = self._shape
        if len(regions) > MAX_REGIONS or len(regions) * periods * products > MAX_REGIONAL_CELLS:
            if field in self._meant.evidence.given.fields:
                cause = about_columns.too_many_regions(field.title, len(regions))
                raise UnreadableTable(f"{cause} The limit is {MAX_REGIONS}; choose a coarser column.", "roles")
            self.notes.append(about_columns.regions_added_up(field.title, len(regions)))
            return Tables().regions
        position = np.zeros(len(labels.values), dtype=np.int64)
        position[codes] = np.arange(len(codes))
        series = entries.products * len(regions) + position[labels.codes]
        sales = totals(entries.periods, series, entries.units, (periods, products * len(regions)))
        if self._choices.cumulative == "yes":
            sales = without_running_totals(sales, "yes", announced=False)[0]
        self._say(about_columns.regions_read(field.title, regions), field, "Do not forecast by region")
        return regions_table(self._timeline, self._names, regions, sales.reshape(periods, products, -1))

    def prices(self) -> Table:
        """Each period's price is the mean over the units sold, so that revenue comes out as it was."""
        fields, entries = self._meant.portfolio, self._entries
        field = fields.price or (fields.revenue if self._choices.cumulative != "yes" else None)
        if field is None or (money := self._money(field)) is None:
            return Tables().prices

        if (factors := self._meant.records.factors) is not None:
            # A price is that of the line's own unit, and a credit note says nothing of it.
            line_factors = factors[entries.records]
            money = np.where(line_factors > 0, ratio(money, line_factors) if fields.price else money, np.nan)

        def added(values: Array) -> Array:
            return totals(entries.periods, entries.products, values, self._shape)

        if fields.price:
            money = np.where(money >= 0, money, np.nan)
            sold = np.where(np.isfinite(money) & (entries.units > 0), entries.units, np.nan)
            plain_mean = ratio(added(money), added(np.isfinite(money) * 1.0), np.nan)
            prices = np.where(added(sold) > 0, ratio(added(money * sold), added(sold)), plain_mean)
            self._say(about_columns.prices_read(field.title), field, "Leave the prices out")
        else:
            both = np.where(np.isfinite(money * entries.units), 1, np.nan)
            revenue, units = added(money * both), added(entries.units * both)
            prices = np.where((units > 0) & (revenue >= 0), ratio(revenue, units), np.nan)
            self._say(about_columns.prices_from_revenue(field.title), field, "Leave the prices out")
        self._warn_of_regional_prices(money * entries.units if fields.price else money, prices)
        return by_product_table(self._timeline, self._names, _without_specks(prices))

    def promotions(self) -> Table:
        """A period's share is that of its rows, such as shops or days, which are marked. Those that sold decide it."""
        field, entries = self._meant.portfolio.promotion, self._entries
        if field is None:
            return Tables().promotions
        marks = promotion_shares(self._meant.records[field].take(entries.records))
        sold = np.where(entries.units > 0, 1.0, _IDLE_ROW)
        marked, rows = (
            totals(entries.periods, entries.products, values, self._shape) for values in (marks * sold, sold)
        )
        self._say(about_columns.promotions_read(field.title), field, "Leave the promotions out")
        return by_product_table(self._timeline, self._names, (marked / rows).round(3))

    def _warn_of_regional_prices(self, revenue: Array, prices: Array) -> None:
        """A product has one price in a period, so a region's revenue is only as right as its prices are usual."""
        field, entries = self._meant.portfolio.region, self._entries
        if field is None:
            return
        at_mean_prices = entries.units * prices[entries.periods, entries.products]
        known, regions = np.isfinite(revenue + at_mean_prices), self._meant.records[field].codes[entries.records]
        real, taken = (np.bincount(regions[known], amounts[known]) for amounts in (revenue, at_mean_prices))
        error = float(np.abs(ratio(taken, real, 1) - 1).max(initial=0))
        if error > _REGIONAL_TOLERANCE:
            self.notes.append(about_columns.prices_differ_by_region(error))

    def _money(self, field: Field) -> Array | None:
        records, rough = self._meant.records, self._meant.numbers
        decimal = self._choices.decimal or (rough.decimal if rough.settled and field in self._profiled() else None)
        try:
            reader = NumberReader(records.area.grid, examples_of(records, [field]), decimal)
        except Question as question:
            if field in self._meant.evidence.given.fields:
                raise
            note = about_columns.prices_with_unclear_mark(field.title)
            self.notes.append(note.offering(Offer("decimal", question.answers)))
            return None
        cells = records[field].take(self._entries.records)
        money = reader.numbers(cells)
        unknown = cells.blanked(~np.isnan(money))
        unread = np.flatnonzero(unknown.evaluate(lambda cell: is_words(cell) and not is_placeholder(cell), False))
        if unread.size:
            where = records.place(int(self._entries.records[unread[0]]), field)
            self.notes.append(about_cells.unreadable_prices(where, str(cells.cell(unread[0])), unread.size))
        self.notes += reader.notes()
        return money

    def _profiled(self) -> Iterator[Field]:
        """The fields by which the decimal mark has already been judged."""
        return (profile.field for profile in self._meant.evidence.figures)


def _without_specks(prices: Array) -> Array:
    """A mean of equal prices is that price, and not 187.05999999999997."""
    rounded = prices.round(6)
    return np.where(np.isclose(prices, rounded, rtol=1e-12, atol=0), rounded, prices)
