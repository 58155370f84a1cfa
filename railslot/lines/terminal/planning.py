"""Recovery from delay, with tail tracks swapped (the paper's strategy 3) or kept (strategy 4)."""

from collections.abc import Sequence
from typing import Literal

from railslot.errors import InputError, Mistake
from railslot.lines.terminal.dynamic import best_turns
from railslot.lines.terminal.formulation import TurnVariables, add_turns
from railslot.lines.terminal.layout import Terminal
from railslot.lines.terminal.turns import ARRIVE, DEPART, TurnPlan, Unit, mistakes_in
from railslot.solver import Linear, Program, Status, total


def plan_turns(
    terminal: Terminal,
    units: Sequence[Unit],
    *,
    swap: bool = True,
    now_s: int = 0,
    method: Literal["dynamic", "mip"] = "dynamic",
    node_limit: int = 20_000,
) -> TurnPlan:
    """The tail tracks and times that give the least delay to arrivals and departures.

    Units arrive and depart in the order given, and make no new move before `now_s`. Both methods
    are exact. The paper's "mip" is far slower: if it has no proof within `node_limit`, the dynamic
    programme's plan is returned with a note. Raises InputError.

    Examples:
        >>> units = [Unit("1", 0, 300, delay_s=200), Unit("2", 180, 480)]
        >>> [plan_turns(Terminal(), units, swap=swap).total_delay_s for swap in (False, True)]
        [475, 410]
    """
    if mistakes := list(mistakes_in(units, now_s)):
        raise InputError(mistakes)
    if method not in ("dynamic", "mip"):
        raise InputError(Mistake("method", f"it cannot be {method!r}", "Give dynamic or mip"))
    note = ""
    if method == "mip" and units:
        outcome = _by_mip(terminal, units, swap, now_s, node_limit)
        if isinstance(outcome, TurnPlan):
            return outcome
        failure = "is infeasible" if outcome is Status.INFEASIBLE else "was stopped unproved"
        note = f"The MIP {failure}, so this is the dynamic programme's plan."
    return TurnPlan(terminal, best_turns(terminal, units, swap=swap, now_s=now_s), note)


def _by_mip(
    terminal: Terminal, units: Sequence[Unit], swap: bool, now_s: int, node_limit: int
) -> TurnPlan | Status:
    """Eq. 2 and 23 to 26. The equal gaps of eq. 9 and 10 cannot hold once one unit is late."""
    origin_s = min(min([unit.arrival_s, *unit.moves_s]) for unit in units)
    program = Program()
    turns = add_turns(
        program, terminal, len(units), _latest_end_s(terminal, units, now_s) - origin_s
    )
    delays = []
    for unit, turn in zip(units, turns, strict=True):
        if len(unit.tails(swap=swap)) == 1:
            program.require(turn.on_g == int(unit.tail == "G"))
        delays += _add_delays(program, unit, turn, now_s, origin_s)
    solution = program.minimise(total(delays), node_limit=node_limit)
    if solution.status is not Status.OPTIMAL:
        return solution.status
    solved = (turn.turn(unit, solution, origin_s) for unit, turn in zip(units, turns, strict=True))
    return TurnPlan(terminal, tuple(solved))


def _add_delays(
    program: Program, unit: Unit, turn: TurnVariables, now_s: int, origin_s: int
) -> list[Linear]:
    """Keep the unit to its past and its timetable. Gives its arrival and departure delays."""
    earliest_s = {ARRIVE: unit.arrival_s + unit.delay_s, DEPART: unit.departure_s}
    times = [move + origin_s for move in turn.moves]
    for move, time in enumerate(times):
        if unit.has_made(move):
            program.require(time == unit.moves_s[move])
        else:
            program.require(time >= max(now_s, earliest_s.get(move, now_s)))
    return [times[ARRIVE] - unit.arrival_s, times[DEPART] - unit.departure_s]


def _latest_end_s(terminal: Terminal, units: Sequence[Unit], now_s: int) -> int:
    """An upper bound on a best plan's end: that of taking one unit at a time."""
    end_s = now_s
    for unit in units:
        start_s = max(end_s, unit.arrival_s + unit.delay_s)
        end_s = max(start_s + terminal.shortest_layover_s, unit.departure_s)
        end_s += terminal.longest_gap_s
    return end_s
