"""The population model's time stepping, compiled.

The gap f[i]/f[j] - 1 is separable, so the sums over older and newer products are running sums and a
period costs O(products). Parameter vectors lie in the innermost loop, where the processor works on
several at once. `tests/reference.py` states the same equations plainly.
"""

import numpy as np

from engine.core.arrays import Array
from engine.core.compiled import ArrayOf, kernel, kernel_part

INFLOW = 12
# Vectors at a time. The compiler vectorises a loop only if it can tell that its rows do not overlap, so
# they are all rows of one scratch array of this constant width.
_LANES = 64
B1, B2, B3, B4, B5, B6, B7, B8, B9, B10, B11, B12 = range(12)
# Sums over the products passed so far: plain, weighted by strength, and weighted by cheapness.
PLAIN, STRONG, CHEAP = 13, 14, 15
RIVAL, RIVAL_SOLD, WON, LOST, LEAVING, TOTAL, OVERDRAWN = range(16, 23)
OWNERS, SOLD = 0, 1
# The columns of `products`, and of `conditions`, whose first two describe the competitor.
STRENGTH, CHEAPNESS, FIRST_STEP, LAST_STEP = range(4)
GROWTH, LASTING = 2, 3


@kernel(
    ArrayOf(2), ArrayOf(2), ArrayOf(2, "float64"), ArrayOf(2, "float64"), ArrayOf(2, "int32"), ArrayOf(2), ArrayOf(3)
)
def step_through(
    rates: Array, start: Array, products: Array, conditions: Array, slots: Array, sales: Array, bases: Array
) -> None:
    """Add each step's sales to `sales[slots[step, product]]`, and fill `bases` unless it is empty.

    rates: β1 to β12 and the inflow, per step, by vectors. start: the older pool, the products and the
    competitor, by vectors. products: strength, cheapness, first and last step, the older pool first.
    conditions: for each step the competitor's strength and cheapness, α, and the share of the inflow that lasts.

    In its parts, `w` is the scratch array and k the lane. f and c are a product's strength and cheapness, x its
    owners, and g and r its gaps to the competitor in strength and in cheapness.
    """
    count = len(products)
    w, pools = np.empty((OVERDRAWN + 1, _LANES), rates.dtype), np.empty((count, 2, _LANES), rates.dtype)
    reciprocals = 1 / products[:, :FIRST_STEP]
    for first in range(0, rates.shape[1], _LANES):
        lanes, launched = min(_LANES, rates.shape[1] - first), 0
        _load(w, pools, lanes, rates, start, first)
        for step in range(len(conditions)):
            while launched < count and products[launched, FIRST_STEP] <= step:
                launched += 1
            if len(bases):
                _record_bases(w, pools, lanes, bases, step, first)
            _begin_step(w, lanes)
            for i in range(launched):  # Oldest first: who buys product i.
                _sell(w, pools, lanes, products, conditions, step, i)
                if slots[step, i] >= 0 and step <= products[i, LAST_STEP]:
                    _record_sales(pools, lanes, i, sales, slots[step, i], first)
                _count_owners(w, pools, lanes, reciprocals, i)
            _turn_back(w, lanes)
            for back in range(launched):  # Newest first: who leaves product j.
                j = max(launched - 1 - back, 0)  # Provably not negative, or the loops are not vectorised.
                _lose_owners(w, pools, lanes, products, reciprocals, conditions, step, j)
            if _end_step(w, pools, lanes, conditions, step):
                _share_out_overdraft(w, pools, lanes, launched)


@kernel_part
def _load(w: Array, pools: Array, lanes: int, rates: Array, start: Array, first: int) -> None:
    for k in range(lanes):
        for row in range(INFLOW + 1):
            w[row, k] = rates[row, first + k]
        for i in range(len(pools)):
            pools[i, OWNERS, k], pools[i, SOLD, k] = start[i, first + k], 0.0
        w[RIVAL, k], w[RIVAL_SOLD, k] = start[len(pools), first + k], 0.0


@kernel_part
def _record_bases(w: Array, pools: Array, lanes: int, bases: Array, step: int, first: int) -> None:
    for k in range(lanes):
        for i in range(len(pools)):
            bases[step, i, first + k] = pools[i, OWNERS, k]
        bases[step, len(pools), first + k] = w[RIVAL, k]


@kernel_part
def _begin_step(w: Array, lanes: int) -> None:
    for k in range(lanes):
        w[PLAIN, k] = w[STRONG, k] = w[CHEAP, k] = w[WON, k] = w[LOST, k] = w[OVERDRAWN, k] = 0.0


