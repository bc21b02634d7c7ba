"""The plan and its parts."""

from dataclasses import dataclass, field

from engine.core.arrays import Array

# A large plan has hundreds of thousands of ranges and totals, and frozen ones would take four times as long to make.


@dataclass(slots=True, unsafe_hash=True)
class Range:
    """The forecast's own value, and the band around it."""

    value: float
    lower: float
    upper: float


@dataclass(frozen=True)
class ProductPlan:
    """Times are indexes. The lifetime volume runs to the end of life, or if it `ends_later` than the model can see, to
    the horizon. For one that `peaks_later`, the peak is only its highest point up to the horizon.
    """

    product: str
    launch: int
    launch_sales: Range
    peak_time: Range
    peak_volume: Range
    sold: float
    lifetime_volume: Range
    ends_later: bool
    peaks_later: bool = False


@dataclass(slots=True, unsafe_hash=True)
class Total:
    """A month, quarter or year. `sold` is the part that is already history; a `partial` one is cut by the horizon."""

    unit: str
    label: str
    product: str
    sold: float
    total: Range
    partial: bool


@dataclass(frozen=True, eq=False)
class Capacity:
    """From the first forecast period: cumulative demand with its band, and what meets it at the service level."""

    product: str
    demand: Array
    lower: Array
    upper: Array
    production: Array
    peak_rate: float


@dataclass(frozen=True, eq=False)
class Plan:
    """`capacities` begins with all products together. `total_band` is that of their sales in each period.

    Where there are several families, each has a plan of its own in `families`. `groups` has the totals and the
    capacity of each group as a whole.
    """

    service_level: float
    products: tuple[ProductPlan, ...]
    totals: tuple[Total, ...]
    capacities: tuple[Capacity, ...]
    total_band: tuple[Array, Array]
    families: dict[str, "Plan"] = field(default_factory=dict)
    groups: dict[str, "Plan"] = field(default_factory=dict)
