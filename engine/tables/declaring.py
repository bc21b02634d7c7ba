"""How an input table is declared.

One declaration serves its check, its sheet, its editor, the project file, renaming and the merge of a refresh.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from engine.core.market import Market
from engine.tables.cells import Cell, Table
from engine.tables.checking import CheckedTable, sheet_title

TEXT, NUMBER, PERIOD = "text", "number", "period"
# A column that names an item may hold a product, a family, a group or All.
ITEM = "item"
FIRST, LAST = "first", "last"
ALSO_CALLED = "Also called"


@dataclass(frozen=True)
class Column:
    name: str
    kind: str
    help: str
    required: bool = False
    also: tuple[str, ...] = ()
    """Other headings that it may have in a file."""
    names: str = ""
    """The level of what its cells name, or `ITEM`. They follow a renaming."""
    is_list: bool = False
    span_end: str = ""
    """Where a cell may name a whole quarter or year: whether its `FIRST` or its `LAST` period is meant."""
    blank_like: str = ""
    """The column whose cell a blank one repeats."""
    in_percent: bool = False
    """Whether `25%` stands for 25 here, and not for 0.25."""
    is_total: bool = False
    """Whether a change, such as `10%`, might be typed here by mistake."""
    is_duration: bool = False
    """Whether it counts periods, so that a heading which speaks of days or weeks calls for converting it."""


@dataclass(frozen=True, kw_only=True)
class TableSpec:
    """A table of records has only its `columns`. A series goes on with `figures`, for each product or each period."""

    name: str
    hint: str
    columns: tuple[Column, ...]
    key: tuple[str, ...]
    """The columns that say which row is which."""
    read: Callable[[CheckedTable], object]
    """Checks the cells, and adds what they say to the draft of the market."""
    write: Callable[[Market], Table]
    figures: Column | None = None
    adds_up: bool = False
    """Whether the figures of two products are added up when they are merged."""
    describes: str = ""
    """The level of which it has one row for each."""
    one_of: tuple[str, ...] = ()
    """Columns of which a row fills only one."""
    first_rows: tuple[tuple[Cell, ...], ...] = ()
    title: str = ""
    saved_as: str = ""
    """Its key in the project file, where that is not its name."""
    layout: str = ""
    """For a sheet whose name a workbook may well use for something else: what it must hold to be read."""
    is_strict: bool = False
    """Whether a column that is not read would change what a row means."""
    keeps_repeats: bool = False
    """Whether two rows that are alike count twice."""
    is_read_last: bool = False
    is_seldom_used: bool = False
    is_exported_empty: bool = True

    @cached_property
    def header(self) -> tuple[str, ...]:
        return tuple(column.name for column in self.columns)

    @property
    def label(self) -> str:
        return self.title or sheet_title(self.name)

    @property
    def has_products_across(self) -> bool:
        return self.figures is not None and self.columns[0].kind == PERIOD

    def column(self, index: int) -> Column:
        return self.figures if self.figures and index >= len(self.columns) else self.columns[index]

    def table(self, rows: Iterable[Sequence[Cell]]) -> Table:
        """Short rows are filled up with blanks."""
        return Table(self.header, tuple((*row, *[None] * (len(self.header) - len(row))) for row in rows))

    @cached_property
    def blank(self) -> Table:
        return self.table(self.first_rows)


def also_called_column(level: str) -> Column:
    return Column(ALSO_CALLED, TEXT, f"What your files call this {level}, separated by semicolons.", is_list=True)
