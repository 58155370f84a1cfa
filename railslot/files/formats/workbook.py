"""The rows of an .xlsx workbook, as the text that its cells show."""

import datetime as dt
import io
import re
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any

from railslot.clock import format_clock
from railslot.errors import InputError, Mistake
from railslot.files.formats.text import Rows

MOST_UNPACKED_BYTES = 500_000_000

_CURE = "Open it in a spreadsheet, and save it again as .xlsx or as CSV"
_MOST_DAYS = 366
_DOUBLED_DAY = dt.date(1900, 2, 28)
"""openpyxl gives this for both day 59 and day 60, which Excel takes for 29 February 1900."""
_UNCOMPUTED_FORMULA = re.compile(rb'<c r="(\w+)"(?: s="\d+")?><f>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')

_Merges = Mapping[int, Mapping[int, int]]
"""The last line of each merged cell, by its first line and its column."""


class TrueNumber(str):
    """The text of a cell that holds a number, and so has a decimal point in any country."""


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def worksheets(data: bytes, source: str) -> dict[str, Callable[[], Rows]]:
    """For each visible sheet's name, a function that reads its rows from the top."""
    import openpyxl  # Slow to import, and seldom needed.

    with _reading(source), warnings.catch_warnings(action="ignore"):
        _check_archive(data, source)
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
        return {sheet.title: partial(_rows, sheet, _merges(sheet), source) for sheet in visible}


@contextmanager
def _reading(source: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # A damaged workbook can make openpyxl raise nearly anything.
        raise InputError(Mistake(source, "this is not a readable .xlsx workbook", _CURE)) from error


def _check_archive(data: bytes, source: str) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED_BYTES:
            what = f"the workbook unpacks to more than {MOST_UNPACKED_BYTES // 10**6} MB"
            raise InputError(Mistake(source, what, "Save the table as CSV"))
        for name in archive.namelist():
            if "worksheets/" in name and (found := _UNCOMPUTED_FORMULA.search(archive.read(name))):
                what = f"the formula in cell {found[1].decode()} was saved without its value"
                raise InputError(Mistake(source, what, _CURE))


def _merges(sheet: Any) -> _Merges:
    """openpyxl lists them only if it holds the whole workbook in memory."""
    from openpyxl.worksheet.cell_range import CellRange

    merges: dict[int, dict[int, int]] = defaultdict(dict)
    with sheet._get_source() as xml:
        for found in _MERGED.finditer(xml.read()):
            cells = CellRange(found[1].decode())
            merges[cells.min_row][cells.min_col - 1] = cells.max_row
    return merges


def _rows(sheet: Any, merges: _Merges, source: str) -> Rows:
    """A cell that is merged over several rows counts in each of them that is not empty."""
    sheet.reset_dimensions()  # Some programs record the wrong size.
    from_above: dict[int, tuple[str, int]] = {}
    with _reading(source):
        for line, cells in enumerate(sheet.iter_rows(), start=1):
            texts = [_shown(cell) for cell in cells]
            for column, (text, last_line) in from_above.items():
                if line <= last_line and any(texts):
                    texts += [""] * (column + 1 - len(texts))
                    texts[column] = text
            for column, last_line in merges.get(line, {}).items():
                if column < len(texts):
                    from_above[column] = texts[column], last_line
            yield line, texts


def _shown(cell: Any) -> str:
    match value := cell.value:
        case None:
            return ""
        case dt.time():
            return _clock(dt.datetime.combine(dt.date.min, value) - dt.datetime.min)
        case dt.datetime() if span := _time_past_24_h(value, cell.parent.parent.epoch):
            return _clock(span)
        case dt.timedelta():
            return _clock(value)
        case int() | float() if not isinstance(value, bool) and float(value).is_integer():
            padded = re.fullmatch("0+", cell.number_format or "")
            return str(int(value)).zfill(len(padded[0]) if padded else 0)
        case float():
            return TrueNumber(value)
    return str(value)


def _time_past_24_h(moment: dt.datetime, epoch: dt.datetime) -> dt.timedelta | None:
    """A time-of-day cell holds one as a date in the workbook's first year, 1900 or 1904."""
    from openpyxl.utils.datetime import to_excel

    span = dt.timedelta(days=to_excel(moment, epoch))  # type: ignore[no-untyped-call]
    return span if 1 <= span.days <= _MOST_DAYS and moment.date() != _DOUBLED_DAY else None


def _clock(span: dt.timedelta) -> str:
    return format_clock(round(span.total_seconds()))
