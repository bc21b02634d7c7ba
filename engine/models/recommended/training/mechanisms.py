"""The ways in which a simulated family's sales come about. Each gives periods by products, before any noise.

The ranges are the prior belief that the network learns. `alike` is the spread of a quantity between generations.
Every draw moves the random stream on, so `draw.chance(p) * draw.between(…)` is not the same as an `if`.
"""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array
from engine.models.recommended.training.draws import Draws

# Calendars, by their periods in a year.
WEEKLY, MONTHLY, QUARTERLY, YEARLY = 52, 12, 4, 1


@dataclass(frozen=True, eq=False)
class Roadmap:
    """`launches` are moments, so a product's first period is usually a part of one. `gap` is their usual distance.

    `drift` scales the slow disturbances that are added to the mechanism's sales.
    """

    launches: Array
    periods: int
    gap: float
    per_year: int
    alike: float
    drift: float = 1.0

    @property
    def count(self) -> int:
        return len(self.launches)

    @property
    def exposure(self) -> Array:
        """The part of each period in which a product is on sale."""
        return np.clip(np.arange(1, self.periods + 1)[:, None] - self.launches, 0, 1)

    @property
    def ages(self) -> Array:
        """In the middle of that part."""
        return np.maximum(np.arange(1, self.periods + 1)[:, None] - self.launches - self.exposure / 2, 1e-6)


def _logistic(x: Array) -> Array:
    return 1 / (1 + np.exp(-np.clip(x, -30, 30)))


# Shapes of a life, by its `phase`: the age over the life's length.


def _hump(draw: Draws, phase: Array, alike: float) -> Array:
    """A gamma curve: a rise, and a slower fall."""
    peak, sharpness = (
        draw.around(middle, alike, phase.shape[1]) for middle in (draw.scale(0.08, 0.5), draw.scale(0.3, 3))
    )
    return np.exp(sharpness * (np.log(phase / peak) + 1 - phase / peak))


def _plateau(draw: Draws, phase: Array, alike: float) -> Array:
    """A ramp, a plateau that mostly sags, and a fall."""
    ramp, fall, steepness = (
        draw.around(middle, alike, phase.shape[1])
        for middle in (draw.scale(0.015, 0.3), draw.between(0.65, 1.05), draw.scale(5, 30))
    )
    sag = draw.rng.normal(0.8, 1.0) + draw.rng.normal(0, 2 * alike, phase.shape[1])
    rise = -np.expm1(-((phase / ramp) ** draw.between(0.8, 2)))
    return rise * np.exp(-sag * np.minimum(phase, 1.2)) * _logistic(steepness * (fall - phase))


def _burst(draw: Draws, phase: Array, alike: float) -> Array:
    """Highest at the launch, as films and games are. It falls by a steady share, or ever more slowly."""
    total_fall = draw.around(draw.between(1.7, 7), alike, phase.shape[1])
    slowing = draw.scale(0.15, 70)
    return np.exp(-total_fall * np.log1p(slowing * phase) / np.log1p(slowing))


def _diffusion(draw: Draws, phase: Array, alike: float) -> Array:
    """A Bass curve, after which replacements may keep the sales up."""
    peak, steepness = (
        draw.around(middle, alike, phase.shape[1]) for middle in (draw.between(0.3, 1), draw.scale(4, 14))
    )
    adopted = _logistic(steepness * (phase - peak))
    return 4 * adopted * (1 - adopted) + adopted * draw.chance(0.5) * draw.between(0.3, 1.5)


def _steady(draw: Draws, phase: Array, alike: float) -> Array:
    return np.exp(draw.rng.normal(-0.05, 0.5, phase.shape[1]) * np.minimum(phase, 3))


_SHAPES = (_hump, _plateau, _burst, _diffusion, _steady)
# How common each shape is, by periods in a year. What is followed week by week tends to be short-lived.
_SHAPE_WEIGHTS = {
    WEEKLY: (2.5, 3, 3.5, 0.4, 1.3),
    MONTHLY: (2.5, 4.5, 0.8, 1, 3),
    QUARTERLY: (2.5, 4, 0.6, 1.3, 2.5),
    YEARLY: (2, 4, 0.3, 1.5, 3),
}


