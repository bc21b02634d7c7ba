"""The population model's equations, flow by flow, in plain Python. The kernel is tested against this."""


def simulate(beta, start, strength, launch, end, rival, growth, cheapness=None, rival_cheapness=None):
    """Sales and populations by period. `start` lists the products, oldest first, then the competitor."""
    b = [*beta, 0, 0, 0, 0]
    count = len(strength)
    cheapness, rival_cheapness = cheapness or [1] * count, rival_cheapness or [1] * len(rival)
    *x, y = start
    last, rival_last, all_sales, populations = [0.0] * count, 0.0, [], []
    for t, (fy, cy, alpha) in enumerate(zip(rival, rival_cheapness, growth, strict=True)):
        populations.append([*x, y])
        sales, leaving, won, lost = [0.0] * count, [0.0] * count, 0.0, 0.0
        for i in range(count):
            stronger = strength[i] > fy
            if launch[i] <= t <= end[i]:
                for j in range(i):
                    g, r = strength[i] / strength[j] - 1, cheapness[i] / cheapness[j] - 1
                    upgrades = x[j] * (b[0] + b[1] * g + b[8] * r + (b[2] + b[3] * g + b[9] * r) * x[i])
                    sales[i] += upgrades
                    leaving[j] += upgrades
                if stronger:
                    g, r = strength[i] / fy - 1, cheapness[i] / cy - 1
                    switching_in = y * (b[4] + b[5] * g + b[10] * r + (b[6] + b[7] * g + b[11] * r) * x[i])
                    sales[i] += switching_in
                    won += switching_in
                sales[i] += alpha * last[i]
            if not stronger:
                g, r = fy / strength[i] - 1, cy / cheapness[i] - 1
                switching_out = x[i] * (b[4] + b[5] * g + b[10] * r + (b[6] + b[7] * g + b[11] * r) * y)
                leaving[i] += switching_out
                lost += switching_out
        rival_last = lost + alpha * rival_last
        x = [held + sold - left for held, sold, left in zip(x, sales, leaving, strict=True)]
        y += rival_last - won
        last = sales
        all_sales.append(sales)
    return all_sales, populations
