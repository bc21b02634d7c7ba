"""Why an override cannot be applied as it was given. An obstacle is a clause, which two sentences share."""

from collections.abc import Sequence

from engine.core.notes import wording

NOT_ON_SALE = "nothing of it is on sale then. See Launch and End in Products"
SETTLED = "more specific overrides settle all of it"
NO_PRICE = "there is no price, so revenue cannot be set"


def beyond_the_horizon(horizon: str) -> str:
    return f"it lies beyond the horizon, {horizon}. Forecast further ahead"


def partly_beyond_the_horizon(horizon: str) -> str:
    return f"it reaches beyond the horizon, {horizon}"


def out_of_reach(amount: float, sold: float, settled: float) -> str:
    parts = ["sales so far"] if sold else []
    if settled or not sold:
        parts.append("more specific overrides")
    come_to = "already come to" if sold + settled > amount else "settle all of it, at"
    return f"it asks for {amount:,.0f}, but {' and '.join(parts)} {come_to} {sold + settled:,.0f}"


@wording("override_unmet", is_warning=True)
def unmet(
    item: str, span: str, obstacle: str, is_partly_applied: bool, products: Sequence[str], families: Sequence[str]
) -> str:
    outcome = "is applied only for its share up to the horizon" if is_partly_applied else "is not applied"
    return f"The override of {item} for {span} {outcome}: {obstacle}."


def refused(item: str, span: str, obstacle: str) -> str:
    return f"the override of {item} for {span} could not hold: {obstacle}"
