"""The settings of a morning rush (its line, passengers, timetable and fares), and their file."""

import math
import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field, ValidationInfo, field_validator

from railslot.demand.macroscopic.fields import (
    HOUR_S,
    CheckedGroup,
    Count,
    Floats,
    NonNegative,
    Positive,
    Signed,
    less_than,
)
from railslot.demand.macroscopic.line import UniformLine
from railslot.errors import InputError, Mistake
from railslot.files.configuration import Configuration
from railslot.files.inputs import looking_for, typed_path
from railslot.files.settings import LATEST_S, ClockTime, format_up_to, seconds

FORMAT = 1

Frequency = Annotated[Positive, Field(le=120)]

_BELOW_DELAY = less_than(  # eq. 5.22
    "delay_value_per_hour",
    "Make it less than passengers.delay_value_per_hour: there is no equilibrium if "
    "people would rather sit on a slow train than arrive early",
)


class Commuters(CheckedGroup):
    """People who all ride the whole line, and differ only in when they want to arrive.

    The three values are Zhang's alpha, beta and gamma. Desired arrivals are spread evenly over
    `spread_s`, centred on `desired_arrival`.
    """

    count: Annotated[Positive, Field(ge=1, le=1e7)] = 30_000
    desired_arrival: ClockTime = "9:00"
    spread_s: Annotated[NonNegative, Field(le=LATEST_S)] = 0
    delay_value_per_hour: Positive = 20
    early_value_per_hour: Annotated[Positive, _BELOW_DELAY] = 8
    late_value_per_hour: Positive = 25

    @property
    def first_desired_s(self) -> float:
        return seconds(self.desired_arrival) - self.spread_s / 2


class Period(CheckedGroup):
    """Departures from `start` until just before `end`."""

    start: ClockTime
    end: ClockTime

    @field_validator("end")
    @classmethod
    def _follows_start(cls, end: str, given: ValidationInfo) -> str:
        if end <= given.data.get("start", ""):
            raise ValueError(f"Make it later than the start, {given.data['start']}")
        return end

    @property
    def span_s(self) -> tuple[int, int]:
        return seconds(self.start), seconds(self.end)


class Peak(Period):
    """A period with a frequency of its own."""

    trains_per_hour: Frequency


class Timetable(Period):
    """Evenly spaced departures, the first of them at `start`."""

    start: ClockTime = "5:00"
    end: ClockTime = "11:00"
    trains_per_hour: Frequency = 12
    peak: Peak | None = None

    @property
    def departure_s(self) -> Floats:
        start_s, end_s = self.span_s
        peak_s = np.clip(self.peak.span_s if self.peak else (end_s, end_s), start_s, end_s)
        changes_s = np.array([start_s, *peak_s, end_s])
        peak_per_hour = self.peak.trains_per_hour if self.peak else 0
        per_hour = [self.trains_per_hour, peak_per_hour, self.trains_per_hour]
        sent = np.append(0, np.cumsum(np.diff(changes_s) * per_hour / HOUR_S))
        trains = np.arange(math.ceil(sent[-1] - 1e-9))
        # Rounded, so that a train due just as a fare starts falls on the right side of it.
        return np.asarray(np.interp(trains, sent, changes_s)).round(6)


class Fare(Period):
    """A surcharge on the trains of a period, or a reward if `amount` is negative."""

    amount: Signed


class Rush(CheckedGroup):
    """A morning rush on one line, as in its TOML file. The defaults are Zhang's (Table 5.1)."""

    format: Annotated[Count, format_up_to(FORMAT)] = FORMAT
    name: str = "Zhang's line"
    supply: Literal["particle", "newell"] = "particle"
    line: UniformLine = UniformLine()
    passengers: Commuters = Commuters()
    timetable: Timetable = Timetable()
    fares: dict[str, Fare] = Field(default_factory=dict)

    def fare_of(self, departure_s: Floats) -> Floats:
        """The fare on each train. Fares that overlap add up."""
        total = np.zeros(len(departure_s))
        for fare in self.fares.values():
            start_s, end_s = fare.span_s
            total += fare.amount * ((start_s <= departure_s) & (departure_s < end_s))
        return total

    def replace(self, **groups: Any) -> "Rush":
        """A checked copy with these settings, or whole groups of settings, replaced."""
        return Rush.model_validate(dict(self) | groups)


def load_rush(
    source: Rush | str | os.PathLike[str] | None = None,
    settings: Mapping[str, object] | None = None,
) -> Rush:
    """Load a rush from a TOML file, another rush or else Zhang's line, and apply `settings`.

    Overrides have dotted keys, such as "passengers.count". Raises InputError.
    """
    if source is None or isinstance(source, Rush):
        given = Configuration(source.model_dump(exclude_unset=True) if source else {})
    else:
        with looking_for(source):
            given = _read(typed_path(source))
    return replace(given, overrides=settings or {}).checked(Rush)


def _read(path: Path) -> Configuration:
    if not path.is_file():
        cure = "Give a TOML file, or leave it out to study Zhang's line"
        raise InputError(Mistake(str(path), "there is no such file", cure))
    given = Configuration.from_file(path)
    return replace(given, values={"name": path.stem, **given.values})