def life_cycle(draw: Draws, phase: Array, per_year: int, alike: float) -> Array:
    """One shape for all columns, some with a rush at the launch or a long tail."""
    count = phase.shape[1]
    sales = _SHAPES[draw.pick(_SHAPE_WEIGHTS.get(per_year, _SHAPE_WEIGHTS[MONTHLY]))](draw, phase, alike)
    if draw.chance(0.35 if per_year == WEEKLY else 0.2):
        rush_phase = phase / draw.scale(0.004, 0.08)
        rush = draw.around(draw.scale(0.5, 8), 2 * alike, count) * np.exp(-rush_phase)
        if draw.chance(0.5):  # It builds up to about the same height, since x e^-x peaks at 1 / e.
            rush *= 2.7 * rush_phase
        sales = sales + rush
    if draw.chance(0.25):
        tail = draw.around(draw.scale(0.01, 0.25), 0.5, count)
        sales = sales + tail * -np.expm1(-4 * phase) * np.exp(-phase / 2)
    return sales


def _sizes(draw: Draws, roadmap: Roadmap) -> Array:
    """Generations grow or shrink together, and each is a hit or a flop of its own."""
    trend, spread = draw.rng.normal(0.05, 0.25) / np.sqrt(1 + roadmap.count / 6), draw.scale(0.15, 1.1)
    lasting = np.cumsum(draw.rng.normal(trend, spread * draw.between(0, 0.7), roadmap.count))
    return np.exp(lasting + draw.rng.normal(0, spread * draw.between(0.3, 1), roadmap.count))


def _family_total(draw: Draws, roadmap: Roadmap) -> Array:
    """It wanders, and may grow from nothing or fade away."""
    time, span = np.arange(roadmap.periods), np.sqrt(roadmap.gap * roadmap.periods)
    total = np.exp(
        draw.scale(0.05, 0.8) * (draw.wander((roadmap.periods,), span) + draw.rng.normal(0.2, 0.7) * time / span)
    )
    if draw.chance(0.3):
        total *= _logistic(draw.between(2, 7) * (time / (draw.between(0.05, 0.7) * roadmap.periods) - 1))
    if draw.chance(0.2):
        total *= np.exp(draw.scale(1, 7) * time / roadmap.periods)
    if draw.chance(0.12):
        total *= _logistic(draw.between(3, 9) * (draw.between(0.6, 1.1) - time / roadmap.periods))
    return total[:, None]


def _ramp_of_a_new_family(draw: Draws, roadmap: Roadmap) -> Array:
    """Half the time the family itself is new, and its total ramps up with the first product."""
    ramp = -np.expm1(-roadmap.ages[:, :1] / (roadmap.gap * draw.scale(0.03, 0.5))) * roadmap.exposure[:, :1]
    return ramp if draw.chance(0.5) else np.ones_like(ramp)


def _left_by_later(taken: Array) -> Array:
    """For each product but the last: the product of 1 - `taken` over all that follow it."""
    return np.cumprod((1 - taken)[:, :0:-1], axis=1)[:, ::-1]


def own_life_cycles(draw: Draws, roadmap: Roadmap) -> Array:
    """Each product has a life of its own, and later launches knock it down, the more so the larger they are."""
    ages, lengths = roadmap.ages, draw.around(roadmap.gap * draw.scale(1.1, 9), roadmap.alike, roadmap.count)
    if draw.chance(0.35):  # A life lasts as long as its successor lets it.
        lengths *= (np.append(np.diff(roadmap.launches), roadmap.gap).clip(roadmap.gap / 3) / roadmap.gap) ** 0.7
    sizes = _sizes(draw, roadmap)
    sales = life_cycle(draw, ages / lengths, roadmap.per_year, roadmap.alike) * roadmap.exposure * sizes
    if draw.chance(0.5):  # In place of that shape: it ramps up in a part of a launch gap, however long it then lasts.
        ramp_time = draw.around(roadmap.gap * draw.scale(0.03, 0.4), roadmap.alike, roadmap.count)
        ramp = -np.expm1(-((ages / ramp_time) ** 2))
        novelty_lift = draw.around(draw.scale(0.2, 3), 0.6, roadmap.count)
        novelty = 1 + novelty_lift * np.exp(-ages / (roadmap.gap * draw.scale(0.1, 0.6)))
        sales = ramp * novelty * _burst(draw, ages / lengths, roadmap.alike) ** 0.4 * roadmap.exposure * sizes
    pace = roadmap.gap * draw.scale(0.02, 0.6)
    ahead = draw.chance(0.3) * draw.between(0, 1.5) * pace  # Buyers may wait for the successor.
    since = np.maximum(np.arange(roadmap.periods)[:, None] + 0.5 + ahead - roadmap.launches, 0)
    weights = np.sqrt(sizes / np.append(sizes[0], sizes[:-1])).clip(0, 2)
    blows = draw.around(draw.scale(0.04, 3), roadmap.alike, roadmap.count) * weights * -np.expm1(-since / pace)
    from_each_on = np.cumsum(blows[:, ::-1], axis=1)[:, ::-1]
    return sales * np.exp(blows - from_each_on)  # A product takes the blows of the later launches only.


