r"""The tracks of a terminal, with the paper's letters, and the times that they need.

arrivals   -> A --- C --- F      A unit turns by A, C, F, D, B
                  \ D /          or by A, D, G, E, B.
departures <- B --- E --- G      Only the crossover, D, is used in both directions.
"""

from typing import Literal, get_args

from railslot.scenario.schema.control import TurningTimes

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


class Terminal(TurningTimes):
    """A terminal with two tail tracks, and its times.

    A unit spends at least `alighting_s` on A, `reversing_s` on a tail and `boarding_s` on B. No
    stop is planned between them. A gap runs from one unit's leaving a track to the next's
    entering it: `tail_gap_s` on a tail, `meeting_gap_s` between opposite moves over the
    crossover, and otherwise `following_gap_s`.
    """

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
