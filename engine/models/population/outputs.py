"""What the population model tells beside its forecast."""

from dataclasses import dataclass

from engine.core.arrays import Array


@dataclass(frozen=True, eq=False)
class InstalledBase:
    """Units in use at the start of each period, and each period's sales by where the buyers came from."""

    products: Array
    older: Array
    competitor: Array
    upgrades: Array
    switchers: Array
    expansion: Array
