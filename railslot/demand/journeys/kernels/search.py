"""The quickest way from every call to every destination, and each group's itineraries.

The first is a profile connection scan: one pass over the calls, from the last to the first.
"""

from railslot.compiled import inline, kernel, routine
from railslot.demand.journeys.kernels.state import Guide, Rows
from railslot.network.kernels.state import NEVER, NONE, Record, Records

_LONGEST_DETOUR_S = 1800


@kernel
def find_routes(guide: Guide, goal: int, station: int, latest_first: Rows, best_s: Rows) -> None:
    """Fill in the routes to one station. `best_s` is room to work, with a place for each row."""
    calls, routes = guide.calls, guide.routes[goal]
    for row in latest_first:
        ahead, route = calls[row + 1], routes[row]
        reach_s, alight = NEVER, NONE
        if ahead.goes_on:
            reach_s, alight = routes[row + 1].reach_s, routes[row + 1].alight
        if ahead.sets_down and ahead.station == station:
            reach_s, alight = ahead.arrival_s, row + 1
        elif ahead.sets_down and ahead.connection != NONE:
            changing_s = best_s[ahead.connection] + guide.rules[0].change_penalty_s
            if changing_s <= reach_s and changing_s < NEVER:  # a tie must not ride out and back
                reach_s, alight = changing_s, row + 1
        route.reach_s, route.alight = reach_s, alight
        later = calls[row].later
        best_s[row] = reach_s if later == NONE else min(reach_s, best_s[later])


@routine
def is_suitable(calls: Records, routes: Records, goal: int, row: int) -> bool:
    """Whether a train leads to the goal, and no later one still to leave leads there sooner."""
    reach_s, later = routes[goal, row].reach_s, calls[row].later
    if reach_s == NEVER:
        return False
    while later != NONE and calls[later].departure_s < reach_s:
        if routes[goal, later].reach_s < reach_s and not calls[later].has_left:
            return False
        later = calls[later].later
    return True


@inline
def _direct_to(calls: Records, row: int, station: int) -> int:
    """The row at which this train next sets down at a station."""
    while calls[row].goes_on:
        row += 1
        if calls[row].sets_down and calls[row].station == station:
            return row
    return NONE


@inline
def _is_carriers_best(guide: Guide, goal: int, first: int, onward: int) -> bool:
    """Whether `onward` is its carrier's quickest from `first` on. A tie goes to the earlier."""
    calls, reach_s = guide.calls, guide.routes[goal, onward].reach_s
    other, is_earlier = first, True
    while other != NONE and calls[other].departure_s <= reach_s:
        is_earlier &= other != onward
        other_s = guide.routes[goal, other].reach_s
        if calls[other].carrier == calls[onward].carrier and other_s < reach_s + is_earlier:
            return False
        other = calls[other].later
    return True


@inline
def _add(found: Records, count: int, group: int, board: int, alight: int, onward: int) -> int:
    if count < len(found):
        itinerary = found[count]
        itinerary.group, itinerary.board = group, board
        itinerary.alight, itinerary.onward = alight, onward
    return count + 1


@routine
def _add_changes(
    guide: Guide, groups: Records, index: int, board: int, found: Records, count: int
) -> int:
    """Change where it is quickest to: onto the quickest train, or a rival's that runs through."""
    calls, group = guide.calls, groups[index]
    route = guide.routes[group.goal, board]
    quickest_s = route.reach_s - guide.rules[0].change_penalty_s
    first = onward = calls[route.alight].connection
    while onward != NONE and calls[onward].departure_s <= quickest_s + _LONGEST_DETOUR_S:
        then = guide.routes[group.goal, onward]
        is_worthwhile = then.reach_s == quickest_s or (
            then.reach_s <= quickest_s + _LONGEST_DETOUR_S
            and calls[then.alight].station == group.destination
            and calls[onward].train != calls[board].train
        )
        if is_worthwhile and _is_carriers_best(guide, group.goal, first, onward):
            count = _add(found, count, index, board, route.alight, onward)
        onward = calls[onward].later
    return count


@inline
def _window_s(guide: Guide, group: Record, first: int) -> tuple[float, float]:
    """The arrivals that a group considers. They include the nearest on each side of its time."""
    before_s, after_s, row = -NEVER, NEVER, first
    while row != NONE:
        reach_s = guide.routes[group.goal, row].reach_s
        if reach_s <= group.desired_s:
            before_s = max(before_s, reach_s)
        else:
            after_s = min(after_s, reach_s)
        row = guide.calls[row].later
    window_s = guide.rules[0].window_s
    latest_s = group.desired_s + window_s
    return (
        min(group.desired_s - window_s, before_s),
        max(latest_s, after_s) if after_s < NEVER else latest_s,
    )


@kernel
def list_itineraries(guide: Guide, groups: Records, first_calls: Rows, found: Records) -> int:
    """Fill `found` as far as it has room, group after group. Returns how many there are."""
    calls, count = guide.calls, 0
    for index in range(len(groups)):
        group, before = groups[index], count
        row = NONE if group.turns_up else first_calls[group.origin]
        earliest_s, latest_s = _window_s(guide, group, row)
        while row != NONE:
            route = guide.routes[group.goal, row]
            if earliest_s <= route.reach_s <= latest_s:
                direct = _direct_to(calls, row, group.destination)
                if direct != NONE:
                    count = _add(found, count, index, row, direct, NONE)
                if direct != route.alight and is_suitable(calls, guide.routes, group.goal, row):
                    count = _add_changes(guide, groups, index, row, found, count)
            row = calls[row].later
        if count == before:
            count = _add(found, count, index, NONE, NONE, NONE)
    return count
