"""The rows of delimited text."""

import csv
import io
from collections import deque
from collections.abc import Iterator
from itertools import chain

from railslot.errors import InputError, Mistake

Rows = Iterator[tuple[int, list[str]]]
"""Each row's cells, after the number of the line on which it starts."""

SEPARATORS = ",;\t|"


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
