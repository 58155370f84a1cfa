"""What a yard is told, and what it answers. Times are whole seconds."""

import math
from dataclasses import dataclass
from enum import StrEnum


@dataclass(frozen=True)
class Cut:
    """Cars that stay together: all of them leave on one train.

    `train` is the outbound train that they are meant for. Without one, or once it is missed, they
    take the next that carries their `block`. `promised_s` is the latest departure from this yard
    that keeps their promise; the earlier it is, the higher their priority.
    """

    id: str
    cars: int
    block: str
    train: str | None = None
    promised_s: float = math.inf

    def __post_init__(self) -> None:
        if self.cars < 1:
            raise ValueError(f"cut {self.id!r} has {self.cars} cars, but needs at least one")


@dataclass(frozen=True)
class Inbound:
    """A train that brings cuts of cars to a yard."""

    id: str
    arrival_s: int
    cuts: tuple[Cut, ...]

    @property
    def cars(self) -> int:
        return sum(cut.cars for cut in self.cuts)


@dataclass(frozen=True)
class Outbound:
    """A train that takes up to `capacity` of the cars sorted for it by `close_out_s`.

    That is when its assembly is due to start: Arcot's trim time. It takes the cuts that are meant
    for it, and any others of its `blocks` that need a train.
    """

    id: str
    close_out_s: int
    departure_s: int
    capacity: int
    blocks: tuple[str, ...] = ()


class Reason(StrEnum):
    """Why a cut did not leave on the train that it was meant for."""

    ARRIVED_LATE = "arrived late"
    HUMP_BUSY = "hump busy"
    NO_TRACK = "no track"
    TRAIN_FULL = "train full"
    CANCELLED = "train cancelled"


@dataclass(frozen=True)
class LeftBehind:
    """A cut that missed its outbound train, and why.

    `next_train` is the one that the cut now stands sorted for, if it is sorted.
    """

    cut: str
    reason: Reason
    next_train: str | None


@dataclass(frozen=True)
class Assembly:
    """An outbound train as it was made up. Inspected, it may leave from `ready_s`."""

    train: str
    start_s: int
    end_s: int
    ready_s: int
    pulls: int
    cuts: tuple[Cut, ...]
    left_behind: tuple[LeftBehind, ...]
