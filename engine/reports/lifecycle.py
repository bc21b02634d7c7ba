"""How a life-cycle forecast came about, the ranking of the curves, and the replay."""

import numpy as np

from engine.analysis.ranking import rank_curves, ranking_products
from engine.analysis.replay import replay
from engine.core.arrays import Array
from engine.core.bands import Uncertainty, band_percentiles
from engine.core.errors import InputError
from engine.core.market import Market
from engine.core.notes import counted, listed
from engine.core.paths import Simulator, percentiles
from engine.core.progress import SILENT, Progress
from engine.models.lifecycle.curves import ALIKE, SHAPES
from engine.models.lifecycle.outputs import IndicatorReading, LifeCycle, LifeCycles
from engine.planning.result import Forecast
from engine.planning.settings import Settings
from engine.reports.base import (
    AMOUNT,
    BAND,
    CHANGE,
    DASHED,
    INK,
    JOINED,
    LIGHT_GREY,
    NUMBER,
    PERCENT,
    Chart,
    Heading,
    Listing,
    Report,
    Series,
    colour,
    listing,
)
from engine.reports.sales_charts import series_where
from engine.reports.terms import axis_label, measure, with_unit
from engine.tables.text.numbers import compact

_PHASE_MEANS = {"ramp-up": " (the first 40% of its life)", "ramp-down": " (40% to 90% through its life)"}


def life_cycles(forecast: Forecast) -> tuple[LifeCycle, ...]:
    """Those of the products in the scope whose model explains life cycles."""
    lives = (life for output in forecast.outputs_by_family(LifeCycles).values() for life in output.products)
    return tuple(life for life in lives if forecast.scope.product in (None, life.product))


def _name_of(reading: IndicatorReading, noun: str) -> str:
    return reading.name if reading.ahead is None else f"{reading.name}, issued {counted(reading.ahead, noun)} ahead"


def life_cycle_listings(forecast: Forecast, product: str | None = None) -> tuple[Listing, ...]:
    """For one product, or with a first column that names each."""
    lives = [life for life in life_cycles(forecast) if product in (None, life.product)]
    first, label = int(product is not None), forecast.market.timeline.label
    indicators = [
        "Product",
        "Indicator",
        Heading("Lead", AMOUNT, "Periods from a value's date to the sales that it signals."),
        Heading("Correlation", AMOUNT, "With the sales that it signalled. 1 is perfect."),
        Heading("Bias", CHANGE, "How far it overstates sales on average. This is corrected."),
        "Status",
    ]
    noun = forecast.market.timeline.noun
    readings = [
        (life.product, _name_of(i, noun), i.lead, i.correlation, i.bias, i.status)
        for life in lives
        for i in life.indicators
    ]
    curves = ["Product", "Curve", Heading("Weight", PERCENT, "Over the forecast."), Heading("Fit RMSE", AMOUNT)]
    weights = [(life.product, curve.label, curve.weight, curve.fit_error) for life in lives for curve in life.curves]
    stages = [(life.product, life.phase, label(life.peak), life.remaining) for life in lives]
    none = "" if readings else "Add early signals under Data, in the Indicators table."
    return (
        listing("Life cycles", ["Product", "Phase", "Peak", Heading("Remaining volume", AMOUNT)], stages),
        listing("Curves and weights", curves[first:], [row[first:] for row in weights]),
        listing("Indicator bias", indicators[first:], [row[first:] for row in readings], none),
    )


