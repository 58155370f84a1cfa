"""The record that a yard keeps of its work."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal

import pandas as pd

REHUMP_TRACK = 0
"""Its number in tables, where classification tracks count from 1."""

Outcome = Literal["planned", "blocks split", "sequence changed", "fallback"]


@dataclass
class Stay:
    """Cars of one cut on one track, from the start of their humping until they are pulled.

    Tracks count from 0, and None is the rehump track. `end_s` is None while they stand there.
    """

    cut: str
    cars: int
    block: str
    train: str | None
    track: int | None
    start_s: int
    ready_s: int
    end_s: int | None = None


@dataclass(frozen=True)
class Humping:
    """One pass of cars over the hump. `train` is None for a rehump event."""

    train: str | None
    start_s: int
    end_s: int
    cuts: tuple[str, ...]
    cars: int


@dataclass(frozen=True)
class Planning:
    """One solve of the rolling horizon. It is `optimal` if no limit cut any of its steps short."""

    time_s: int
    outcome: Outcome
    optimal: bool
    diverted_cars: int
    rehumped_cars: int | None
    track_penalty: int | None


@dataclass(frozen=True)
class Log:
    stays: list[Stay] = field(default_factory=list)
    humpings: list[Humping] = field(default_factory=list)
    plannings: list[Planning] = field(default_factory=list)


def track_table(stays: Iterable[Stay]) -> pd.DataFrame:
    """The cars that came to a track together and left it together."""
    cars = Counter[tuple[object, ...]]()
    for stay in stays:
        track = REHUMP_TRACK if stay.track is None else stay.track + 1
        end_s = math.nan if stay.end_s is None else stay.end_s
        cars[track, stay.train or "", stay.block, stay.start_s, end_s] += stay.cars
    types = {"track": int, "train": str, "block": str, "start_s": int, "end_s": float, "cars": int}
    return pd.DataFrame([(*key, n) for key, n in cars.items()], columns=list(types)).astype(types)
