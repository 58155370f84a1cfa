"""The text of one cell: trimming it, guarding it against being run as a formula, and its number.

A number may have a decimal point or a decimal comma, with or without marks for thousands.
"""

import re
import unicodedata
from collections.abc import Iterable

_PADDING = re.compile(r"^[\s\ufeff\u200b]+|(?<![\s\ufeff\u200b])[\s\ufeff\u200b]+$")
_ODD_SPACES = re.compile(r"[\x00-\x1f\x7f\x85\xa0\u2028\u2029\u202f]+")
_FORMULA = re.compile(r"'*\s*[-+=@]")


def trimmed(text: str) -> str:
    """The text without white space, visible or not, at either end."""
    return text.strip() if text.isascii() else _PADDING.sub("", text)


def as_name(text: str) -> str:
    """The text on one line, with plain spaces and composed accents: alike if it looks alike."""
    return unicodedata.normalize("NFC", _ODD_SPACES.sub(" ", text)).strip()


def guarded(text: str) -> str:
    """The text with an apostrophe before it, if a spreadsheet could take it for a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def unguarded(text: str) -> str:
    """The inverse of `guarded`."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def _notation(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{thousands}\s'\u2019]\d{{3}})+)"
    return re.compile(rf"[-+\u2212]?(?:{whole}(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][-+]?\d+)?")


_NOTATIONS = {".": _notation(".", ","), ",": _notation(",", ".")}


def readings(text: str) -> dict[str, float]:
    """What the text means under each decimal mark that fits it. `1,200` has two meanings."""
    return {
        mark: float(re.sub(rf"[^-+\deE{mark}]", "", text.replace("\u2212", "-")).replace(mark, "."))
        for mark, notation in _NOTATIONS.items()
        if notation.fullmatch(text)
    }


def decimal_mark(texts: Iterable[str]) -> str | None:
    """The decimal mark of a table, if the numbers that can be read in only one way agree on it."""
    marked = (readings(text) for text in texts if "." in text or "," in text)
    marks = {mark for meanings in marked if len(meanings) == 1 for mark in meanings}
    return marks.pop() if len(marks) == 1 else None


def format_number(number: float) -> str:
    """The shortest text that reads back as exactly this number."""
    return repr(float(number)).removesuffix(".0")