def life_cycle_report(forecast: Forecast, product: str, cumulative: bool = False) -> Report:
    forecast = forecast.families[forecast.market.family_of(product)]
    index, now, timeline = forecast.market.names.index(product), forecast.cutoff, forecast.market.timeline
    life = next(life for life in life_cycles(forecast) if life.product == product)
    uncertainty, factors = forecast.uncertainty, forecast.factors[:, index]
    on_sale, actual, predicted = forecast.on_sale[:, index], forecast.actual[:, index], forecast.predicted[:, index]
    ahead = on_sale & (np.arange(forecast.periods) >= now)

    def drawn(sales: Array) -> Array:
        """Cumulative curves continue from the real sales so far."""
        return np.nancumsum(np.append(actual[:now], sales[now:])) if cumulative else sales

    def band(label: str, sales: Array, uncertainty: Uncertainty, shade: str) -> list[Series]:
        lower, upper = uncertainty.band(sales, forecast.settings.level)
        if cumulative:
            lower, upper = drawn(sales), drawn(sales)
            errors = Uncertainty(
                uncertainty.lasting[now:, None], uncertainty.noise[now:, None], uncertainty.autocorrelation
            )
            simulator, family = Simulator(forecast.periods - now, forecast.settings.seed), forecast.fits[0].family
            paths = simulator.paths(sales[now:, None], errors, [product], [family]).sales[0]
            ends = percentiles(paths.cumsum(axis=0), band_percentiles(forecast.settings.level))
            lower[now:], upper[now:] = np.nansum(actual[:now]) + ends
        return [
            series_where(label, upper, ahead, shade, BAND, lower),
            series_where(label, drawn(sales), on_sale, shade),
        ]

    informed = not np.array_equal(life.prior, forecast.fit.predicted[:, index])
    prior = life.prior * factors, life.prior_uncertainty.scaled(factors)
    series = band("Before indicators", *prior, LIGHT_GREY) if informed else []
    of_product = Uncertainty(uncertainty.lasting[:, index], uncertainty.noise[:, index], uncertainty.autocorrelation)
    series += band("After indicators" if informed else "Combined", predicted, of_product, colour(index))
    for number, curve in enumerate(life.curves, index + 1):
        series.append(
            series_where(
                f"{curve.label} {curve.weight:.0%}", drawn(curve.sales * factors), on_sale, colour(number), DASHED
            )
        )
    series.append(
        series_where("Actual", np.nancumsum(actual) if cumulative else actual, np.isfinite(actual), INK, JOINED)
    )
    y_label = with_unit(forecast, f"{measure(forecast).title()} to date") if cumulative else axis_label(forecast)
    chart = Chart(product, tuple(series), y_label, "", timeline, now)
    peak = f"{'peaked' if life.peak < now else 'peaks'} in {timeline.named(life.peak)}"
    unit = forecast.settings.unit or ("units" if forecast.scope.revenue else "")
    left = f"{compact(life.remaining)} {unit}".rstrip()
    everywhere = "" if forecast.scope.region is None else " in all regions together"
    stage = life.phase + _PHASE_MEANS.get(life.phase, "")
    summary = f"{product} is in {stage}. It {peak}, and has {left} left to sell{everywhere}."
    return Report("Life cycle", life_cycle_listings(forecast, product)[1:], (chart,), summary)


def ranking_report(market: Market, progress: Progress = SILENT) -> Report:
    products, finished = ranking_products(market)
    headings = [
        "Curve",
        Heading(
            "Forecast error", PERCENT, "On the second half of each life, fitted to the first. RMSE over mean sales."
        ),
        Heading("Fit error", PERCENT, "On each whole life. RMSE over mean sales."),
    ]
    rows = [(SHAPES[rank.curve].label, rank.forecast_error, rank.fit_error) for rank in rank_curves(market, progress)]
    names = listed([market.names[index] for index in products])
    summary = f"Ranked on {names}." + ("" if finished else " No product has finished yet, so these are still selling.")
    return Report("Curve ranking", (listing("Ranking", headings, rows),), summary=summary)


def best_curves(ranking: Report, count: int = 5) -> tuple[str, ...]:
    """Of those that are alike, only the first."""
    names = {shape.label: name for name, shape in SHAPES.items()}
    ranked = [names[str(row[0])] for row in ranking.listings[0].rows]
    repeats = [name for name in ranked if name in ALIKE][1:]
    return tuple(name for name in ranked if name not in repeats)[:count]


def replay_report(
    market: Market,
    settings: Settings,
    product: str | None = None,
    leads: int = 12,
    costs: tuple[float, float] = (1, 4),
    progress: Progress = SILENT,
) -> Report:
    """`costs` are those of holding a unit, and of being one short, for a period."""
    product = product or market.names[int(market.observed.sum(axis=0).argmax())]
    market = market.family(market.family_of(product))
    if not 1 <= leads <= 500 or min(costs) < 0:
        raise InputError("Look 1 to 500 periods ahead, with costs that are not negative.")
    result = replay(market, settings, product, leads, progress)
    errors = {method: result.by_lead(method) for method in result.errors}
    spent = {method: result.cost(method, *costs) for method in errors}
    rows = sorted(((m, np.nanmean(errors[m]), *spent[m], sum(spent[m])) for m in errors), key=lambda row: row[-1])
    amounts = [Heading(label, AMOUNT) for label in ("Mean error", "Holding cost", "Shortage cost", "Total cost")]
    remark = f"Costs per forecast, at {costs[0]:g} for holding and {costs[1]:g} for a shortage, per unit and period."
    ahead = np.arange(1, leads + 1)
    by_lead = [Heading("Periods ahead", NUMBER), *(Heading(method, AMOUNT) for method in errors)]
    listings = (
        listing("Cost of the errors", ["Method", *amounts], rows, remark),
        listing("Error by lead time", by_lead, zip(ahead, *errors.values(), strict=True)),
    )
    series = tuple(
        Series(method, ahead, values, colour(index)) for index, (method, values) in enumerate(errors.items())
    )
    chart = Chart("Error by lead time", series, "Mean absolute error", "Periods ahead")
    origins = counted(len(result.origins), f"past {market.timeline.noun}")
    return Report(
        "Replay", listings, (chart,), f"{product}, forecast from {origins}. “{rows[0][0]}” would have cost least."
    )
