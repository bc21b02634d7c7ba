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
    money = [
        profile
        for profile in evidence.figures
        if profile.field not in taken and printed_as(profile.sample) != vocabulary.SHARE
    ]
    prices = [profile.field for profile in money if vocabulary.names_price(profile.field.heading)]
    revenues = [profile.field for profile in money if vocabulary.names_revenue(profile.field.heading)]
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
    columns = (cells for field, cells in evidence.records.cells.items() if vocabulary.names_place(field.heading))
    return next((str(cells.values[cells.used[0]]) for cells in columns if len(cells.used) == 1), "")


def _other_name(evidence: Evidence, reading: Reading) -> Field | None:
    names = (
        label.field
        for label in evidence.labels
        if label.field.origin and vocabulary.names_product_name(label.field.heading)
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
    free = [label for label in evidence.labels if label.field not in (reading.product, *evidence.given.fields)]
    if headed := [label.field for label in free if vocabulary.names_family(label.field.heading)]:
        return headed[0]
    groupings = [
        label
        for label in free
        if vocabulary.names_group(label.field.heading) or label.field.is_sheet_label
        if 1 < label.distinct < len(products.used) and mostly_determines(products, label.cells)
    ]
    return max(groupings, key=lambda label: label.distinct).field if groupings else None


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
        label
        for label in evidence.labels
        if label.field not in (reading.product, family, *evidence.given.fields)
        if vocabulary.names_place(label.field.heading) or label.field.is_sheet_label
        if 1 < label.distinct <= _MOST_REGIONS_UNASKED and not vocabulary.is_personal(label.field.heading)
    ]
    places.sort(
        key=lambda label: (
            not label.field.is_sheet_label,
            np.mean(label.cells.codes == BLANK) > _MOST_WITHOUT_PLACE,
            "region" not in vocabulary.words_of(label.field.heading),
            label.distinct,
        )
    )
    return places[0].field if places else None
