"""First-fit booking of tracks, in the order in which trains reach each place."""

from typing import Any, NamedTuple

import numpy as np
from numba.extending import register_jitable
from numpy.typing import ArrayLike, NDArray

from railslot.compiled import inline, kernel, record

Integers = NDArray[np.int64]

_NOBODY = -1
_NUMBERS = ("place", "side", "enter_s", "length_s", "leave_s", "tracks", "blocks", "headway_s")
VISIT = record(**dict.fromkeys((*_NUMBERS, "track", "in_its_way"), np.int64), clashes=np.bool_)
"""A train's stay at a station or its run over a section."""


class Booking(NamedTuple):
    """For each visit, its track (from 0) and whether an earlier train is still in the way."""

    track: Integers
    clashes: NDArray[np.bool_]


@register_jitable  # type: ignore[untyped-decorator]
def block_entry_s(departure_s: Any, run_s: Any, block: Any, blocks: Any) -> Any:
    """When a train enters its `block`-th block (from 0): blocks share the running time evenly."""
    return departure_s + run_s * block // blocks


@register_jitable  # type: ignore[untyped-decorator]
def usable_tracks(tracks: Any, backward: Any) -> tuple[Any, Any]:
    """The first of a section's tracks that serve one direction, and how many do.

    Half of the tracks run each way. An odd one, in the middle, serves both directions.
    """
    return backward * (tracks // 2), (tracks + 1) // 2


def book_section_tracks(
    *,
    section: ArrayLike,
    backward: ArrayLike,
    departure_s: ArrayLike,
    arrival_s: ArrayLike,
    tracks: ArrayLike,
    blocks: ArrayLike,
    headway_s: ArrayLike,
) -> Booking:
    """Book a track for each run over a section. An argument has a value a run, or one in all."""
    return _book(
        _book_sections,
        place=section,
        side=backward,
        enter_s=departure_s,
        leave_s=arrival_s,
        tracks=tracks,
        blocks=blocks,
        headway_s=headway_s,
    )


def book_station_tracks(
    *,
    station: ArrayLike,
    came_from: ArrayLike,
    arrival_s: ArrayLike,
    departure_s: ArrayLike,
    tracks: ArrayLike,
) -> Booking:
    """Book a track for each call or pass. No booking clashes if there are tracks enough.

    A track is booked from the arrival to the departure, both seconds included.
    """
    return _book(
        _book_stations,
        place=station,
        side=came_from,
        enter_s=arrival_s,
        leave_s=departure_s,
        tracks=tracks,
    )


def _book(first_fit: Any, **columns: ArrayLike) -> Booking:
    visits = np.zeros(np.broadcast(*columns.values()).size, VISIT)
    for name, values in columns.items():
        visits[name] = values
    order = np.lexsort((visits["leave_s"], visits["enter_s"], visits["place"]))
    first_fit(visits, order, np.full(visits["tracks"].max(initial=1), _NOBODY, np.int64))
    return Booking(visits["track"].copy(), visits["clashes"].copy())


@inline
def _last_user(visits: Any, last_users: Integers, track: int, place: int) -> int:
    user: int = last_users[track]
    return user if user != _NOBODY and visits[user].place == place else _NOBODY


@inline
def wait_behind_s(leader: Any, follower: Any) -> int:
    """How much later the follower would have to leave to keep clear of the leader."""
    wait_s: int = leader.leave_s + leader.headway_s - follower.enter_s
    if leader.side != follower.side:
        return wait_s
    leader_run_s = leader.leave_s - leader.enter_s
    follower_run_s = follower.leave_s - follower.enter_s
    wait_s = 0
    for block in range(leader.blocks):
        cleared_s = block_entry_s(leader.enter_s, leader_run_s, block + 1, leader.blocks)
        wanted_s = block_entry_s(follower.enter_s, follower_run_s, block, leader.blocks)
        wait_s = max(wait_s, cleared_s + leader.headway_s - wanted_s)
    return wait_s


@kernel
def _book_sections(visits: Any, order: Integers, last_users: Integers) -> None:
    """Each train takes the outermost free track of its direction, or the soonest free."""
    for index in order:
        run = visits[index]
        least_wait_s = 1 << 62
        for offset in range(usable_tracks(run.tracks, run.side)[1]):
            track = run.tracks - 1 - offset if run.side else offset
            user = _last_user(visits, last_users, track, run.place)
            wait_s = 0 if user == _NOBODY else max(0, wait_behind_s(visits[user], run))
            if wait_s < least_wait_s:
                least_wait_s, run.track = wait_s, track
        run.clashes = least_wait_s > 0
        last_users[run.track] = index


@kernel
def _book_stations(visits: Any, order: Integers, last_users: Integers) -> None:
    """Trains from one side keep to one track if they can, so that the two flows stay apart."""
    same_side, unused, other_side, taken = 0, 1, 2, 3
    for index in order:
        call = visits[index]
        best = (taken + 1, 0)
        for track in range(call.tracks):
            user = _last_user(visits, last_users, track, call.place)
            if user == _NOBODY:
                fit = (unused, 0)
            elif visits[user].leave_s >= call.enter_s:
                fit = (taken, visits[user].leave_s)
            else:
                kind = same_side if visits[user].side == call.side else other_side
                fit = (kind, visits[user].leave_s)
            if fit < best:
                best, call.track = fit, track
        call.clashes = best[0] == taken
        if not call.clashes or call.leave_s > best[1]:
            last_users[call.track] = index
