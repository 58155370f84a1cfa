r"""The tracks of a terminal, with the paper's letters, and the times that they need.

arrivals   -> A --- C --- F      A unit turns by A, C, F, D, B
                  \ D /          or by A, D, G, E, B.
departures <- B --- E --- G      Only the crossover, D, is used in both directions.
"""

from typing import Annotated, Literal, Self, get_args

from pydantic import Field, model_validator

from railslot.scenario.schema.group import Group, Numeric

Tail = Literal["F", "G"]
TAILS: tuple[Tail, ...] = get_args(Tail)
WAY_IN: dict[Tail, str] = {"F": "C", "G": "D"}
WAY_OUT: dict[Tail, str] = {"F": "D", "G": "E"}
TRACKS = {
    "A": "Arrival platform",
    "C": "Straight in",
    "F": "Tail track",
    "D": "Crossover",
    "G": "Tail track",
    "E": "Straight out",
    "B": "Departure platform",
}

_Duration = Annotated[int, Field(ge=1, le=3600), Numeric]
_Gap = Annotated[int, Field(ge=0, le=3600), Numeric]


class Terminal(Group):
    """Whole seconds. The defaults are those of Xinzhuang, Shanghai (Jiang et al. 2015, Table 1).

    A unit spends at least `alighting_s` on A, `reversing_s` on a tail and `boarding_s` on B. No
    stop is planned between them. A gap runs from one unit's leaving a track to the next's
    entering it: `tail_gap_s` on a tail, `meeting_gap_s` between opposite moves over the
    crossover, and otherwise `following_gap_s`.
    """

    alighting_s: _Duration = 30
    boarding_s: _Duration = 30
    reversing_s: _Duration = 40
    straight_s: _Duration = 45
    crossover_s: _Duration = 50
    following_gap_s: _Gap = 60
    meeting_gap_s: _Gap = 20
    tail_gap_s: _Gap = 115

    @model_validator(mode="after")
    def _keeps_units_in_order(self) -> Self:
        """Otherwise two units could cross in front of a third, which the planner never tries."""
        if self.straight_s > self.crossover_s + self.following_gap_s:
            raise ValueError("Make straight_s at most crossover_s plus following_gap_s")
        return self

    @property
    def shortest_layover_s(self) -> int:
        standing_s = self.alighting_s + self.reversing_s + self.boarding_s
        return standing_s + self.straight_s + self.crossover_s

    @property
    def longest_gap_s(self) -> int:
        return max(self.following_gap_s, self.meeting_gap_s, self.tail_gap_s)

    def run_in_s(self, tail: Tail) -> int:
        return self.straight_s if tail == "F" else self.crossover_s

    def run_out_s(self, tail: Tail) -> int:
        return self.crossover_s if tail == "F" else self.straight_s
