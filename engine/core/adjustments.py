"""What a planner lays over the imported sales and over the forecast: events and overrides."""

from dataclasses import dataclass

PROMOTION, STOCK_OUT, ONE_OFF, INCOMPLETE = "promotion", "stock-out", "one-off", "incomplete"
CORRECTION, REAL = "correction", "real"
EVENT_KINDS = {
    PROMOTION: (
        "A past one is left out of the fit. A future one adds its uplift to the sales with no promotion. "
        "If you promote often, the forecast holds much of that already, and rises only a little."
    ),
    STOCK_OUT: "You could not deliver, so these sales are left out of the fit.",
    ONE_OFF: "It will not happen again, so these sales are left out of the fit.",
    INCOMPLETE: "Not all sales have been reported, so they are left out of the fit.",
    CORRECTION: "The figure is wrong. The right one takes its place, whatever a refresh brings.",
    REAL: "Take these sales as they stand, however odd they look.",
}
# A kind that no planner enters: the run gives it to the periods that it finds odd.
ODD = "odd"
LEFT_OUT = (PROMOTION, STOCK_OUT, ONE_OFF, INCOMPLETE, ODD)

UNITS, PERCENT, REVENUE = "Units", "Percent", "Revenue"
# The levels at which figures add up, from the narrowest.
LEVELS = PRODUCT, FAMILY, GROUP, TOTAL = "product", "family", "group", "total"


@dataclass(frozen=True)
class Item:
    """Everything, a group, a family, or one of a family's products; in all regions or in one.

    Only a group itself has a `group`.
    """

    family: str | None = None
    product: str | None = None
    region: str | None = None
    group: str | None = None

    @property
    def level(self) -> str:
        if self.product is not None:
            return PRODUCT
        if self.family is not None:
            return FAMILY
        return TOTAL if self.group is None else GROUP


@dataclass(frozen=True)
class Event:
    """It lasts from the period `first` to `last`, both included.

    `value` is a correction's figure, a promotion's uplift in percent, or the usual sales around an odd period.
    """

    item: Item
    first: int
    last: int
    kind: str
    value: float | None = None
    note: str = ""

    @property
    def periods(self) -> slice:
        return slice(max(self.first, 0), max(self.last + 1, 0))


@dataclass(frozen=True)
class Override:
    """In `UNITS` or `REVENUE`, the `amount` is the total from `first` to `last`; in `PERCENT`, the change in each.

    Its `author` `entered` it on an ISO date, when the sales and the `baseline` of its periods came to so many units.
    """

    item: Item
    first: int
    last: int
    measure: str
    amount: float
    reason: str = ""
    author: str = ""
    entered: str = ""
    baseline: float | None = None

    @property
    def breadth(self) -> tuple[int, bool, int]:
        """Sorts the more specific first: by level, then by region, then by length."""
        return LEVELS.index(self.item.level), self.item.region is None, self.last - self.first
