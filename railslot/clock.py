"""Clock times: `H:MM[:SS]`, which may pass 24:00, or the 12-hour clock."""

import re

_CLOCK = re.compile(
    r"(\d{1,6})(?:[:h]([0-5]\d)(?::([0-5]\d)(?:[.,]0+)?)?)?\s*(?:([ap])\.?\s?m\.?)?", re.IGNORECASE
)

DAY_S = 86_400
PAST_MIDNIGHT = "After midnight, count on from 24:00"


def parse_clock(text: str) -> int | None:
    """The seconds since the first midnight, or None if this is no clock time."""
    match = _CLOCK.fullmatch(text)
    if not match:
        return None
    hours, minutes, seconds, half = match.groups()
    hour = int(hours)
    if half:
        if not 1 <= hour <= 12:
            return None
        hour = hour % 12 + (12 if half in "pP" else 0)
    elif not minutes:
        return None
    return hour * 3600 + int(minutes or 0) * 60 + int(seconds or 0)


def format_clock(time_s: float) -> str:
    """`HH:MM:SS`, with hours past 24 on later days."""
    minutes, seconds = divmod(abs(int(time_s)), 60)
    return f"{'-' if time_s < 0 else ''}{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"


def format_duration(seconds: float) -> str:
    if abs(seconds) < 60:
        return f"{seconds:.0f} s"
    if abs(seconds) < 6000:
        return f"{round(seconds / 60, 1):g} min"
    return f"{seconds / 60:,.0f} min"
