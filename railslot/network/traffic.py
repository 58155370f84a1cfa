"""What the slot market runs on: a problem, with names for its trains and places."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from railslot.network.problem import Problem


@dataclass(frozen=True, slots=True)
class Train:
    """A train, as carriers and dispatchers know it. Rank 0 is the highest class."""

    name: str
    carrier: str
    service: str
    train_class: str
    rank: int
    value_per_hour: float


class Place(NamedTuple):
    """A section or a station, and the infrastructure manager whose territory it is in."""

    name: str
    manager: str


class Traffic(Protocol):
    """A problem's trains and places by name. Each trip is a train here, but each vehicle there."""

    @property
    def problem(self) -> Problem: ...

    @property
    def trains(self) -> Sequence[Train]: ...

    @property
    def managers(self) -> Sequence[str]: ...

    def train_at(self, operation: int, *, leaving: bool = False) -> int:
        """An index of `trains`. At a turn, it is the one that is `leaving`, or else arriving."""

    def trains_at(self, operations: NDArray[np.integer]) -> NDArray[np.intp]:
        """The same for many operations. At a turn, it is the train that arrives."""

    def destination_of(self, train: int) -> range:
        """The operations, one a track, with which a train ends."""

    def place_of(self, operation: int) -> Place: ...
