"""The one reader of tables: from a file's bytes, however it was saved, to cells of text."""

from array import array
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice
from operator import itemgetter

import numpy as np
import pandas as pd

from railslot.errors import InputError, Mistake
from railslot.files.formats.cells import trimmed, unguarded
from railslot.files.formats.text import SEPARATORS, Rows, as_utf8, delimited_rows, opening_rows
from railslot.files.formats.workbook import TrueNumber, is_workbook, worksheets
from railslot.wording import first_few, folded, quoted

_HEADER_WITHIN_LINES = 50
_BATCH_ROWS = 200


@dataclass(frozen=True)
class Sheet:
    """The wanted cells of a table, and what else its header shows."""

    cells: pd.DataFrame
    header_line: int
    other_headings: list[str]
    separator: str | None
    true_numbers: frozenset[str]
    """The texts of a workbook's cells that hold a fraction as a number."""
    short_lines: Sequence[int]
    """The lines of text that end before the last wanted column."""


@dataclass(frozen=True)
class _Header:
    line: int
    cells: list[str]
    matches: int


def read_cells(data: bytes, source: str, columns: Collection[str]) -> pd.DataFrame:
    """Those of `columns` that a delimited file or an .xlsx workbook has, as trimmed text.

    A blank cell is "", and the index is the line number that an editor shows. Headings match
    whatever their case or spacing. `source` names the file in an InputError.
    """
    return read_sheet(data, source, columns).cells


def read_sheet(data: bytes, source: str, columns: Collection[str]) -> Sheet:
    """As `read_cells`, with what is needed to judge the other headings and the numbers."""
    wanted = {folded(column): column for column in columns}
    separator = None
    if is_workbook(data):
        header, rows = _open_workbook(data, source, wanted)
    else:
        text = as_utf8(data, source)
        headers = {mark: _find_header(opening_rows(text, mark), wanted) for mark in SEPARATORS}
        separator = max(headers, key=lambda mark: headers[mark].matches)
        header, rows = headers[separator], delimited_rows(text, separator, source)
    places = _places(header, wanted, source)
    body = _body(rows, header, source, separator) if places else iter(())
    body = _padded(body, max(places.values(), default=0) + 1, short_lines := list[int]())
    others = [trimmed(cell) for cell in header.cells if folded(cell) not in wanted]
    cells = _gather(body, places, texts := _CleanTexts())
    numbers = frozenset(text for text in texts if isinstance(text, TrueNumber))
    short_lines = short_lines if separator else []  # A workbook stores no blanks at a row's end.
    return Sheet(cells, header.line, list(filter(None, others)), separator, numbers, short_lines)


def _open_workbook(data: bytes, source: str, wanted: Collection[str]) -> tuple[_Header, Rows]:
    """The one sheet that has the most of the wanted columns."""
    sheets: dict[str, Callable[[], Rows]] = worksheets(data, source) or {"": partial(iter, ())}
    headers = {name: _find_header(rows(), wanted) for name, rows in sheets.items()}
    most = max(header.matches for header in headers.values())
    best = [name for name, header in headers.items() if header.matches == most]
    if len(best) > 1 and most > 1:
        what = f"the sheets {first_few(list(map(quoted, best)))} could each be the table"
        raise InputError(Mistake(source, what, "Put its rows on one, and hide or delete the rest"))
    return headers[best[0]], sheets[best[0]]()


def _find_header(rows: Rows, wanted: Collection[str]) -> _Header:
    """The first of the rows that name the most wanted columns. What is above it is a title."""
    candidates = (
        _Header(line, cells, len({folded(cell) for cell in cells}.intersection(wanted)))
        for line, cells in islice(rows, _HEADER_WITHIN_LINES)
        if any(map(trimmed, cells))
    )
    return max(candidates, key=lambda header: header.matches, default=_Header(1, [], 0))


def _places(header: _Header, wanted: dict[str, str], source: str) -> dict[str, int]:
    headings = [folded(cell) for cell in header.cells]
    if repeated := [column for key, column in wanted.items() if headings.count(key) > 1]:
        what, cure = "two columns have this heading", "Remove or rename one of them"
        raise InputError(Mistake(source, what, cure, header.line, column) for column in repeated)
    return {column: headings.index(key) for key, column in wanted.items() if key in headings}


def _body(rows: Rows, header: _Header, source: str, separator: str | None) -> Rows:
    """The rows below the header, without comments, fences and its repeats."""
    width = len(header.cells)
    for line, cells in rows:
        if line <= header.line or not cells or cells == header.cells:
            continue
        if cells[0].startswith("```" if width == 1 else ("#", "```")) and not any(cells[1:]):
            continue
        if len(cells) > width and separator and any(map(trimmed, cells[width:])):
            what = f"the row has {len(cells)} cells, but the header has {width}"
            cure = f"Put quotation marks around any value that holds {separator!r}, or add headings"
            raise InputError(Mistake(source, what, cure, line))
        yield line, cells


def _padded(rows: Rows, width: int, short_lines: list[int]) -> Rows:
    for line, cells in rows:
        if len(cells) < width:
            if any(map(trimmed, cells)):
                short_lines.append(line)
            cells += [""] * (width - len(cells))
        yield line, cells


class _CleanTexts(dict[str, str]):
    """Cleans each distinct cell once, and lets its repeats share one string."""

    def __missing__(self, cell: str) -> str:
        text = self[cell] = unguarded(trimmed(cell))
        return text


def _gather(body: Rows, places: dict[str, int], cleaned: _CleanTexts) -> pd.DataFrame:
    clean = cleaned.__getitem__
    lines = array("q")
    # Arrays, because the garbage collector would walk long lists again and again.
    texts = {column: [np.empty(0, dtype=object)] for column in places}
    while batch := list(islice(body, _BATCH_ROWS)):
        numbers, rows = zip(*batch, strict=True)
        lines.extend(numbers)
        for column, place in places.items():
            texts[column].append(np.fromiter(map(clean, map(itemgetter(place), rows)), object))
    cells = {column: np.concatenate(texts.pop(column)) for column in places}
    filled = np.zeros(len(lines), dtype=bool)
    for values in cells.values():
        filled |= values != ""
    cells = {column: values[filled] for column, values in cells.items()}
    return pd.DataFrame(cells, index=np.array(lines)[filled], dtype=str, copy=False)
