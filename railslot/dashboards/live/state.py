"""What one browser tab holds, and what its controls do to that."""

import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import solara
from mesa.visualization.utils import force_update

from railslot.clock import parse_clock
from railslot.dashboards.live import files
from railslot.dashboards.live.controls import in_the_pages_words
from railslot.dashboards.live.running import LiveRun, Snapshot
from railslot.dashboards.live.setup import Setup
from railslot.errors import InputError, Mistake, NoPlanError, SolverError
from railslot.scenario import Scenario, load_scenario
from railslot.studies.results import StudyResults
from railslot.wording import quoted

STEPS_S = (60, 120, 300, 600, 1800, 3600)

_MOST_MISTAKES = 8
_STEPS_A_LEG = 3
_PLAY_PAUSE_S = 0.3


class _PacedRun(LiveRun):
    """Makes Play's pauses itself. After a pause of Mesa's, even a run that was just reset steps."""

    def __init__(self, setup: Setup, step_s: int) -> None:
        super().__init__(setup, step_s)
        self._thread_of_clicks = threading.current_thread()

    def step(self) -> None:
        if threading.current_thread() is not self._thread_of_clicks:
            time.sleep(_PLAY_PAUSE_S)
        super().step()


class Tab:
    """A change that fails leaves the run as it was, and says why in `problem`."""

    def __init__(self, setup: Setup) -> None:
        self.step_s = solara.reactive(_natural_step_s(setup.base))
        self.run = solara.reactive(_PacedRun(setup, self.step_s.peek()))
        self.restarts = solara.reactive(0)
        """How often a finished run has given way to another."""
        self.view = solara.reactive("Diagram")
        self.problem = solara.reactive("")
        self.study: solara.Reactive[StudyResults | None] = solara.reactive(None)
        self.feed: solara.Reactive[dict[str, Any]] = solara.reactive({"carriers": "agency"})
        """How to import a feed that is uploaded."""
        self._feed_files: Mapping[str, bytes] = {}
        self.policy_b: solara.Reactive[dict[str, str]] = solara.reactive({})
        """The settings in which the Compare view's policy B differs from the run's."""

    @contextmanager
    def trying(self) -> Iterator[None]:
        try:
            yield
        except (NoPlanError, SolverError) as error:
            self.problem.set(str(error))
        except InputError as error:
            lines = [str(in_the_pages_words(mistake)) for mistake in error.mistakes]
            rest = len(lines) - _MOST_MISTAKES
            self.problem.set("\n".join(lines[:_MOST_MISTAKES] + [f"And {rest} more."] * (rest > 0)))
        else:
            self.problem.set("")

    def revise(self, change: Callable[[Setup], Setup]) -> None:
        """Run the day again as changed, up to the same moment."""
        with self.trying():
            old = self.run.peek()
            self._rerun(change(old.setup), old.snapshot())

    def go_to(self, typed: str) -> None:
        """Run the present day up to a clock time, which may be an earlier one."""
        with self.trying():
            if (time_s := parse_clock(typed.strip())) is None:
                what = f"{quoted(typed)} is not a clock time"
                raise InputError(Mistake("Go to", what, "Type one such as 7:30"))
            old = self.run.peek()
            moment = replace(old.snapshot(), now_s=time_s, is_day_over=False, is_over=False)
            self._rerun(old.setup, moment)

    def set(self, setting: str, value: object) -> None:
        self.revise(lambda setup: setup.with_settings({setting: value}))

    def set_seed(self, typed: str) -> None:
        self.revise(lambda setup: replace(setup, seed=whole_number(typed, "Seed", least=0)))

    def set_step(self, step_s: int) -> None:
        self.run.peek().step_s = step_s
        self.step_s.set(step_s)

    def set_policy_b(self, settings: dict[str, str]) -> None:
        with self.trying():
            self.run.peek().setup.with_settings(settings)
            self.policy_b.set(settings)

    def finish_day(self) -> None:
        with self.trying():
            self.run.peek().finish_day()
        force_update()

    def finish(self) -> None:
        with self.trying():
            self.run.peek().finish()
        force_update()

    def open_example(self, name: str) -> None:
        with self.trying():
            self._start(load_scenario(name))

    def open_upload(self, names: list[str], contents: Sequence[memoryview]) -> None:
        with self.trying():
            self._open(_received(names, contents))

    def set_feed(self, **options: str | None) -> None:
        """An uploaded feed that is open is read again."""
        self.feed.update(**options)
        if self._feed_files:
            with self.trying():
                self._open(self._feed_files)

    def _open(self, upload: Mapping[str, bytes]) -> None:
        opened = files.open_upload(upload, **self.feed.peek())
        if isinstance(opened.content, StudyResults):
            self.study.set(opened.content)
            self.view.set("Study")
        else:
            self._start(opened.content)
            self._feed_files = upload if opened.is_feed else {}

    def _start(self, scenario: Scenario) -> None:
        run = _PacedRun(Setup(scenario, self.run.peek().setup.seed), _natural_step_s(scenario))
        self._feed_files = {}
        self.policy_b.set({})
        self.step_s.set(run.step_s)
        self._replace(run)

    def _rerun(self, setup: Setup, moment: Snapshot) -> None:
        run = _PacedRun(setup, self.run.peek().step_s)
        run.catch_up(moment)
        self._replace(run)

    def _replace(self, run: _PacedRun) -> None:
        was_over = not self.run.peek().running
        self.run.set(run)
        self.restarts.set(self.restarts.peek() + was_over)


def whole_number(typed: str, of: str, least: int, most: int = 10**15) -> int:
    """Raises InputError."""
    if not (typed.isdecimal() and len(typed) < 20 and least <= int(typed) <= most):
        what = f"this must be a whole number from {least:,} to {most:,}"
        raise InputError(Mistake(of, what, "Type one"))
    return int(typed)


def _received(names: list[str], contents: Sequence[memoryview]) -> Mapping[str, bytes]:
    if len(contents) != len(names):
        what = f"an upload may be {files.MOST_UPLOAD_BYTES // 10**6} MB at most"
        raise InputError(Mistake(names[0], what, "Give its path to railslot dashboard instead"))
    return dict(zip(names, map(bytes, contents), strict=True))


def _natural_step_s(scenario: Scenario) -> int:
    """Short enough that trains are seen to move between stations."""
    timetable, row = scenario.timetable, scenario.legs["row"].to_numpy()
    run_s = timetable["arrival_s"].shift(-1)[row] - timetable["departure_s"][row]
    wanted_s = run_s.median() / _STEPS_A_LEG
    return max((step_s for step_s in STEPS_S if step_s <= wanted_s), default=STEPS_S[0])
