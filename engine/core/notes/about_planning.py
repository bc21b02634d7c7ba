"""What the making of a forecast has to say, beyond each model's own notes.

A `family` is named as the market names it, so "" stands for the products that have none. Labels are for the sentence.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from engine.core.notes import Note, counted, listed, wording

# The history.


class OddSales(NamedTuple):
    """`sold` and `usual` are means of a period. `sold` is None where there are no figures."""

    item: str
    span: str
    periods: int
    unit: str
    is_latest: bool
    sold: float | None
    sold_shown: str
    usual: float
    usual_shown: str


def odd_sentence(odd: OddSales) -> str:
    if odd.sold is None:
        return f"{odd.item} has no figures for {odd.span}, after about {odd.usual_shown}: not yet reported?"
    if odd.sold > odd.usual:
        guess = "an outlier, such as a promotion or a one-off order?"
    elif odd.is_latest:
        guess = "a stock-out, or not yet reported?" if odd.sold <= 0 else "incomplete, or a stock-out?"
    else:
        guess = "a stock-out?"
    each = f" a {odd.unit}" if odd.periods > 1 and odd.sold != 0 else ""
    return f"{odd.item} sold {odd.sold_shown}{each} in {odd.span}, against a usual {odd.usual_shown}: {guess}"


@wording("odd_periods", is_warning=True)
def odd_periods(first_cases: Sequence[OddSales], count: int, products: Sequence[str], families: Sequence[str]) -> str:
    named = " ".join(map(odd_sentence, first_cases))
    more = f" And {counted(count - len(first_cases), 'more case')}." if count > len(first_cases) else ""
    return f"{named}{more} Such odd sales are left out, unless an event marks them as real."


@wording("marked_incomplete", is_warning=True)
def marked_incomplete(
    items: Sequence[str], spans: Sequence[str], products: Sequence[str], families: Sequence[str]
) -> str:
    return f"Marked as incomplete: {listed(_events(items, spans), most=3)}. Totals count those sales as they stand."


def _events(items: Sequence[str], spans: Sequence[str]) -> list[str]:
    return [f"{item} in {span}" for item, span in zip(items, spans, strict=True)]


# The families' fits.


@wording("family_failed", is_warning=True)
def family_failed(failure: str) -> str:
    return f"No forecast could be made, so it is left out of every total. {failure}"


@wording("borrowed")
def follows_other_family(product: str) -> str:
    return f"{product} follows its similar products, and takes no sales from them."


def said_of_families(note: Note, labels: Sequence[str], are_all: bool) -> Note:
    """A family's note, as it reads among those of the whole portfolio."""
    return replace(note, text=f"{'Every family' if are_all else listed(labels)}: {note.text}")


def likewise(
    example: Note, labels: Sequence[str], as_for: str, products: Sequence[str], families: Sequence[str]
) -> Note:
    """Stands for further notes of the same kind as the `example`."""
    text = f"{listed(labels)}: as for {as_for}, with other figures. Choose a family to read its own."
    facts = {"as_for": as_for, "products": tuple(products), "families": tuple(families)}
    return Note(example.code, text, example.warning, facts=facts)


# The test on the history.


@wording("no_backtest", is_warning=True)
def too_short_to_test() -> str:
    return "There is too little history to test this forecast on. Treat it as rough."


@wording("better")
def better_than_rules(reach: int, unit: str, miss: float, rule: str, rule_miss: float) -> str:
    return _misses(reach, unit, miss, rule, rule_miss)


@wording("no_better", is_warning=True)
def no_better_than_rules(reach: int, unit: str, miss: float, rule: str, rule_miss: float, is_worse: bool) -> str:
    return f"{_misses(reach, unit, miss, rule, rule_miss)} So it is {'worse' if is_worse else 'no better'} here."


def _misses(reach: int, unit: str, miss: float, rule: str, rule_miss: float) -> str:
    return (
        f"Typical miss per product on your own history, up to {counted(reach, unit)} ahead: {miss:.0%}; "
        f"the best simple rule, “{rule}”: {rule_miss:.0%}."
    )


# The stages after the fit.


@wording("regions")
def split_by_region() -> str:
    return (
        "Each region's share follows its recent course and its own season. A new product starts from its family's mix."
    )


@wording("prices_continued")
def prices_continued() -> str:
    return (
        "Planned prices hold until the next. "
        "A price with no plan goes on changing as over its last year, at a pace that halves each year."
    )


