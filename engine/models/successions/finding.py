"""The successions of a portfolio. What the planner gives holds, and the rest is found within each family."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array, group_sums
from engine.core.market import Market
from engine.models.successions.handovers import handovers
from engine.models.successions.order import Courses, is_one_succession, predecessors_in_order

_VERSION = re.compile(r"(.*?)[\s_-]*(?:(\d{1,4})|\b(II|III|IV|V|VI|VII|VIII|IX))")
_ROMAN = ("II", "III", "IV", "V", "VI", "VII", "VIII", "IX")


@dataclass(frozen=True, eq=False)
class Successions:
    """`replaces` has the predecessors of those products that have any, all as indexes.

    `lines` numbers each product's succession from 0. A product that is in none is a line of its own.
    """

    replaces: dict[int, tuple[int, ...]]
    lines: Array

    @property
    def is_alone(self) -> Array:
        return np.asarray(np.bincount(self.lines)[self.lines] == 1)

    @property
    def rivals(self) -> Array:
        """Like `lines`, but joined only by the links that are known. Only such products take sales from each other."""
        return _components(len(self.lines), [[new, *olds] for new, olds in self.replaces.items()])

    @property
    def latest(self) -> Array:
        """The newest product of each line."""
        newest = np.zeros(self.lines.max() + 1, dtype=int)
        np.maximum.at(newest, self.lines, np.arange(len(self.lines)))
        return newest

    def totals(self, sales: Array, is_due: Array) -> Array:
        """Each line's sales. They are unknown before its first figure, and wherever a figure that `is_due` lacks."""
        is_known = np.isfinite(sales)
        has_begun = np.logical_or.accumulate(group_sums(is_known, self.lines) > 0)
        is_whole = has_begun & (group_sums(is_due & ~is_known, self.lines) == 0)
        return np.where(is_whole, group_sums(np.nan_to_num(sales), self.lines), np.nan)


def successions(market: Market) -> Successions:
    given = {
        index: tuple(market.index_of[name] for name in product.replaces if name in market.index_of)
        for index, product in enumerate(market.products)
        if product.replaces is not None
    }
    found: dict[int, tuple[int, ...]] = {}
    chains: list[Array] = []
    several = [columns for columns in market.columns_of.values() if _has_later_launches(market, columns)]
    courses = Courses.of(market) if several else None
    for columns in several:
        assert courses
        # One that the planner has set apart stays so, unless it is the first of its family.
        members = np.array([at for at in columns.tolist() if given.get(at) != () or at == columns[0]])
        for chain in _chains(market, courses, members):
            chains.append(chain)
            found |= predecessors_in_order(courses, chain)
            members = np.setdiff1d(members, chain)
        found |= handovers(courses, members)
    replaces = {new: olds for new, olds in sorted((found | given).items()) if olds}
    joined = [*(chain.tolist() for chain in chains), *([new, *olds] for new, olds in replaces.items())]
    return Successions(replaces, _components(len(market.names), joined))


def _has_later_launches(market: Market, columns: Array) -> bool:
    return len(columns) > 1 and market.launches[columns[-1]] > max(market.launches[columns[0]], 0)


def _chains(market: Market, courses: Courses, members: Array) -> Iterator[Array]:
    """The products whose names count up, such as `Router 2` and `Router 3`, or else all; if their sales agree."""
    lines = [line for line in _numbered_lines(market, members) if len(line) < len(members)]
    if len(lines) < 2 and _is_chain(market, courses, members):
        lines = [members]
    yield from (line for line in lines if line is members or _is_chain(market, courses, line))


def _is_chain(market: Market, courses: Courses, members: Array) -> bool:
    """Where the planner has linked some products by hand, the others must show a succession by themselves."""
    is_open = any(market.products[index].replaces is None for index in members[1:].tolist())
    return is_open and _has_later_launches(market, members) and is_one_succession(courses, members)


def _numbered_lines(market: Market, members: Array) -> Iterator[Array]:
    numbered: dict[str, list[tuple[int, int]]] = defaultdict(list)
    for index in members.tolist():
        match = _VERSION.fullmatch(market.names[index])
        stem, digits, roman = match.groups() if match else (market.names[index], "1", None)
        numbered[stem.casefold()].append((index, int(digits) if digits else _ROMAN.index(roman or "") + 2))
    for line in numbered.values():
        if len(line) > 1:
            columns, numbers = np.array(line).T
            if (np.diff(numbers) == 1).all() and (np.diff(market.launches[columns[-2:]]) > 0).all():
                yield columns


def _components(count: int, joined: list[list[int]]) -> Array:
    """Numbers the groups that arise when each list is put into one."""
    parents = list(range(count))

    def root(index: int) -> int:
        while parents[index] != index:
            parents[index] = parents[parents[index]]
            index = parents[index]
        return index

    for first, *others in joined:
        for other in others:
            parents[root(other)] = root(first)
    return np.unique(list(map(root, range(count))), return_inverse=True)[1] if joined else np.arange(count)
