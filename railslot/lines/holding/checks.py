"""What must hold of a line and a situation before anything is planned for them."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import fields
from typing import Any, NamedTuple, get_args

from railslot.errors import InputError, Mistake
from railslot.lines.holding.control import Control, Strategy
from railslot.lines.holding.line import Line, Platform
from railslot.lines.holding.situation import Situation
from railslot.wording import quoted, suggestion

_SIGNED = {"arrival_s", "time_s", "start_s", "now_s", "turn_from_s"}
_SIGNED |= {"clearance_s", "far_clearance_s"}
_POSITIVE = {"headway_s", "capacity", "tracks"}


class Violation(NamedTuple):
    """A broken rule. `cells` pick out any rows at fault; the last names the column or setting."""

    table: str
    what: str
    cure: str
    cells: Mapping[str, str] = {}


def check(line: Line, situation: Situation, control: Control) -> None:
    """Raise InputError. A mistake's source is the name of the table that would hold it."""
    if found := violations(line, situation, control):
        raise InputError(Mistake(each.table, each.what, each.cure) for each in found)


def violations(line: Line, situation: Situation, control: Control) -> list[Violation]:
    """The violations of the first stage of checks that has any: each relies on the one before."""
    return (
        list(_numbers(line, situation, control))
        or list(_names(line, situation, control))
        or list(_consistency(line, situation))
    )


def _numbers(line: Line, situation: Situation, control: Control) -> Iterator[Violation]:
    tables: dict[str, Iterable[Any]] = {
        "platforms": line.platforms,
        "routes": line.routes,
        "stops": [stop for route in line.routes for stop in route.stops],
        "crossovers": line.crossovers,
        "trains": situation.trains,
        "departures": situation.departures,
        "beyond": situation.beyond,
        "incident": [situation, situation.blockage],
        "control": [control],
    }
    for table, rows in tables.items():
        for row in rows:
            name = getattr(row, "name", getattr(row, "platform", None))
            for column in (each.name for each in fields(row)):
                if cure := _cure(column, value := getattr(row, column)):
                    what = f"{column} cannot be {value}" + (f" for {quoted(name)}" if name else "")
                    yield Violation(table, what, cure)


def _cure(column: str, value: object) -> str | None:
    if isinstance(value, bool) or not isinstance(value, int | float):
        return None
    if column == "capacity" and value == math.inf:
        return None
    if not math.isfinite(value):
        return "Give a number"
    if column == "alighting_share":
        return None if 0 <= value <= 1 else "Give a share from 0 to 1"
    if column in _POSITIVE:
        return None if value > 0 else "Give more than 0"
    return None if value >= 0 or column in _SIGNED else "Give 0 or more"


def _names(line: Line, situation: Situation, control: Control) -> Iterator[Violation]:
    platforms = [platform.name for platform in line.platforms]
    routes = {route.name: route.platforms for route in line.routes}
    trains = [train.name for train in situation.trains]
    served = [name for name in platforms if line.routes_at(name)]
    blockage = situation.blockage
    yield from _repeated("platforms", "platform", platforms)
    yield from _repeated("routes", "route", [route.name for route in line.routes])
    yield from _repeated("trains", "train", trains)
    for name, calls in routes.items():
        yield from _repeated("stops", f"route {quoted(name)}'s platform", calls)
        yield from _unknown("stops", "platform", calls, platforms)
    for crossover in line.crossovers:
        for column, name in ("platform", crossover.platform), ("to", crossover.to):
            yield from _unknown("crossovers", column, [name], served, "served platform")
    for table, rows in ("trains", situation.trains), ("departures", situation.departures):
        yield from _unknown(table, "route", [row.route for row in rows], routes)
        for row in (row for row in rows if row.route in routes):
            kind = f"stop of route {quoted(row.route)} at"
            for each in _unknown(table, "platform", [row.platform], routes[row.route], kind):
                yield each._replace(cells={"route": row.route, **each.cells})
    for train in situation.trains:
        yield from _unknown("schedule", "platform", train.schedule_s, platforms)
    yield from _unknown("beyond", "platform", [b.platform for b in situation.beyond], platforms)
    yield from _unknown("incident", "platform", [blockage.platform], platforms)
    yield from _unknown("incident", "train", filter(None, [blockage.train]), trains)
    yield from _unknown("control", "strategy", [control.strategy], get_args(Strategy))


def _repeated(table: str, kind: str, names: Iterable[str]) -> Iterator[Violation]:
    for name, count in Counter(names).items():
        if count > 1:
            yield Violation(table, f"{kind} {quoted(name)} is given {count} times", "Give it once")


def _unknown(
    table: str, column: str, names: Iterable[str], known: Collection[str], kind: str = ""
) -> Iterator[Violation]:
    for name in dict.fromkeys(names):
        if name not in known:
            what = f"there is no {kind or column} {quoted(name)}"
            yield Violation(table, what, suggestion(name, known), {column: name})


def _consistency(line: Line, situation: Situation) -> Iterator[Violation]:
    for platform in line.platforms:
        yield from _dwell(line, platform)
    blockage, beyond = situation.blockage, {each.platform for each in situation.beyond}
    paths = [
        [stop.platform for stop in line.route(train.route).stops_from(train.platform)]
        for train in situation.trains
        if blockage.train in (None, train.name)
    ]
    reaching = [path for path in paths if blockage.platform in path]
    if not reaching:
        who = f"train {quoted(blockage.train)} does not" if blockage.train else "no train has to"
        what = f"{who} pass the blockage at {quoted(blockage.platform)}"
        cure = "Name the platform that the blocked train cannot leave"
        yield Violation("incident", what, cure, {"platform": blockage.platform})
    elif all(beyond & set(path[: path.index(blockage.platform) + 1]) for path in reaching):
        what = f"the blockage at {quoted(blockage.platform)} lies beyond the impact set"
        yield Violation("beyond", what, "List only platforms that come after it")


def _dwell(line: Line, platform: Platform) -> Iterator[Violation]:
    name, cells = quoted(platform.name), {"platform": platform.name}
    stops = [route.stops_from(platform.name)[0] for route in line.routes_at(platform.name)]
    rate = platform.arrivals_per_min + max((stop.arrivals_per_min for stop in stops), default=0)
    if rate * platform.passenger_s >= 60:
        what = f"passengers come to {name} faster than they can board, so no train could leave"
        cure = "Give passenger_s for the whole train, not for one door"
        yield Violation("platforms", what, cure, cells)
    if platform.crowding_s < 0:
        what = f"boarding at {name} is quicker in a crowd"
        yield Violation("platforms", what, "Make crowded_passenger_s at least passenger_s", cells)
