"""Who waits where, and for which trains (O'Dell 1997, section 3.1.5)."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass

from railslot.lines.holding.line import Line, Route
from railslot.lines.holding.situation import Beyond, Departure, Situation

_Key = tuple[str, frozenset[str]]
"""A platform, and the routes that will do."""


@dataclass(frozen=True, eq=False)
class Queue:
    """The passengers who wait out the headways between trains of `routes` at `platform`.

    `arrivals_per_s` board there. `counted_per_s` adds, weighted, those beyond the impact set.
    """

    platform: str
    routes: frozenset[str]
    arrivals_per_s: float
    counted_per_s: float
    usual_headway_s: float
    last_served: Departure


def passenger_queues(line: Line, situation: Situation) -> Iterator[Queue]:
    beyond = {each.platform for each in situation.beyond}
    here: dict[_Key, float] = defaultdict(float)
    further: dict[_Key, float] = defaultdict(float)
    for platform in (each.name for each in line.platforms if each.name not in beyond):
        for routes, rate, _ in _arrivals(line, platform):
            here[platform, routes] += rate
    for each in situation.beyond:
        for key, rate in _seen_from_within(line, each, beyond):
            further[key] += rate
    for key in here | further:
        platform, routes = key
        usual_s = usual_headway_s([route for route in line.routes if route.name in routes])
        last = _last_served(situation, key, usual_s)
        counted = here[key] + further[key]
        yield Queue(platform, routes, here[key] / 60, counted / 60, usual_s, last)


def usual_headway_s(routes: Collection[Route]) -> float:
    return 1 / sum(1 / route.headway_s for route in routes)


def _arrivals(line: Line, platform: str) -> Iterator[tuple[frozenset[str], float, bool]]:
    """For each kind of passenger: their routes, their rate, and whether they are bound to one."""
    if routes := line.routes_at(platform):
        names = frozenset(route.name for route in routes)
        yield names, line.platform(platform).arrivals_per_min, False
    for route in routes:
        if rate := route.stops_from(platform)[0].arrivals_per_min:
            yield frozenset([route.name]), rate, True


def _seen_from_within(line: Line, far: Beyond, beyond: set[str]) -> Iterator[tuple[_Key, float]]:
    """Routes that leave the impact set at different platforms share the passengers."""
    exits = {}
    for route in line.routes_at(far.platform):
        before = route.platforms[: route.platforms.index(far.platform)]
        if within := [name for name in before if name not in beyond]:
            exits[route.name] = within[-1]
    for routes, rate, is_bound in _arrivals(line, far.platform):
        weight = far.route_weight if is_bound and far.route_weight is not None else far.weight
        leaving = Counter(exit for name, exit in exits.items() if name in routes)
        for platform, count in leaving.items():
            through = frozenset(name for name in routes if exits.get(name) == platform)
            yield (platform, through), weight * rate * count / len(routes)


def _last_served(situation: Situation, key: _Key, usual_s: float) -> Departure:
    """Where none is known, the last train is taken to have left half a usual headway ago."""
    platform, routes = key
    known = (d for d in situation.departures if d.platform == platform and d.route in routes)
    assumed = Departure(platform, min(routes), situation.now_s - usual_s / 2)
    return max(known, key=lambda departure: departure.time_s, default=assumed)
