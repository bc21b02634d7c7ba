"""Look through a zipped spreadsheet before it is loaded.

calamine shows error cells and uncalculated formulas as blanks, and lays a sheet out in full however
sparse it is. So each format is first scanned here for its extent, for those cells, and for what is hidden.
"""

import itertools
import posixpath
import re
import struct
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import IO
from xml.etree import ElementTree
from xml.parsers import expat
from zipfile import ZipFile

from engine.files.reading.formats.grid import LONG_SHEET, UNCALCULATED, Grid, cell_position, refuse_if_too_large
from engine.tables.cells import cell_address

_BUILT_IN_PERCENT = (9, 10)
_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})(\d{1,7})"[^>]*(?<!/)>(?!</)')
_DOUBTFUL = re.compile(rb'<(?:\w+:)?c ([^>]*\bt="e"[^>]*|[^>]*(?<!/)(?=>\s*<(?:\w+:)?f[ >/]))>(.*?)</(?:\w+:)?c>', re.S)
_HIDDEN = re.compile(rb'<(?:\w+:)?(row|col) ([^>]*\bhidden="(?:1|true)"[^>]*)>')
_UNADDRESSED = re.compile(rb'<(?:\w+:)?(?:c|row)(?:[/>]| (?!r=")(?![^>]*\br="))')
_ROW_OR_CELL = re.compile(rb"<(?:\w+:)?(row|c)(?=[ />])([^>]*)>")
_STYLED_CELL = re.compile(rb'<(?:\w+:)?c (?=[^>]*\bs="(\d+)")[^>]*\br="(\w+)"')
# The types of the records in an xlsb file.
_XLSB_FORMAT, _XLSB_LOOK, _XLSB_LOOKS_BEGIN = 44, 47, 617
_XLSB_SHEET, _XLSB_ROW, _XLSB_COLUMNS, _XLSB_VALUES, _XLSB_ERRORS = 156, 0, 60, range(2, 12), (3, 11)
_XLSB_ROW_HIDDEN, _MOST_COLUMNS = 0x10, 16_384
_BINARY_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}


@dataclass
class SheetScan:
    name: str
    filled: int = 0
    lowest: tuple[int, int] = (0, 0)
    rightmost: tuple[int, int] = (0, 0)
    errors: dict[tuple[int, int], str] = field(default_factory=dict)
    percentages: set[tuple[int, int]] = field(default_factory=set)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)

    def marked(self, grid: Grid) -> Grid:
        return replace(grid, hidden_rows=frozenset(self.hidden_rows), hidden_columns=frozenset(self.hidden_columns))

    def add(self, row: int, column: int, count: int = 1) -> None:
        self.filled += count
        self.lowest = max(self.lowest, (row, column))
        if column > self.rightmost[1]:
            self.rightmost = (row, column)

    def check(self) -> None:
        rows, columns = self.lowest[0] + 1, self.rightmost[1] + 1
        farthest = self.lowest if rows > columns else self.rightmost
        refuse_if_too_large(self.name, rows, columns, self.filled, cell_address(*farthest))


def error_text(code: int) -> str:
    return _BINARY_ERRORS.get(code, "#ERROR!")


def _targets(archive: ZipFile, workbook: str) -> dict[str, str]:
    links = ElementTree.fromstring(archive.read(f"xl/_rels/{workbook}.rels"))
    return {link.attrib["Id"]: posixpath.normpath(posixpath.join("/xl", link.attrib["Target"]))[1:] for link in links}


def _xlsx_part(archive: ZipFile, name: str) -> str:
    elements = ElementTree.fromstring(archive.read("xl/workbook.xml")).iter()
    sheet = next(element for element in elements if element.tag.endswith("sheet") and element.get("name") == name)
    link = next(value for key, value in sheet.attrib.items() if key.endswith("}id"))
    return _targets(archive, "workbook.xml")[link]


def percent_looks(formats: Sequence[int], codes: Mapping[int, str]) -> set[int]:
    """The places among the `formats` that show a fraction as a percentage. A percent sign in quotes is decoration."""
    custom = (number for number, code in codes.items() if "%" in re.sub(r'"[^"]*"|\\.', "", code))
    percent = {*_BUILT_IN_PERCENT, *custom}
    return {look for look, number in enumerate(formats) if number in percent}


