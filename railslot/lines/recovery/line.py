"""One direction of a line, at the moment when a train is found to be delayed."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from railslot.errors import InputError, Mistake
from railslot.wording import quoted, suggestion

_MOST = 1e9


@dataclass(frozen=True)
class Station:
    """A station, and the rate at which passengers come to board there.

    `alighting_share` is of those on board as a train arrives. It matters only to full trains.
    """

    name: str
    boardings_per_s: float
    alighting_share: float = 0.0


@dataclass(frozen=True)
class RecoveryTrain:
    """A train, with the `station` where it can be held: the one it is at, or else its next.

    `headway_s` (H) is how far it would follow the train ahead if nobody were delayed or held.
    `load` (V) counts those who stay on board through that station.
    """

    name: str
    station: str
    headway_s: float
    load: float = 0.0
    capacity: float = math.inf


@dataclass(frozen=True, kw_only=True)
class DelayedLine:
    """One direction of a line, with its stations and trains, when a train is found to be late.

    Stations are in running order, and trains foremost first. Raises InputError.

    The train named `delayed` will leave its station `delay_s` (d0) late. Trains yet to start have
    the first station as theirs. All but the first of them are on deck: one of those can be held
    for `terminal_limit_s` (dmax) before it is in the way of arriving trains.
    """

    stations: tuple[Station, ...]
    trains: tuple[RecoveryTrain, ...]
    delayed: str
    delay_s: float
    safe_headway_s: float = 90.0
    terminal_limit_s: float = 300.0
    least_recovery_s: float = 30.0

    def __post_init__(self) -> None:
        if mistakes := [*self._bad_numbers(), *self._bad_names()] or list(self._bad_order()):
            raise InputError(mistakes)

    @cached_property
    def places(self) -> tuple[int, ...]:
        """The number of each train's station, from 0."""
        numbers = {station.name: number for number, station in enumerate(self.stations)}
        return tuple(numbers[train.station] for train in self.trains)

    @cached_property
    def trains_ahead(self) -> int:
        return [train.name for train in self.trains].index(self.delayed)

    @cached_property
    def first_on_deck(self) -> int:
        """The index of the first on-deck train behind the delay, or else the number of trains."""
        numbers = range(self.trains_ahead, len(self.trains))
        return next((n + 1 for n in numbers if self.places[n] == 0), len(self.trains))

    def _bad_numbers(self) -> Iterator[Mistake]:
        limits = "delay_s", "safe_headway_s", "terminal_limit_s", "least_recovery_s"
        yield from _out_of_range("the line", self, **dict.fromkeys(limits, _MOST))
        for station in self.stations:
            source = f"station {quoted(station.name)}"
            yield from _out_of_range(source, station, boardings_per_s=_MOST, alighting_share=1)
        for train in self.trains:
            source = f"train {quoted(train.name)}"
            yield from _out_of_range(source, train, headway_s=_MOST, load=_MOST, capacity=math.inf)

    def _bad_names(self) -> Iterator[Mistake]:
        stations = [station.name for station in self.stations]
        trains = [train.name for train in self.trains]
        for kind, names in ("station", stations), ("train", trains):
            for name in (name for name, uses in Counter(names).items() if uses > 1):
                yield Mistake(f"{kind} {quoted(name)}", "it is listed twice", "Rename one")
        if self.delayed not in trains:
            what = f"there is no train {quoted(self.delayed)}"
            yield Mistake("delayed", what, suggestion(self.delayed, trains))
        for train in self.trains:
            if train.station not in stations:
                what = f"there is no station {quoted(train.station)}"
                cure = suggestion(train.station, stations)
                yield Mistake(f"train {quoted(train.name)}", what, cure)

    def _bad_order(self) -> Iterator[Mistake]:
        for train, (leaders, own) in zip(self.trains[1:], pairwise(self.places), strict=True):
            if own > leaders:
                what = "it is further along than the train listed before it"
                yield Mistake(f"train {quoted(train.name)}", what, "List the foremost train first")


def _out_of_range(source: str, record: object, **highest: float) -> Iterator[Mistake]:
    for name, most in highest.items():
        if not 0 <= (value := getattr(record, name)) <= most:
            cure = "Give a share from 0 to 1" if most == 1 else "Give a number, 0 or more"
            yield Mistake(source, f"{name} cannot be {value}", cure)
