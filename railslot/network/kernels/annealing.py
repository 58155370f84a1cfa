"""Simulated annealing on the plan: take out a few trains that meet, and thread them in anew."""

import math

from railslot.compiled import inline, kernel, routine
from railslot.network.kernels.chance import below, uniform
from railslot.network.kernels.journal import breaks_a_promise, changed, commit, extra_cost, undo
from railslot.network.kernels.pricing import new_rules
from railslot.network.kernels.reading import (
    freed_s,
    holds_of,
    is_rival,
    neighbours,
    ready_s,
)
from railslot.network.kernels.routing import thread, withdraw
from railslot.network.kernels.state import NONE, Records, State


@routine
def _pick_meeting(state: State, train: int, around_s: int, reach_s: int) -> int:
    """Another train's operation that holds this one up or is held up by it, or NONE.

    The longer the wait and the nearer to `around_s`, the likelier it is picked.
    """
    picked, total = NONE, 0.0
    operation = state.operations[state.trains[train].origin].next
    while operation != NONE:
        record = state.operations[operation]
        nearness = 1.0 / (1.0 + (abs(record.start_s - around_s) / reach_s) ** 2)
        for hold in holds_of(state, operation):
            for ahead, behind in neighbours(state, hold):
                rival = ahead + behind - hold
                if not is_rival(state, rival, train):
                    continue
                wait_s = freed_s(state, ahead) - ready_s(state, state.holds[behind].operation)
                weight = nearness * (math.sqrt(wait_s) if wait_s > 0 else 30.0 / (300 - wait_s))
                total += weight
                if uniform(state) * total < weight:
                    picked = state.holds[rival].operation
        operation = record.next
    return picked


@inline
def _last_before(state: State, train: int, time_s: float) -> int:
    """The last operation that the train starts before this time, or its last firm one."""
    operation: int = state.trains[train].firm_until
    while True:
        following = state.operations[operation].next
        if following == state.trains[train].destination:
            return operation
        if state.operations[following].start_s >= time_s:
            return operation
        operation = following


@inline
def _is_among(group: Records, count: int, train: int) -> bool:
    found = False
    for member in group[:count]:
        found = found or member == train
    return found


@inline
def _gather(state: State, group: Records, knobs: Records) -> tuple[int, int]:
    """Fill `group` with trains that meet. Returns how many, and about when they do."""
    group[0] = below(state, len(state.trains))
    count, around_s = 1, 0
    met = _pick_meeting(state, group[0], 0, 1 << 40)
    if met != NONE:
        around_s = state.operations[met].start_s
    while met != NONE and count < len(group) and uniform(state) < knobs[0]:
        if not _is_among(group, count, state.operations[met].train):
            group[count] = state.operations[met].train
            count += 1
        met = _pick_meeting(state, group[below(state, count)], around_s, int(knobs[1]))
    return count, around_s


@inline
def _trial_cost(state: State) -> float:
    cost = 0.0
    for operation in changed(state):
        cost += extra_cost(state, operation)
    return cost


@inline
def _worst_hit(state: State, group: Records, count: int) -> int:
    """The train outside the group that the open trial costs most, or NONE."""
    worst, worst_cost = NONE, 0.0
    for operation in changed(state):
        cost = extra_cost(state, operation)
        if cost > worst_cost and not _is_among(group, count, state.operations[operation].train):
            worst, worst_cost = state.operations[operation].train, cost
    return worst


@inline
def _rethread(state: State, train: int, root: int, knobs: Records) -> bool:
    rules = new_rules(state, knobs[2] * (knobs[3] / knobs[2]) ** uniform(state))
    rules.noise = knobs[4] * state.trains[train].per_second * uniform(state) ** 3
    rules.by_cost = True
    return thread(state, rules, root)


@routine
def _try_move(state: State, group: Records, roots: Records, allowed: float, knobs: Records) -> bool:
    """Make one random trial change. False if it fails or costs more than is allowed."""
    count, around_s = _gather(state, group, knobs)
    from_s = around_s + knobs[5] * math.log(1.0 - uniform(state))
    for member in range(count):
        other = member + below(state, count - member)
        group[member], group[other] = group[other], group[member]
        roots[member] = _last_before(state, group[member], from_s)
        withdraw(state, roots[member])
    for member in range(count):
        if not _rethread(state, group[member], roots[member], knobs):
            return False
    while _trial_cost(state) > allowed:
        worst = _worst_hit(state, group, count)
        if worst == NONE or count == len(group) or uniform(state) > knobs[6]:
            return False
        group[count] = worst
        count += 1
        root = _last_before(state, worst, from_s)
        withdraw(state, root)
        if not _rethread(state, worst, root, knobs):
            return False
    return not breaks_a_promise(state)


@kernel
def anneal(
    state: State, group: Records, roots: Records, moves: int, temperature: float, knobs: Records
) -> float:
    """Make this many moves. Returns the change in the plan's cost."""
    change = 0.0
    for _ in range(moves):
        allowed = -temperature * math.log(1.0 - uniform(state))
        if _try_move(state, group, roots, allowed, knobs):
            change += _trial_cost(state)
            commit(state)
        else:
            undo(state)
    return change
