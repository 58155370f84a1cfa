"""A setting that is a clock time. It is kept as text, so that it is saved as people write it."""

from datetime import time
from typing import Annotated

from pydantic import BeforeValidator

from railslot.scenario.formats.clock import format_clock, parse_clock

LATEST_S = 48 * 3600


def seconds(clock: str) -> int:
    """The seconds since midnight of a clock time."""
    time_s = parse_clock(clock.strip())
    if time_s is None or time_s > LATEST_S:
        raise ValueError('Write a clock time up to 48:00, such as "7:30"')
    return time_s


def _as_clock(value: object) -> str:
    text = value.isoformat("seconds") if isinstance(value, time) else str(value)
    return format_clock(seconds(text))


ClockTime = Annotated[str, BeforeValidator(_as_clock)]
