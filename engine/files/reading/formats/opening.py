"""Open a file of any supported kind as sheets of raw cells. The content decides the kind, not the ending."""

import contextlib
import functools
import io
from collections.abc import Iterator
from pathlib import Path
from zipfile import ZipFile

from engine.core.errors import InputError
from engine.core.limits import MAX_TEXT_BYTES, MAX_UNPACKED_BYTES
from engine.files.reading.choices import ImportChoices
from engine.files.reading.formats.grid import Book, Grid
from engine.files.reading.formats.spreadsheet_scan import (
    SheetScan,
    error_text,
    percent_looks,
    scan_ods,
    scan_xlsb,
    scan_xlsx,
    xlsx_percent_cells,
)
from engine.files.reading.formats.text_files import text_book

ENDINGS = ("xlsx", "xlsm", "xls", "xlsb", "ods", "csv", "tsv", "txt")


def read_bytes(path: Path, limit: int = MAX_TEXT_BYTES) -> bytes:
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder, not a file.")
        refuse_if_too_big(path.name, path.stat().st_size, limit)
        with path.open("rb") as file:
            data = file.read(limit + 1 if not path.is_file() else -1)
    except FileNotFoundError:
        raise InputError(f"There is no file {path}.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror or error}.") from None
    refuse_if_too_big(path.name, len(data), limit)  # A pipe does not tell its size beforehand.
    if not data or data.isspace():
        raise InputError(f"{path.name} is empty. Choose the file that holds your sales.")
    return data


def refuse_if_too_big(name: str, size: int, limit: int = MAX_UNPACKED_BYTES) -> None:
    if size > limit:
        excess = f"{name} holds {size / 2**20:,.0f} MiB, beyond the limit of {limit // 2**20:,} MiB."
        raise InputError(f"{excess} Save a copy with only the sheets, columns and years that are needed.")


def open_book(name: str, data: bytes, choices: ImportChoices) -> Book:
    if data.startswith(b"PK\x03\x04"):
        with _as_damage(name):
            return _zipped_book(name, data)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        with _as_damage(name):
            return _xls_book(name, data)
    return text_book(name, data, choices)


@contextlib.contextmanager
def _as_damage(name: str) -> Iterator[None]:
    """The parsers raise many kinds of error for a broken file, and calamine can even panic."""
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except ImportError as error:
        cause = f"this installation of PopGUI lacks the library {error.name or error}"
        raise InputError(f"{name} cannot be opened, since {cause}. Install PopGUI again.") from error
    except MemoryError as error:
        raise InputError(f"There is not enough memory to open {name}.") from error
    except BaseException as error:
        advice = "Open it in a spreadsheet, and save it as xlsx with no password."
        raise InputError(f"{name} is damaged, protected by a password, or not a spreadsheet. {advice}") from error


def _zipped_book(name: str, data: bytes) -> Book:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    archive = ZipFile(io.BytesIO(data))
    refuse_if_too_big(name, sum(member.file_size for member in archive.infolist()))
    scans = scan_ods(archive) if "content.xml" in archive.namelist() else {}
    for scan in scans.values():
        scan.check()
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
    scan_sheet = scan_xlsb if "xl/workbook.bin" in archive.namelist() else scan_xlsx

    @functools.cache
    def sheet(title: str) -> Grid:
        with _as_damage(name):
            scan = scans.get(title) or scan_sheet(archive, title)
            scan.check()
            rows: list[list] = workbook.get_sheet_by_name(title).to_python(skip_empty_area=False)
        for (row, column), text in scan.errors.items():
            rows += [[] for _ in range(row + 1 - len(rows))]
            rows[row] += [None] * (column + 1 - len(rows[row]))
            rows[row][column] = text
        return scan.marked(Grid.of(title, rows))

    def percent_cells(title: str) -> set[tuple[int, int]]:
        with _as_damage(name):
            if scan_sheet is scan_xlsx and "xl/styles.xml" in archive.namelist():
                return xlsx_percent_cells(archive, title)
            return (scans.get(title) or scan_sheet(archive, title)).percentages

    sheets = [meta for meta in workbook.sheets_metadata if meta.typ == SheetTypeEnum.WorkSheet]
    hidden = tuple(meta.name for meta in sheets if meta.visible != SheetVisibleEnum.Visible)
    return Book(tuple(meta.name for meta in sheets), sheet, hidden=hidden, percent_cells=percent_cells)


def _xls_book(name: str, data: bytes) -> Book:
    """xlrd, because it keeps error cells and does not pad short rows."""
    import xlrd

    workbook = xlrd.open_workbook(file_contents=data, ragged_rows=True, formatting_info=True, logfile=io.StringIO())

    blanks = (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK)

    def value(kind: int, content: float) -> object:
        if kind == xlrd.XL_CELL_DATE:
            with contextlib.suppress(OverflowError):  # A number like 20260131 may bear the format of a date.
                return xlrd.xldate_as_datetime(content, workbook.datemode)
        if kind == xlrd.XL_CELL_ERROR:
            return error_text(int(content))
        return bool(content) if kind == xlrd.XL_CELL_BOOLEAN else content

    @functools.cache
    def sheet(title: str) -> Grid:
        cells, scan = workbook.sheet_by_name(title), SheetScan(title)
        for row in range(cells.nrows):
            if filled := [column for column, kind in enumerate(cells.row_types(row)) if kind not in blanks]:
                scan.add(row, filled[-1], len(filled))
        scan.check()
        scan.hidden_rows.update(row for row, info in cells.rowinfo_map.items() if info.hidden)
        scan.hidden_columns.update(column for column, info in cells.colinfo_map.items() if info.hidden)
        with _as_damage(name):
            used = range(min(scan.lowest[0] + 1, cells.nrows))
            return scan.marked(
                Grid.of(title, (map(value, cells.row_types(row), cells.row_values(row)) for row in used))
            )

    def percent_cells(title: str) -> set[tuple[int, int]]:
        codes = {number: number_format.format_str or "" for number, number_format in workbook.format_map.items()}
        cells, looks = (
            workbook.sheet_by_name(title),
            percent_looks([look.format_key for look in workbook.xf_list], codes),
        )
        places = ((row, column) for row in range(cells.nrows) for column in range(cells.row_len(row)))
        return {place for place in places if cells.cell_xf_index(*place) in looks}

    hidden = tuple(cells.name for cells in workbook.sheets() if cells.visibility)
    return Book(tuple(workbook.sheet_names()), sheet, hidden=hidden, percent_cells=percent_cells)
