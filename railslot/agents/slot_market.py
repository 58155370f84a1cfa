"""A Mesa model of the slot market alone: carriers and dispatchers, at work on any traffic."""

import gc
import time
from collections.abc import Callable, Sequence
from itertools import count

import mesa

from railslot.agents.carrier import Carrier
from railslot.agents.control_room import ControlRoom
from railslot.agents.dispatcher import Dispatcher
from railslot.agents.rules import Rules
from railslot.network.plan import Plan
from railslot.network.traffic import Traffic
from railslot.scenario import Settings

DEFAULT_STEP_S = 600
_LARGE_PROBLEM = 200_000  # operations


class SlotMarket(mesa.Model):  # type: ignore[misc]
    """Runs until every train has arrived. Nothing disturbs it."""

    scenario = None  # Otherwise Reset in Mesa 3.5's SolaraViz passes a scenario of Mesa's own.

    def __init__(
        self,
        traffic: Traffic,
        settings: Settings,
        rules: Rules,
        *,
        rng: int | Sequence[int] = 0,
        step_s: int = DEFAULT_STEP_S,
    ) -> None:
        if step_s < 1:
            raise ValueError(f"step_s must be at least 1 second, not {step_s}")
        super().__init__(rng=rng)
        self.scenario, self._numbers = None, count(1)
        if traffic.problem.origins[-1] > _LARGE_PROBLEM:
            gc.collect()  # Earlier models are cyclic garbage, whose arrays Python does not weigh.
        self._room = ControlRoom(traffic, Plan(traffic.problem), settings.market.stake == "carrier")
        self._add_agents(settings, rules)
        self.plan.begin()
        self.step_s = step_s
        self.clock_s = traffic.problem.first_move_s // step_s * step_s
        self.simulate_s = self.plan.first_plan_s
        self.running = not self.plan.is_finished

    @property
    def plan(self) -> Plan:
        return self._room.plan

    def register_agent(self, agent: mesa.Agent) -> None:
        super().register_agent(agent)
        agent.unique_id = next(self._numbers)  # Mesa 3.3 does not count a `RailwayAgent`.

    def step(self) -> None:
        """Run the trains on by `step_s`, each event at its exact second. Then step every agent."""
        started = time.perf_counter()
        self.clock_s += self.step_s
        self._run_before(self.clock_s)
        if not self.plan.is_finished:
            self.plan.now_s = self.clock_s
        self.agents.do("step")
        self.running = self.running and not self.plan.is_finished
        self.simulate_s += time.perf_counter() - started

    def finish(self, progress: Callable[[int, int], object] | None = None) -> None:
        """Step until all trains have arrived. `progress` is told how many have, of how many."""
        while not self.plan.is_finished:
            self.step()
            if progress:
                progress(self.plan.arrived, self.plan.problem.train_count)

    def advance_to(self, time_s: int) -> None:
        """Run the trains up to any second. Agents are still stepped only as each step ends."""
        while self.running and self.clock_s + self.step_s <= time_s:
            self.step()
        started = time.perf_counter()
        self._run_before(time_s)
        self.simulate_s += time.perf_counter() - started
        if self.running and self.plan.is_finished:
            self.step()

    def _run_before(self, until_s: int) -> None:
        while call := self.plan.advance(until_s):
            self._room.request_slots(call.train)

    def _add_agents(self, settings: Settings, rules: Rules) -> None:
        room, market = self._room, settings.market
        for name in dict.fromkeys(train.carrier for train in room.traffic.trains):
            own = settings.carriers.get(name)
            blocks = (own and own.request_blocks) or market.request_blocks
            room.carriers[name] = Carrier(self, name, blocks, rules.strategy_of(name, settings))
        for name in room.traffic.managers:
            rule, defers = rules.mechanism_of(name, settings), market.own_trains == "carrier"
            room.dispatchers[name] = Dispatcher(self, name, rule, defers_to_owner=defers)
