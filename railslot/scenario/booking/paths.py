"""Fitting trains' paths between those already booked, each at its earliest.

Tracks are booked later, first fit. That cannot fail for a visit that has fewer visits in its way
than it has tracks to choose from, so this is the rule that a new path must keep.

This cannot be `network.kernels.search` or `network.pathing`, which need a plan in which every
train has its track. A timetable is retimed before any track is booked, so this counts visits.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from railslot.compiled import inline, kernel, record, routine
from railslot.scenario.booking.tracks import VISIT, Integers, wait_behind_s

_PLACE = record(first=np.int64, end=np.int64, longest_s=np.int64)


class Visits(NamedTuple):
    """A value for each leg, or one for all. Sections and stations are numbered as one series."""

    place: ArrayLike
    side: ArrayLike
    enter_s: ArrayLike  # at the earliest
    length_s: ArrayLike  # of a run exactly, and of a stay at least
    tracks: ArrayLike  # that it can choose from
    blocks: ArrayLike
    headway_s: ArrayLike  # at least 1


class _Diagram(NamedTuple):
    """Each place has a stretch of `booked`, which lists its visits in order of entry."""

    legs: int
    visits: Any  # the stay before each leg, and then each leg's run
    places: Any
    booked: Integers
    entered_s: Integers


def fit_paths(stays: Visits, runs: Visits, fixed: Integers, paths: Integers) -> Integers:
    """The departure of every leg. `stays` are those before each leg; a vehicle's first is not held.

    A row of `fixed` or of `paths` is a vehicle's first leg and the leg after its last. The first
    keep their times. The others are fitted in turn, and wait at stations where they must.
    """
    legs = len(np.asarray(runs.place))
    visits = np.zeros(2 * legs, VISIT)
    for name in Visits._fields:
        visits[name][:legs], visits[name][legs:] = getattr(stays, name), getattr(runs, name)
    visits["leave_s"] = visits["enter_s"] + visits["length_s"]
    sizes = np.bincount(visits["place"])
    places = np.zeros(len(sizes), _PLACE)
    places["first"] = places["end"] = np.cumsum(sizes) - sizes
    booked, entered_s = np.zeros((2, len(visits)), np.int64)
    _fit(_Diagram(legs, visits, places, booked, entered_s), fixed, paths)
    return np.array(visits["enter_s"][legs:])


@kernel
def _fit(diagram: _Diagram, fixed: Integers, paths: Integers) -> None:
    for vehicle in range(len(fixed)):
        _book_path(diagram, fixed[vehicle, 0], fixed[vehicle, 1])
    for vehicle in range(len(paths)):
        _find_path(diagram, paths[vehicle, 0], paths[vehicle, 1])
        _book_path(diagram, paths[vehicle, 0], paths[vehicle, 1])


@routine
def _find_path(diagram: _Diagram, first: int, end: int) -> None:
    """Where a station has no room for a wait, go back and leave the one before it later."""
    leg = first
    while leg < end:
        stay, run = diagram.visits[leg], diagram.visits[diagram.legs + leg]
        before = diagram.visits[diagram.legs + leg - 1]
        if leg > first:
            stay.enter_s = before.leave_s
            _put_off(run, max(0, stay.enter_s + stay.length_s - run.enter_s))
        wait_s = _wait_for_room_s(diagram, run)
        while wait_s > 0:
            _put_off(run, wait_s)
            wait_s = _wait_for_room_s(diagram, run)
        stay.leave_s = run.enter_s
        wait_s = _wait_for_room_s(diagram, stay) if leg > first else 0
        if wait_s > 0:
            _put_off(before, wait_s)
            leg -= 1
        else:
            leg += 1


@inline
def _put_off(run: Any, by_s: int) -> None:
    run.enter_s += by_s
    run.leave_s += by_s


@routine
def _wait_for_room_s(diagram: _Diagram, visit: Any) -> int:
    """How much later, at least, the visit must begin. 0 if there is room for it now."""
    in_its_way, soonest_s = 0, 1 << 62
    for slot in _slots_near(diagram, visit):
        other = diagram.visits[diagram.booked[slot]]
        if _is_in_the_way(visit, other) and other.in_its_way + 1 >= other.tracks:
            return int(max(1, other.enter_s - visit.enter_s))
        if _is_in_the_way(other, visit):
            in_its_way += 1
            soonest_s = min(soonest_s, wait_behind_s(other, visit))
    return soonest_s if in_its_way >= visit.tracks else 0


@inline
def _is_in_the_way(leader: Any, follower: Any) -> bool:
    return bool(leader.enter_s <= follower.enter_s and wait_behind_s(leader, follower) > 0)


@inline
def _slots_near(diagram: _Diagram, visit: Any) -> range:
    place = diagram.places[visit.place]
    entered_s = diagram.entered_s[place.first : place.end]
    return range(
        place.first + np.searchsorted(entered_s, visit.enter_s - place.longest_s),
        place.first + np.searchsorted(entered_s, visit.leave_s + visit.headway_s),
    )


@routine
def _book_path(diagram: _Diagram, first: int, end: int) -> None:
    for leg in range(first, end):
        if leg > first:
            _book(diagram, leg)
        _book(diagram, diagram.legs + leg)


@routine
def _book(diagram: _Diagram, index: int) -> None:
    visit = diagram.visits[index]
    for slot in _slots_near(diagram, visit):
        other = diagram.visits[diagram.booked[slot]]
        other.in_its_way += _is_in_the_way(visit, other)
        visit.in_its_way += _is_in_the_way(other, visit)
    place = diagram.places[visit.place]
    slot = place.end
    while slot > place.first and diagram.entered_s[slot - 1] > visit.enter_s:
        diagram.booked[slot] = diagram.booked[slot - 1]
        diagram.entered_s[slot] = diagram.entered_s[slot - 1]
        slot -= 1
    diagram.booked[slot], diagram.entered_s[slot] = index, visit.enter_s
    place.end += 1
    place.longest_s = max(place.longest_s, visit.leave_s + visit.headway_s - visit.enter_s)
