"""Finding the contests in a request, and looking ahead to how each could end.

The leader is the train that the plan sends first. A trial lets the follower go first instead.
"""

from typing import NamedTuple

from railslot.compiled import inline, kernel, routine
from railslot.network.kernels.journal import changed, extra_cost, misses_a_deadline, shift_s, undo
from railslot.network.kernels.pricing import new_rules
from railslot.network.kernels.queries import (
    cost_at,
    end_of_stretch,
    holder,
    holds_of,
    is_firm,
    keeps_waiting,
    last_requested,
    neighbours,
    next_serial,
)
from railslot.network.kernels.revisions import PRICE_OF_PUSHING, take_free_slots
from railslot.network.kernels.routing import insert_route, withdraw
from railslot.network.kernels.running import adopt, grant
from railslot.network.kernels.state import NONE, State


class Side(NamedTuple):
    """One train's stake in a contest, as the kept plan and the open trial have it."""

    operation: int  # where it meets the other; NONE if there is no contest
    ready_s: int  # to enter the contested stretch
    late_s: int  # by then
    kept_cost: float
    extra_cost: float  # in the trial
    knock_on_cost: float  # to third trains, if this one loses
    trains_hit: int


@inline
def _is_negotiable(state: State, leading: int, following: int) -> bool:
    """Firm slots are not for sale; but a train can be passed where its last one lets it wait."""
    if is_firm(state, following):
        return False
    record = state.operations[leading]
    firm_until = state.trains[record.train].firm_until
    return bool(leading > firm_until or (leading == firm_until and record.is_passing_place))


@inline
def _next_conflict(state: State, train: int, blocks: int, open_only: bool) -> tuple[int, int]:
    """The leader's and follower's operations at the request's first conflict, or NONE.

    A request that ends inside a stretch settles the order on all of it, so all of it is searched.
    With `open_only`, conflicts that cannot be negotiated or already have been are passed over.
    """
    request = state.counters[0].request
    last = end_of_stretch(state, last_requested(state, train, blocks))
    operation = state.trains[train].at
    while operation != NONE and operation <= last:
        for hold in holds_of(state, operation):
            for ahead, behind, other in neighbours(state, hold):
                if not keeps_waiting(state, ahead, behind):
                    continue
                leading, following = state.holds[ahead].operation, state.holds[behind].operation
                if not open_only:
                    return leading, following
                rival = state.trains[holder(state, other).train]
                is_settled = rival.met_in == request and rival.met_until >= operation
                if not is_settled and _is_negotiable(state, leading, following):
                    rival.met_in, rival.met_until = request, end_of_stretch(state, operation)
                    return leading, following
        operation = state.operations[operation].next
    return NONE, NONE


@inline
def _insert_behind(state: State, leading: int, follower: int) -> bool:
    root = state.trains[state.operations[leading].train].firm_until
    rules = new_rules(state, PRICE_OF_PUSHING)
    rules.keeps_order = True
    rules.yield_to, rules.yield_from = follower, max(leading, root + 1)
    return insert_route(state, rules, root)


@inline
def _insert_avoiding(state: State, train: int, resource: int) -> bool:
    rules = new_rules(state, PRICE_OF_PUSHING)
    rules.keeps_order, rules.avoid = True, resource
    return insert_route(state, rules, state.trains[train].firm_until)


@routine
def _try_giving_way(state: State, leading: int, follower: int) -> bool:
    """Re-plan the leader so that from here on it does not delay the follower.

    If it already has the track on which the follower would pass, the follower changes track.
    """
    root = state.trains[state.operations[leading].train].firm_until
    if leading > root:
        withdraw(state, root)
        if _insert_behind(state, leading, follower):
            return True
        undo(state)
    standing = state.operations[root]
    if not standing.is_passing_place or standing.first_hold == standing.end_hold:
        return False
    withdraw(state, root)
    withdraw(state, state.trains[follower].firm_until)
    if not _insert_avoiding(state, follower, state.holds[standing.first_hold].resource):
        return False
    return _insert_behind(state, leading, follower)


@inline
def _helps_and_hurts(state: State, follower: int) -> tuple[bool, bool]:
    """Whether the open trial helps the follower, and whether it delays anyone."""
    helps = hurts = False
    for operation in changed(state):
        record = state.operations[operation]
        helps = helps or (record.train == follower and shift_s(record) < 0)
        hurts = hurts or shift_s(record) > 0
    return helps, hurts


@routine
def _side(state: State, operation: int, rival: int, leads: bool) -> Side:
    index = state.operations[operation].train
    train = state.trains[index]
    entry = operation
    while state.operations[entry].kept_previous > train.at:
        before = state.operations[entry].kept_previous
        if state.operations[entry].is_passing_place or state.operations[before].is_passing_place:
            break
        entry = before
    if entry <= train.firm_until:
        entry = state.operations[entry].kept_next
    record = state.operations[entry]
    previous = state.operations[record.kept_previous]
    ready = max(record.earliest_s, previous.kept_start_s + previous.duration_s)

    kept_cost, step = 0.0, train.origin
    while step != NONE:
        kept_cost += cost_at(state, step, state.operations[step].kept_start_s)
        step = state.operations[step].kept_next

    extra, knock_on_cost, trains_hit = 0.0, 0.0, 0
    sign = 1 if leads else -1  # the leader loses in the trial, the follower in the kept plan
    for moved in changed(state):
        other = state.operations[moved].train
        if other == index:
            extra += extra_cost(state, moved)
        elif other != rival:
            knock_on_cost += max(0.0, sign * extra_cost(state, moved))
            arrives = state.operations[moved].end_term > state.operations[moved].first_term
            trains_hit += arrives and sign * shift_s(state.operations[moved]) > 0
    late_s = max(0, ready - record.scheduled_s)
    return Side(operation, ready, late_s, kept_cost, extra, knock_on_cost, trains_hit)


OPEN, KEEP_PLAN, SWAP = range(3)

# A Side leaves a kernel as a plain tuple. Numba crashes if Ctrl+C comes while it makes a named one.
_Fields = tuple[int, int, int, float, float, float, int]


@kernel
def negotiate(state: State, train: int, blocks: int, move: int) -> tuple[_Fields, _Fields]:
    """Open a request, or close its last contest, and go on to the next contest.

    Returns the leader's and the follower's side, with the trial left open. Conflicts that can be
    cleared at nobody's expense are cleared on the way. When none is left, the slots are granted.
    """
    if move == OPEN:
        state.counters[0].request = next_serial(state)
    elif move == SWAP:
        adopt(state)
    else:
        undo(state)
    took_free_slots = move != OPEN
    while True:
        leading, following = _next_conflict(state, train, blocks, took_free_slots)
        if leading == NONE:
            grant(state, train, blocks)
            nobody = (int(leading), 0, 0, 0.0, 0.0, 0.0, 0)
            return nobody, nobody
        if not took_free_slots:
            take_free_slots(state, train)
            took_free_slots = True
            continue
        leader, follower = state.operations[leading].train, state.operations[following].train
        if _try_giving_way(state, leading, follower) and not misses_a_deadline(state):
            helps, hurts = _helps_and_hurts(state, follower)
            if helps and hurts:
                first = _side(state, leading, follower, True)
                return first[:], _side(state, following, leader, False)[:]
            if helps:
                adopt(state)
        undo(state)
