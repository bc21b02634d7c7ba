"""Which fields give a list's groups, families, regions and prices: those that the user names, or else the likeliest."""

from dataclasses import dataclass

from engine.files.reading import vocabulary
from engine.files.reading.choices import FAMILY, GROUP, PRICE, PROMOTION, REGION
from engine.files.reading.layout.column_profiles import determines, printed_as
from engine.files.reading.layout.unpivoting import Field
from engine.files.reading.meaning.role_scoring import Evidence, Reading

# A column with more places than this is taken as the regions only if the user says so.
_MOST_REGIONS_UNASKED = 25


@dataclass(frozen=True)
class PortfolioFields:
    """With no `price`, prices are the `revenue` over the units.

    `sole_place` is the value of a column like Region that holds only one.
    """

    family: Field | None
    group: Field | None
    region: Field | None
    price: Field | None
    revenue: Field | None
    promotion: Field | None
    sole_place: str = ""

    @property
    def roles(self) -> dict[Field, str]:
        fields = (
            (self.family, FAMILY),
            (self.group, GROUP),
            (self.region, REGION),
            (self.price, PRICE),
            (self.promotion, PROMOTION),
        )
        return {field: role for field, role in fields if field}


def choose_portfolio_fields(evidence: Evidence, reading: Reading, promotion: Field | None) -> PortfolioFields:
    family, group, region, price = (
        next(reversed(evidence.given.having(role)), None) for role in (FAMILY, GROUP, REGION, PRICE)
    )
    money = [
        own
        for own in evidence.figures
        if own.field not in (*reading.sales, *evidence.given.fields) and printed_as(own.sample) != vocabulary.SHARE
    ]
    prices = [own.field for own in money if own.meaning.kind == vocabulary.PRICE and not own.meaning.subject]
    revenues = [own.field for own in money if vocabulary.names_revenue(own.field.heading)]
    price = price or min(prices, key=_is_list_price, default=None)
    family = family or _likely_family(evidence, reading)
    return PortfolioFields(
        family,
        group or _likely_group(evidence, reading, family),
        region or _likely_region(evidence, reading),
        price,
        revenues[0] if len(revenues) == 1 and not price else None,
        promotion,
        _sole_place(evidence),
    )


def _sole_place(evidence: Evidence) -> str:
    columns = (own for field, own in evidence.records.cells.items() if vocabulary.names_place(field.heading))
    return next((str(own.values[own.used[0]]) for own in columns if len(own.used) == 1), "")


def _is_list_price(field: Field) -> bool:
    return bool({"list", "msrp", "rrp"}.intersection(vocabulary.words_of(field.heading)))


def _likely_family(evidence: Evidence, reading: Reading) -> Field | None:
    """One headed Family; or else the finest grouping in which each product has one place."""
    if reading.product is None:
        return None
    products = evidence.records[reading.product]
    free = [own for own in evidence.labels if own.field not in (reading.product, *evidence.given.fields)]
    if headed := [own.field for own in free if vocabulary.names_family(own.field.heading)]:
        return headed[0]
    groupings = [
        own
        for own in free
        if vocabulary.names_group(own.field.heading) and 1 < own.distinct < len(products.used)
        if determines(products, own.cells)
    ]
    return max(groupings, key=lambda own: own.distinct).field if groupings else None


def _likely_group(evidence: Evidence, reading: Reading, family: Field | None) -> Field | None:
    """One headed Group; or else the coarsest grouping. Each family must have one place in it."""
    if family is None:
        return None
    families = evidence.records[family]
    groupings = [
        label
        for label in evidence.labels
        if label.field not in (reading.product, family, *evidence.given.fields)
        if vocabulary.names_group(label.field.heading) and determines(families, label.cells)
    ]
    headed = [label for label in groupings if GROUP in vocabulary.words_of(label.field.heading)]
    coarser = [label for label in groupings if 1 < label.distinct < len(families.used)]
    return min(headed or coarser, key=lambda label: label.distinct).field if headed or coarser else None


def _likely_region(evidence: Evidence, reading: Reading) -> Field | None:
    """One headed Region; or else the coarsest that names places."""
    places = [
        own
        for own in evidence.labels
        if own.field not in (reading.product, *evidence.given.fields) and vocabulary.names_place(own.field.heading)
        if 1 < own.distinct <= _MOST_REGIONS_UNASKED
    ]
    places.sort(key=lambda own: ("region" not in vocabulary.words_of(own.field.heading), own.distinct))
    return places[0].field if places else None
