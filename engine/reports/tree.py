"""The tree of all products, groups, families, products and regions. Ended products are folded away."""

import itertools
from collections.abc import Collection, Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace

from engine.core.market import Market
from engine.core.name_order import natural_order
from engine.planning.families import family_label
from engine.planning.result import Scope
from engine.tables.cells import search_key
from engine.tables.items import groups_shown, in_reading_order
from engine.tables.naming import ALL_PRODUCTS

# A longer list is cut into folders of so many.
_MOST_IN_A_LIST = 400
_LETTERS_SHOWN = 12
_FAILED = " (failed)"


@dataclass(eq=False, slots=True)
class Branch:
    """One with no `scope` is only a folder. The `regions` of a product become its parts when they are asked for."""

    text: str
    scope: Scope | None = None
    listed: list["Branch"] = field(default_factory=list)
    regions: tuple[str, ...] = ()
    folder_key: Hashable = None
    is_match: bool = False
    has_ended: bool = False
    has_failed: bool = False

    @property
    def key(self) -> Hashable:
        return self.scope or self.folder_key

    @property
    def has_parts(self) -> bool:
        return bool(self.listed or self.regions)

    @property
    def parts(self) -> list["Branch"]:
        if self.regions and self.scope and not self.listed:
            self.listed = [Branch(region, replace(self.scope, region=region)) for region in self.regions]
        return self.listed

    def path_to(self, scope: Scope) -> list["Branch"]:
        """From this branch down to the scope's; empty if that is not below it."""
        if self.scope and self.scope.product not in (None, scope.product):
            return []
        if self.scope == scope:
            return [self]
        return next(([self, *path] for part in self.parts if (path := part.path_to(scope))), [])

    def first_match(self) -> Scope | None:
        return self.scope if self.is_match else next(filter(None, (part.first_match() for part in self.listed)), None)


def tree_of(market: Market, search: str = "", failed: Collection[str] = ()) -> Branch:
    return _Grower(market, search_key(search), failed).whole()


class _Grower:
    """Each method takes the `search` that still applies: none below a name that has matched."""

    def __init__(self, market: Market, search: str, failed: Collection[str]) -> None:
        self._market, self._search, self._failed = market, search, failed
        self._has_ended = (market.ends < market.periods).tolist()

    def whole(self) -> Branch:
        groups = groups_shown(self._market)
        grouped = {family for families in groups.values() for family in families}
        parts = [branch for group, families in groups.items() if (branch := self._group(group, families))]
        parts += self._families((family for family in self._market.columns_of if family not in grouped), self._search)
        regions = [region for region in self._market.regions if self._search in search_key(region)]
        return Branch(ALL_PRODUCTS, Scope(), self._arranged(Scope(), parts, regions))

    def _group(self, group: str, families: list[str]) -> Branch | None:
        scope, is_match = Scope(group=group), self._search in search_key(group)
        parts = self._families(families, "" if is_match else self._search)
        regions = () if self._search else self._market.regions
        return Branch(group, scope, self._arranged(scope, parts, regions), is_match=is_match) if parts else None

    def _families(self, families: Iterable[str], search: str) -> list[Branch]:
        return list(itertools.chain.from_iterable(self._family(family, search) for family in families))

    def _family(self, family: str, search: str) -> list[Branch]:
        """A family needs no row of its own where it is all that there is, or is one product of the same name."""
        market, has_failed = self._market, family in self._failed
        names, columns = market.names, in_reading_order(market, market.columns_of[family].tolist())
        has_row = len(market.columns_of) > 1 and (len(columns) > 1 or names[columns[0]] != family)
        is_match = has_row and search in search_key(family_label(family))
        products = [
            Branch(
                names[index] + _FAILED * (has_failed and not has_row),
                Scope(family, names[index]),
                regions=market.regions,
                is_match=True,
                has_ended=self._has_ended[index],
                has_failed=has_failed and not has_row,
            )
            for index in columns
            if is_match or not search or search in search_key(names[index])
        ]
        if not (has_row and products):
            return products
        scope, has_ended = Scope(family), all(self._has_ended[index] for index in columns)
        parts = self._arranged(scope, products, () if self._search else market.regions)
        text = family_label(family) + _FAILED * has_failed
        return [Branch(text, scope, parts, is_match=is_match, has_ended=has_ended, has_failed=has_failed)]

    def _arranged(self, whole: Scope, parts: list[Branch], regions: Sequence[str]) -> list[Branch]:
        """What is on sale, then a folder of what has ended, and one of the regions."""
        ended = [part for part in parts if part.has_ended]
        arranged = _in_folders([part for part in parts if not part.has_ended] or ended)
        if 0 < len(ended) < len(parts):
            arranged.append(
                Branch(f"Ended ({len(ended):,})", None, _in_folders(ended), folder_key=(whole, "ended"), has_ended=True)
            )
        if regions:
            by_region = [Branch(region, replace(whole, region=region), is_match=True) for region in regions]
            arranged.append(Branch("By region", None, by_region, folder_key=(whole, "regions")))
        return arranged


def _in_folders(parts: list[Branch]) -> list[Branch]:
    if len(parts) <= _MOST_IN_A_LIST:
        return parts
    parts = sorted(parts, key=lambda part: natural_order(part.text))
    pieces = (parts[first : first + _MOST_IN_A_LIST // 2] for first in range(0, len(parts), _MOST_IN_A_LIST // 2))
    return [
        Branch(
            f"{piece[0].text[:_LETTERS_SHOWN]} – {piece[-1].text[:_LETTERS_SHOWN]}",
            None,
            piece,
            folder_key=(piece[0].key, "onward"),
        )
        for piece in pieces
    ]
