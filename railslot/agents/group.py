"""How agents other than carriers and dispatchers take part in a day, railslot's and a user's."""

import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import Any, Self, TypeVar

import mesa
import pandas as pd

from railslot.agents.control_room import ControlRoom
from railslot.errors import InputError, Mistake
from railslot.network.railway import Forecast, Railway
from railslot.network.tracing import DelayTrace
from railslot.released import Party, with_released_members
from railslot.scenario import Scenario

_Group = TypeVar("_Group", bound="AgentGroup")


@with_released_members(lesson="memory")
@dataclass(frozen=True)
class Outcome:
    """What a group of agents adds to the results of a day."""

    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    """Each is saved as NAME.csv."""
    measures: Mapping[str, float] = field(default_factory=dict)
    """These join the summary, the table of days, and a study's measures."""
    revenue: Mapping[str, float] = field(default_factory=dict)
    """What its customers paid each carrier. It goes into the ledger and the carriers' accounts."""
    notes: tuple[str, ...] = ()
    """What a reader must be told, such as that a fallback was used."""
    memory: Any = None
    """What the group has learnt. It is passed to `AgentGroup.create` on the next day."""
    is_settled: bool | None = None
    """Whether more days would change nothing that matters; None if the group does not learn."""


@with_released_members(parties="groups", party="group")
@dataclass(frozen=True)
class Day:
    """One simulated day, and everything that an agent can reach in it."""

    model: mesa.Model
    scenario: Scenario
    """With its tables sorted. Trains and calls are numbered by their rows here."""
    seed: int
    number: int
    """Counted from 1."""
    room: ControlRoom
    """The `carriers` and `dispatchers` by name, the `negotiations` so far, and the `ledger`."""
    railway: Railway
    """What is expected of the trains, and what can be done to them."""
    trace: DelayTrace
    again: Callable[[], "Day"]
    """Sets up the same day once more, with the same random draws and the same memories."""
    groups: list["AgentGroup"] = field(default_factory=list)

    def group(self, kind: type[_Group]) -> _Group | None:
        """The group of this kind, if it has joined."""
        return next((group for group in self.groups if isinstance(group, kind)), None)


class AgentGroup(Party):
    """A group of agents that joins a run and adds its own tables, as freight and passengers do.

    A subclass creates its Mesa agents in `__init__`, and reports on them in `close`.
    """

    def __init__(self, day: Day) -> None:
        self.day = day

    @classmethod
    def create(cls, day: Day, memory: Any) -> Self | None:
        """The group for this day, or None if the scenario has nothing for it.

        `memory` is what its `Outcome` held yesterday, and None on the first day.
        """
        return cls(day)

    def load_cost(self, train: int, forecast: Forecast) -> float:
        """What it would cost this group's load on a train, if trains ran as forecast.

        It is added to the train's own delay cost in each look-ahead, and must change nothing.
        """
        return 0.0

    def joint_load_cost(self, trains: Collection[int], forecast: Forecast) -> float:
        """The same for several trains. Override it if one load can be counted on two of them."""
        return math.fsum(self.load_cost(train, forecast) for train in trains)

    def so_far(self) -> Mapping[str, pd.DataFrame]:
        """Those of its tables that can be shown during the day. It must change nothing."""
        return {}

    def close(self) -> Outcome:
        """End the day, once the last train has arrived."""
        return Outcome()


def join(kind: Any, day: Day, memories: Mapping[type[AgentGroup], Any]) -> AgentGroup | None:
    """Create a group, or agents that need none. Raises InputError if they would never act."""
    if isinstance(kind, type) and issubclass(kind, AgentGroup):
        made = kind.create(day, memories.get(kind))
    else:
        wrapped = getattr(kind, "func", None)  # as of a `functools.partial`
        is_group = isinstance(wrapped, type) and issubclass(wrapped, AgentGroup)
        made = kind(day if is_group else day.model)
    group = made if isinstance(made, AgentGroup) else None
    for each in (made, *(vars(group).values() if group else ())):
        if isinstance(each, mesa.Agent) and not hasattr(each, "unique_id"):
            cure = "Begin its __init__ with super().__init__(model)"
            raise InputError(Mistake(type(each).__name__, "it has not joined the model", cure))
    if hasattr(group, "step") and not isinstance(group, mesa.Agent):
        cure = "Move step() to a mesa.Agent that the group creates"
        raise InputError(Mistake(type(group).__name__, "a group is never stepped", cure))
    return group
