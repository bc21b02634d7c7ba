"""Where a sales table stands on a sheet, and the role of each of its columns."""

from dataclasses import dataclass

from engine.files.reading.choices import SALES
from engine.files.reading.grid import Grid, Raw


@dataclass(frozen=True)
class Column:
    """`why` is given for a column that we, not the user, chose to ignore."""

    index: int
    heading: str
    role: str = SALES
    why: str = ""


@dataclass(frozen=True, eq=False)
class Layout:
    """A table whose periods run down `grid`, which is turned if they run across the sheet.

    `top` is its first heading row. `grouped` says that columns of the same name are parts of one product.
    """

    grid: Grid
    top: int
    first: int
    last: int
    columns: tuple[Column, ...]
    grouped: bool = False

    @property
    def range(self) -> str:
        corners = (self.top, self.columns[0].index), (self.last, self.columns[-1].index)
        return ":".join(self.grid.address(*corner) for corner in corners)

    def having(self, role: str) -> list[Column]:
        return [column for column in self.columns if column.role == role]

    def cells(self, column: Column) -> list[Raw]:
        return self.grid.columns[column.index][self.first : self.last + 1]
