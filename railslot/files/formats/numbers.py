"""Numbers with a decimal point or a decimal comma, and with or without marks for thousands."""

import re
from collections.abc import Iterable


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
