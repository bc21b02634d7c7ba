"""What the life-cycle model tells beside its forecast."""

from dataclasses import dataclass

from engine.core.arrays import Array
from engine.core.bands import Uncertainty


@dataclass(frozen=True, eq=False)
class CurveShare:
    """One life-cycle curve's part in a product's forecast. Without sales to fit, the curves are earlier products."""

    label: str
    weight: float
    sales: Array
    fit_error: float | None = None


@dataclass(frozen=True)
class IndicatorReading:
    """sales = intercept + slope × indicator, `lead` periods later. `bias` is how far it overstates, as a fraction.

    An indicator that is reissued has one reading for each number of periods that its values look `ahead`.
    """

    name: str
    lead: int
    correlation: float | None
    bias: float | None
    intercept: float
    slope: float
    status: str
    ahead: int | None = None


@dataclass(frozen=True, eq=False)
class LifeCycle:
    """How one product's life-cycle forecast came about. `prior` is the forecast before the indicators."""

    product: str
    phase: str
    curves: tuple[CurveShare, ...]
    indicators: tuple[IndicatorReading, ...]
    prior: Array
    prior_uncertainty: Uncertainty
    peak: int
    remaining: float


@dataclass(frozen=True, eq=False)
class LifeCycles:
    """One for each product, in the market's order."""

    products: tuple[LifeCycle, ...]
