"""Checks a DISPLIB solution against its problem. It shares no code with the planner."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from railslot.scenario.displib import DisplibProblem, DisplibSolution, Event


@dataclass(frozen=True)
class Verdict:
    """The result of `verify`: a solution's true cost, the rules it breaks and any warnings."""

    cost: int
    faults: tuple[str, ...]
    warnings: tuple[str, ...] = ()

    @property
    def is_valid(self) -> bool:
        return not self.faults


def verify(problem: DisplibProblem, solution: DisplibSolution) -> Verdict:
    """Check every rule of the DISPLIB specification. A wrong objective value breaks none."""
    events = solution.events
    if unknown := tuple(_unknown_operations(problem, events)):
        return Verdict(0, unknown)
    faults = [
        *_times_out_of_order(events),
        *_broken_routes(problem, events),
        *_starts_out_of_bounds(problem, events),
        *_shared_resources(problem, events),
    ]
    cost = _cost(problem, events)
    return Verdict(cost, tuple(faults), tuple(_misstated_cost(solution.objective_value, cost)))


def _misstated_cost(stated: int | None, cost: int) -> Iterator[str]:
    if stated is None:
        yield f"objective_value is missing or not a whole number; the events cost {cost}"
    elif stated != cost:
        yield f"objective_value is {stated}, but the events cost {cost}"


def _name(index: int, event: Event) -> str:
    return f"event {index} (train {event.train}, operation {event.operation}, time {event.time})"


def _unknown_operations(problem: DisplibProblem, events: tuple[Event, ...]) -> Iterator[str]:
    for index, event in enumerate(events):
        train = problem.trains[event.train] if 0 <= event.train < len(problem.trains) else ()
        if not 0 <= event.operation < len(train):
            yield f"{_name(index, event)} is not in the problem"


def _times_out_of_order(events: tuple[Event, ...]) -> Iterator[str]:
    for index in range(1, len(events)):
        if events[index].time < events[index - 1].time:
            yield f"{_name(index, events[index])} is earlier than the event before it"


def _broken_routes(problem: DisplibProblem, events: tuple[Event, ...]) -> Iterator[str]:
    latest: dict[int, Event] = {}
    for index, event in enumerate(events):
        if (last := latest.get(event.train)) is None:
            if event.operation != 0:
                yield f"{_name(index, event)} is the train's first, but not its entry"
        else:
            ended = problem.trains[event.train][last.operation]
            if event.operation not in ended.successors:
                yield f"{_name(index, event)} does not follow from operation {last.operation}"
            if event.time - last.time < ended.min_duration:
                yield f"{_name(index, event)} cuts operation {last.operation} short"
        latest[event.train] = event
    for train, operations in enumerate(problem.trains):
        if train not in latest or latest[train].operation != len(operations) - 1:
            yield f"train {train} does not reach its exit"


def _starts_out_of_bounds(problem: DisplibProblem, events: tuple[Event, ...]) -> Iterator[str]:
    for index, event in enumerate(events):
        operation = problem.trains[event.train][event.operation]
        if event.time < operation.start_lb:
            yield f"{_name(index, event)} is before its start_lb of {operation.start_lb}"
        if operation.start_ub is not None and event.time > operation.start_ub:
            yield f"{_name(index, event)} is after its start_ub of {operation.start_ub}"


def _shared_resources(problem: DisplibProblem, events: tuple[Event, ...]) -> Iterator[str]:
    held: dict[int, set[str]] = {}
    releases: dict[int, list[tuple[str, int]]] = defaultdict(list)
    free_from: dict[str, dict[int, int]] = defaultdict(dict)
    users: dict[str, set[int]] = defaultdict(set)
    for index, event in enumerate(events):
        for resource in held.get(event.train, ()):
            users[resource].discard(event.train)
        for resource, release_time in releases[event.train]:
            before = free_from[resource].get(event.train, -math.inf)
            free_from[resource][event.train] = int(max(before, event.time + release_time))
        uses = problem.trains[event.train][event.operation].resources
        releases[event.train] = [(use.resource, use.release_time) for use in uses]
        held[event.train] = {use.resource for use in uses}
        for resource in sorted(held[event.train]):
            free_from[resource] = {
                train: time for train, time in free_from[resource].items() if time > event.time
            }
            for train in sorted((users[resource] | set(free_from[resource])) - {event.train}):
                yield f"{_name(index, event)} takes {resource} before train {train} has released it"
            users[resource].add(event.train)


def _cost(problem: DisplibProblem, events: tuple[Event, ...]) -> int:
    starts = {(event.train, event.operation): event.time for event in events}
    total = 0
    for term in problem.objective:
        start = starts.get((term.train, term.operation))
        if start is not None and start >= term.threshold:
            total += term.coeff * (start - term.threshold) + term.increment
    return total
