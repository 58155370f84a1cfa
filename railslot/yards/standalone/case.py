"""What a yard needs to run alone: its parameters, and a timetable if its cars come without one."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from railslot.clock import DAY_S
from railslot.errors import InputError, Mistake
from railslot.files.columns import LONGEST_S, CellError, Notation, Number
from railslot.files.configuration import Configuration
from railslot.files.draft import Draft
from railslot.files.formats.cells import readings
from railslot.scenario.schema.yard import YardSettings
from railslot.wording import folded
from railslot.yards.traffic import Inbound, Outbound

# How the 2013 RAS competition's parameters begin, with the settings that they give and a factor.
_COMPETITION: dict[str, tuple[tuple[str, ...], int]] = {
    "Number of classification tracks": (("tracks",), 1),
    "Capacity of each classification track": (("track_cars",), 1),
    "Hump Rate": (("hump_cars_per_min",), 1),
    "Minimum humping interval": (("hump_interval_s",), 60),
    "Technical inspection time": (("inspection_s", "departure_inspection_s"), 60),
    "Time for a single pull": (("pull_s",), 60),
    "Time to perform a multiple tracks pull": (("extra_pull_s",), 60),
    "Maximum simultaneous pulls": (("pull_engines",), 1),
    "Maximum outbound train size": (("train_cars",), 1),
    "warm up period": (("warm_up_s",), 86_400),
}
_NOT_MODELLED = (
    "Number of receiving tracks",
    "Capacity of each receiving track",
    "Number of departure tracks",
    "Capacity of each departure track",
    "Minimum outbound train",
    "Maximum simultaneous hump",
    "planning horizon",
    "evaluation period",
)

_DAYS_TO_CLEAR = 3


@dataclass(frozen=True)
class YardCase:
    """The input of `run_yard`: a yard's settings, and its inbound and outbound trains.

    Cars that arrive before `warm_up_s` are not measured. `notes` say what is assumed.
    """

    name: str
    settings: YardSettings
    inbound: tuple[Inbound, ...]
    outbound: tuple[Outbound, ...]
    warm_up_s: int = 0
    notes: tuple[str, ...] = ()
    file_warnings: tuple[str, ...] = ()


class Parameters(YardSettings):
    """A yard's settings, and those that only make sense when it runs alone."""

    train_cars: Annotated[int, Field(ge=1, le=9999)] = 150
    train_fill: Annotated[float, Field(ge=0.1, le=1)] = 0.8
    warm_up_s: Annotated[int, Field(ge=0, le=LONGEST_S)] = 0

    @property
    def yard(self) -> YardSettings:
        return YardSettings(**{name: getattr(self, name) for name in YardSettings.model_fields})


def read_parameters(table: Draft | None, overrides: Mapping[str, object]) -> Parameters:
    """The parameters of a table, with overrides applied. Raises InputError."""
    values: dict[str, object] = {}
    lines: dict[str, int] = {}
    if table:
        for line, title, text in table.frame[["parameter", "value"]].itertuples():
            try:
                settings = _settings_in(title, text)
            except CellError as error:
                what, cure = error.args
                raise InputError(Mistake(table.source, what, cure, line, "value")) from None
            values |= settings
            lines |= dict.fromkeys(settings, line)
    source = table.source if table else "settings"
    return Configuration(values, overrides, source, lines=lines).checked(Parameters)


def _settings_in(title: str, text: str) -> dict[str, object]:
    key = folded(title)
    if key.startswith(tuple(map(folded, _NOT_MODELLED))):
        return {}
    for opening, (names, factor) in _COMPETITION.items():
        if key.startswith(folded(opening)):
            number = _number(text.removesuffix("days").strip())
            return dict.fromkeys(names, text if isinstance(number, str) else number * factor)
    name = next((name for name in Parameters.model_fields if folded(name) == key), title)
    whole = name in Parameters.model_fields and Parameters.model_fields[name].annotation is int
    return {name: text if name == "track_cars" else _number(text, whole=whole)}


def _number(text: str, *, whole: bool = False) -> float | str:
    """Raises CellError if the text could mean either of two numbers."""
    return Number(0, LONGEST_S, whole).parse(text, Notation()) if readings(text) else text


def derive_timetable(
    inbound: Sequence[Inbound], combinations: Sequence[Sequence[str]], parameters: Parameters
) -> Iterator[Outbound]:
    """An outbound timetable for cars that have none. It sees mean volumes, not arrival times.

    Each group of blocks gets the fewest trains a day that are on average `train_fill` full.

    A group's trains are evenly spaced, the groups are staggered, and every day is the same.
    """
    cars = Counter[str]()
    for cut in (cut for train in inbound for cut in train.cuts):
        cars[cut.block] += cut.cars
    arrivals_s = [train.arrival_s for train in inbound]
    days = max(1, round((max(arrivals_s) - min(arrivals_s)) / DAY_S))
    groups = list(_groups(cars, combinations))
    for place, blocks in enumerate(groups):
        daily_cars = sum(cars[block] for block in blocks) / days
        per_day = math.ceil(daily_cars / (parameters.train_fill * parameters.train_cars))
        for day in range(min(arrivals_s) // DAY_S, max(arrivals_s) // DAY_S + 1 + _DAYS_TO_CLEAR):
            for turn in range(per_day):
                share = (turn + (place + 0.5) / len(groups)) / per_day
                close_out_s = day * DAY_S + round(share * DAY_S / 60) * 60
                name = f"{'+'.join(blocks)}/{day + 1}.{turn + 1}"
                departure_s = usual_departure_s(close_out_s, blocks, parameters)
                yield Outbound(name, close_out_s, departure_s, parameters.train_cars, blocks)


def usual_departure_s(close_out_s: int, blocks: Sequence[str], parameters: Parameters) -> int:
    """Time to pull one track for each block, and to inspect the train."""
    return close_out_s + parameters.assembly_s(len(blocks)) + parameters.departure_inspection_s


def _groups(
    cars: Mapping[str, int], combinations: Sequence[Sequence[str]]
) -> Iterator[tuple[str, ...]]:
    """Group blocks greedily, by the combination with the most cars left. Others run alone."""
    left = dict(cars)
    options = [*combinations, *([block] for block in sorted(cars))]
    while left:
        best = max(options, key=lambda blocks: sum(left.get(block, 0) for block in set(blocks)))
        yield tuple(block for block in best if left.pop(block, 0))