def shared_by_appeal(draw: Draws, roadmap: Roadmap) -> Array:
    """Buyers share out a total by logit choice. A product's appeal builds up after its launch, and then ages."""
    ages, count, alike = roadmap.ages / roadmap.gap, roadmap.count, roadmap.alike
    ramp, ageing = draw.around(draw.scale(0.05, 2), alike, count), draw.around(draw.scale(0.2, 3), alike / 2, count)
    appeal = draw.between(0.7, 2.5) * np.log(-np.expm1(-ages / ramp)) - ageing * ages ** draw.between(0.6, 1.3)
    appeal += draw.rng.normal(0, 1.5 * alike, count) + draw.scale(0.05, 0.6) * draw.wander(ages.shape, roadmap.gap)
    weights = np.exp(appeal - appeal.max(axis=1, keepdims=True)) * roadmap.exposure
    # Some buyers may choose none of them.
    others = draw.chance(0.4) * draw.scale(0.2, 3) * np.median(np.exp(appeal).sum(axis=1)) / np.exp(appeal.max(axis=1))
    shares = weights / (weights.sum(axis=1) + others + 1e-12)[:, None]
    return shares * _family_total(draw, roadmap) * _ramp_of_a_new_family(draw, roadmap)


def taken_over(draw: Draws, roadmap: Roadmap) -> Array:
    """Each product takes a total over from all before it along a Bass curve, not always to the end."""
    ages, count, alike = roadmap.ages / roadmap.gap, roadmap.count, roadmap.alike
    half_way = draw.around(draw.scale(0.04, 2.5), alike, count)
    imitation = draw.around(draw.scale(0.1, 60), 2 * alike, count)  # q / p
    clock = ages * np.exp(draw.scale(0.02, 0.4) * draw.wander(ages.shape, roadmap.gap))
    fading = np.exp(-np.log(2 + imitation) * clock / half_way)
    taken = (1 - fading) / (1 + imitation * fading) * roadmap.exposure
    if draw.chance(0.55):
        holdouts = draw.around(draw.scale(0.02, 0.5), 0.3 + alike, count).clip(0, 0.95)
        taken *= 1 - holdouts * np.exp(-ages / draw.scale(0.7, 8))
    if draw.chance(0.3):  # Some stay niches.
        taken *= np.where(draw.rng.random(count) < 0.3, draw.rng.random(count) ** 2, 1)
    taken[:, 0] = 1
    taken[:, :-1] *= _left_by_later(taken)
    return taken * _family_total(draw, roadmap) * _ramp_of_a_new_family(draw, roadmap)


def replaced(draw: Draws, roadmap: Roadmap) -> Array:
    """One model at a time, as with cars and yearly editions: it sells best when fresh, and its successor ends it."""
    count, alike = roadmap.count, roadmap.alike
    changeover = draw.around(max(roadmap.gap * draw.scale(0.02, 0.25), 0.3), 0.3 + alike, count)
    taken = -np.expm1(-((roadmap.ages / changeover) ** 1.5)) * roadmap.exposure
    taken[:, :-1] *= _left_by_later(taken)
    phase = roadmap.ages / roadmap.gap
    ageing = np.exp(-(draw.between(-0.1, 1.1) + draw.rng.normal(0, 0.3, count)) * phase ** draw.between(0.7, 1.6))
    novelty_lift = draw.chance(0.35) * draw.around(draw.scale(0.5, 6), alike, count)
    novelty = 1 + novelty_lift * np.exp(-phase / draw.scale(0.03, 0.2))
    return taken * ageing * novelty * _sizes(draw, roadmap) ** 0.7 * _family_total(draw, roadmap) ** 0.5


def steady_demand(draw: Draws, periods: int, per_year: int) -> Array:
    """Of something long established: a lasting trend, a slow drift, and now and then a step."""
    year = max(per_year or MONTHLY, 3)
    years = np.arange(periods) / year
    growth = draw.chance(0.6) * draw.rng.normal(0.04, 0.14) * years / np.sqrt(1 + years / 8)
    steps = np.cumsum((draw.rng.random(periods) < 0.08 / year) * draw.rng.normal(0, 0.6, periods))
    return np.exp(growth + steps + draw.scale(0.01, 0.2) * draw.wander((periods,), year))[:, None]


