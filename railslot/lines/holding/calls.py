"""One order of trains as a graph of calls (O'Dell's set IatK), with the rules that keep them apart.

The forecast and the optimiser both read this graph, so each rule is written here and only here.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from graphlib import TopologicalSorter
from itertools import pairwise
from typing import NamedTuple

import networkx as nx

from railslot.lines.holding.line import Crossover, Line, Platform, Stop
from railslot.lines.holding.orders import Leg, Order
from railslot.lines.holding.queues import Queue
from railslot.lines.holding.situation import Departure, Situation


@dataclass(eq=False, repr=False)
class Call:
    """A train's stop at a platform that it has yet to leave."""

    leg: Leg
    stop: Stop
    platform: Platform
    previous: "Call | None"
    scheduled_s: float
    turn: Crossover | None = None
    """Where the train goes once it is empty, if it turns here."""
    is_blocked: bool = False
    is_ahead: bool = False
    """Whether this is past the blockage, and made by the blocked train or by one ahead of it."""
    leader: "Call | Departure | None" = None
    follower: "Call | None" = None
    leaves_after: list["Separation"] = field(default_factory=list)
    enters_after: list["Separation"] = field(default_factory=list)
    """Only for a train that has set off already. Others wait at the stop before (3.1.1)."""
    headways: list["Headway"] = field(default_factory=list)

    @property
    def train(self) -> str:
        return self.leg.train.name

    @property
    def fixed_dwell_s(self) -> float:
        return self.turn.emptying_s if self.turn else self.platform.dwell_s

    def depends_on(self) -> list["Call"]:
        others = [each.other for each in self.leaves_after + self.enters_after]
        return [other for other in (self.previous, *others) if isinstance(other, Call)]


class Separation(NamedTuple):
    other: Call | Departure
    least_s: float


class Headway(NamedTuple):
    """The time since the last train that the queue's passengers could take."""

    queue: Queue
    since: Call | Departure


def call_graph(
    line: Line, situation: Situation, queues: Iterable[Queue], order: Order
) -> list[Call]:
    """Every call, after all that it depends on. Raises CycleError if the order cannot be run."""
    calls = list(_calls(line, situation, order))
    at: dict[str, list[Call]] = defaultdict(list)
    for call in calls:
        at[call.platform.name].append(call)
    past: dict[str, list[Departure]] = defaultdict(list)
    for departure in sorted(situation.departures, key=lambda each: each.time_s):
        past[departure.platform].append(departure)
    for platform, coming in at.items():
        _keep_apart(past[platform], coming)
    for call in calls:
        _protect_crossover(call)
    for queue in queues:
        serving = [c for c in at[queue.platform] if c.leg.route.name in queue.routes and not c.turn]
        earlier: list[Call | Departure] = [queue.last_served, *serving]
        for since, call in zip(earlier, serving, strict=False):
            call.headways.append(Headway(queue, since))
    _mark_blockage(calls, line, situation, order)
    return list(TopologicalSorter({call: call.depends_on() for call in calls}).static_order())


def _calls(line: Line, situation: Situation, order: Order) -> Iterator[Call]:
    """Leg by leg. The leg after a short turn may come first, so the turn is linked last."""
    beyond = {each.platform for each in situation.beyond}
    legs = {leg: list(_calls_of(leg, line, situation, beyond)) for leg in order.legs}
    turns = {leg.train.name: calls[-1] for leg, calls in legs.items() if leg.ends_over}
    for leg, calls in legs.items():
        if leg.starts_over and calls:
            calls[0].previous = turns[leg.train.name]
        yield from calls


def _calls_of(leg: Leg, line: Line, situation: Situation, beyond: set[str]) -> Iterator[Call]:
    """A train's calls end with the impact set, unless it is to turn further on."""
    previous = None
    for stop in leg.stops:
        if stop.platform in beyond and not leg.ends_over:
            return
        scheduled_s = leg.train.schedule_s.get(stop.platform, situation.now_s)
        platform = line.platform(stop.platform)
        call = Call(leg, stop, platform, previous, max(situation.now_s, scheduled_s))
        if leg.ends_over and stop is leg.stops[-1]:
            call.turn = leg.ends_over
            told_s = situation.now_s if situation.turn_from_s is None else situation.turn_from_s
            call.enters_after.append(Separation(Departure(stop.platform, "", told_s), 0))
            call.scheduled_s = situation.now_s
        yield (previous := call)


def _keep_apart(past: Sequence[Departure], coming: Sequence[Call]) -> None:
    """The Headway constraints at one platform."""
    everyone: list[Call | Departure] = [*past, *coming]
    for leader, follower in pairwise(coming):
        leader.follower = follower
    for place, call in enumerate(coming, start=len(past)):
        if place == 0:
            continue
        call.leader = everyone[place - 1]
        call.leaves_after.append(Separation(call.leader, call.platform.following_s))
        far_s = call.stop.far_clearance_s
        if far_s is not None and call.previous and call.previous.previous:
            call.previous.previous.leaves_after.append(Separation(call.leader, far_s))
        if place >= call.platform.tracks:
            _keep_out(call, everyone[place - call.platform.tracks], call.stop.clearance_s)


def _keep_out(call: Call, other: Call | Departure, least_s: float) -> None:
    """Let a train arrive only so long after another's departure."""
    if call.previous:
        call.previous.leaves_after.append(Separation(other, least_s - call.stop.run_s))
    elif isinstance(other, Call):
        call.enters_after.append(Separation(other, least_s))


def _protect_crossover(call: Call) -> None:
    """ST-4 to ST-6 and the Red Line's Tx. ST-1 and ST-9 are ordinary Headway constraints."""
    if not (call.previous and call.previous.turn):
        return
    turning, crossover = call.previous, call.previous.turn
    passing = call.leader.previous if isinstance(call.leader, Call) else None
    for other in filter(None, (turning.leader, passing)):
        turning.leaves_after.append(Separation(other, crossover.switch_s))
    if turning.follower:
        turning.follower.leaves_after.append(Separation(turning, crossover.switch_s))
    approach = call.follower and call.follower.previous
    if approach and approach.previous and not approach.turn:
        _keep_out(approach, turning, crossover.clearing_s)


def _mark_blockage(calls: Sequence[Call], line: Line, situation: Situation, order: Order) -> None:
    blockage = situation.blockage
    track = nx.DiGraph([pair for route in line.routes for pair in pairwise(route.platforms)])
    track.add_node(blockage.platform)
    past_it = nx.descendants(track, blockage.platform) | {blockage.platform}
    leading = set(order.legs[: order.legs.index(order.blocked(blockage)) + 1])
    for call in calls:
        call.is_ahead = call.leg in leading and call.platform.name in past_it
        call.is_blocked = call.stop.platform == blockage.platform and call.leg.is_stopped_by(
            blockage
        )
