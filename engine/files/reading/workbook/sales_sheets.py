"""Find the sheet that holds the sales, or the several of one layout that hold them together."""

from dataclasses import replace

from engine.core.errors import InputError, Question, UnreadableTable
from engine.core.notes import listed
from engine.files.reading import vocabulary
from engine.files.reading.choices import EVERY_VALUE, ImportChoices
from engine.files.reading.formats.grid import UNCALCULATED, Book, Grid
from engine.files.reading.layout.period_runs import COUNTING, YEARS
from engine.files.reading.layout.sheet_names import Named, named_alike
from engine.files.reading.layout.table_finding import Area, find_areas, of_one_period, without_figures, without_periods
from engine.tables.cells import name_key
from engine.tables.registry import SPECS

# Tables are laid out alike if this share of the headings of each is the other's too. Products come and go.
_SHARED_HEADINGS = 0.7


def find_sales(book: Book, choices: ImportChoices) -> Area | None:
    """None for a template with nothing in it yet."""
    choices.check()
    titles = _sheets_to_search(book, choices)
    found = {title: _tables_on(book.sheet(title), choices, len(titles) > 1) for title in titles}
    if not (any(found.values()) or choices.sheet or "sales" in named_sheets(book)):
        spare = [title for name, title in named_sheets(book).items() if SPECS[name].layout]
        found = {title: find_areas(book.sheet(title), choices) for title in spare}
    if len(titles) > 1 and choices.sheet and choices.sheets != (EVERY_VALUE,):
        return _as_one([_only_table(title, _likeliest({title: found[title]}).get(title, [])) for title in titles])
    likeliest = _likeliest(found)
    if not likeliest:
        return _table_without_periods(book, titles, choices)
    alike = _most_alike(likeliest, found)
    is_asked_for = bool(book.paths or choices.sheet)
    is_most = 2 * sum(area.grid.name in likeliest for area in alike) > len(likeliest)
    if len(alike) > 1 and (choices.sheet or (is_most and (is_asked_for or _belong_together(alike)))):
        return _as_one(alike)
    named_so = [title for title in likeliest if _is_named_like_sales(title)]
    if len(likeliest) > 1 and (len(named_so) != 1 or len(alike) > 1):
        answers = {title: title for title in likeliest}
        answers |= {EVERY_VALUE: f"{listed([area.grid.name for area in alike], 3)}, together"} if len(alike) > 1 else {}
        raise Question(f"Several sheets hold tables: {listed(list(likeliest), 8)}.", "sheet", answers)
    title = (named_so or list(likeliest))[0]
    return _only_table(title, likeliest[title])


def _tables_on(sheet: Grid, choices: ImportChoices, has_company: bool) -> list[Area]:
    """A sheet that is named for a period needs no periods of its own."""
    areas, (name,) = find_areas(sheet, choices), named_alike([sheet.name])
    is_dated = (name.year or name.part) if has_company else (name.year and name.part)
    if is_dated and all(area.certainty <= COUNTING for area in areas):
        area = of_one_period(sheet, choices) or without_periods(sheet, choices, fewest_rows=1)
        if area and (area.axis or any(map(vocabulary.names_product, area.headings)) or not areas):
            return [area]
    return areas


def _likeliest(found: dict[str, list[Area]]) -> dict[str, list[Area]]:
    """Two dates on a cover sheet are no table beside a real one, and nor is a list of products or customers."""

    def promise(area: Area) -> tuple[bool, int]:
        has_sales = any(vocabulary.meaning(heading).units for heading in area.headings)
        has_ids = any(map(vocabulary.names_identifier, area.headings)) and not area.across
        is_a_register = not has_sales and (has_ids or (area.axis is not None and area.certainty < YEARS))
        return not is_a_register or len(found) == 1, area.substance

    most = max((promise(area) for areas in found.values() for area in areas), default=None)
    return {
        title: kept for title, areas in found.items() if (kept := [area for area in areas if promise(area) == most])
    }


def _only_table(title: str, areas: list[Area]) -> Area:
    if not areas:
        raise UnreadableTable(f"No table of sales was found in {title}.", "sheet", "range")
    if len(areas) > 1:
        ranges = {area.range: f"{area.range}: {listed(list(filter(None, area.headings)), 4)}" for area in areas}
        raise Question(f"{title} holds several tables: {listed(list(ranges))}.", "range", ranges)
    return areas[0]


def layout_of(area: Area) -> frozenset[str]:
    """Its headings, but for the periods that run across."""
    periods = set(area.period_columns)
    return frozenset(
        name_key(name) for column, name in zip(area.columns, area.headings, strict=True) if column not in periods
    )