def settling(draw: Draws, phase: Array) -> Array:
    """A lone product that catches on: it rises for a good part of its record, and then goes on selling."""
    rise = -np.expm1(-((phase / draw.between(0.12, 0.5)) ** draw.between(1, 3)))
    start = draw.chance(0.5) * draw.between(0, 0.25)
    return (start + rise) * np.exp(draw.rng.normal(-0.1, 0.5) * phase**2)


def slow_substitution(draw: Draws, roadmap: Roadmap) -> Array:
    """Technologies: each starts as a speck, and its share grows at a rate of its own until it levels off or loses."""
    ages, count = roadmap.ages / roadmap.periods, roadmap.count
    rates = draw.scale(2, 14) * (np.sqrt(np.arange(count)) * draw.between(0.4, 1) + draw.rng.normal(0, 0.35, count))
    slowing = draw.around(draw.scale(0.3, 8), 0.5, count)
    rush = draw.between(0, 2.5) * np.log(-np.expm1(-ages / draw.around(draw.scale(0.02, 0.3), 0.7, count)))
    growth = rates * slowing * -np.expm1(-ages / slowing)
    drift = draw.scale(0.3, 2) * draw.wander(ages.shape, roadmap.periods)
    logs = np.where(roadmap.exposure > 0, rush + growth + drift, -np.inf)
    for index in range(1, count):  # Its odds at the launch are measured against all that sell by then.
        launch = int(np.clip(roadmap.launches[index], 0, roadmap.periods - 1))
        logs[:, index] += np.logaddexp.reduce(logs[launch, :index]) - draw.between(0.5, 5)
    shares = np.nan_to_num(np.exp(logs - np.logaddexp.reduce(logs, axis=1, keepdims=True)))
    return shares * roadmap.exposure * _family_total(draw, roadmap)


def upgrading_owners(draw: Draws, roadmap: Roadmap) -> Array:
    """The population model: owners x_i move to a newer product j at the rate (β1 + β2 f + (β3 + β4 f) x_j) x_i.

    f is j's gain in strength. Pool 0 holds the owners of older products, and newcomers join it.
    """
    steps = int(np.clip(10 * roadmap.periods / roadmap.gap, 20, 150))
    times, step = np.linspace(0, roadmap.periods, steps, retstep=True)
    strengths = np.cumprod(1 + np.append(0, draw.around(draw.scale(0.08, 0.4), roadmap.alike, roadmap.count)))
    gains = (strengths / strengths[:, None] - 1).clip(0, 2)
    plain, by_word_of_mouth = (
        draw.scale(*span) * (draw.between(0, 1) * (gains > 0) + draw.between(0, 3) * gains) * step / roadmap.gap
        for span in ((0.03, 0.6), (0.1, 8))
    )
    launches = np.append(np.inf, roadmap.launches)
    on_sale = (times[:, None] + step > launches) & (times[:, None] < launches + roadmap.gap * draw.scale(1.5, 6))
    owners, sales = np.eye(len(strengths))[0], np.zeros(on_sale.shape)
    newcomers = draw.scale(0.005, 0.2) * step / roadmap.gap
    for index in range(steps):
        rates = (plain + by_word_of_mouth * owners) * on_sale[index]
        flows = rates * (owners / (1 + rates.sum(axis=1)))[:, None]
        sales[index] = flows.sum(axis=0)
        owners = owners + sales[index] - flows.sum(axis=1)
        owners[0] += newcomers
    by_period = np.column_stack([np.interp(np.arange(roadmap.periods) + 0.5, times, flow) for flow in sales.T[1:]])
    ramp = -np.expm1(-roadmap.ages / (roadmap.gap * draw.scale(0.01, 0.4)))
    return by_period * ramp * roadmap.exposure * _family_total(draw, roadmap) ** 0.5


def unrelated(draw: Draws, roadmap: Roadmap) -> Array:
    """Products of any size side by side, steady or each in a life of its own, that take nothing from each other."""
    phases, all_steady = roadmap.ages / draw.around(1.3 * roadmap.periods, 0.5, roadmap.count), draw.chance(0.6)
    if all_steady:
        sales = np.exp(draw.scale(0.03, 0.6) * draw.rng.normal(0, 1, roadmap.count) * phases)
    else:
        sales = np.hstack([life_cycle(draw, phase[:, None], roadmap.per_year, 0.2) for phase in phases.T])
    return sales * roadmap.exposure * draw.around(1, draw.between(0.3, 2.2), roadmap.count)
