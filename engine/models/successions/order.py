"""Whether some products are plainly one succession: the older give way to the newer, and few hold their own."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from engine.core.arrays import Array, bridged, ratio, running_totals
from engine.core.market import Market
from engine.models.smoothing import roughness

# A product holds its own above these shares of its best sales and of its best share.
_HOLDING_SALES, _HOLDING_SHARE = 0.7, 0.5
# More products than this that still sell are no succession, unless most have ended. It spares weighing the signs.
_MOST_AT_ONCE = 30
# Sales have stayed level if no stretch lies below this share of the best.
_LEVEL = 0.75
# Newer products are still gaining if their share of the sales has grown by this factor in the last stretch.
_GAINING = 1.15
# The time since a launch is cut into so many parts. A share that moves less than this in all shows nothing.
_PARTS, _SLIGHT_MOVE = 6, 0.1
# One that sold less than this share of its best in so many periods before a launch was over by then.
_OVER, _LONGEST_WAIT = 0.05, 3


class Signs(NamedTuple):
    """What speaks for or against a succession."""

    base: float
    steady_shift: float
    """From -1 to 1: how steadily the share of the newer products has risen since their launches."""
    given_up: float
    """The log of 1 plus the shares of the family's sales that older products have had and lost."""
    holders: float
    """The log of 1 plus the products that hold their own: beside newer ones, or beside others of their launch."""
    fixtures: float
    """The products beyond the first whose sales have stayed level for some stretches."""
    products: float
    """The log of those that have sold."""
    idle: float
    """The share of periods with no sale."""
    noise: float
    """The log of the noise in a period."""
    planned: float
    """1 if a launch is still to come."""


# The log odds for each unit of a sign. They were chosen on real successions and on real products that are unrelated,
# starting from a logistic regression.
_LOG_ODDS = Signs(
    base=0.5, steady_shift=3.8, given_up=3, holders=-1, fixtures=-3, products=-2.4, idle=-7, noise=-0.5, planned=1.5
)


@dataclass(frozen=True, eq=False)
class Courses:
    """`sales` have their gaps filled. `levels` are their means over the `stretch` that ends with each period."""

    sales: Array
    levels: Array
    stretch: int
    launches: Array
    has_sold: Array
    on_sale: Array

    @staticmethod
    def of(market: Market) -> "Courses":
        """A stretch is a year, which has no season, unless that is too much of the history."""
        now, on_sale = market.periods, market.on_sale(market.periods)
        stretch = max(min(max(round(market.year), now // 12), now // 3 if now >= 2 * market.year else now // 6), 1)
        sales = np.nan_to_num(market.actual) if market.observed[on_sale].all() else bridged(market.actual) * on_sale
        running, stops = running_totals(sales.clip(0)), np.arange(1, now + 1)
        starts = np.maximum(stops - stretch, 0)
        levels = (running[stops] - running[starts]) / (stops - starts)[:, None]
        return Courses(sales.clip(0), levels, stretch, market.launches, market.has_sold, on_sale)


def is_one_succession(courses: Courses, members: Array) -> bool:
    """A sole product that has sold is succeeded by whatever is planned after it."""
    sold = np.count_nonzero(courses.has_sold[members])
    if np.count_nonzero(courses.levels[-1, members]) > max(_MOST_AT_ONCE, sold / 2):
        return False
    return bool(sold == 1 or (sold and np.dot(signs_of(courses, members), _LOG_ODDS) > 0))


def signs_of(courses: Courses, members: Array) -> Signs:
    sold = members[courses.has_sold[members]]
    sales, on_sale, launches = courses.sales[:, sold], courses.on_sale[:, sold], courses.launches[sold].clip(0)
    levels = courses.levels[courses.stretch - 1 :, sold]
    shares, is_later = ratio(levels, levels.sum(axis=1, keepdims=True)), launches[:, None] > launches
    newer_before, newer_now = shares[[max(len(shares) - 1 - courses.stretch, 0), -1]] @ is_later
    newer_have_settled = (newer_before > 0) & (newer_now < _GAINING * newer_before)
    holds = (levels[-1] > _HOLDING_SALES * levels.max(axis=0)) & (shares[-1] > _HOLDING_SHARE * shares.max(axis=0))
    side_by_side = int(holds.sum()) - len(np.unique(launches[holds]))
    idle_shares = ratio(((sales == 0) & on_sale).sum(axis=0), on_sale.sum(axis=0))
    return Signs(
        base=1,
        steady_shift=_steady_shift(sales, launches),
        given_up=np.log1p((shares.max(axis=0) - shares[-1]) @ is_later.any(axis=0)),
        holders=np.log1p(max(int((holds & newer_have_settled).sum()), side_by_side)),
        fixtures=max(_fixtures(levels, launches, courses.stretch) - 1, 0),
        products=np.log(len(sold)),
        idle=float(np.average(idle_shares, weights=sales.sum(axis=0) + 1e-300)),
        noise=np.log(roughness(np.where(on_sale, sales, np.nan), np.zeros(len(sold), dtype=int))[0]),
        planned=len(sold) < len(members),
    )


def _fixtures(levels: Array, launches: Array, stretch: int) -> int:
    """`levels` begin with the first whole stretch, so a product's own first one has the row of its launch."""
    is_settled = np.arange(len(levels))[:, None] >= launches
    is_level = np.where(is_settled, levels, np.inf).min(axis=0) > _LEVEL * levels.max(axis=0)
    return int((is_level & (is_settled.sum(axis=0) > stretch)).sum())


def _steady_shift(sales: Array, launches: Array) -> float:
    """Over all launches: the net rise in the share of that launch and the later ones, over all of its movement.

    Shares are taken as angles, arcsin √share, so that a small newcomer's growth shows.
    """
    dates, now = np.unique(launches)[1:], len(sales)
    edges = dates + np.round(np.linspace(0, 1, _PARTS + 1)[:, None] * (now - dates)).astype(int)
    newer = np.diff(np.take_along_axis(running_totals(sales @ (launches[:, None] >= dates)), edges, axis=0), axis=0)
    shares = ratio(newer, np.diff(running_totals(sales.sum(axis=1))[edges], axis=0), np.nan)
    moves = np.diff(bridged(np.arcsin(np.sqrt(shares.clip(0, 1)))), axis=0)
    return float(moves.sum() / (np.abs(moves).sum() + _SLIGHT_MOVE))


def predecessors_in_order(courses: Courses, chain: Array) -> dict[int, tuple[int, ...]]:
    """Each product of a succession replaces those of the launch before: not if they were over by then, or if they have
    had the time to give way to it and have not.
    """
    launches, levels, found = courses.launches[chain].clip(0), courses.levels[:, chain], {}
    best, now = levels.max(axis=0), len(levels)
    has_given_way = courses.sales[-max(courses.stretch // 3, 1) :, chain].mean(axis=0) < _HOLDING_SALES * best
    for new, launch in zip(chain.tolist(), launches.tolist(), strict=True):
        if launch > launches[0]:
            is_previous = launches == launches[launches < launch].max()
            was_alive = (
                courses.sales[max(min(launch, now) - _LONGEST_WAIT, 0) : launch, chain].max(axis=0) >= _OVER * best
            )
            is_young = not courses.has_sold[new] or now - launch < max(courses.stretch // 2, _LONGEST_WAIT)
            found[new] = tuple(chain[is_previous & was_alive & (has_given_way | is_young)].tolist())
    return found
