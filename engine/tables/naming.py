"""What a name in a cell stands for: a product, a family, a group or everything."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from engine.core.adjustments import FAMILY, GROUP, LEVELS, PRODUCT, TOTAL
from engine.core.products import Alias
from engine.tables.cells import name_key

ALL, ALL_PRODUCTS, NO_FAMILY = "All", "All products", "No family"
NAMED_LEVELS = PRODUCT, FAMILY, GROUP


class Named(NamedTuple):
    """The total, and the products that have no family, have the name ""."""

    level: str
    name: str


class Naming:
    """A name that could mean several things means the narrowest. The others are then written like `Hub (family)`."""

    def __init__(self, names: Mapping[str, Iterable[str]], aliases: Iterable[Alias] = ()) -> None:
        """`names` are those of each level. An alias counts only where it is no name."""
        self._by_level: dict[str, dict[str, str]] = {level: {} for level in LEVELS}
        self._meanings: dict[str, Named] = {}
        for alias in sorted(aliases, key=lambda alias: -LEVELS.index(alias.level)):
            self._add(alias.name, Named(alias.level, alias.stands_for))
        for name in (ALL, ALL_PRODUCTS):
            self._add(name, Named(TOTAL, ""))
        for level in reversed(LEVELS):
            for name in names.get(level, ()):
                self._add(name or NO_FAMILY, Named(level, name))

    def _add(self, text: str, named: Named) -> None:
        key = name_key(text)
        self._by_level[named.level][key] = named.name
        self._meanings[key] = self._meanings[f"{key}({named.level})"] = named

    def meaning(self, text: object) -> Named | None:
        return self._meanings.get(name_key(text))

    def name_at(self, level: str, text: object) -> str | None:
        """For a cell that can only name something of one level."""
        return self._by_level[level].get(name_key(text))

    def spelling(self, named: Named) -> str:
        plain = named.name or (NO_FAMILY if named.level == FAMILY else ALL)
        meant = self.meaning(plain)
        return plain if meant is None or meant.level == named.level else f"{plain} ({named.level})"
