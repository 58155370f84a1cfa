"""How a group of settings is declared, and the kinds of value that several groups share."""

from datetime import time
from typing import Annotated

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict

from railslot.clock import format_clock, parse_clock
from railslot.files.formats.cells import as_name

LATEST_S = 48 * 3600


def _no_boolean(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("Write a number")
    return value


Numeric = BeforeValidator(_no_boolean)

Name = Annotated[str, AfterValidator(as_name)]
"""A name that must match one in a table."""


def _split_at_commas(names: object) -> object:
    return list(filter(str.strip, names.split(","))) if isinstance(names, str) else names


CommaSeparated = BeforeValidator(_split_at_commas)


def format_up_to(newest: int) -> AfterValidator:
    """The check of a file's `format`."""

    def known(number: int) -> int:
        if number > newest:
            raise ValueError(f"Upgrade railslot: this version reads format {newest} and no newer")
        if number < 1:
            raise ValueError(f"Write format = {newest}")
        return number

    return AfterValidator(known)


class Group(BaseModel):
    """Settings that cannot be changed, and among which an unknown name is an error."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        str_strip_whitespace=True,
    )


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
