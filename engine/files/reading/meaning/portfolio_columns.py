"""Which fields give a list's groups, families, regions and prices: those that the user names, or else the likeliest."""

from dataclasses import dataclass

import numpy as np

from engine.files.reading import vocabulary
from engine.files.reading.choices import FAMILY, GROUP, PRICE, PROMOTION, REGION
from engine.files.reading.formats.coded_columns import BLANK
from engine.files.reading.layout.column_profiles import mostly_determines, printed_as
from engine.files.reading.layout.unpivoting import Field
from engine.files.reading.meaning.role_scoring import Evidence, Reading

# A column with more places than this is taken as the regions only if the user says so.
_MOST_REGIONS_UNASKED = 25
_MOST_WITHOUT_PLACE = 0.25


@dataclass(frozen=True)
class PortfolioFields:
    """With no `price`, prices are the `revenue` over the units.

    `sole_place` is the value of a column like Region that holds only one. `other_name` has the names that a master
    gives the products.
    """

    family: Field | None
    group: Field | None
    region: Field | None
    price: Field | None
    revenue: Field | None
    promotion: Field | None
    sole_place: str = ""
    other_name: Field | None = None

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
    taken = {*reading.sales, *evidence.given.fields}
    money = [own for own in evidence.figures if own.field not in taken and printed_as(own.sample) != vocabulary.SHARE]
    prices = [own.field for own in money if vocabulary.names_price(own.field.heading)]
    revenues = [own.field for own in money if vocabulary.names_revenue(own.field.heading)]
    price = price or min(prices, key=_is_list_price, default=None)
    family = family or _likely_family(evidence, reading)
    return PortfolioFields(
        family,
        group or _likely_group(evidence, reading, family),
        region or _likely_region(evidence, reading, family),
        price,
        revenues[0] if len(revenues) == 1 and not price else None,
        promotion,
        _sole_place(evidence),
        _other_name(evidence, reading),
    )


def _sole_place(evidence: Evidence) -> str:
    columns = (own for field, own in evidence.records.cells.items() if vocabulary.names_place(field.heading))
    return next((str(own.values[own.used[0]]) for own in columns if len(own.used) == 1), "")


def _other_name(evidence: Evidence, reading: Reading) -> Field | None:
    names = (
        own.field for own in evidence.labels if own.field.origin and vocabulary.names_product_name(own.field.heading)
    )
    is_by_id = reading.product and not reading.product.origin
    return next((field for field in names if field not in evidence.given.fields), None) if is_by_id else None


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
        if vocabulary.names_group(own.field.heading) or own.field.is_sheet_label
        if 1 < own.distinct < len(products.used) and mostly_determines(products, own.cells)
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
        if vocabulary.names_group(label.field.heading) and mostly_determines(families, label.cells)
    ]
    headed = [label for label in groupings if GROUP in vocabulary.words_of(label.field.heading)]
    coarser = [label for label in groupings if 1 < label.distinct < len(families.used)]
    return min(headed or coarser, key=lambda label: label.distinct).field if headed or coarser else None


def _likely_region(evidence: Evidence, reading: Reading, family: Field | None) -> Field | None:
    """The names of the sheets; one headed Region; or else the coarsest that names places."""
    places = [
        own
        for own in evidence.labels
        if own.field not in (reading.product, family, *evidence.given.fields)
        if vocabulary.names_place(own.field.heading) or own.field.is_sheet_label
        if 1 < own.distinct <= _MOST_REGIONS_UNASKED and not vocabulary.is_personal(own.field.heading)
    ]
    places.sort(
        key=lambda own: (
            not own.field.is_sheet_label,
            np.mean(own.cells.codes == BLANK) > _MOST_WITHOUT_PLACE,
            "region" not in vocabulary.words_of(own.field.heading),
            own.distinct,
        )
    )
    return places[0].field if places else None
