"""Text files: their bytes as UTF-8, whichever encoding they were saved in, and their rows."""

import codecs
import csv
import io
import re
from collections import deque
from collections.abc import Iterator
from itertools import chain

from railslot.errors import InputError, Mistake
from railslot.files.warnings import warn_of_file

Rows = Iterator[tuple[int, list[str]]]
"""Each row's cells, after the number of the line on which it starts."""

SEPARATORS = ",;\t|"

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = {"cp1252": "Windows-1252 (Western)", "cp1250": "Windows-1250 (Central European)"}
# What the wrong code page makes of a name: a pile of accents, or a symbol inside a word.
_GARBLED = re.compile(
    r"[^\x00-\x7f]{4}|\ufffd|[^\W\d_][³¹¿¾¼¥£¯][^\W\d_]|[£¥¯Œ][^\W\d_]{2}(?<!Œuv)"
    r"|[a-z]{2}[³¹¿¾¼Ÿ]|[a-z]Ÿ|[\u201a„…†‡\u02c6‰\u2039ƒ™\u203a][a-z]"
)
# An accented letter in UTF-8. A line that has one, yet is not UTF-8, is damaged.
_UTF8_LETTER = re.compile(rb"[\xc3-\xc5][\x80-\xbf]")
_CURE = "Save it again as UTF-8 (in a spreadsheet, as 'CSV UTF-8')"


def opening_rows(text: bytes, separator: str) -> Rows:
    """Each line of UTF-8 text as a row by itself, which is enough to look for the header."""
    for number, line in enumerate(_lines(text), start=1):
        yield number, next(csv.reader([line[:20_000]], delimiter=separator, skipinitialspace=True))


def delimited_rows(text: bytes, separator: str, source: str) -> Rows:
    """The rows of UTF-8 text.

    Stray quotation marks are tolerated, but then no cell may span lines: it would swallow rows.
    """
    may_span_lines = b'"' in text and _is_well_quoted(text, separator)
    reader = csv.reader(chain(_lines(text), "\n"), delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if reader.line_num > line and not may_span_lines:
                break
            yield line, cells
            line = reader.line_num + 1
        else:
            return
    except csv.Error:
        pass
    what = "a cell does not end: it opens a quotation mark that is not closed, or is far too long"
    raise InputError(Mistake(source, what, "Close or remove the mark, or shorten the cell", line))


def _lines(text: bytes) -> io.TextIOWrapper:
    return io.TextIOWrapper(io.BytesIO(text), encoding="utf-8", newline="")


def _is_well_quoted(text: bytes, separator: str) -> bool:
    try:
        deque(csv.reader(_lines(text), delimiter=separator, skipinitialspace=True, strict=True), 0)
    except csv.Error:
        return False
    return True


def as_utf8(data: bytes, source: str) -> bytes:
    """The same text in UTF-8, with no byte-order mark and no end-of-file padding."""
    if wide := _wide_encoding(data):
        try:
            data = data.decode(wide).encode()
        except UnicodeError:
            what = f"the file starts as {wide.upper()} text, but is damaged or cut short"
            raise InputError(Mistake(source, what, _CURE)) from None
    data = data.removeprefix(codecs.BOM_UTF8).rstrip(b"\0\x1a")
    if b"\0" in data:
        raise InputError(Mistake(source, "this is neither text nor an .xlsx workbook", _CURE))
    return data if _is_utf8(data) else _from_code_page(data, source)


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if re.match(rb"([^\0]\0){4}", data):
        return "utf-16-le"
    return "utf-16-be" if re.match(rb"(\0[^\0]){4}", data) else None


def _is_utf8(data: bytes) -> bool:
    try:
        return data.isascii() or bool(data.decode())
    except UnicodeDecodeError:
        return False


def _from_code_page(data: bytes, source: str) -> bytes:
    """Convert the lines that are not UTF-8. A file does not name its code page, so say which."""
    lines = data.splitlines(keepends=True)
    legacy = [number for number, line in enumerate(lines) if not _is_utf8(line)]
    for number in legacy:
        if _UTF8_LETTER.search(lines[number]):
            what = "the line mixes UTF-8 with other bytes"
            raise InputError(Mistake(source, what, f"Retype its accents. {_CURE}", number + 1))
    for code_page, title in _CODE_PAGES.items():
        texts = [lines[number].decode(code_page, errors="replace") for number in legacy]
        if not any(map(_GARBLED.search, texts)):
            what = f"is not UTF-8, and was read as {title}. If names look wrong, save it as UTF-8."
            warn_of_file(source, what)
            for number, text in zip(legacy, texts, strict=True):
                lines[number] = text.encode()
            return b"".join(lines)
    what = "the text is not UTF-8, and the file does not say which code page it uses"
    raise InputError(Mistake(source, what, _CURE, legacy[0] + 1))
