"""The rules of the terminal as a mixed-integer program (Jiang et al. 2015, eq. 4 to 20)."""

from dataclasses import dataclass
from itertools import combinations, pairwise

from railslot.lines.terminal.layout import Tail, Terminal
from railslot.lines.terminal.turns import Turn, Unit
from railslot.solver import Linear, Program, Solution


@dataclass(frozen=True)
class TurnVariables:
    """One unit's choice of tail (q), and the times (x) at which it changes track."""

    on_g: Linear
    arrives: Linear
    leaves_platform: Linear
    enters_tail: Linear
    leaves_tail: Linear
    enters_platform: Linear
    departs: Linear

    @property
    def moves(self) -> tuple[Linear, Linear, Linear, Linear]:
        return self.arrives, self.leaves_platform, self.leaves_tail, self.departs

    def turn(self, unit: Unit, solution: Solution, origin_s: int) -> Turn:
        tail: Tail = "G" if solution[self.on_g] else "F"
        inbound = self.arrives, self.leaves_platform, self.enters_tail
        times = *inbound, self.leaves_tail, self.enters_platform, self.departs
        return Turn(unit, tail, *(origin_s + round(solution[time]) for time in times))


def add_turns(
    program: Program, terminal: Terminal, count: int, horizon_s: int
) -> list[TurnVariables]:
    """Units that turn first in, first out, between time 0 and the horizon, with no conflict."""
    turns = [_add_turn(program, terminal, horizon_s) for _ in range(count)]
    for first, second in pairwise(turns):
        program.require(second.arrives >= first.leaves_platform + terminal.following_gap_s)
        program.require(second.enters_platform >= first.departs + terminal.following_gap_s)
    for first, second in combinations(turns, 2):
        _separate(program, terminal, first, second, horizon_s + terminal.longest_gap_s)
    return turns


def _add_turn(program: Program, terminal: Terminal, horizon_s: int) -> TurnVariables:
    on_g = program.binary()
    arrives, leaves_platform, leaves_tail, departs = (
        program.continuous(0, horizon_s) for _ in range(4)
    )
    detour = (terminal.crossover_s - terminal.straight_s) * on_g
    enters_tail = leaves_platform + terminal.straight_s + detour
    enters_platform = leaves_tail + terminal.crossover_s - detour
    program.require(leaves_platform >= arrives + terminal.alighting_s)
    program.require(leaves_tail >= enters_tail + terminal.reversing_s)
    program.require(departs >= enters_platform + terminal.boarding_s)
    return TurnVariables(
        on_g, arrives, leaves_platform, enters_tail, leaves_tail, enters_platform, departs
    )


def _separate(
    program: Program, terminal: Terminal, first: TurnVariables, second: TurnVariables, big_s: int
) -> None:
    """Eq. 17 to 20. The paper lists sharing a track as a constraint, but it is their condition."""

    def keep_gap(earlier: Linear, later: Linear, gap_s: int, *, unless: Linear) -> None:
        program.require(later >= earlier + gap_s - big_s * unless)

    following_s, meeting_s = terminal.following_gap_s, terminal.meeting_gap_s
    for apart in first.on_g + second.on_g, 2 - first.on_g - second.on_g:
        keep_gap(first.enters_tail, second.leaves_platform, following_s, unless=apart)
        keep_gap(first.leaves_tail, second.enters_tail, terminal.tail_gap_s, unless=apart)
        keep_gap(first.enters_platform, second.leaves_tail, following_s, unless=apart)
    not_g_then_f, not_f_then_g = 1 - first.on_g + second.on_g, 1 + first.on_g - second.on_g
    keep_gap(first.enters_tail, second.leaves_tail, meeting_s, unless=not_g_then_f)
    waits = program.binary()  # The first stays on F until the second has crossed to G.
    keep_gap(first.enters_platform, second.leaves_platform, meeting_s, unless=not_f_then_g + waits)
    keep_gap(second.enters_tail, first.leaves_tail, meeting_s, unless=not_f_then_g + 1 - waits)
