"""A line at one moment of a blockage. Times are seconds on any one clock."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class HoldingTrain:
    """A train that next leaves `platform`, where it arrived or is due at `arrival_s` with `load`.

    `schedule_s` gives, by platform, any times before which it may not leave.
    """

    name: str
    route: str
    platform: str
    arrival_s: float
    load: float = 0.0
    schedule_s: Mapping[str, float] = field(default_factory=dict, hash=False)


@dataclass(frozen=True)
class Departure:
    """A train of `route` has left `platform`, with `left_behind` passengers unable to board."""

    platform: str
    route: str
    time_s: float
    left_behind: float = 0.0


@dataclass(frozen=True)
class Blockage:
    """A disruption that keeps trains from leaving one platform for a time.

    No train leaves `platform` until `duration_s` after `start_s`; or only `train` may not.
    """

    platform: str
    start_s: float
    duration_s: float
    train: str | None = None

    @property
    def end_s(self) -> float:
        return self.start_s + self.duration_s


@dataclass(frozen=True)
class Beyond:
    """A platform past the part of the line that is forecast (O'Dell's impact set).

    It is taken to see the headways of the last platform within. As that is only a guess, waiting
    there counts for `weight` (U), or `route_weight` if given for those who take only one route.
    """

    platform: str
    weight: float
    route_weight: float | None = None


@dataclass(frozen=True)
class Situation:
    """Where the trains are, and what stops them.

    Trains that have yet to meet at a junction pass it in the order listed. `departures` needs the
    latest of each route from each platform. No train leaves before `now_s`, and none starts to
    empty for a short turn before `turn_from_s`, by when its driver can have been told.
    """

    trains: tuple[HoldingTrain, ...]
    blockage: Blockage
    departures: tuple[Departure, ...] = ()
    now_s: float = 0.0
    turn_from_s: float | None = None
    beyond: tuple[Beyond, ...] = ()
