"""Write sheets of rows in each spreadsheet format. `#N/A` is an error cell."""

import struct
import zipfile

import openpyxl
import xlwt


class Percent(float):
    shown_as = "0%"


class ShownAsDate(float):
    shown_as = "yyyy-mm-dd"


def write_formatted_xlsx(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for r, row in enumerate(rows, 1):
            for c, cell in enumerate(row, 1):
                written = sheet.cell(r, c, float(cell) if isinstance(cell, float) else cell)
                written.number_format = getattr(cell, "shown_as", "General")
    book.save(path)
    return path


def write_xls(path, **sheets):
    book = xlwt.Workbook()
    for title, rows in sheets.items():
        sheet = book.add_sheet(title)
        for r, row in enumerate(rows):
            for c, cell in enumerate(row):
                look = xlwt.easyxf(num_format_str=getattr(cell, "shown_as", "General"))
                if cell == "#N/A":
                    sheet.row(r).set_cell_error(c, "#N/A!")
                else:
                    sheet.write(r, c, cell, look)
    book.save(path)


def write_ods(path, tail="", **sheets):
    """The `tail` is XML to follow each sheet's rows."""

    def cell(value):
        if value == "#N/A":
            return '<table:table-cell table:formula="of:=NA()" office:value-type="string" calcext:value-type="error"/>'
        number = "percentage" if isinstance(value, Percent) else "float"
        kind = 'string"' if isinstance(value, str) else f'{number}" office:value="{value}"'
        return f'<table:table-cell office:value-type="{kind}><text:p>{value}</text:p></table:table-cell>'

    def table(title, rows):
        body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
        return f'<table:table table:name="{title}">{body}{tail}</table:table>'

    spaces = " ".join(f'xmlns:{name}="urn:{name}"' for name in ("office", "table", "text", "calcext"))
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        tables = "".join(map(table, sheets, sheets.values()))
        archive.writestr("content.xml", f"<office:document-content {spaces}>{tables}</office:document-content>")


def write_xlsb(path, **sheets):
    def record(kind, body=b""):
        return (bytes([kind]) if kind < 128 else bytes([kind & 127 | 128, kind >> 7])) + bytes([len(body)]) + body

    def text(value):
        return struct.pack("<I", len(value)) + value.encode("utf-16-le")

    def cell(column, value):
        if isinstance(value, str):
            kind, body = (3, b"\x2a") if value == "#N/A" else (6, text(value))
        else:
            kind, body = 5, struct.pack("<d", value)
        return record(kind, struct.pack("<II", column, isinstance(value, Percent)) + body)

    numbers = range(1, len(sheets) + 1)
    with zipfile.ZipFile(path, "w") as archive:
        listed = b"".join(
            record(156, struct.pack("<II", 0, n) + text(f"rId{n}") + text(title)) for n, title in enumerate(sheets, 1)
        )
        archive.writestr(
            "xl/workbook.bin", record(131) + record(143) + listed + record(144) + record(157, bytes(26)) + record(132)
        )
        links = "".join(f'<Relationship Id="rId{n}" Target="worksheets/sheet{n}.bin"/>' for n in numbers)
        archive.writestr("xl/_rels/workbook.bin.rels", f"<Relationships>{links}</Relationships>")
        archive.writestr(
            "_rels/.rels",
            '<Relationships><Relationship Id="rId1"'
            ' Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/officeDocument"'
            ' Target="xl/workbook.bin"/></Relationships>',
        )
        looks = b"".join(record(47, struct.pack("<HH12x", 0, number_format)) for number_format in (0, 9))
        archive.writestr(
            "xl/styles.bin", record(278) + record(617, struct.pack("<I", 2)) + looks + record(618) + record(279)
        )
        for n, rows in zip(numbers, sheets.values(), strict=True):
            cells = b"".join(
                record(0, struct.pack("<I13x", r)) + b"".join(map(cell, range(9), row)) for r, row in enumerate(rows)
            )
            extent = record(148, struct.pack("<4I", 0, len(rows) - 1, 0, max(map(len, rows)) - 1))
            archive.writestr(
                f"xl/worksheets/sheet{n}.bin", record(129) + extent + record(145) + cells + record(146) + record(130)
            )


WRITERS = {"xlsx": write_formatted_xlsx, "xls": write_xls, "ods": write_ods, "xlsb": write_xlsb}
