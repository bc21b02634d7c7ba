"""What the check of the tables has to say."""

from collections.abc import Sequence

from engine.core.notes import listed, wording


@wording("gaps", is_warning=True)
def periods_without_row(periods: Sequence[str]) -> str:
    return f"There is no row for {listed(periods)}. Those sales count as missing."


@wording("no_sales", is_warning=True)
def never_on_sale(product: str) -> str:
    return f"{product} has no sales and no launch, so it is left out. Give it a launch in Products."


@wording("partial", is_warning=True)
def part_periods(periods: Sequence[str], mark: str) -> str:
    return (
        f"The sales cover only a part of {listed(periods)}, so the fit leaves that out. "
        f"To fit it all the same, delete “{mark}” after the period in the Sales table."
    )


@wording("outside_window", is_warning=True)
def sales_outside_window(products: Sequence[str]) -> str:
    return f"{listed(products)}: sales before the Launch or after the End are not fitted."


@wording("returns")
def returns(products: Sequence[str]) -> str:
    return f"{listed(products)}: negative sales are taken as returns."


@wording("missing")
def blanks(products: Sequence[str]) -> str:
    return f"{listed(products)}: blanks between the launch and the end count as unknown, not as zero."


@wording("unsold", is_warning=True)
def launched_without_sales(products: Sequence[str]) -> str:
    return f"{listed(products)}: the launch has passed, but there are no sales. Check the name and launch."


@wording("zeros_to_come", is_warning=True)
def zeros_to_come(span: str) -> str:
    return (
        f"The zeros in {span} come straight after full sales, so they are taken as periods still to come. "
        "If sales really stopped, mark them as real under Events."
    )


@wording("without_family", is_warning=True)
def without_family(products: Sequence[str]) -> str:
    return f"{listed(products)}: no family is given. All that have none form one family of their own."


@wording("unrelated", is_warning=True)
def several_lines(lines: Sequence[str]) -> str:
    return f"The products look like several families ({listed(lines)}), but are all in one."


@wording("no_family", is_warning=True)
def rows_for_no_family() -> str:
    return "Competition and starting bases that name no family are not used. Give those rows a Family."


@wording("unused_adjustment", is_warning=True)
def rows_without_sales(table: str, products: Sequence[str]) -> str:
    return f"The {table} of {listed(products)} are not used, for want of sales."


@wording("unused_family", is_warning=True)
def rows_of_empty_families(table: str, families: Sequence[str]) -> str:
    return f"{table}: the rows for {listed(families)} are not used, since no product is in it any more."


@wording("split_family", is_warning=True)
def family_in_several_groups(family: str, groups: Sequence[str], chosen: str) -> str:
    return f"The products of {family} name the groups {listed(groups)}. A family has one, so all count under {chosen}."


@wording("no_regions", is_warning=True)
def without_regions(products: Sequence[str]) -> str:
    return f"{listed(products)}: the Regions table has no figures, so the other products' mix of regions is assumed."


@wording("late_region", is_warning=True)
def late_regions(regions: Sequence[str], period: str, mark: str) -> str:
    return (
        f"{listed(regions)}: there are no sales in {period}, which pulls the forecast down. "
        f"If they are still to be reported, write “{mark}” after that period in the Sales table."
    )


@wording("unknown_product", is_warning=True)
def figures_of_unknown_products(table: str, names: Sequence[str]) -> str:
    return f"{table}: the figures for {listed(names)} are not used, since there is no such product."


@wording("regions_scaled")
def regions_scaled(products: Sequence[str]) -> str:
    return f"{listed(products)}: the Regions table does not add up to the sales, and is scaled to them."
