"""What the models and their estimators have to say about a fit."""

from collections.abc import Sequence

from engine.core.notes import listed, wording

_FIX_IT = "If you know it, fix it under Parameters."

# Estimation.


@wording("not_converged", is_warning=True)
def not_converged() -> str:
    return "The search stopped before it converged, so a closer fit may exist."


@wording("at_bound")
def at_bound(parameters: Sequence[str]) -> str:
    return f"On a bound, so the standard error is only a guide: {listed(parameters)}."


@wording("rank_deficient", is_warning=True)
def inseparable(parameters: Sequence[str]) -> str:
    return f"The data cannot determine these separately: {listed(parameters)}."


@wording("ols_invalid", is_warning=True)
def invalid_regression() -> str:
    return "The OLS regression gives no valid Bass curve for these sales. A bounded least-squares fit is shown."


# The products' strengths.


@wording("equal_steps")
def no_scores() -> str:
    return "No performance scores are given, so each product is taken to improve on the last by the same step."


@wording("some_steps")
def without_score(products: Sequence[str]) -> str:
    return f"{listed(products)}: no performance is given, so it follows the others' steps."


@wording("competition_unused")
def competition_unused() -> str:
    return "The competition is left out until your products have scores too."


@wording("some_prices")
def prices_from_neighbours(products: Sequence[str]) -> str:
    """There are no `products` where only competitors lack a price."""
    return "Missing prices are taken from the neighbouring products."


# The diffusion models.


@wording("borrowed_size")
def borrowed_size(products: Sequence[str], lender: str) -> str:
    return f"{listed(products)}: with no sales yet, the market size is that of {lender}."


@wording("size_undetermined", is_warning=True)
def market_size_undetermined(is_capped: bool) -> str:
    held = " It is held at its upper bound." if is_capped else ""
    return f"The data do not yet determine the market size, as happens before the peak.{held} {_FIX_IT}"


@wording("no_price")
def price_never_changed() -> str:
    return _never_changed("Prices", "price")


@wording("no_advertising")
def advertising_never_changed() -> str:
    return _never_changed("Advertising", "advertising")


def _never_changed(table: str, lever: str) -> str:
    return f"The {table} table gives no past change of {lever}, so its effect is held at zero. {_FIX_IT}"


# The population model.


@wording("unit")
def population_unit(unit: float) -> str:
    return f"The word-of-mouth rates are for populations counted in units of {unit:,.10g}."


@wording("no_switching")
def no_switching() -> str:
    return "No competition is given, so nobody switches brands: all buyers are upgrading."


@wording("estimated_bases")
def estimated_bases(
    bases: Sequence[str], sizes: Sequence[float], sizes_shown: Sequence[str], products: Sequence[str]
) -> str:
    """`products` are those of the `bases` that are neither the competitor nor the older products."""
    found = [f"{base} {size}" for base, size in zip(bases, sizes_shown, strict=True)]
    return f"Units in use at the start are estimated from the sales: {listed(found)}."


@wording("inflow")
def inflow(share: float, unit: str) -> str:
    return f"New customers are estimated to join at {share:.2%} of the base a {unit}, fading in the forecast."


@wording("substeps")
def substeps(count: int) -> str:
    return f"Owners move fast for periods this long, so each is split into {count} steps."


@wording("blind_spot", is_warning=True)
def blind_spot(products: Sequence[str]) -> str:
    subject = "it" if len(products) == 1 else "each"
    return (
        f"The model gives {listed(products)} no sales: "
        f"{subject} is no stronger than the competitor and has no older owners to draw on."
    )


@wording("market_level")
def market_level_after(period: str) -> str:
    return f"The Market table ends in {period}; the market is taken as level after that."


# The life-cycle model.


@wording("volume_passed", is_warning=True)
def volume_passed(product: str) -> str:
    return f"{product} has already sold its lifetime volume, which is ignored."


@wording("analogy")
def by_analogy(product: str, analogues: Sequence[str], has_volume: bool) -> str:
    text = f"{product} is forecast by analogy with {listed(analogues)}."
    return text if has_volume else f"{text} Give it a Lifetime volume if you know one."


@wording("curve_dropped", is_warning=True)
def curves_dropped(product: str, reasons: Sequence[str]) -> str:
    return f"{product}: dropped, since {listed(reasons)}."


@wording("curves_alike")
def curves_alike(curves: Sequence[str]) -> str:
    return f"{listed(curves)} give the same sales by period, so that one curve counts {len(curves)} times."


@wording("several_peaks", is_warning=True)
def several_peaks(products: Sequence[str]) -> str:
    return f"{listed(products)}: sales have several peaks, but these curves have only one."


@wording("size_undetermined", is_warning=True)
def lifetime_volume_undetermined(products: Sequence[str]) -> str:
    return f"{listed(products)}: the data do not yet determine the lifetime volume."


# The recommended model.


@wording("successions", per_product=("predecessors",))
def successions_found(products: Sequence[str], predecessors: Sequence[Sequence[str]]) -> str:
    pairs = [f"{new} replaces {listed(olds, most=3)}" for new, olds in zip(products, predecessors, strict=True)]
    return f"Found from the sales and the launches: {listed(pairs, most=3)}. You can correct it under Replaces."


@wording("leaning")
def leans_on_rule(products: Sequence[str], rule: str, weight: float) -> str:
    share = f"up to {weight:.0%}" if len(products) > 1 else f"{weight:.0%}"
    return f"{listed(products, most=3)}: the rule “{rule}” clearly did better lately, so it counts for {share}."


@wording("response", per_product=("changes", "elasticities"))
def response_to_plans(
    products: Sequence[str], changes: Sequence[float], elasticities: Sequence[float], cannibalisation_percent: float
) -> str:
    moved = [f"{product} {change:+.0%}" for product, change in zip(products, changes, strict=True)]
    elasticity = " to ".join(dict.fromkeys(f"{round(end(elasticities), 1):g}" for end in (min, max)))
    return (
        f"Planned prices and scores move the units, at an elasticity of {elasticity}: {listed(moved)}. "
        f"Within a succession, {cannibalisation_percent:g}% of a gain is taken from the others."
    )


@wording("planner_volume")
def follows_similar(product: str, similar: Sequence[str]) -> str:
    return f"{product} follows the launch of {listed(similar)}. Its own sales take over during its first year."


@wording("analogy")
def follows_launches(product: str, relatives: Sequence[str]) -> str:
    return (
        f"{product} replaces nothing, so it is taken to sell like the rest of its family: {listed(relatives, most=3)}. "
        "If you know better, fill in Replaces or Similar to in Products."
    )


@wording("planner_volume")
def follows_life_cycle(product: str) -> str:
    return f"{product} follows the life-cycle model, to reach your Lifetime volume."


@wording("indicator_unused")
def indicator_unused(product: str, indicator: str, status: str) -> str:
    return f"{product}, {indicator}. {status}."


@wording("indicators")
def sharpened(product: str, indicators: Sequence[str]) -> str:
    return f"{product} is sharpened by {listed(indicators)}, corrected for bias."
