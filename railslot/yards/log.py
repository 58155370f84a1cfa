"""The record that a yard keeps of its work."""

from dataclasses import dataclass, field
from typing import Literal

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
    """`train` is None for a rehump event."""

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