def _most_alike(likeliest: dict[str, list[Area]], found: dict[str, list[Area]]) -> list[Area]:
    """The largest set of tables of one layout. The newest of them may have just a period or two."""
    sole = {title: areas[0] for title, areas in (found | likeliest).items() if len(areas) == 1}
    layouts = {title: (area.across, area.axis is None, layout_of(area)) for title, area in sole.items()}

    def like(model: tuple[bool, bool, frozenset[str]]) -> list[Area]:
        return [
            sole[title]
            for title, layout in layouts.items()
            if layout[:2] == model[:2]
            and len(layout[2] & model[2]) >= _SHARED_HEADINGS * min(len(layout[2]), len(model[2]))
        ]

    return max(map(like, dict.fromkeys(layouts[title] for title in likeliest if title in sole)), key=len, default=[])


def _belong_together(areas: list[Area]) -> bool:
    """Whether the names are those of periods or of places. `Sheet1`, `Budget` and `Data (2)` may be versions."""
    names = named_alike([area.grid.name for area in areas])
    if any(vocabulary.meaning(name.label).kind not in (None, vocabulary.TOTAL) for name in names):
        return False

    def is_telling(name: Named) -> bool:
        said = vocabulary.meaning(name.label)
        is_a_lone_total = said.kind == vocabulary.TOTAL and len(names) < 3
        return bool(name.label) and not (vocabulary.says(name.label, "any_sheet") or said.units or is_a_lone_total)

    are_periods = all(any(name.period) for name in names) and len({name.period for name in names}) == len(names)
    return are_periods or (
        all(map(is_telling, names)) and len({(name.period, name.label) for name in names}) == len(names)
    )


def _is_named_like_sales(title: str) -> bool:
    said = vocabulary.meaning(title.rpartition(".")[0] or title)
    return said.kind is None and (bool(said.units) or vocabulary.says(title, "order"))


def _as_one(areas: list[Area]) -> Area:
    """The oldest first, if the names tell."""
    names = named_alike([area.grid.name for area in areas])
    first, *others = (
        area
        for _, area in sorted(
            zip(names, areas, strict=True), key=lambda pair: pair[0].period if pair[0].year else (0, 0, 0)
        )
    )
    return replace(first, others=tuple(others))


def _sheets_to_search(book: Book, choices: ImportChoices) -> list[str]:
    named = named_sheets(book)
    if choices.sheet and choices.sheets != (EVERY_VALUE,):
        return list(dict.fromkeys(title for name in choices.sheets for title in _called(book, name)))
    if "sales" in named and not choices.sheet:
        return [named["sales"]]
    unnamed = [title for title in book.names if title not in named.values() or title == named.get("sales")]
    return [title for title in unnamed if title not in book.hidden] or unnamed


def _called(book: Book, name: str) -> list[str]:
    """Of several workbooks, the sheet of that name in each."""
    titles = [title for title in book.names if name_key(title) == name_key(name)][:1]
    if titles := titles or [title for title in book.names if name_key(title).endswith(name_key(f": {name}"))]:
        return titles
    raise Question(f"There is no sheet “{name}”.", "sheet", {title: title for title in book.names})


def named_sheets(book: Book) -> dict[str, str]:
    """The sheets of the workbook layout, by table. A lone sheet is Sales whatever its name."""
    visible = [title for title in book.names if title not in book.hidden]
    titles = {name_key(title): title for title in [*book.hidden, *reversed(visible)]}
    titles = {f"{key}s": title for key, title in titles.items() if key in ("event", "override")} | titles
    named = {name: titles[name_key(name)] for name in SPECS if name_key(name) in titles and len(book.names) > 1}
    return {name: title for name, title in named.items() if [title] != visible or name == "sales"}


def _table_without_periods(book: Book, titles: list[str], choices: ImportChoices) -> Area | None:
    for title in titles:
        lines = [row for row in book.sheet(title).rows if any(row)]
        only_headings = len(lines) == 1 and vocabulary.names_time(lines[0][0]) and any(lines[0][1:])
        if only_headings and title == named_sheets(book).get("sales"):
            return None
        for find in (of_one_period, without_periods, without_figures):
            if area := find(book.sheet(title), choices):
                return area
        if any(UNCALCULATED in row for row in lines):
            raise InputError(
                f"{title} holds formulas that were never calculated. Open it in a spreadsheet and save it."
            )
    where = listed(titles) + (f", {choices.range}" if choices.range else "") or "the file"
    hidden = f" Hidden sheets were not searched: {listed(book.hidden)}." if set(book.hidden) - set(titles) else ""
    cause = f"No table of sales was found in {where}. It needs periods, with numbers beside or below them.{hidden}"
    raise UnreadableTable(cause, "separator" if book.is_text else "sheet", "range", "roles")