def xlsx_percent_cells(archive: ZipFile, name: str) -> set[tuple[int, int]]:
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    codes = {
        int(number_format.get("numFmtId", 0)): number_format.get("formatCode", "")
        for number_format in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    looks = percent_looks([int(look.get("numFmtId", 0)) for look in styles.iterfind("{*}cellXfs/{*}xf")], codes)
    with archive.open(_xlsx_part(archive, name)) as stream:
        cells = (cell for chunk in _addressed(_whole_rows(stream)) for cell in _STYLED_CELL.findall(chunk))
        return {cell_position(address.decode()) for look, address in cells if int(look) in looks} if looks else set()


def scan_xlsx(archive: ZipFile, name: str) -> SheetScan:
    workbook = archive.read("xl/workbook.xml")
    # Libraries that cannot calculate store 0 for every formula, and ask Excel to calculate on opening.
    placeholders = re.search(rb'fullCalcOnLoad="(1|true)"', workbook)
    scan, formulas = SheetScan(name), {}
    with archive.open(_xlsx_part(archive, name)) as stream:
        for chunk in _addressed(_whole_rows(stream)):
            _note_hidden(scan, chunk)
            if cells := _CELL.findall(chunk):
                for letters, digits in (cells[-1], max(cells, key=lambda cell: (len(cell[0]), cell[0]))):
                    scan.add(*cell_position((letters + digits).decode()), count=0)
                scan.filled += len(cells)
            for attributes, content in _DOUBTFUL.findall(chunk) if re.search(rb't="e"|[<:]f[ >/]', chunk) else ():
                address, value = re.search(rb'\br="(\w+)"', attributes), re.search(rb"[<:]v>([^<]+)<", content)
                position = cell_position(address[1].decode()) if address else (0, 0)
                if b't="e"' in attributes:
                    scan.errors[position] = value[1].decode() if value else "#ERROR!"
                elif not value and b't="str"' not in attributes:
                    scan.errors[position] = UNCALCULATED
                else:
                    formulas[position] = value and value[1]
    if placeholders and set(formulas.values()) == {b"0"}:
        scan.errors |= dict.fromkeys(formulas, UNCALCULATED)
    return scan


def _note_hidden(scan: SheetScan, chunk: bytes) -> None:
    for tag, attributes in _HIDDEN.findall(chunk) if re.search(rb'hidden="[1t]', chunk) else ():
        numbers = {key: int(value) for key, value in re.findall(rb'\b(r|min|max)="(\d{1,7})"', attributes)}
        if tag == b"row" and b"r" in numbers:
            scan.hidden_rows.add(numbers[b"r"] - 1)
        elif tag == b"col":
            scan.hidden_columns.update(range(numbers.get(b"min", 1) - 1, numbers.get(b"max", 0)))


def _addressed(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """A row or a cell need not state its address: it then follows the one before."""
    row = column = -1

    def with_address(tag: re.Match[bytes]) -> bytes:
        nonlocal row, column
        stated = re.search(rb'\br="(\w+)"', tag[2])
        if tag[1] == b"row":
            row, column = int(stated[1]) - 1 if stated else row + 1, -1
        else:
            row, column = cell_position(stated[1].decode()) if stated else (row, column + 1)
        address = str(row + 1) if tag[1] == b"row" else cell_address(row, column)
        return tag[0] if stated else b'<%s r="%s"%s>' % (tag[1], address.encode(), tag[2])

    for chunk in chunks:
        if _UNADDRESSED.search(chunk):
            yield _ROW_OR_CELL.sub(with_address, chunk)
        else:  # Its last row only tells where the next piece goes on.
            _ROW_OR_CELL.sub(with_address, chunk[max(chunk.rfind(b"<row "), 0) :])
            yield chunk


def _whole_rows(stream: IO[bytes]) -> Iterator[bytes]:
    """Short pieces, so that other threads get their turn between them."""
    rest = b""
    while piece := stream.read(2**18):
        whole, mark, rest = (rest + piece).rpartition(b"row>")
        yield whole + mark
        if len(rest) > 2**24:
            yield rest
            rest = b""


def _records(data: bytes) -> Iterator[tuple[int, bytes]]:
    """An xlsb part is a run of records, each with a type and a size in seven-bit groups."""
    position = 0
    while position < len(data):
        numbers = []
        for _ in range(2):
            number = shift = 0
            while True:
                number |= (data[position] & 0x7F) << shift
                position, shift = position + 1, shift + 7
                if data[position - 1] < 0x80:
                    break
            numbers.append(number)
        yield numbers[0], data[position : position + numbers[1]]
        position += numbers[1]


def _xlsb_percent_looks(archive: ZipFile) -> set[int]:
    codes: dict[int, str] = {}
    formats: list[int] = []
    for kind, body in _records(archive.read("xl/styles.bin")) if "xl/styles.bin" in archive.namelist() else ():
        if kind == _XLSB_FORMAT:
            codes[struct.unpack_from("<H", body)[0]] = body[6:].decode("utf-16-le")
        elif kind == _XLSB_LOOKS_BEGIN:  # Those before it belong to named styles.
            formats.clear()
        elif kind == _XLSB_LOOK:
            formats.append(struct.unpack_from("<H", body, 2)[0])
    return percent_looks(formats, codes)


def scan_xlsb(archive: ZipFile, name: str) -> SheetScan:
    links = {}
    for kind, body in _records(archive.read("xl/workbook.bin")):
        if kind == _XLSB_SHEET:
            end = 12 + 2 * struct.unpack_from("<I", body, 8)[0]
            links[body[end + 4 :].decode("utf-16-le")] = body[12:end].decode("utf-16-le")
    scan, row, looks = SheetScan(name), 0, _xlsb_percent_looks(archive)
    for kind, body in _records(archive.read(_targets(archive, "workbook.bin")[links[name]])):
        if kind == _XLSB_ROW:
            row = struct.unpack_from("<I", body)[0]
            if body[11] & _XLSB_ROW_HIDDEN:
                scan.hidden_rows.add(row)
        elif kind == _XLSB_COLUMNS and body[16] & 1:
            first, last = struct.unpack_from("<II", body)
            scan.hidden_columns.update(range(first, min(last + 1, _MOST_COLUMNS)))
        elif kind in _XLSB_VALUES:
            column = struct.unpack_from("<I", body)[0]
            scan.add(row, column)
            if int.from_bytes(body[4:7], "little") in looks:
                scan.percentages.add((row, column))
            if kind in _XLSB_ERRORS:
                scan.errors[row, column] = error_text(body[8])
    return scan


def scan_ods(archive: ZipFile) -> dict[str, SheetScan]:
    """All sheets at once, since calamine loads them all at once."""
    scans: list[SheetScan] = []
    row = column = repeats = declared_columns = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal row, column, repeats, declared_columns
        hidden = attributes.get("table:visibility", "visible") != "visible"
        if tag == "table:table":
            scans.append(SheetScan(attributes.get("table:name", "")))
            row = repeats = declared_columns = 0
        elif tag == "table:table-column":
            first = declared_columns
            declared_columns += int(attributes.get("table:number-columns-repeated", 1))
            scans[-1].hidden_columns.update(range(first, min(declared_columns, _MOST_COLUMNS)) if hidden else ())
        elif tag == "table:table-row":
            row, column, repeats = row + repeats, 0, int(attributes.get("table:number-rows-repeated", 1))
            scans[-1].hidden_rows.update(range(row, row + min(repeats, LONG_SHEET)) if hidden else ())
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            across, valued = int(attributes.get("table:number-columns-repeated", 1)), "office:value-type" in attributes
            if valued or "table:formula" in attributes:
                scans[-1].add(row + repeats - 1, column + across - 1, repeats * across)
                if attributes.get("calcext:value-type") == "error":
                    scans[-1].errors[row, column] = "#ERROR!"
                if attributes.get("office:value-type") == "percentage" and repeats * across <= LONG_SHEET:
                    scans[-1].percentages.update(
                        itertools.product(range(row, row + repeats), range(column, column + across))
                    )
            column += across

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    with archive.open("content.xml") as stream:
        parser.ParseFile(stream)
    return {scan.name: scan for scan in scans}
