"""The kinds of value that the settings of a rush take."""

from datetime import time
from typing import Annotated

import numpy as np
from numpy.typing import NDArray
from pydantic import BeforeValidator, ConfigDict, Field

from railslot.scenario.formats.clock import format_clock, parse_clock
from railslot.scenario.schema.group import Group, Numeric

HOUR_S = 3600
LATEST_S = 48 * HOUR_S

Floats = NDArray[np.float64]


class CheckedGroup(Group):
    """Settings whose defaults are checked too, since they must agree with those that are given."""

    model_config = ConfigDict(validate_default=True)


def seconds(clock: str) -> int:
    """The seconds since midnight of a clock time."""
    time_s = parse_clock(clock.strip())
    if time_s is None or time_s > LATEST_S:
        raise ValueError('Write a clock time up to 48:00, such as "7:30"')
    return time_s


def _as_clock(value: object) -> str:
    text = value.isoformat("seconds") if isinstance(value, time) else str(value)
    return format_clock(seconds(text))


Clock = Annotated[str, BeforeValidator(_as_clock)]
Count = Annotated[int, Numeric]
Signed = Annotated[float, Field(ge=-1e9, le=1e9), Numeric]
Positive = Annotated[float, Field(ge=0.001, le=1e9), Numeric]
NonNegative = Annotated[float, Field(ge=0, le=1e9), Numeric]
