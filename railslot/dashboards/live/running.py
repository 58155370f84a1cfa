"""A run that can be stepped, looked at, and repeated up to the same moment."""

import threading
from dataclasses import dataclass

from railslot.dashboards.live.setup import Setup
from railslot.experiments.runs import Days
from railslot.model import RailwayModel
from railslot.results import Results
from railslot.scenario.legs import train_ends

_FINEST_STEP_S = 60


@dataclass(frozen=True, eq=False)
class Snapshot:
    """What is known at one moment. It stays as it is while the run goes on."""

    day: int
    now_s: int
    foreseen: Results
    """Today's trains as they have run, and from now on as they are planned to."""
    finished: Results | None
    """The last whole day."""
    is_day_over: bool
    is_over: bool

    @property
    def arrived(self) -> int:
        stops = self.foreseen.stops
        return int((stops["arrival_s"][train_ends(stops)[1]] < self.now_s).sum())


class LiveRun:
    """The days of `railslot.run`, a step at a time. Play steps it from a thread of its own."""

    def __init__(self, setup: Setup, step_s: int) -> None:
        self.setup, self.step_s = setup, step_s
        self._days = Days(setup.scenario, seed=setup.seed)
        self._lock = threading.RLock()
        self._snapshot: Snapshot | None = None
        self._finished: Results | None = None
        self._begin_day()

    @property
    def running(self) -> bool:
        return not self._days.are_over

    def step(self) -> None:
        """Go on to a multiple of `step_s`, or from the end of one day to the start of the next."""
        with self._lock:
            if self._model.running:
                self._advance((self._now_s // self.step_s + 1) * self.step_s)
            else:
                self._go_to_next_day()

    def finish_day(self) -> None:
        with self._lock:
            if not self._model.running:
                self._go_to_next_day()
            while self._model.running:
                self._advance(self._now_s + 3600)

    def finish(self) -> None:
        with self._lock:
            while self.running:
                if not self._model.running:
                    self._begin_day()
                self.finish_day()

    def catch_up(self, other: Snapshot) -> None:
        """Go on to the moment of another run's snapshot, or as near as this run gets."""
        with self._lock:
            if other.is_over:
                return self.finish()
            while self.running and self._model.day.number < other.day:
                if self._model.running:
                    self.finish_day()
                elif self._model.day.number == other.day - 1:
                    self._go_to_next_day()
                else:
                    self._begin_day()
            if self._model.running and other.is_day_over:
                self.finish_day()
            elif self._model.running and self._now_s < other.now_s:
                self._advance(other.now_s)
            return None

    def snapshot(self) -> Snapshot:
        with self._lock:
            if self._snapshot is None:
                model, now_s = self._model, self._now_s
                if model.running:
                    foreseen = model.forecast()
                else:
                    foreseen = self._keep_results()
                    now_s = model.plan.now_s + 1
                self._snapshot = Snapshot(
                    day=model.day.number,
                    now_s=now_s,
                    foreseen=foreseen,
                    finished=self._finished,
                    is_day_over=not model.running,
                    is_over=not self.running,
                )
            return self._snapshot

    def _go_to_next_day(self) -> None:
        if self.running:
            self._keep_results()
            self._begin_day()

    def _begin_day(self) -> None:
        self._model: RailwayModel = self._days.begin()
        first_s = self._model.plan.problem.first_move_s
        self._now_s: int = first_s // _FINEST_STEP_S * _FINEST_STEP_S
        self._snapshot, self._is_kept = None, False

    def _advance(self, until_s: int) -> None:
        self._model.advance_to(until_s)
        self._now_s, self._snapshot = until_s, None
        if not self._model.running:
            self._days.end()

    def _keep_results(self) -> Results:
        if not (self._finished and self._is_kept):
            self._finished, self._is_kept = self._days.results(), True
        return self._finished
