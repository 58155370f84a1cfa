"""The cheapest path for one more train through the room that a plan leaves.

A late train's request may push others, so the plan's search settles for a good path and says
nothing when it fails. A new train may push nobody, so here every second of its window is tried,
and a refusal shows where the room ran out.
"""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from railslot.network.platforms import platforms_for
from railslot.network.problem import Flags
from railslot.network.timetable import TimetableTraffic
from railslot.network.vacancies import Use, Vacancies

Costs = NDArray[np.float64]
Shifts = NDArray[np.int64]


class Wish(NamedTuple):
    """What a new train wants. A shift is a number of seconds after its earliest timetable."""

    traffic: TimetableTraffic  # the train alone, on that timetable
    setting_out: Costs  # for each shift that its window allows
    per_second_waiting: float
    charge: Callable[[int, Shifts], Costs]  # for entering a section at each of these times


class Obstruction(NamedTuple):
    """The first place that the train cannot get through within its window, and who is there."""

    place: str
    trains: list[str]


def find_path(wish: Wish, vacancies: Vacancies) -> Shifts | Obstruction:
    """The shift of each departure, by dynamic programming over the least cost of each shift."""
    traffic, cost = wish.traffic, wish.setting_out
    shifts = np.arange(len(cost))
    came_at: list[Shifts] = []
    for row, departure_s in enumerate(traffic.scenario.timetable["departure_s"].iloc[:-1]):
        if row:
            platforms, is_wanted = _platforms(traffic, row, staying=True), np.isfinite(cost)
            cost, arrival = _wait(cost, _has_room(traffic, row, vacancies, len(cost)), wish)
            came_at.append(arrival)
            if np.isinf(cost).all():
                return Obstruction(
                    traffic.call_of(row)[1], vacancies.in_the_way(platforms, is_wanted)
                )
        tracks, is_wanted = list(_tracks(traffic, row)), np.isfinite(cost)
        is_free = np.any([vacancies.clashes(uses, len(cost)) == 0 for uses in tracks], axis=0)
        charges = wish.charge(int(traffic.section_after[row]), departure_s + shifts)
        cost = np.where(is_free, cost + charges, np.inf)
        if np.isinf(cost).all():
            trains = vacancies.in_the_way([use for uses in tracks for use in uses], is_wanted)
            return Obstruction(traffic.place_of(traffic.run(row).start).name, trains)
    chosen = [int(cost.argmin())]
    for arrival in reversed(came_at):
        chosen.append(int(arrival[chosen[-1]]))
    return np.array(chosen[::-1])


def _tracks(traffic: TimetableTraffic, row: int) -> Iterator[list[Use]]:
    """The blocks of each track that the train could take after this call."""
    stages, stays = traffic.stages, traffic.stay_stages
    blocks = range(stays[row] + 1, stays[row + 1])
    for track in range(stages.tracks[blocks.start]):
        yield [
            Use(stages.first_resource[block] + track, *stages.scheduled_s[block : block + 2])
            for block in blocks
        ]


def _platforms(traffic: TimetableTraffic, row: int, *, staying: bool) -> list[Use]:
    """The train's tracks at a station, for its least stay or only for the second it arrives."""
    stages, stage = traffic.stages, traffic.stay_stages[row]
    tracks = platforms_for(traffic.scenario, np.array([row])).tracks.item()
    times_s = stages.scheduled_s[[stage, stage + staying]]
    return [Use(stages.first_resource[stage] + track, *times_s) for track in range(tracks)]


def _has_room(traffic: TimetableTraffic, row: int, vacancies: Vacancies, shifts: int) -> Flags:
    """Whether the station has a spare track throughout the least stay, at each shift.

    Which track does not matter, as they are booked afresh once the train is in the timetable.
    """
    stage, platforms = traffic.stay_stages[row], _platforms(traffic, row, staying=False)
    dwell_s = int(np.diff(traffic.stages.scheduled_s[stage : stage + 2])[0])
    is_full = vacancies.clashes(platforms, shifts + dwell_s) >= len(platforms)
    full_before = np.concatenate([[0], np.cumsum(is_full)])
    return np.asarray(full_before[dwell_s + 1 :] == full_before[:shifts])


def _wait(arriving: Costs, has_room: Flags, wish: Wish) -> tuple[Costs, Shifts]:
    """The least cost of leaving a station at each shift, and the shift at which to come for it."""
    shifts = np.arange(len(arriving))
    waited = wish.per_second_waiting * shifts
    ahead = np.where(has_room, arriving - waited, np.inf)
    least = np.empty(len(shifts))
    for first, end in pairwise([0, *np.flatnonzero(np.diff(has_room)) + 1, len(shifts)]):
        least[first:end] = np.minimum.accumulate(ahead[first:end])
    return least + waited, np.maximum.accumulate(np.where(ahead == least, shifts, 0))