@kernel_part
def _sell(w: Array, pools: Array, lanes: int, products: Array, conditions: Array, step: int, i: int) -> None:
    """Sales are upgrades from the older owners counted so far, switchers from the competitor, and expansion."""
    if step <= products[i, LAST_STEP]:
        f, c = products[i, STRENGTH], products[i, CHEAPNESS]
        rival, rival_cheapness, growth = (
            conditions[step, STRENGTH],
            conditions[step, CHEAPNESS],
            conditions[step, GROWTH],
        )
        # With no competitor on sale its strength is NaN, and nobody switches either way.
        wins, g, r = (1.0, f / rival - 1, c / rival_cheapness - 1) if f > rival else (0.0, 0.0, 0.0)
        for k in range(lanes):
            x, older = pools[i, OWNERS, k], w[PLAIN, k]
            gain, saving = f * w[STRONG, k] - older, c * w[CHEAP, k] - older
            upgrades = w[B1, k] * older + w[B2, k] * gain + w[B9, k] * saving
            upgrades += x * (w[B3, k] * older + w[B4, k] * gain + w[B10, k] * saving)
            switching = w[B5, k] + w[B6, k] * g + w[B11, k] * r
            switchers = wins * w[RIVAL, k] * (switching + x * (w[B7, k] + w[B8, k] * g + w[B12, k] * r))
            pools[i, SOLD, k] = upgrades + switchers + growth * pools[i, SOLD, k]
            w[WON, k] += switchers
    elif step < products[i, LAST_STEP] + 2:
        for k in range(lanes):
            pools[i, SOLD, k] = 0.0


@kernel_part
def _record_sales(pools: Array, lanes: int, i: int, sales: Array, slot: int, first: int) -> None:
    for k in range(lanes):  # Unsigned indexes spare the check for negative ones.
        sales[np.uint64(slot), np.uint64(first + k)] += pools[i, SOLD, k] if pools[i, SOLD, k].real >= 0 else 0.0


@kernel_part
def _count_owners(w: Array, pools: Array, lanes: int, reciprocals: Array, i: int) -> None:
    per_f, per_c = reciprocals[i, STRENGTH], reciprocals[i, CHEAPNESS]
    for k in range(lanes):
        x = pools[i, OWNERS, k]
        w[PLAIN, k] += x
        w[STRONG, k] += x * per_f
        w[CHEAP, k] += x * per_c


@kernel_part
def _turn_back(w: Array, lanes: int) -> None:
    """From here on the running sums hold the pull of the newer products, not the owners of the older ones."""
    for k in range(lanes):
        w[TOTAL, k] = w[PLAIN, k] + w[RIVAL, k]
        w[PLAIN, k] = w[STRONG, k] = w[CHEAP, k] = 0.0


@kernel_part
def _lose_owners(
    w: Array, pools: Array, lanes: int, products: Array, reciprocals: Array, conditions: Array, step: int, j: int
) -> None:
    """Owners leave for newer products, and for the competitor where it is at least as strong."""
    f, c = products[j, STRENGTH], products[j, CHEAPNESS]
    per_f, per_c = reciprocals[j, STRENGTH], reciprocals[j, CHEAPNESS]
    rival, rival_cheapness = conditions[step, STRENGTH], conditions[step, CHEAPNESS]
    for k in range(lanes):
        w[LEAVING, k] = w[PLAIN, k] + w[STRONG, k] * per_f + w[CHEAP, k] * per_c
    if f <= rival:
        g, r = rival * per_f - 1, rival_cheapness * per_c - 1
        for k in range(lanes):
            switching = w[B5, k] + w[B6, k] * g + w[B11, k] * r
            switching += w[RIVAL, k] * (w[B7, k] + w[B8, k] * g + w[B12, k] * r)
            w[LEAVING, k] += switching
            w[LOST, k] += pools[j, OWNERS, k] * switching
    if step <= products[j, LAST_STEP]:
        for k in range(lanes):
            x = pools[j, OWNERS, k]
            by_strength, by_price = w[B2, k] + w[B4, k] * x, w[B9, k] + w[B10, k] * x
            w[PLAIN, k] += w[B1, k] + w[B3, k] * x - by_strength - by_price
            w[STRONG, k] += by_strength * f
            w[CHEAP, k] += by_price * c
    for k in range(lanes):
        left = pools[j, OWNERS, k] * (1 - w[LEAVING, k]) + pools[j, SOLD, k]
        pools[j, OWNERS, k] = kept = left if left.real >= 0 else 0.0
        w[OVERDRAWN, k] += kept - left


@kernel_part
def _end_step(w: Array, pools: Array, lanes: int, conditions: Array, step: int) -> bool:
    """Settle the competitor's owners, and add new customers. True if any pool was overdrawn."""
    growth, lasting, overdrawn = conditions[step, GROWTH], conditions[step, LASTING], 0
    for k in range(lanes):
        w[RIVAL_SOLD, k] = w[LOST, k] + growth * w[RIVAL_SOLD, k]
        left = w[RIVAL, k] + w[RIVAL_SOLD, k] - w[WON, k]
        w[RIVAL, k] = kept = left if left.real >= 0 else 0.0
        w[OVERDRAWN, k] += kept - left
        pools[0, OWNERS, k] += w[INFLOW, k] * lasting * w[TOTAL, k]
        overdrawn += w[OVERDRAWN, k].real > 0
    return overdrawn > 0


@kernel_part
def _share_out_overdraft(w: Array, pools: Array, lanes: int, launched: int) -> None:
    """Owners who could not be drawn from an empty pool are taken from all pools alike."""
    for k in range(lanes):
        if w[OVERDRAWN, k].real > 0:
            held = w[RIVAL, k]
            for i in range(launched):
                held += pools[i, OWNERS, k]
            share = 1 - w[OVERDRAWN, k] / held if held.real > w[OVERDRAWN, k].real else 0.0
            w[RIVAL, k] *= share
            for i in range(launched):
                pools[i, OWNERS, k] *= share
