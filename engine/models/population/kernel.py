"""The population model's time stepping, compiled.

The gap f[i]/f[j] - 1 is separable, so the sums over older and newer products are running sums and a
period costs O(products). Parameter vectors lie in the innermost loop, where the processor works on
several at once. `tests/reference.py` states the same equations plainly.
"""

import numpy as np

from engine.arrays import Array
from engine.compiled import kernel

INFLOW = 12


@kernel
def step_through(
    rates: Array,
    start: Array,
    products: Array,
    conditions: Array,
    slots: Array,
    sales: Array,
    bases: Array,
) -> None:
    """Add each step's sales to `sales[slots[step, product]]`, and fill `bases` unless it is empty.

    rates: β1 to β12 and the inflow, per step, by vectors. start: the older pool, the products and the
    competitor, by vectors. products: strength, cheapness, first and last step, the older pool first.
    conditions: for each step the competitor's strength and cheapness, α, and the share of the inflow that lasts.
    """
    count, lanes = len(products), rates.shape[1]
    b1, b2, b3, b4, b5, b6, b7, b8 = rates[0], rates[1], rates[2], rates[3], rates[4], rates[5], rates[6], rates[7]
    b9, b10, b11, b12, inflow = rates[8], rates[9], rates[10], rates[11], rates[INFLOW]
    zero = rates[0, 0] * 0
    x = start.copy()
    y = x[count]
    sold = np.zeros_like(x)
    # Sums over the products passed so far: plain, weighted by strength, and weighted by cheapness.
    plain, strong, cheap = np.zeros_like(y), np.zeros_like(y), np.zeros_like(y)
    total, overdrawn, lost, won = np.zeros_like(y), np.zeros_like(y), np.zeros_like(y), np.zeros_like(y)
    change = np.zeros_like(y)
    launched = 0
    for step in range(len(conditions)):
        rival, rival_cheapness, growth = conditions[step, 0], conditions[step, 1], conditions[step, 2]
        while launched < count and products[launched, 2] <= step:
            launched += 1
        if len(bases):
            for i in range(count + 1):
                for k in range(lanes):
                    bases[step, i, k] = x[i, k]
        for k in range(lanes):
            plain[k] = strong[k] = cheap[k] = lost[k] = won[k] = overdrawn[k] = zero

        for i in range(launched):  # Oldest first: who buys product i.
            f, c, xi, si = products[i, 0], products[i, 1], x[i], sold[i]
            if step <= products[i, 3]:
                for k in range(lanes):
                    gain, saving = f * strong[k] - plain[k], c * cheap[k] - plain[k]
                    alone = b1[k] * plain[k] + b2[k] * gain + b9[k] * saving
                    si[k] = growth * si[k] + alone + xi[k] * (b3[k] * plain[k] + b4[k] * gain + b10[k] * saving)
                g, r = f / rival - 1, c / rival_cheapness - 1
                if f > rival:
                    for k in range(lanes):
                        flow = y[k] * (b5[k] + b6[k] * g + b11[k] * r + (b7[k] + b8[k] * g + b12[k] * r) * xi[k])
                        si[k] += flow
                        won[k] += flow
                if slots[step, i] >= 0:
                    out = sales[slots[step, i]]
                    for k in range(lanes):
                        out[k] += si[k] if si[k].real >= 0 else zero
            elif step < products[i, 3] + 2:
                for k in range(lanes):
                    si[k] = zero
            per_f, per_c = 1 / f, 1 / c
            for k in range(lanes):
                plain[k] += xi[k]
                strong[k] += xi[k] * per_f
                cheap[k] += xi[k] * per_c

        for k in range(lanes):
            total[k] = plain[k] + y[k]
            plain[k] = strong[k] = cheap[k] = zero
        for i in range(launched - 1, -1, -1):  # Newest first: who leaves product i.
            f, c, xi, si = products[i, 0], products[i, 1], x[i], sold[i]
            per_f, per_c = 1 / f, 1 / c
            for k in range(lanes):
                change[k] = si[k] - xi[k] * (plain[k] + strong[k] * per_f + cheap[k] * per_c)
            if f <= rival:  # With no competitor on sale the rival is NaN, and nobody switches either way.
                g, r = rival * per_f - 1, rival_cheapness * per_c - 1
                for k in range(lanes):
                    flow = xi[k] * (b5[k] + b6[k] * g + b11[k] * r + (b7[k] + b8[k] * g + b12[k] * r) * y[k])
                    change[k] -= flow
                    lost[k] += flow
            if step <= products[i, 3]:
                for k in range(lanes):
                    by_strength, by_price = b2[k] + b4[k] * xi[k], b9[k] + b10[k] * xi[k]
                    plain[k] += b1[k] + b3[k] * xi[k] - by_strength - by_price
                    strong[k] += by_strength * f
                    cheap[k] += by_price * c
            for k in range(lanes):
                value = xi[k] + change[k]
                xi[k] = value if value.real >= 0 else zero
                overdrawn[k] += xi[k] - value

        lasting, repair = conditions[step, 3], False
        for k in range(lanes):
            sold[count, k] = lost[k] + growth * sold[count, k]
            value = y[k] + sold[count, k] - won[k]
            y[k] = value if value.real >= 0 else zero
            overdrawn[k] += y[k] - value
            x[0, k] += inflow[k] * lasting * total[k]
            repair |= overdrawn[k].real > 0
        if repair:  # Owners who could not be drawn from an empty pool are taken from all pools alike.
            for k in range(lanes):
                held = zero
                for i in range(count + 1):
                    held += x[i, k]
                kept = 1 - overdrawn[k] / held if held.real > overdrawn[k].real else zero
                for i in range(count + 1):
                    x[i, k] *= kept
