"""A yard's tracks, working times and policy. Every default is an assumed value."""

import math
from typing import Annotated, Literal

from pydantic import Field, ValidationInfo, field_validator

from railslot.files.settings import Group

Classification = Literal["priority", "first-in-first-out"]

_WEEK_S = 7 * 86_400
_Count = Annotated[int, Field(ge=1, le=999)]
_Duration = Annotated[int, Field(ge=0, le=_WEEK_S)]
_Period = Annotated[int, Field(ge=600, le=_WEEK_S)]


class YardSettings(Group):
    """A hump yard's tracks, working times and classification policy.

    docs/models/yards.md describes each setting.
    """

    policy: Classification = "priority"
    tracks: _Count = 12
    track_cars: tuple[_Count, ...] = (60,)
    inspection_s: _Duration = 2700
    hump_cars_per_min: Annotated[float, Field(ge=0.01, le=1000)] = 2.2
    hump_interval_s: _Duration = 600
    rehump_at_s: _Duration = 0
    rehump_every_s: _Period = 8 * 3600
    pull_engines: _Count = 2
    pull_s: _Duration = 600
    extra_pull_s: _Duration = 900
    departure_inspection_s: _Duration = 2700
    horizon_s: _Period = 86_400
    replan_every_s: _Period = 6 * 3600
    replan_shift_s: _Duration = 600
    lateness_scale_s: _Period = 3600

    @field_validator("track_cars", mode="before")
    @classmethod
    def _listed(cls, lengths: object) -> object:
        if isinstance(lengths, str):
            return lengths.strip("[]").replace(",", " ").split()
        return lengths if isinstance(lengths, list | tuple) else [lengths]

    @field_validator("track_cars")
    @classmethod
    def _one_or_each(cls, lengths: tuple[int, ...], given: ValidationInfo) -> tuple[int, ...]:
        if len(lengths) not in (1, given.data.get("tracks", len(lengths))):
            raise ValueError("Give one length for all the tracks, or one for each")
        return lengths

    @property
    def track_lengths(self) -> tuple[int, ...]:
        """The cars that each classification track holds."""
        return self.track_cars * (self.tracks // len(self.track_cars))

    def hump_s(self, cars: int) -> int:
        """The time to push these cars over the hump."""
        return math.ceil(round(60 * cars / self.hump_cars_per_min, 6))

    def connection_s(self, cars: int) -> int:
        """The least time from the arrival of a train of so many cars until they are sorted."""
        return self.inspection_s + self.hump_s(cars)

    def assembly_s(self, pulls: int) -> int:
        return self.pull_s + self.extra_pull_s * (pulls - 1) if pulls else 0

    def rehump_after(self, time_s: int) -> int:
        """When the next rehump event is due."""
        return time_s + 1 + (self.rehump_at_s - time_s - 1) % self.rehump_every_s
