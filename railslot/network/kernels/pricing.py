"""What the path search charges for a train's own delay, and for pushing other trains later."""

import math

from railslot.compiled import inline, routine
from railslot.network.kernels.gaps import gaps_of
from railslot.network.kernels.queries import deadline_s, holder, rival_after
from railslot.network.kernels.state import NEVER, NONE, OFF_ROUTE, Record, State

LAST_RESORT = 1e6
"""The price of a second of pushing that is allowed only where nothing else is possible."""

LONGEST_QUEUE_PRICED = 8
_SHARE_CHARGED_WITHIN_SLACK = 0.05


@inline
def new_rules(state: State, push: float) -> Record:
    """The default RULES: arrive soonest, at this price for a second of pushing."""
    rules = state.rules[0]
    rules.push, rules.noise = push, 0.0
    rules.by_cost = rules.may_obstruct = rules.last_in_line = rules.keeps_order = False
    rules.yield_to = rules.yield_from = rules.avoid = NONE
    return rules


@routine
def _measure_slack(state: State, train: int) -> None:
    """Note, along a route, how much delay would be absorbed before its cost rises."""
    operation = state.trains[train].destination
    if state.operations[operation].start_s == OFF_ROUTE:
        operation = state.trains[train].origin
        while state.operations[operation].next != NONE:
            operation = state.operations[operation].next
    slack_s = NEVER
    while operation != state.trains[train].origin:
        record = state.operations[operation]
        for term in range(record.first_term, record.end_term):
            slack_s = min(slack_s, max(0, state.terms[term].threshold_s - record.start_s))
        record.slack_s = slack_s
        operation = record.previous
        previous = state.operations[operation]
        slack_s = min(NEVER, slack_s + record.start_s - previous.start_s - previous.duration_s)
    state.trains[train].slack_measured_in = state.counters[0].search


@inline
def _was_ahead(label: Record, pushed: Record) -> bool:
    planned_s = pushed.start_s if pushed.kept_start_s == OFF_ROUTE else pushed.kept_start_s
    return bool(planned_s >= label.planned_s)


@inline
def _price_of_push(state: State, rules: Record, label: Record, gap: int, push_s: int) -> float:
    pushed = holder(state, gap)
    if pushed.train == rules.yield_to and label.operation >= rules.yield_from:
        return math.inf
    if pushed.start_s + push_s > deadline_s(state, state.holds[gap].operation):
        return LAST_RESORT * push_s if rules.may_obstruct else math.inf
    if rules.keeps_order and not _was_ahead(label, pushed):
        return LAST_RESORT * push_s
    if not rules.by_cost:
        return float(rules.push * push_s)
    rival = state.trains[pushed.train]
    if rival.slack_measured_in != state.counters[0].search:
        _measure_slack(state, pushed.train)
    felt_s = max(push_s - pushed.slack_s, _SHARE_CHARGED_WITHIN_SLACK * push_s)
    return float(rules.push * rival.per_second * felt_s)


@inline
def _charge(state: State, label: Record, train: int, price: float) -> None:
    """A train pushed at many places is late only once, so only its dearest push is paid for."""
    push = label.last_push
    while push != NONE and state.pushes[push].train != train:
        push = state.pushes[push].earlier
    paid = 0.0 if push == NONE else state.pushes[push].price
    if price > paid:
        label.cost += price - paid
        counters = state.counters[0]
        note = state.pushes[counters.pushes]
        note.train, note.price, note.earlier = train, price, label.last_push
        label.last_push = counters.pushes
        counters.pushes += 1


@inline
def charge_for_pushes(state: State, rules: Record, label: Record) -> None:
    """Charge a label for the trains that wait until it leaves its parent's operation."""
    parent = state.labels[label.parent]
    hold = state.operations[parent.operation].first_hold
    for gap in gaps_of(state, parent):
        freed_s = label.start_s + state.holds[hold].release_s
        hold += 1
        for _ in range(LONGEST_QUEUE_PRICED):
            pushed = holder(state, gap)
            if pushed.start_s >= freed_s or pushed.train == NONE:
                break
            price = _price_of_push(state, rules, parent, gap, freed_s - pushed.start_s)
            _charge(state, label, pushed.train, price)
            gap = rival_after(state, gap)
