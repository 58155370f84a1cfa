"""How agents other than carriers and dispatchers take part in a day."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import Any, Self, TypeVar

import mesa
import pandas as pd

from railslot.agents.control_room import ControlRoom
from railslot.network.railway import Forecast, Railway
from railslot.network.tracing import DelayTrace
from railslot.scenario import Scenario

Member = TypeVar("Member", bound="Party")


@dataclass(frozen=True)
class Outcome:
    """What became of a party's day."""

    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    """Each is saved as NAME.csv."""
    measures: Mapping[str, float] = field(default_factory=dict)
    """These join the summary, the table of days, and a study's measures."""
    revenue: Mapping[str, float] = field(default_factory=dict)
    """What its customers paid each carrier. It goes into the ledger and the carriers' accounts."""
    notes: tuple[str, ...] = ()
    """What a user must be told, such as that a fallback was used."""
    lesson: Any = None
    """What it learnt. Tomorrow's party of the same kind is given it."""
    is_settled: bool | None = None
    """Whether more days would change nothing that matters; None if it has no view."""


@dataclass(frozen=True)
class Day:
    """One simulated day, counted from 1, and everything that a party can reach in it."""

    model: mesa.Model
    scenario: Scenario
    seed: int
    number: int
    room: ControlRoom
    railway: Railway
    trace: DelayTrace
    again: Callable[[], "Day"]
    """Sets up the same day once more, with the same luck and the same lessons from yesterday."""
    parties: list["Party"] = field(default_factory=list)

    def party(self, kind: type[Member]) -> Member | None:
        """The party of this kind, if it has joined."""
        return next((party for party in self.parties if isinstance(party, kind)), None)


class Party(ABC):
    """One side of the railway's life, such as its freight. It creates and wakes its own agents."""

    @classmethod
    @abstractmethod
    def join(cls, day: Day, lesson: Any) -> Self | None:
        """Take part, if the scenario has anything for it. `lesson` is None on the first day."""

    def load_cost(self, train: int, forecast: Forecast) -> float:
        """What it would cost this party's load on a train, if trains ran as forecast.

        It is added to the train's own delay cost in each look-ahead, and must change nothing.
        """
        return 0.0

    def joint_load_cost(self, trains: Collection[int], forecast: Forecast) -> float:
        """The same for several trains. Override it if one load can be counted on two of them."""
        return math.fsum(self.load_cost(train, forecast) for train in trains)

    def so_far(self) -> Mapping[str, pd.DataFrame]:
        """Those of its tables that can be shown during the day. It must change nothing."""
        return {}

    @abstractmethod
    def close(self) -> Outcome:
        """End the day, once the last train has arrived."""
