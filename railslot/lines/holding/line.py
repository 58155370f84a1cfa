"""A rapid transit line with branches: O'Dell's System G (1997, section 3.1)."""

import math
from dataclasses import dataclass
from functools import cached_property


@dataclass(frozen=True)
class Platform:
    """One direction of one station.

    A train stands for `dwell_s` (C0), plus `passenger_s` (C1, C2) for each passenger who boards or
    alights, or `crowded_passenger_s` (C4, C5) if it leaves full. `arrivals_per_min` (A) counts the
    passengers who take any train, and `alighting_share` (Q) is a share of the arriving load.

    Trains leave at least `following_s` apart. At a terminal they are dispatched anyway, so that
    every strategy may hold them there.
    """

    name: str
    arrivals_per_min: float = 0.0
    alighting_share: float = 0.0
    dwell_s: float = 30.0
    passenger_s: float = 0.0
    crowded_passenger_s: float | None = None
    tracks: int = 1
    following_s: float = 0.0
    is_terminal: bool = False

    @property
    def crowding_s(self) -> float:
        """How much longer each passenger takes if the train leaves full."""
        crowded_s = self.crowded_passenger_s
        return 0.0 if crowded_s is None else crowded_s - self.passenger_s


@dataclass(frozen=True)
class Stop:
    """A route's call at a platform, `run_s` (R) after it leaves the one before.

    A train arrives at least `clearance_s` (H) after its track was vacated. Where stations are
    close, it also leaves the stop two back at least `far_clearance_s` after the train ahead leaves
    this one. `arrivals_per_min` counts the passengers who will take only this route.
    """

    platform: str
    run_s: float = 0.0
    clearance_s: float = 0.0
    far_clearance_s: float | None = None
    arrivals_per_min: float = 0.0


@dataclass(frozen=True)
class Route:
    """The stops of one branch's trains, which usually run `headway_s` apart."""

    name: str
    stops: tuple[Stop, ...]
    headway_s: float
    capacity: float = math.inf

    @cached_property
    def platforms(self) -> tuple[str, ...]:
        return tuple(stop.platform for stop in self.stops)

    def stops_from(self, platform: str) -> tuple[Stop, ...]:
        return self.stops[self.platforms.index(platform) :]


@dataclass(frozen=True)
class Crossover:
    """A place to turn short: a train empties at `platform`, and starts back from `to`.

    Crossing takes `crossing_s` (X), `emptying_s` replaces the dwell's fixed part, and the points
    take `switch_s` to throw. The train that will follow may not enter the platform before `to`
    until `clearing_s` (Tx) into the move.
    """

    platform: str
    to: str
    crossing_s: float
    emptying_s: float = 60.0
    switch_s: float = 30.0
    clearing_s: float = 0.0


@dataclass(frozen=True)
class Line:
    """A rapid transit line: its platforms, the routes of its branches, and its crossovers.

    Routes that share platforms. A route may run out and back, but calls at no platform twice.
    """

    platforms: tuple[Platform, ...]
    routes: tuple[Route, ...]
    crossovers: tuple[Crossover, ...] = ()

    def platform(self, name: str) -> Platform:
        return self._platforms[name]

    def route(self, name: str) -> Route:
        return next(each for each in self.routes if each.name == name)

    def routes_at(self, platform: str) -> list[Route]:
        return [route for route in self.routes if platform in route.platforms]

    @cached_property
    def _platforms(self) -> dict[str, Platform]:
        return {each.name: each for each in self.platforms}
