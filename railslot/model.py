"""The Mesa model: it builds the agents, advances time and collects the results."""

import time
from collections.abc import Callable, Mapping

import mesa
import pandas as pd

from railslot.agents import Carrier, Dispatcher
from railslot.agents.control_room import ControlRoom
from railslot.errors import InputError, Mistake
from railslot.market import Mechanism, Strategy
from railslot.market.ledger import Entry, Negotiation
from railslot.market.mechanisms import mechanism_named
from railslot.network import audit
from railslot.network.disturbances import Disturbance, Disturbances
from railslot.network.optimiser import improve
from railslot.network.plan import Plan
from railslot.network.timetable import TimetableTraffic
from railslot.network.traffic import Traffic
from railslot.results import Hindsight, Results
from railslot.results.tables import table_of, train_outcomes
from railslot.scenario import Scenario, Settings
from railslot.scenario.spelling import quoted, suggestion

DEFAULT_STEP_S = 600


class SlotMarket(mesa.Model):  # type: ignore[misc]
    """Carriers and dispatchers at work on any traffic, with nothing to disturb it."""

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
        self._room = ControlRoom(traffic, Plan(traffic.problem))
        self._add_carriers(settings, strategies or {})
        self._add_dispatchers(settings, mechanism)
        self.plan.begin()
        self.step_s = step_s
        self.clock_s = self.plan.first_move_s // step_s * step_s
        self.simulate_s = self.plan.opening_s
        self.running = bool(traffic.trains)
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
        self._run_events_before(self.clock_s)
        self.running = self.plan.arrived < len(self._room.traffic.trains)
        self.datacollector.collect(self)
        self.simulate_s += time.perf_counter() - started

    def finish(self, progress: Callable[[int, int], object] | None = None) -> None:
        """Step until all trains have arrived. `progress` is told how many have, of how many."""
        while self.running:
            self.step()
            if progress:
                progress(self.plan.arrived, len(self._room.traffic.trains))

    def _run_events_before(self, until_s: int) -> None:
        while call := self.plan.advance(until_s):
            if call.wants_slots:
                self._room.request_slots(call.train)
            else:
                self._meet_disturbance(call.train)

    def _meet_disturbance(self, train: int) -> None:
        """A train has begun an operation that its traffic marks as watched."""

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
            self._room.carriers[name] = Carrier(
                self, name, blocks, strategies.get(name, Strategy())
            )

    def _add_dispatchers(self, settings: Settings, mechanism: Mechanism | None) -> None:
        market = settings.market
        for name in self._room.traffic.managers:
            own = settings.managers.get(name)
            rule = mechanism or mechanism_named((own and own.mechanism) or market.mechanism, market)
            defers = market.own_trains == "carrier"
            self._room.dispatchers[name] = Dispatcher(self, name, rule, defers_to_owner=defers)


class RailwayModel(SlotMarket):
    """One run of a scenario. Results do not depend on `step_s`, the span of a step.

    `mechanism` replaces the scenario's at every dispatcher. `strategies` maps carriers' names to
    their ways of bidding; the others bid the truth.
    """

    def __init__(
        self,
        scenario: Scenario,
        *,
        seed: int = 0,
        step_s: int = DEFAULT_STEP_S,
        mechanism: Mechanism | None = None,
        strategies: Mapping[str, Strategy] | None = None,
    ) -> None:
        self._traffic, self._run_seed = TimetableTraffic(scenario), seed
        super().__init__(
            self._traffic,
            scenario.settings,
            seed=seed,
            step_s=step_s,
            mechanism=mechanism,
            strategies=strategies,
        )
        self._conflicts = self._traffic.conflicts(self.plan)
        self._disturbances = Disturbances(self._traffic, self.plan, seed, self._room.request_blocks)

    def occupations(self) -> pd.DataFrame:
        """Every block and station track that each train has held, or is now planned to hold."""
        return self._traffic.occupations(self.plan)

    def results(self) -> Results:
        """Finish the run if need be, audit it, and tabulate it."""
        self.finish()
        scenario, stops = self._traffic.scenario, self._traffic.stops(self.plan)
        negotiations = table_of(Negotiation, self._room.negotiations)
        arrivals = stops.iloc[self._traffic.last_rows].assign(
            unhindered_arrival_s=self.plan.unhindered_arrivals_s()
        )
        mechanisms = (dispatcher.mechanism.name for dispatcher in self._room.dispatchers.values())
        return Results(
            scenario=scenario,
            seed=self._run_seed,
            mechanism=", ".join(dict.fromkeys(mechanisms)),
            simulate_s=self.simulate_s,
            audit=self._audit(self.plan),
            trains=train_outcomes(scenario.trains, arrivals, negotiations),
            stops=stops,
            negotiations=negotiations,
            ledger=table_of(Entry, self._room.ledger.entries),
            disturbances=table_of(Disturbance, self._disturbances.log),
            conflicts=self._conflicts,
        )

    def hindsight(self, time_limit_s: float) -> Hindsight:
        """Finish the run if need be, then optimise its day with every disturbance known."""
        self.finish()
        known = self.plan.copy()
        known.rewind()
        self._disturbances.bind(known)
        best = improve(known, time_limit_s, seed=self._run_seed)
        arrivals = self._traffic.stops(best).iloc[self._traffic.last_rows]
        delay_s = arrivals["arrival_s"] - arrivals["scheduled_arrival_s"]
        if faults := self._audit(best):
            raise AssertionError(f"The hindsight plan fails its audit: {'; '.join(faults)}")
        return Hindsight(best.cost, int(delay_s.sum()), time_limit_s)

    def _audit(self, plan: Plan) -> tuple[str, ...]:
        disturbances = table_of(Disturbance, self._disturbances.log)
        return tuple(audit(self._traffic.scenario, self._traffic.occupations(plan), disturbances))

    def _run_events_before(self, until_s: int) -> None:
        while self._disturbances.next_s < until_s:
            super()._run_events_before(self._disturbances.next_s)
            self._disturbances.reveal_next()
        super()._run_events_before(until_s)

    def _meet_disturbance(self, train: int) -> None:
        self._disturbances.meet(train)
