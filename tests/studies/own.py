"""A mechanism, a strategy and agents, as a user would write them outside railslot."""

from functools import cache

import mesa
import pandas as pd

from railslot.agents import AgentGroup, Outcome
from railslot.market import Mechanism, Strategy


@cache
def sign(is_reversed):
    return -1 if is_reversed else 1


class Alternating(Mechanism):
    """Keeps state: it favours the higher and the lower bid by turns."""

    contests = 0

    def score(self, bid):
        return sign(self.contests % 2 == 0) * bid.amount

    def settle(self, holder, challenger):
        self.contests += 1
        return super().settle(holder, challenger)


class Shading(Strategy):
    def __init__(self, share=0.01):
        self.share = share

    def bid(self, claim):
        return self.share * claim.stake


class Clerk(mesa.Agent):
    def __init__(self, model):
        super().__init__(model)
        self.times_s = []

    def step(self):
        self.times_s.append(self.model.clock_s)


class Office(AgentGroup):
    def __init__(self, day):
        self.clerk = Clerk(day.model)

    def close(self):
        times_s = self.clerk.times_s
        return Outcome({"shifts": pd.DataFrame({"time_s": times_s})}, {"looks": len(times_s)})


OWN = {
    "mechanisms": {"alternating": Alternating()},
    "strategies": {"shading": Shading},
    "agents": {"office": Office},
}
OWN_STUDY = """\
scenario = "line"
replications = 3
measures = ["delay_cost", "looks"]

[settings]
agents = ["office"]

[variants.alternating]
market.mechanism = "alternating"

[variants.shading]
carriers.Blue.strategy = "shading"
"""