@wording("prices_held")
def prices_held() -> str:
    return "For revenue, each price holds until the next one that is given."


@wording("prices_averaged")
def prices_averaged(products: Sequence[str]) -> str:
    return f"{listed(products)}: the price goes up and down, so revenue takes what a unit fetched over the last year."


@wording("prices_inherited")
def prices_inherited(products: Sequence[str]) -> str:
    return f"{listed(products)}: with no price given, it is that of the product before at its launch."


@wording("unpriced", is_warning=True)
def unpriced(products: Sequence[str]) -> str:
    return f"{listed(products)}: there is no price, so revenue leaves these sales out."


@wording("promotions")
def promotions(
    items: Sequence[str],
    spans: Sequence[str],
    products: Sequence[str],
    families: Sequence[str],
    uplifts: Sequence[float],
    are_estimated: Sequence[bool],
) -> str:
    added = [
        f"{round(100 * uplift, 1):+g}% for {event}{' (like earlier ones)' if is_estimated else ''}"
        for event, uplift, is_estimated in zip(_events(items, spans), uplifts, are_estimated, strict=True)
    ]
    return f"Over the sales with no promotion, those entered add {listed(added)}."


@wording("promotions", per_product=("uplifts",))
def listed_promotions(products: Sequence[str], uplifts: Sequence[float]) -> str:
    added = [f"{uplift:+.0%} for {product}" for product, uplift in zip(products, uplifts, strict=True)]
    return (
        f"The promotions planned in the Promotions table add as much as earlier ones: {listed(added, most=3)}. "
        "No others are expected for a product that has a plan."
    )


@wording("recurring_promotions", per_product=("gains",))
def recurring_promotions(products: Sequence[str], gains: Sequence[float]) -> str:
    added = [f"{gain:+.0%} for {product}" for product, gain in zip(products, gains, strict=True)]
    return (
        f"Promotions are expected as often as lately. Those not entered are spread evenly: {listed(added, most=3)}. "
        "Enter those to come under Events or Promotions to place them."
    )


@wording("unknown_uplift", is_warning=True)
def unknown_listed_uplift(products: Sequence[str]) -> str:
    return (
        f"The promotions planned for {listed(products)} add nothing, with no earlier one to go by. "
        "Enter them under Events, with a Value."
    )


@wording("unknown_uplift", is_warning=True)
def unknown_uplift(items: Sequence[str], spans: Sequence[str], products: Sequence[str], families: Sequence[str]) -> str:
    events = listed(_events(items, spans))
    return f"The promotion of {events} adds nothing, with no earlier one to go by. Give it a Value."


@wording("idle_event", is_warning=True)
def idle_events(items: Sequence[str], spans: Sequence[str], products: Sequence[str], families: Sequence[str]) -> str:
    events = listed(_events(items, spans))
    return f"Of the events to come, only promotions change the forecast. Use an override for {events}."


@wording("planned_unsold", is_warning=True)
def planned_but_unsold(products: Sequence[str]) -> str:
    return f"This model leaves no market for {listed(products)}. Try another model."


# Scenarios.

_DO_NOT_RELY = "Do not rely on this; the recommended forecast can answer it."


@wording("no_effect", is_warning=True)
def changes_without_effect() -> str:
    return "These changes have no effect."


@wording("no_effect", is_warning=True)
def model_does_not_respond() -> str:
    return "This model does not respond to these changes. The recommended forecast may."


@wording("unsure_effect", is_warning=True)
def unsure_effect(product: str, kind: str) -> str:
    return (
        f"Your history does not pin down the effect of {kind}, so this answer is only a guess. "
        "If you know the effect, fix it under Parameters."
    )


@wording("assumption_broken", is_warning=True)
def no_stronger_than_before(product: str) -> str:
    return (
        f"This change to {product} makes a product no stronger than the one before it, which this model rules out. "
        f"{_DO_NOT_RELY}"
    )


@wording("assumption_broken", is_warning=True)
def moves_the_wrong_way(product: str) -> str:
    return f"Under this model, the change to {product} moves sales the wrong way. {_DO_NOT_RELY}"


@wording("hindsight", is_warning=True)
def hindsight(first_period: str) -> str:
    return (
        f"Fit until is set, so this forecast begins in {first_period}, whose sales are known. "
        "It is kept as a trial, and is not scored beside your real versions."
    )
