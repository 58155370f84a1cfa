"""The units due at a terminal, and the plan of their turns."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple

import pandas as pd

from railslot.errors import Mistake
from railslot.lines.terminal.layout import TAILS, WAY_IN, WAY_OUT, Tail, Terminal
from railslot.wording import quoted

ARRIVE, LEAVE_PLATFORM, LEAVE_TAIL, DEPART = range(4)


@dataclass(frozen=True)
class Unit:
    """A train that is timetabled to arrive, turn on `tail` and depart, in whole seconds.

    It will reach the terminal `delay_s` late. For a unit that is there already, `moves_s` says
    when it arrived, left the arrival platform, left the tail and departed, as far as it has.
    Once it has left the platform, `tail` is the one that it took.
    """

    name: str
    arrival_s: int
    departure_s: int
    tail: Tail = "G"
    delay_s: int = 0
    moves_s: tuple[int, ...] = ()

    def has_made(self, move: int) -> bool:
        return move < len(self.moves_s)

    def tails(self, *, swap: bool) -> tuple[Tail, ...]:
        """The tail tracks that it may still use."""
        return TAILS if swap and not self.has_made(LEAVE_PLATFORM) else (self.tail,)


class Turn(NamedTuple):
    """The tail track that a unit uses, and the times at which it changes track."""

    unit: Unit
    tail: Tail
    arrival_s: int
    leaves_platform_s: int
    enters_tail_s: int
    leaves_tail_s: int
    enters_platform_s: int
    departure_s: int

    @property
    def moves_s(self) -> tuple[int, int, int, int]:
        """The four times that can be chosen, as in `Unit.moves_s`."""
        return self.arrival_s, self.leaves_platform_s, self.leaves_tail_s, self.departure_s

    @property
    def arrival_delay_s(self) -> int:
        return max(self.arrival_s - self.unit.arrival_s, 0)

    @property
    def departure_delay_s(self) -> int:
        return max(self.departure_s - self.unit.departure_s, 0)

    @property
    def is_swapped(self) -> bool:
        return self.tail != self.unit.tail


@dataclass(frozen=True)
class TurnPlan:
    """Each unit's turn at a terminal, in order. `note` says if another method had to be used."""

    terminal: Terminal
    turns: tuple[Turn, ...]
    note: str = ""

    @property
    def total_delay_s(self) -> int:
        """Arrival plus departure delay, as in the paper's totals. Its eq. 2 omits departures."""
        return sum(turn.arrival_delay_s + turn.departure_delay_s for turn in self.turns)

    @property
    def late_trips(self) -> int:
        return len(self._late_times_s())

    @property
    def recovery_s(self) -> int:
        """From the first timetabled arrival to the last late arrival or departure."""
        late_s = self._late_times_s()
        return max(late_s) - self.turns[0].unit.arrival_s if late_s else 0

    @property
    def swaps(self) -> int:
        return sum(turn.is_swapped for turn in self.turns)

    def table(self) -> pd.DataFrame:
        """A row for each unit, with its tail, its times and its delays."""
        timetabled = "tail", "arrival_s", "departure_s"
        own = (*Turn._fields[1:], "arrival_delay_s", "departure_delay_s")
        rows = [
            (turn.unit.name, *attrgetter(*timetabled)(turn.unit), *attrgetter(*own)(turn))
            for turn in self.turns
        ]
        return pd.DataFrame(rows, columns=["unit", *(f"scheduled_{n}" for n in timetabled), *own])

    def occupations(self) -> pd.DataFrame:
        """The unit, track, start_s and end_s of each of a turn's five steps."""
        rows = []
        for turn in self.turns:
            tracks = "A", WAY_IN[turn.tail], turn.tail, WAY_OUT[turn.tail], "B"
            spans = zip(tracks, pairwise(turn[2:]), strict=True)
            rows += [(turn.unit.name, track, *span) for track, span in spans]
        return pd.DataFrame(rows, columns=["unit", "track", "start_s", "end_s"])

    def _late_times_s(self) -> list[int]:
        arrivals = [turn.arrival_s for turn in self.turns if turn.arrival_delay_s]
        return arrivals + [turn.departure_s for turn in self.turns if turn.departure_delay_s]


def mistakes_in(units: Sequence[Unit], now_s: int) -> Iterator[Mistake]:
    for leader, unit in zip([None, *units], units, strict=False):
        source, moves_s = f"unit {quoted(unit.name)}", unit.moves_s
        if unit.tail not in TAILS:
            yield Mistake(source, f"there is no tail {quoted(unit.tail)}", "Give F or G")
        if not all(float(s).is_integer() for s in (unit.arrival_s, unit.departure_s, unit.delay_s)):
            yield Mistake(source, "a time is not in whole seconds", "Round it")
        if unit.delay_s < 0:
            yield Mistake(source, "delay_s is negative", "Give 0, as no unit is let in early")
        if len(moves_s) > 4 or sorted([*moves_s, now_s]) != [*moves_s, now_s]:
            cure = "Give at most four times, in order, and a now_s that is no earlier"
            yield Mistake(source, f"moves_s cannot be {moves_s}", cure)
        if leader and len(moves_s) > len(leader.moves_s):
            what = "it has got further than the unit before it"
            yield Mistake(source, what, "List the units in the order of their arrival")
