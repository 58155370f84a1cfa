"""The turns of least delay, by a dynamic programme that is exact and takes milliseconds.

Units leave in the order of their arrival. So each step turns the next unit on F, or on G, or
the next two on F and G with the second crossing D before the first comes back over it. Every move
is made as early as it can be. A partial plan is dropped if another has cost no more and frees
every track no later.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from operator import attrgetter, le
from typing import NamedTuple

from railslot.lines.terminal.layout import WAY_IN, WAY_OUT, Tail, Terminal
from railslot.lines.terminal.turns import ARRIVE, DEPART, LEAVE_PLATFORM, LEAVE_TAIL, Turn, Unit

_Free = dict[str, int]
"""When each track can next be entered. D has one time for each direction."""

_LONG_AGO = -(2**62)
_IN = {tail: f"{track} in" for tail, track in WAY_IN.items()}
_OUT = {tail: f"{track} out" for tail, track in WAY_OUT.items()}


class _Partial(NamedTuple):
    cost: tuple[int, int]
    """Seconds of delay, and then swaps."""
    free: _Free
    latest: tuple[Turn, ...]
    before: "_Partial | None"


class _Arrived(NamedTuple):
    """The first half of a `Turn`."""

    unit: Unit
    tail: Tail
    arrival_s: int
    leaves_platform_s: int
    enters_tail_s: int


def best_turns(
    terminal: Terminal, units: Sequence[Unit], *, swap: bool, now_s: int
) -> tuple[Turn, ...]:
    """Of the plans with the least delay, one with the fewest swaps."""
    shunter = _Shunter(terminal, now_s)
    free = dict.fromkeys(["A", "B", "F", "G", *_IN.values(), *_OUT.values()], _LONG_AGO)
    having_turned: list[list[_Partial]] = [[] for _ in range(len(units) + 1)]
    having_turned[0].append(_Partial((0, 0), free, (), None))
    for turned in range(len(units)):
        steps = list(_steps(units[turned : turned + 2], swap))
        for partial in _undominated(having_turned[turned], units[turned]):
            for step in steps:
                having_turned[turned + len(step)].append(shunter.extend(partial, step))
        having_turned[turned].clear()
    last: _Partial | None = min(having_turned[-1], key=attrgetter("cost"))
    backwards: list[Turn] = []
    while last:
        backwards += reversed(last.latest)
        last = last.before
    return tuple(reversed(backwards))


def _steps(next_two: Sequence[Unit], swap: bool) -> Iterator[list[tuple[Unit, Tail]]]:
    """The ways to go on that agree with the moves already made."""
    first, second = next_two[0], next_two[-1]
    may_pair = (
        len(next_two) == 2 and "F" in first.tails(swap=swap) and "G" in second.tails(swap=swap)
    )
    if may_pair and not first.has_made(LEAVE_TAIL):
        yield [(first, "F"), (second, "G")]
        if second.has_made(LEAVE_PLATFORM):
            return
    for tail in first.tails(swap=swap):
        yield [(first, tail)]


def _undominated(partials: list[_Partial], coming: Unit) -> list[_Partial]:
    kept: list[tuple[_Partial, list[int]]] = []
    for partial in sorted(partials, key=lambda each: (each.cost, sum(each.free.values()))):
        # How long a track has stood empty before the next unit can come makes no difference.
        soonest_s = _LONG_AGO if coming.moves_s else max(partial.free["A"], coming.arrival_s)
        free_s = [max(time_s, soonest_s) for time_s in partial.free.values()]
        if not any(all(map(le, others_s, free_s)) for _, others_s in kept):
            kept.append((partial, free_s))
    return [partial for partial, _ in kept]


@dataclass(frozen=True)
class _Shunter:
    terminal: Terminal
    now_s: int

    def extend(self, partial: _Partial, step: list[tuple[Unit, Tail]]) -> _Partial:
        free = partial.free.copy()
        on_tails = [self._bring_in(unit, tail, free) for unit, tail in step]
        turns = tuple(self._send_out(arrived, free) for arrived in on_tails)
        delay_s, swaps = partial.cost
        for turn in turns:
            delay_s += turn.arrival_delay_s + turn.departure_delay_s
            swaps += turn.is_swapped
        return _Partial((delay_s, swaps), free, turns, partial)

    def _bring_in(self, unit: Unit, tail: Tail, free: _Free) -> _Arrived:
        terminal, way, run_s = self.terminal, _IN[tail], self.terminal.run_in_s(tail)
        arrival_s = self._when(unit, ARRIVE, unit.arrival_s + unit.delay_s, free["A"])
        emptied_s = arrival_s + terminal.alighting_s
        leaves_s = self._when(unit, LEAVE_PLATFORM, emptied_s, free[way], free[tail] - run_s)
        enters_s = _entry_s(leaves_s + run_s, free[tail], is_past=unit.has_made(LEAVE_TAIL))
        _hold(free, "A", leaves_s + terminal.following_gap_s)
        _hold(free, way, enters_s + terminal.following_gap_s)
        if tail == "G":
            _hold(free, "D out", enters_s + terminal.meeting_gap_s)
        return _Arrived(unit, tail, arrival_s, leaves_s, enters_s)

    def _send_out(self, arrived: _Arrived, free: _Free) -> Turn:
        terminal, unit, tail = self.terminal, arrived.unit, arrived.tail
        way, run_s = _OUT[tail], terminal.run_out_s(tail)
        reversed_s = arrived.enters_tail_s + terminal.reversing_s
        leaves_s = self._when(unit, LEAVE_TAIL, reversed_s, free[way], free["B"] - run_s)
        enters_s = _entry_s(leaves_s + run_s, free["B"], is_past=unit.has_made(DEPART))
        departure_s = self._when(unit, DEPART, enters_s + terminal.boarding_s, unit.departure_s)
        _hold(free, tail, leaves_s + terminal.tail_gap_s)
        _hold(free, way, enters_s + terminal.following_gap_s)
        _hold(free, "B", departure_s + terminal.following_gap_s)
        if tail == "F":
            _hold(free, "D in", enters_s + terminal.meeting_gap_s)
        return Turn(*arrived, leaves_s, enters_s, departure_s)

    def _when(self, unit: Unit, move: int, *not_before_s: int) -> int:
        return unit.moves_s[move] if unit.has_made(move) else max(self.now_s, *not_before_s)


def _entry_s(reached_s: int, free_s: int, *, is_past: bool) -> int:
    """A unit that set out before the one ahead got stuck must stop short of the track."""
    return reached_s if is_past else max(reached_s, free_s)


def _hold(free: _Free, track: str, until_s: int) -> None:
    free[track] = max(free[track], until_s)
