"""What a refresh has done, what it could not do, and why it asks; and what a merge of two products does."""

from collections.abc import Sequence

from engine.core.notes import counted, listed, wording

# What it has done.


@wording("unchanged")
def unchanged() -> str:
    return "No changes."


@wording("new_periods")
def new_periods(count: int) -> str:
    return f"{counted(count, 'new period')}."


@wording("periods_removed", is_warning=True)
def periods_removed(count: int) -> str:
    return f"{counted(count, 'period')} removed."


@wording("new_products")
def new_products(products: Sequence[str]) -> str:
    return f"New: {listed(products)}."


@wording("products_removed", is_warning=True)
def products_removed(products: Sequence[str]) -> str:
    return f"Removed: {listed(products)}."


@wording("taken")
def taken(table: str, noun: str, added: int, changed: int, removed: int) -> str:
    counts = {"added": added, "changed": changed, "removed": removed}
    return f"{table}: {listed([f'{counted(count, noun)} {verb}' for verb, count in counts.items() if count])}."


@wording("change")
def change(place: str, before: str | None, after: str | None) -> str:
    if before and after:
        return f"{place}: from {before} to {after}."
    return f"{place}: added {after}." if after else f"{place}: removed {before}."


@wording("recognised")
def recognised(name: str, product: str) -> str:
    return f"{name} in the file is your {product}."


@wording("renamed")
def renamed(former_name: str, product: str) -> str:
    return f"{former_name} is now called {product}, as in the file."


@wording("merged")
def merged(former_name: str, product: str) -> str:
    return f"{former_name} is merged into {product}, as the file says under Also called."


@wording("begins_later")
def begins_later(period: str) -> str:
    return f"The file begins in {period}; the sales that it does not cover are kept."


@wording("part_period")
def part_periods_passed_over(periods: Sequence[str]) -> str:
    return f"The file covers only a part of {listed(periods)}, so your full figures are kept."


@wording("period_continued")
def period_continued(period: str) -> str:
    return f"The file takes up {period} where the last one stopped, so the two are added."


@wording("overlapping_part", is_warning=True)
def overlapping_part(period: str) -> str:
    return (
        f"The file and the last one each have a part of {period}, and overlap. "
        "It stays incomplete until a file has all of it."
    )


@wording("parts_added")
def parts_added(products: Sequence[str]) -> str:
    return f"{listed(products, 3)}: what other files gave under another name is added."


@wording("regions_absent")
def regions_absent(regions: Sequence[str]) -> str:
    return f"It has no sales in {listed(regions)}."


@wording("fit_until", is_warning=True)
def fit_until(period: str) -> str:
    return f"Fit until is set to {period}, so later sales are not fitted."


# What it could not do.


@wording("conflicts", is_warning=True)
def conflicts(count: int) -> str:
    return f"{counted(count, 'conflict')} to settle; until then, what you have holds."


@wording("conflicts_taken")
def conflicts_taken(count: int) -> str:
    return f"The file's side was taken in {counted(count, 'conflict')}."


@wording("conflict", is_warning=True)
def conflict(place: str, yours: str | None, theirs: str | None, file: str) -> str:
    return f"{place}: you have {yours or 'nothing'}, and {file} has {theirs or 'nothing'}."


@wording("conflict", is_warning=True)
def deleted_product(product: str, file: str) -> str:
    return f"{product}: you have deleted this product, and {file} has new figures for it."


@wording("rows_set_aside", is_warning=True)
def rows_set_aside(count: int) -> str:
    return f"{counted(count, 'row')} of the file could not be taken."


@wording("set_aside", is_warning=True)
def row_set_aside(table: str, row: str, reason: str) -> str:
    return f"{table}, {row} is not taken. {reason}"


# Why it asks.

NOT_READ = "The file cannot be read as before without your answer."
BAD_SALES = "Some of the file's sales cannot be read."
NEW_CHOICE = "The file can be read in more than one way, which was not so before."


@wording("other_periods", is_warning=True)
def other_periods(in_file: str, yours: str) -> str:
    difference = "other periods than you" if in_file == yours else f"{in_file}s, and you have {yours}s"
    return (
        f"The file has {difference}. It can only take the place of all your sales, and of the prices that files gave. "
        "Your overrides and events would then stand for the new periods in which they fall."
    )


@wording("unrelated_file", is_warning=True)
def shares_no_product(names: Sequence[str]) -> str:
    return (
        f"None of the file's products ({listed(names, 3)}) is in this project. "
        "They can be added beside yours, or replace those that have sold, with all their entries."
    )


@wording("lacks_regions", is_warning=True)
def lacks_regions(regions: Sequence[str]) -> str:
    return (
        f"The file has no sales in {listed(regions)}, though its periods had some there. "
        "Those can be kept and added to the file's, or be removed."
    )


@wording("lacks_figures", is_warning=True)
def lacks_figures(products: Sequence[str], count: int, span: str) -> str:
    return (
        f"The file no longer has {counted(count, 'sales figure')} of {listed(products, 3)}, in {span}. "
        "That history can be kept, or be removed. A product that is then left with none goes too, with its entries."
    )


@wording("restates_most", is_warning=True)
def restates_most(restated: int, compared: int) -> str:
    return (
        f"The file changes {restated:,} of the {compared:,} sales figures that you already have for its periods. "
        "Are the right columns read? You can keep your figures and take only the new ones, or replace them."
    )


@wording("restates_product", is_warning=True)
def restates_products(products: Sequence[str]) -> str:
    return (
        f"The file changes most sales of {listed(products, 3)}, known by several names. It may hold only a part. "
        "You can keep your figures and take only the new ones, or replace them."
    )


@wording("column_gone", is_warning=True)
def column_gone(heading: str, role: str, instead: str) -> str:
    return f"The column “{heading}”, which gave the {role}, is gone. “{instead}” would be read in its place."


@wording("source_changed", is_warning=True)
def source_changed(file: str) -> str:
    return f"{file} has changed since it was read. “popgui refresh” brings that in."


# What a merge of two products does.


@wording("counted_once", is_warning=True)
def counted_once(products: Sequence[str], span: str) -> str:
    return (
        f"{listed(products)} have the very same sales in {span}, where one takes over from the other. Those count once."
    )


@wording("added_up")
def added_up(products: Sequence[str], count: int) -> str:
    return f"{listed(products)} both sold in {counted(count, 'period')}. Those sales are added up."


@wording("prices_dropped")
def prices_dropped(product: str, kept: str) -> str:
    return f"From its first sale on, the prices of {kept} hold in place of those of {product}."
