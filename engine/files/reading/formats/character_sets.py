"""Tell which encoding a text file is in."""

import codecs
import re

from engine.core.errors import UnreadableTable
from engine.core.notes import Note, about_cells

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1252", "cp1251", "cp1250", "cp932", "gb18030", "cp949", "cp950", "cp1253", "cp1254", "mac_roman"]
_PIECE = 2**22


def find_encoding(data: bytes, given: str | None) -> tuple[str, tuple[Note, ...]]:
    """The encoding, and a warning if it had to be guessed."""
    encoding = given or next((name for mark, name in _MARKS if data.startswith(mark)), None)
    start = data[:2000]
    if not encoding and start.count(0) > len(start) / 4:
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    if _is_valid(data, encoding or "utf-8"):
        return encoding or "utf-8", ()
    if encoding:
        raise UnreadableTable(f"The file is not valid {encoding} text.", "encoding")
    first_accent = next(re.finditer(rb"[\x80-\xff]", data)).start()
    accented = data[data.rfind(b"\n", 0, first_accent) + 1 :][:_PIECE]
    encoding = _code_page(accented)
    example = re.search(r"\w*[^\x00-\x7f]\w*", accented.decode(encoding, "replace"))
    return encoding, (about_cells.guessed_encoding(encoding, example[0] if example else ""),)


def _is_valid(data: bytes, encoding: str) -> bool:
    """Piece by piece, so that a large file is not held twice."""
    try:
        b"0000".decode(encoding, "replace")  # Refuses the codecs that are not for text.
        decoder = codecs.getincrementaldecoder(encoding)()
        for start in range(0, len(data), _PIECE):
            decoder.decode(data[start : start + _PIECE], final=start + _PIECE >= len(data))
    except LookupError:
        raise UnreadableTable(f"There is no encoding “{encoding}”. Try utf-8 or cp1252.", "encoding") from None
    except UnicodeError:
        return False
    return True


def _code_page(data: bytes) -> str:
    # Accents scattered among plain letters are Western; whole words beyond ASCII are another script.
    if not re.search(rb"[\x80-\xff]{3}", data):
        return "mac_roman" if re.search(rb"[\x81\x8d\x8f\x90\x9d]|[A-Za-z][\x87-\x8e]", data) else "cp1252"
    from charset_normalizer import from_bytes

    words = b" ".join(re.findall(rb"[^\d,;\t\r\n]*[\x80-\xff][^,;\t\r\n]*", data[:200_000]))
    best = from_bytes(words, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"
