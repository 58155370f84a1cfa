"""The orders in which trains can run: as they stand, changed at a junction, or with short turns.

O'Dell switches constraints on and off with a binary for each order (3.2.3, 3.3.3). Solving the
fixed-order problem for each order is equivalent, and needs those constraints only once.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations, permutations, takewhile

import networkx as nx

from railslot.errors import InputError, Mistake
from railslot.lines.holding.control import ShortTurn, Skip
from railslot.lines.holding.line import Crossover, Line, Route, Stop
from railslot.lines.holding.situation import Blockage, HoldingTrain, Situation

_TURNABLE_AT_A_CROSSOVER = 3


@dataclass(frozen=True, eq=False)
class Leg:
    """What remains of a train's trip. A short turn ends one leg and starts another."""

    train: HoldingTrain
    route: Route
    stops: tuple[Stop, ...]
    ends_over: Crossover | None = None
    starts_over: Crossover | None = None

    @cached_property
    def platforms(self) -> tuple[str, ...]:
        return tuple(stop.platform for stop in self.stops)

    def must_precede(self, other: "Leg") -> bool:
        """Whether this train already stands in the other's way."""
        if self.platforms[0] == other.platforms[0]:
            return self.train.arrival_s < other.train.arrival_s
        return self.platforms[0] in other.platforms

    def meets(self, other: "Leg") -> str | None:
        return next((name for name in self.platforms if name in other.platforms), None)

    def is_stopped_by(self, blockage: Blockage) -> bool:
        return blockage.platform in self.platforms and blockage.train in (None, self.train.name)


@dataclass(frozen=True)
class Order:
    """Legs, in the order in which they call at any platform, and the changes that gave it."""

    legs: tuple[Leg, ...]
    changes: tuple[ShortTurn | Skip, ...] = ()

    def blocked(self, blockage: Blockage) -> Leg:
        return next(leg for leg in self.legs if leg.is_stopped_by(blockage))


def standing_order(line: Line, situation: Situation) -> Order:
    """The order that the trains' positions dictate, and otherwise that of their listing."""
    legs = [
        Leg(train, route := line.route(train.route), route.stops_from(train.platform))
        for train in situation.trains
    ]
    graph: nx.DiGraph[Leg] = nx.DiGraph()
    graph.add_nodes_from(legs)
    graph.add_edges_from(pair for pair in permutations(legs, 2) if pair[0].must_precede(pair[1]))
    if not nx.is_directed_acyclic_graph(graph):
        names = ", ".join(edge[0].train.name for edge in nx.find_cycle(graph))
        cure = "Give each direction of a station its own platform, and cut a ring at one place"
        raise InputError(Mistake("trains", f"{names} each stand in the next one's way", cure))
    return Order(tuple(nx.lexicographical_topological_sort(graph, key=legs.index)))


def skipping_orders(order: Order, blockage: Blockage, skips: int) -> Iterator[Order]:
    """Each way in which up to `skips` trains of open branches can pass those that are stuck."""
    blocked = order.blocked(blockage)
    start = order.legs.index(blocked)
    rest = order.legs[start:]
    stuck = [leg for leg in rest if blockage.platform in leg.platforms]
    free = [leg for leg in rest if leg not in stuck and leg.meets(blocked)][:skips]
    for places in combinations(range(len(stuck) + len(free)), len(free)):
        # The nth free train goes just before this stuck train, if that is sooner than its turn.
        passed = [stuck[place - nth :] for nth, place in enumerate(places)]
        moves = [(leg, left[0]) for leg, left in zip(free, passed, strict=True) if left]
        changed: Order | None = order
        for leg, other in moves:
            changed = changed and _skipped(changed, leg, other)
        if changed and changed.changes != order.changes:
            yield changed


def _skipped(order: Order, leg: Leg, other: Leg) -> Order | None:
    start, end = order.legs.index(other), order.legs.index(leg)
    if end < start:
        return order
    passed, junction = order.legs[start:end], leg.meets(other)
    if junction is None or any(each.must_precede(leg) for each in passed):
        return None
    legs = (*order.legs[:start], leg, *passed, *order.legs[end + 1 :])
    return Order(legs, (*order.changes, Skip(leg.train.name, junction, other.train.name)))


def turning_orders(
    order: Order, line: Line, situation: Situation, trains_ahead: int | None
) -> Iterator[Order]:
    """Each way to turn one of the next trains at a crossover in among those that may be held."""
    blocked, beyond = order.blocked(situation.blockage), {b.platform for b in situation.beyond}
    for crossover in (each for each in line.crossovers if each.to not in beyond):
        coming = [leg for leg in order.legs if crossover.platform in leg.platforms]
        followers = _followers_in_gap(order, crossover.to, situation.blockage)
        if trains_ahead is not None:
            del followers[: -trains_ahead - 1]
        for leg in [leg for leg in coming if leg is not blocked][:_TURNABLE_AT_A_CROSSOVER]:
            for follower in followers:
                turn = ShortTurn(leg.train.name, crossover.platform, crossover.to, follower)
                if changed := turned(order, line, turn):
                    yield changed


def _followers_in_gap(order: Order, platform: str, blockage: Blockage) -> list[str | None]:
    """The trains that a turned one could run ahead of: up to the first that the blockage delays."""
    followers: list[str | None] = []
    for leg in (leg for leg in order.legs if platform in leg.platforms):
        followers.append(leg.train.name)
        if leg.is_stopped_by(blockage):
            is_past_it = leg.platforms.index(platform) > leg.platforms.index(blockage.platform)
            return followers if is_past_it else []
    return [*followers, None]


def turned(order: Order, line: Line, turn: ShortTurn) -> Order | None:
    """The order after a short turn, or None if the line or the trains' positions rule it out."""
    ends = (turn.platform, turn.to)
    crossover = next((each for each in line.crossovers if (each.platform, each.to) == ends), None)
    own = [leg for leg in order.legs if leg.train.name == turn.train]
    if crossover is None or len(own) != 1 or turn.platform not in own[0].platforms:
        return None
    first, second = _split(own[0], crossover, line)
    legs = [first if leg is own[0] else leg for leg in order.legs]
    place = _place_ahead_of(turn.ahead_of, turn.to, legs)
    if place is None or turn.to in first.platforms:
        return None
    return Order((*legs[:place], second, *legs[place:]), (*order.changes, turn))


def _split(leg: Leg, crossover: Crossover, line: Line) -> tuple[Leg, Leg]:
    kept = leg.stops[: leg.platforms.index(crossover.platform) + 1]
    routes = line.routes_at(crossover.to)
    route = leg.route if leg.route in routes else routes[0]
    start, *rest = route.stops_from(crossover.to)
    # On a route that runs out and back, the forecast ends where the train would come round again.
    passed = {stop.platform for stop in kept}
    onward = takewhile(lambda stop: stop.platform not in passed, rest)
    stops = (replace(start, run_s=crossover.crossing_s, far_clearance_s=None), *onward)
    return (
        Leg(leg.train, leg.route, kept, ends_over=crossover),
        Leg(leg.train, route, stops, starts_over=crossover),
    )


def _place_ahead_of(train: str | None, platform: str, legs: Sequence[Leg]) -> int | None:
    """A train that has set off for the platform can no longer be made to wait."""
    if train is None:
        return len(legs)
    places = (
        n for n, leg in enumerate(legs) if leg.train.name == train and platform in leg.platforms[1:]
    )
    return next(places, None)
