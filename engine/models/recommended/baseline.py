"""The forecast under one roadmap: each line's total from its level and the network, and its products' parts in it."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array, group_sums, ratio
from engine.core.market import Market
from engine.models.recommended.lives.lines import Lines, lives_forecast
from engine.models.recommended.portfolio import Portfolio, sales_in_lines
from engine.models.season import without_season
from engine.models.successions.finding import Successions, successions

# In years: the time in which a product that is said to be replaced falls to 1 / e, and in which sales show the pace.
_HANDOVER, _SHOWS_ITS_PACE = 0.4, 1.0


@dataclass(frozen=True, eq=False)
class Roadmapped:
    """A `market` beside what was learned of its products: it is the portfolio's, or a part of that with other plans.

    `like` gives each product's index in the portfolio, or for an added one that of the product before it in its line.
    `sales` are without the season.
    """

    market: Market
    successions: Successions
    like: Array
    season: Array
    sales: Array
    steadiness: Array

    @staticmethod
    def of(portfolio: Portfolio, market: Market) -> "Roadmapped":
        known = portfolio.market
        if market is known:
            found, like = portfolio.successions, np.arange(len(known.names))
        else:
            found = successions(market)
            like = np.array([known.index_of.get(name, -1) for name in market.names])
            for added in np.flatnonzero(like < 0).tolist():
                relatives = np.flatnonzero((found.lines == found.lines[added]) & (like >= 0))
                like[added] = (
                    like[relatives[-1]] if relatives.size else known.columns_of[market.products[added].family][-1]
                )
        season, lines = portfolio.season[:, like], portfolio.successions.lines[like]
        steadiness = ratio(
            group_sums(portfolio.steadiness[lines] * market.has_sold, found.lines),
            group_sums(market.has_sold, found.lines),
        )
        sales = without_season(sales_in_lines(market, found), season)
        return Roadmapped(market, found, like, season, sales, steadiness[found.lines])

    @property
    def lines(self) -> Lines:
        """Those that need the network: for their total, or to share it out."""
        is_needed = (self.steadiness < 1) | ~self.successions.is_alone
        is_selling = group_sums(self.market.ends >= self.market.periods, self.successions.lines) > 0
        return Lines.of(self.market, self.sales, self.successions.lines, is_needed & is_selling[self.successions.lines])

    def in_line(self, values: Array) -> Array:
        return np.asarray(group_sums(values, self.successions.lines)[..., self.successions.lines])


@dataclass(frozen=True, eq=False)
class Baseline:
    """Future periods by products, with the season. `repeating` is the weight on repeating the previous generation."""

    mean: Array
    lasting: Array
    noise: Array
    repeating: Array


def baseline(portfolio: Portfolio, plan: Roadmapped) -> Baseline:
    market, periods, weight = plan.market, len(plan.season), plan.steadiness
    season, on_sale = plan.season[market.periods :], market.on_sale(periods)[market.periods :]
    lives = lives_forecast(plan.lines, periods)
    passed_on = _passed_on(plan, lives.mean, on_sale * _yet_to_hand_over(plan)) * season
    by_network = lives.mean * passed_on
    network_total = plan.in_line(by_network)
    shares = np.where(plan.successions.is_alone, on_sale, ratio(by_network, network_total))

    level, level_lasting, level_noise = _levels_of(portfolio, plan)
    # On a log scale, so that a little of a steady level does not prop up a life that is fading fast.
    mean = np.where(weight == 1, level, network_total ** (1 - weight) * level**weight) * shares
    # The network's errors hold that of a product's share, which stays however steady the total is.
    of_total = weight * shares
    lasting = (1 - of_total) * lives.lasting * passed_on + of_total * level_lasting * shares
    noise = (1 - of_total) * lives.noise * passed_on + of_total * level_noise * shares
    return Baseline(mean, lasting, noise, lives.leaning * (1 - weight))


def _passed_on(plan: Roadmapped, sales: Array, kept: Array) -> Array:
    """Factors that leave each product the share `kept` of its sales, and give the rest to the others of its line."""
    has_heirs = np.arange(len(plan.like)) < plan.successions.latest[plan.successions.lines]
    heirs = np.where(plan.in_line(sales * (kept == 1)) > 0, kept == 1, kept)
    return np.asarray(kept + heirs * ratio(plan.in_line(sales * (1 - kept) * has_heirs), plan.in_line(sales * heirs)))


def _yet_to_hand_over(plan: Roadmapped) -> Array:
    """The share of its sales that a product keeps, where the planner has named its successor.

    The network allows for a slow takeover or a partial one, and it has the last word once it has seen the pace: in an
    earlier handover of the line, or in the successor's own first sales.
    """
    market, now = plan.market, plan.market.periods
    kept, times = np.ones((len(plan.season) - now, len(plan.like))), np.arange(now, len(plan.season))
    for new, olds in plan.successions.replaces.items():
        has_precedent = any(old in plan.successions.replaces and market.has_sold[old] for old in olds)
        if market.products[new].replaces and not has_precedent and market.ends[new] >= now:
            launch = int(market.launches[new]) if market.has_sold[new] else max(int(market.launches[new]), now)
            unseen = np.clip(1 - (now - launch) / (_SHOWS_ITS_PACE * market.year), 0, 1)
            years = (times + 1 - max(launch, now)).clip(0) / market.year
            kept[:, olds] *= 1 + unseen * np.expm1(-years / _HANDOVER)[:, None]
    return kept


def _levels_of(portfolio: Portfolio, plan: Roadmapped) -> list[Array]:
    """For each product, the level forecast of its line's total, and the two errors of that."""
    learned_lines, has_sold = portfolio.successions.lines[plan.like], plan.market.has_sold
    # Under other plans, a line may join several that were learned apart. Each of those counts once.
    share = ratio(has_sold, np.bincount(learned_lines, has_sold)[learned_lines])
    levels = portfolio.levels
    return [plan.in_line(part[:, learned_lines] * share) for part in (levels.mean, levels.lasting, levels.noise)]
