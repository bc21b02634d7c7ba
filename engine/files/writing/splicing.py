"""Set the inner rows of large blocks into a workbook that has been written without them."""

import io
import itertools
import re
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor

from engine.core.progress import Progress
from engine.files.writing.blocks import InnerRows

_ROW_OR_END = re.compile(rb'<row r="(\d+)"|</sheetData>')
# The next levels take twice as long, for a file that is a tenth smaller.
_QUICKEST = 1


def spliced(workbook: bytes, inner_rows: Mapping[int, Sequence[InnerRows]], progress: Progress) -> bytes:
    """`inner_rows` are by the index of their sheet, each sheet's from the top down."""
    of_part = {f"xl/worksheets/sheet{index + 1}.xml": blocks for index, blocks in inner_rows.items()}
    result = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(workbook)) as source,
        zipfile.ZipFile(result, "w", zipfile.ZIP_DEFLATED, compresslevel=_QUICKEST) as target,
        ThreadPoolExecutor(1) as helper,
    ):
        for name in source.namelist():
            pieces = _pieces(source.read(name), of_part.get(name, ()))
            with target.open(name, "w") as part:
                # One piece is made while the one before is compressed.
                coming = helper.submit(next, pieces, None)
                while (piece := coming.result()) is not None:
                    coming = helper.submit(next, pieces, None)
                    part.write(piece)
                    progress.check()
    return result.getvalue()


def _pieces(sheet: bytes, blocks: Sequence[InnerRows]) -> Iterator[bytes]:
    done = 0
    for block in blocks:
        marks = _ROW_OR_END.finditer(sheet, done)
        place = next(mark.start() for mark in marks if mark[1] is None or int(mark[1]) > block.top + 1)
        yield from itertools.chain([sheet[done:place]], block.xml())
        done = place
    yield sheet[done:]
