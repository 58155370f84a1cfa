"""Optimal recovery, the immediate recovery that it is measured against, and their costs.

These are Furth's optimality conditions (eq. 5 to 8), for trains that need not be evenly spaced.
A train's recovery (r) is how much less it is held than the train ahead. At the optimum, a second
of each train's gap has a price, in passengers: those who gather downstream during that gap. From
one train to the next ahead, the price falls by the passengers whom that train's hold delays.
So the last price (Furth's multiplier) fixes every recovery, and one search for it replaces his
searches for N and r_N.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

from scipy.optimize import brentq

from railslot.lines.recovery.line import DelayedLine

_DECIMALS = 6

# Where nobody boards, a gap is free and its recovery would jump from one bound to the other.
_FEWEST_PER_S = 1e-6


@dataclass(frozen=True)
class RecoveryHold:
    """A hold in a recovery plan: the train leaves `station` `hold_s` later than it would have."""

    train: str
    station: str
    hold_s: float


@dataclass(frozen=True)
class RecoveryPlan:
    """A hold, perhaps of 0 s, for each of the line's trains. The delayed train's is its delay.

    Waiting and riding are passenger-hours more than if nothing had gone wrong. `left_behind`
    counts a passenger once for each full train missed.
    """

    holds: tuple[RecoveryHold, ...]
    waiting_h: float
    riding_h: float
    left_behind: float

    @property
    def total_h(self) -> float:
        return self.waiting_h + self.riding_h


@dataclass(frozen=True)
class Recovery:
    """The optimal and the immediate recovery from one delay, for comparison.

    `warnings` tell of limits that no safe plan could keep.
    """

    line: DelayedLine
    optimal: RecoveryPlan
    immediate: RecoveryPlan
    warnings: tuple[str, ...]

    @property
    def saving_h(self) -> float:
        return self.immediate.total_h - self.optimal.total_h

    @property
    def instructions(self) -> tuple[RecoveryHold, ...]:
        """The holds of the optimal plan that a controller must order."""
        holds = self.optimal.holds
        return tuple(hold for hold in holds if hold.hold_s and hold.train != self.line.delayed)


@dataclass(frozen=True)
class PassengerTime:
    """Passenger-seconds, and the passengers that each train leaves behind."""

    waiting_s: float
    riding_s: float
    left_behind: tuple[float, ...]


@dataclass(frozen=True)
class _Gap:
    """The gap before one train, and the bounds on that train's recovery.

    Passengers arrive at `own_per_s` (lambda) at the stations that it will serve next and its
    leader has left, and at `downstream_per_s` at those that both have yet to serve.
    """

    headway_s: float
    load: float
    own_per_s: float
    downstream_per_s: float
    least_s: float
    most_s: float

    def price(self, recovery_s: float) -> float:
        return self.downstream_per_s * (self.headway_s - recovery_s)

    def recovery_s(self, price: float) -> float:
        return min(max(self.headway_s - price / self.downstream_per_s, self.least_s), self.most_s)

    def delayed_by(self, hold_s: float) -> float:
        """The passengers who lose a second if the train is held a second longer."""
        return self.load + self.own_per_s * (self.headway_s + hold_s)


def recover_headways(line: DelayedLine) -> Recovery:
    """The holds that spread a delay over nearby trains at the least cost to passengers.

    The result also has the plan of running followers as close as is safe. Furth holds only trains
    behind the delay. Any listed ahead of it are held by the same rule.

    Examples:
        >>> from railslot.lines.recovery.ideal_route import ideal_route
        >>> recovery = recover_headways(ideal_route(delay_s=300))
        >>> [round(hold.hold_s) for hold in recovery.instructions]
        [104, 18]
    """
    gaps, split = _gaps_of(line), line.trains_ahead + 1
    unheld = [0.0] * line.trains_ahead + [line.delay_s]
    ahead = [*_holds_after(0, _best_recoveries(gaps[:split], 0, line.delay_s))[:-1], line.delay_s]
    closest = _holds_after(line.delay_s, [gap.most_s for gap in gaps[split:]])
    immediate = _plan(line, unheld + closest)
    # The rules for on-deck trains and for full ones are not exact, so simpler plans may win.
    rivals = _plan(line, ahead + closest), _plan(line, _clear_then_spread(line, ahead, closest))
    optimal = min(immediate, *rivals, key=lambda plan: round(plan.total_h, _DECIMALS))
    return Recovery(line, optimal, immediate, _warnings(line, optimal))


def _clear_then_spread(line: DelayedLine, ahead: list[float], closest: list[float]) -> list[float]:
    """Followers run as close as is safe until the platforms are clear. The rest recover gently."""
    gaps = _gaps_of(line)
    for clearing in range(sum(hold_s > 0 for hold_s in closest) + 1):
        settled = ahead + closest[:clearing]
        running = max(line.first_on_deck - len(settled), 0)
        recoveries = _spread(line, settled[-1], gaps[len(settled) :], running)
        holds_s = settled + _holds_after(settled[-1], recoveries)
        if max(passenger_time(line, holds_s).left_behind[len(settled) - 1 :]) < 1e-6:
            return holds_s
    return ahead + closest


def _spread(line: DelayedLine, delay_s: float, gaps: Sequence[_Gap], running: int) -> list[float]:
    """Recoveries that use on-deck trains only if each of them can make a worthwhile one.

    The paper leaves these rules unsaid: they are those that give its Tables 2 and 3.
    """

    def worthwhile_s(trains: int) -> float:
        """What the first trains recover if the last of them makes the least worthwhile recovery."""
        some = gaps[:trains]
        return sum(_recoveries_at(some, some[-1].price(line.least_recovery_s))) if some else 0

    if running == len(gaps) or worthwhile_s(running) >= delay_s:
        return _best_recoveries(gaps[:running], delay_s, 0) + [gap.most_s for gap in gaps[running:]]
    first, later = gaps[: running + 1], gaps[running + 1 :]
    steps = [min(line.least_recovery_s, gap.most_s) for gap in later]
    shortfall_s = max(delay_s - worthwhile_s(len(first)), 0)
    passed_on_s = min(shortfall_s, line.terminal_limit_s, sum(steps))
    if delay_s - passed_on_s > sum(gap.most_s for gap in first) + 1e-6:
        return [gap.most_s for gap in gaps]
    return _best_recoveries(first, delay_s - passed_on_s, 0) + steps


def _plan(line: DelayedLine, holds_s: Sequence[float]) -> RecoveryPlan:
    holds_s = [round(float(hold_s), _DECIMALS) for hold_s in holds_s]
    held, undisturbed = passenger_time(line, holds_s), passenger_time(line, [0] * len(holds_s))
    return RecoveryPlan(
        holds=tuple(
            RecoveryHold(train.name, train.station, hold_s)
            for train, hold_s in zip(line.trains, holds_s, strict=True)
        ),
        waiting_h=(held.waiting_s - undisturbed.waiting_s) / 3600,
        riding_h=held.riding_s / 3600,
        left_behind=sum(held.left_behind),
    )


def _warnings(line: DelayedLine, plan: RecoveryPlan) -> tuple[str, ...]:
    warnings = []
    on_deck, last = plan.holds[line.first_on_deck :], plan.holds[-1]
    if on_deck and on_deck[0].hold_s > line.terminal_limit_s + 1e-3:
        warnings.append(
            f"Train {on_deck[0].train} must start {on_deck[0].hold_s:,.0f} s late, and the "
            f"terminal can absorb {line.terminal_limit_s:,.0f} s. Arrivals will be delayed too."
        )
    if last.hold_s and last.train != line.delayed:
        warnings.append(
            f"Train {last.train}, the last one listed, is still {last.hold_s:,.0f} s late. "
            "Any trains behind it are not counted."
        )
    return tuple(warnings)


def passenger_time(line: DelayedLine, holds_s: Sequence[float]) -> PassengerTime:
    """Furth's eq. 3 and 4, and a further wait for those who cannot board.

    As printed, eq. 4 shortens the gap before a held train, where a hold lengthens it.
    """
    queues = [0.0] * len(line.stations)
    leader_late_s = [0.0] * len(line.stations)
    waiting_s, left_behind = 0.0, []
    for train, place, hold_s in zip(line.trains, line.places, holds_s, strict=True):
        load = train.load
        for number, station in enumerate(line.stations[place:], start=place):
            gap_s = train.headway_s + hold_s - leader_late_s[number]
            arrivals = station.boardings_per_s * gap_s
            waiting_s += (queues[number] + arrivals / 2) * gap_s
            if number > place:
                load *= 1 - station.alighting_share
            boarding = min(queues[number] + arrivals, max(train.capacity - load, 0))
            load += boarding
            queues[number] = queues[number] + arrivals - boarding
            leader_late_s[number] = hold_s
        left_behind.append(sum(queues))
    # Whoever the last train leaves waits for one more, at the same headway.
    waiting_s += sum(queues) * line.trains[-1].headway_s
    riding_s = sum(train.load * hold_s for train, hold_s in zip(line.trains, holds_s, strict=True))
    return PassengerTime(waiting_s, riding_s, tuple(left_behind))


def _gaps_of(line: DelayedLine) -> list[_Gap]:
    """Gaps ahead of the delay may only widen. Those behind may only close, to the safe headway."""
    rates = [station.boardings_per_s for station in line.stations]
    leaders = (len(rates), *line.places)
    gaps = []
    for number, (train, place) in enumerate(zip(line.trains, line.places, strict=True)):
        is_behind = number > line.trains_ahead
        gaps.append(
            _Gap(
                headway_s=train.headway_s,
                load=train.load,
                own_per_s=sum(rates[place : leaders[number]]),
                downstream_per_s=max(sum(rates[leaders[number] :]), _FEWEST_PER_S),
                least_s=0 if is_behind else -line.delay_s,
                most_s=max(train.headway_s - line.safe_headway_s, 0) if is_behind else 0,
            )
        )
    return gaps


def _recoveries_at(gaps: Sequence[_Gap], price: float, last_hold_s: float = 0) -> list[float]:
    """Eq. 8, worked forwards from the last train, whose gap has this price."""
    recoveries: list[float] = []
    hold_s = last_hold_s
    for gap in reversed(gaps):
        if recoveries:
            price -= gap.delayed_by(hold_s)
        recoveries.append(gap.recovery_s(price))
        hold_s += recoveries[-1]
    return recoveries[::-1]


def _best_recoveries(gaps: Sequence[_Gap], first_hold_s: float, last_hold_s: float) -> list[float]:
    """The cheapest way from the hold of the train before these to the hold of the last of them.

    If their bounds do not allow it, they recover all that they can.
    """

    def excess_s(price: float) -> float:
        return sum(_recoveries_at(gaps, price, last_hold_s)) - (first_hold_s - last_hold_s)

    # At no price every train recovers its most, and at this one its least.
    highest = 1 + sum(gap.price(gap.least_s) + gap.delayed_by(last_hold_s) for gap in gaps)
    price = brentq(excess_s, 0, highest, xtol=1e-14, maxiter=500) if excess_s(0) > 0 else 0
    return _recoveries_at(gaps, price, last_hold_s)


def _holds_after(first_hold_s: float, recoveries: Sequence[float]) -> list[float]:
    """Each train's hold, when it makes its recovery or as much of it as is still needed."""
    holds = accumulate(recoveries, lambda hold_s, r: max(hold_s - r, 0.0), initial=first_hold_s)
    return list(holds)[1:]
