"""The agent who chooses for all groups of passengers. Groups, like trains, are rows of arrays."""

from typing import NamedTuple

import mesa

from railslot.agents.base import RailwayAgent
from railslot.demand.journeys.choice import Habits
from railslot.demand.journeys.crowd import Costs

CALM_DAYS = 5
"""A gap can dip under its target in mid-swing, so it must stay there this long."""


class Memory(NamedTuple):
    habits: Habits
    calm_days: int = 0


class Travellers(RailwayAgent):
    """Sets out by habit, and in the evening reconsiders in the light of what the day cost."""

    def __init__(self, model: mesa.Model, memory: Memory, target_gap: float) -> None:
        super().__init__(model)
        self.memory = memory
        self.target_gap = target_gap

    @property
    def is_settled(self) -> bool:
        return self.memory.calm_days >= CALM_DAYS

    def reconsider(self, costs: Costs) -> float:
        """Choose for tomorrow. Returns today's gap."""
        habits, calm_days = self.memory
        gap = habits.gap(costs)
        self.memory = Memory(habits.after(costs), calm_days + 1 if gap <= self.target_gap else 0)
        return gap
