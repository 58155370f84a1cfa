"""The agent who chooses for all groups of passengers. Groups, like trains, are rows of arrays."""

import mesa

from railslot.demand.journeys.choice import Habits
from railslot.demand.journeys.costs import Costs


class Travellers(mesa.Agent):  # type: ignore[misc]
    def __init__(self, model: mesa.Model, habits: Habits) -> None:
        super().__init__(model)
        self.habits = habits

    def learn(self, costs: Costs) -> float:
        gap = self.habits.gap(costs.user_cost, costs.fares)
        self.habits = self.habits.after(costs.user_cost)
        return gap
