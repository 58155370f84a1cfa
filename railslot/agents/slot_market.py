"""A Mesa model of the slot market alone: carriers and dispatchers, at work on any traffic."""

import gc
import time
from collections.abc import Callable, Mapping

import mesa

from railslot.agents.carrier import Carrier
from railslot.agents.control_room import ControlRoom
from railslot.agents.dispatcher import Dispatcher
from railslot.errors import InputError, Mistake
from railslot.market import Mechanism, Strategy
from railslot.market.mechanisms import mechanism_named
from railslot.market.strategies import Scaled
from railslot.network.plan import Plan
from railslot.network.traffic import Traffic
from railslot.scenario import Settings
from railslot.wording import quoted, suggestion

DEFAULT_STEP_S = 600
_LARGE_PROBLEM = 200_000  # operations


class SlotMarket(mesa.Model):  # type: ignore[misc]
    """Runs until every train has arrived. Nothing disturbs it."""

    def __init__(
        self,
        traffic: Traffic,
        settings: Settings,
        *,
        seed: int = 0,
        step_s: int = DEFAULT_STEP_S,
        mechanism: Mechanism | None = None,
        strategies: Mapping[str, Strategy] | None = None,
    ) -> None:
        if step_s < 1:
            raise ValueError(f"step_s must be at least 1 second, not {step_s}")
        super().__init__(rng=abs(seed))
        if traffic.problem.origins[-1] > _LARGE_PROBLEM:
            gc.collect()  # Earlier models are cyclic garbage, whose arrays Python does not weigh.
        self._room = ControlRoom(traffic, Plan(traffic.problem), settings.market.stake == "carrier")
        self._add_carriers(settings, strategies or {})
        self._add_dispatchers(settings, mechanism)
        self.plan.begin()
        self.step_s = step_s
        self.clock_s = traffic.problem.first_move_s // step_s * step_s
        self.simulate_s = self.plan.first_plan_s
        self.running = not self.plan.is_finished
        self.datacollector = mesa.DataCollector(
            {
                "clock_s": "clock_s",
                "arrived": lambda model: model.plan.arrived,
                "negotiations": lambda model: len(model._room.negotiations),
            }
        )

    @property
    def plan(self) -> Plan:
        return self._room.plan

    def step(self) -> None:
        """Advance the clock by `step_s`, through every event on the way at its exact second."""
        started = time.perf_counter()
        self.clock_s += self.step_s
        self._run_before(self.clock_s)
        self.running = not self.plan.is_finished
        self._stop_numbering_agents()
        self.datacollector.collect(self)
        self.simulate_s += time.perf_counter() - started

    def finish(self, progress: Callable[[int, int], object] | None = None) -> None:
        """Step until all trains have arrived. `progress` is told how many have, of how many."""
        while self.running:
            self.step()
            if progress:
                progress(self.plan.arrived, self.plan.problem.train_count)

    def _stop_numbering_agents(self) -> None:
        """Mesa 3.3 numbers agents in a global table, which would keep every model alive."""
        getattr(mesa.Agent, "_ids", {}).pop(self, None)

    def _run_before(self, until_s: int) -> None:
        while call := self.plan.advance(until_s):
            self._room.request_slots(call.train)

    def _add_carriers(self, settings: Settings, strategies: Mapping[str, Strategy]) -> None:
        names = dict.fromkeys(train.carrier for train in self._room.traffic.trains)
        if unknown := [name for name in strategies if name not in names]:
            raise InputError(
                Mistake(
                    "strategies", f"there is no carrier {quoted(name)}", suggestion(name, names)
                )
                for name in unknown
            )
        for name in names:
            own = settings.carriers.get(name)
            blocks = (own and own.request_blocks) or settings.market.request_blocks
            strategy = strategies.get(name, Strategy())
            if own and own.bid_factor is not None:
                strategy = Scaled(strategy, own.bid_factor)
            self._room.carriers[name] = Carrier(self, name, blocks, strategy)

    def _add_dispatchers(self, settings: Settings, mechanism: Mechanism | None) -> None:
        market = settings.market
        for name in self._room.traffic.managers:
            own = settings.managers.get(name)
            rule = mechanism or mechanism_named((own and own.mechanism) or market.mechanism, market)
            defers = market.own_trains == "carrier"
            self._room.dispatchers[name] = Dispatcher(self, name, rule, defers_to_owner=defers)
