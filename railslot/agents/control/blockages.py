"""What a controller is told of blockages. Only this module knows how long they really last."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import count

from railslot.agents.control.line import TimetabledLine
from railslot.network.railway import Railway
from railslot.scenario.legs import find_sections

_OVERRUN = 0.5  # A blockage that outlasts its estimate is given this share of its age more.
_LOOK_AGAIN_S = 60


@dataclass(frozen=True)
class Report:
    """These calls cannot be left until `end_s`, which is an estimate unless it `is_certain`."""

    number: int
    place: str
    rows: frozenset[int]
    start_s: int
    end_s: int
    is_certain: bool


@dataclass(frozen=True)
class _Blockage:
    number: int
    place: str
    rows: frozenset[int]
    start_s: int
    end_s: int


class BlockageReports:
    """Tells a listener of each blockage that lasts long enough to be noticed, and of any news."""

    def __init__(
        self, railway: Railway, line: TimetabledLine, listener: Callable[[Report], object]
    ) -> None:
        self._railway, self._line, self._listener = railway, line, listener
        self._settings = railway.traffic.scenario.settings.control
        self._numbers = count(1)
        self._latest: dict[int, Report] = {}
        for cause in "incident", "random":
            railway.on_hold(cause, self._watch_train)
        for place, rows, start_s, end_s in self._closures():
            railway.at(start_s, partial(self._begin, place, rows, start_s, end_s))

    def current(self) -> list[Report]:
        return [each for each in self._latest.values() if each.end_s > self._railway.now_s]

    def _closures(self) -> Iterator[tuple[str, frozenset[int], int, int]]:
        scenario = self._railway.traffic.scenario
        closures = scenario.closures[["from", "to", "start_s", "end_s"]]
        sections, _ = find_sections(scenario.sections, closures["from"], closures["to"])
        for section, (one, other, start_s, end_s) in zip(
            sections, closures.itertuples(index=False), strict=True
        ):
            entering = self._railway.traffic.rows_entering(section)
            if rows := frozenset(row for row in entering if row in self._line.platform):
                yield f"{one}-{other}", rows, start_s, end_s

    def _watch_train(self, row: int, end_s: int) -> None:
        """A train that is late anyway blocks nothing until it is at the platform."""
        railway = self._railway
        if row not in self._line.platform or railway.has_left(row) or railway.now_s >= end_s:
            return
        if railway.has_arrived(row):
            self._begin(self._line.station[row], frozenset([row]), railway.now_s, end_s)
        else:
            railway.at(railway.now_s + _LOOK_AGAIN_S, partial(self._watch_train, row, end_s))

    def _begin(self, place: str, rows: frozenset[int], start_s: int, end_s: int) -> None:
        noticed_s = start_s + self._settings.detection_s
        if noticed_s < end_s:
            blockage = _Blockage(next(self._numbers), place, rows, start_s, end_s)
            self._railway.at(noticed_s, partial(self._report, blockage))

    def _report(self, blockage: _Blockage) -> None:
        now_s, start_s, settings = self._railway.now_s, blockage.start_s, self._settings
        known_s = min(start_s + settings.diagnosis_s, blockage.end_s)
        end_s = blockage.end_s
        if now_s < known_s:
            end_s = start_s + settings.estimate_s
            if end_s <= now_s:
                end_s = now_s + max(round(_OVERRUN * (now_s - start_s)), _LOOK_AGAIN_S)
            self._railway.at(min(end_s, known_s), partial(self._report, blockage))
        number, place, rows = blockage.number, blockage.place, blockage.rows
        self._latest[number] = Report(number, place, rows, start_s, end_s, now_s >= known_s)
        self._listener(self._latest[number])
