"""Driving one yard through its trains, as an agent in a network does."""

from collections.abc import Callable
from dataclasses import replace

from railslot.yards.bookings import Bookings
from railslot.yards.standalone.case import YardCase
from railslot.yards.standalone.results import YardResults, tabulate
from railslot.yards.traffic import Inbound
from railslot.yards.yard import Yard


def run_yard(case: YardCase, progress: Callable[[int, int], None] | None = None) -> YardResults:
    """Run until the last outbound train is assembled.

    Every train comes on time, and is announced a horizon ahead. `progress` is told how many have
    come, and of how many.
    """
    case = replace(case, inbound=_with_first_connections(case))
    yard, assemblies, arrived = Yard(case.settings), [], 0
    for outbound in case.outbound:
        yard.schedule(outbound)
    news = [(train.arrival_s - case.settings.horizon_s, False, train) for train in case.inbound]
    news += [(train.arrival_s, True, train) for train in case.inbound]
    for time_s, is_here, train in sorted(news, key=lambda item: item[:2]):
        assemblies += yard.run_until(time_s - 1)
        (yard.arrive if is_here else yard.expect)(train)
        arrived += is_here
        if progress:
            progress(arrived, len(case.inbound))
    while (event_s := yard.next_event_s) is not None:
        assemblies += yard.run_until(event_s)
    return tabulate(case, yard.log, assemblies)


def _with_first_connections(case: YardCase) -> tuple[Inbound, ...]:
    """Mean each cut that has no train for the first that it could reach in an idle yard."""
    bookings, inbound = Bookings(), []
    for outbound in case.outbound:
        bookings.open(outbound)
    for train in case.inbound:
        ready_s = train.arrival_s + case.settings.connection_s(train.cars)
        cuts = []
        for cut in train.cuts:
            first = next(bookings.reachable(cut, ready_s), None)
            cuts.append(replace(cut, train=first.id) if first and cut.train is None else cut)
        inbound.append(replace(train, cuts=tuple(cuts)))
    return tuple(inbound)
