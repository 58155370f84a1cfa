"""The least headway that a terminal can sustain with a given layover."""

import math
from collections.abc import Iterable
from itertools import pairwise

import pandas as pd

from railslot.lines.terminal.formulation import TurnVariables, add_turns
from railslot.lines.terminal.layout import Terminal
from railslot.solver import Linear, Program

_UNITS = 8
_SCENARIOS = {1: (False, False), 2: (False, True), 3: (True, False), 4: (True, True)}
"""Whether each of the paper's scenarios (Table 2) uses both tails, and fixes the platform times."""


def least_headway(
    terminal: Terminal,
    layover_s: float,
    *,
    both_tails: bool = True,
    fixed_platform_time: bool = False,
    repeating: bool = True,
) -> float:
    """The least headway in seconds that a terminal can sustain; NaN if the layover is too short.

    The layover runs from a unit's arrival to its departure. The paper has no constraint for it,
    and gives one tail no repeating pattern (eq. 22): its eight units then use up slack in a way
    that a ninth could not. Pass `repeating=False` for that.

    Examples:
        >>> least_headway(Terminal(), layover_s=300)
        116.0
    """
    if not terminal.shortest_layover_s <= layover_s < math.inf:
        return math.nan
    program = Program()
    horizon_s = _UNITS * math.ceil(layover_s + terminal.longest_gap_s)
    turns, headway = add_turns(program, terminal, _UNITS, horizon_s), program.continuous()
    program.require(turns[0].arrives == 0)
    for first, second in pairwise(turns):
        program.require(second.arrives == first.arrives + headway)
    for turn in turns:
        program.require(turn.departs == turn.arrives + layover_s)
        if not both_tails:
            program.require(turn.on_g == 1)
        if fixed_platform_time:
            program.require(turn.leaves_platform == turn.arrives + terminal.alighting_s)
            program.require(turn.departs == turn.enters_platform + terminal.boarding_s)
    if repeating:
        _repeat_in_pairs(program, turns, headway)
    return round(program.minimise(headway).objective, 3)


def _repeat_in_pairs(program: Program, turns: list[TurnVariables], headway: Linear) -> None:
    for first, third in zip(turns, turns[2:], strict=False):
        program.require(third.on_g - first.on_g == 0)
        program.require(third.leaves_platform == first.leaves_platform + 2 * headway)
        program.require(third.leaves_tail == first.leaves_tail + 2 * headway)


def headway_curves(terminal: Terminal, layovers_s: Iterable[float] | None = None) -> pd.DataFrame:
    """A table of a terminal's least headway against the layover, in four ways of working it.

    Its columns are layover_s, scenario, both_tails, fixed_platform_time and headway_s. By default
    there are 29 round layovers from the shortest up: for the paper, 200 to 480 s.
    """
    if layovers_s is None:
        step_s = 10 * max(terminal.shortest_layover_s // 200, 1)
        first = math.ceil(terminal.shortest_layover_s / step_s)
        layovers_s = [step_s * n for n in range(first, first + 29)]
    rows = [
        (
            layover_s,
            scenario,
            both_tails,
            fixed,
            least_headway(terminal, layover_s, both_tails=both_tails, fixed_platform_time=fixed),
        )
        for layover_s in layovers_s
        for scenario, (both_tails, fixed) in _SCENARIOS.items()
    ]
    columns = ["layover_s", "scenario", "both_tails", "fixed_platform_time", "headway_s"]
    return pd.DataFrame(rows, columns=columns)
