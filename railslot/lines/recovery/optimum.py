"""Furth's optimality conditions (eq. 5 to 8), for trains that need not be evenly spaced.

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

# Where nobody boards, a gap is free and its recovery would jump from one bound to the other.
_FEWEST_PER_S = 1e-6


@dataclass(frozen=True)
class Gap:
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


def gaps_of(line: DelayedLine) -> list[Gap]:
    """Gaps ahead of the delay may only widen. Those behind may only close, to the safe headway."""
    rates = [station.boardings_per_s for station in line.stations]
    leaders = (len(rates), *line.places)
    gaps = []
    for number, (train, place) in enumerate(zip(line.trains, line.places, strict=True)):
        is_behind = number > line.trains_ahead
        gaps.append(
            Gap(
                headway_s=train.headway_s,
                load=train.load,
                own_per_s=sum(rates[place : leaders[number]]),
                downstream_per_s=max(sum(rates[leaders[number] :]), _FEWEST_PER_S),
                least_s=0 if is_behind else -line.delay_s,
                most_s=max(train.headway_s - line.safe_headway_s, 0) if is_behind else 0,
            )
        )
    return gaps


def recoveries_at(gaps: Sequence[Gap], price: float, last_hold_s: float = 0) -> list[float]:
    """Eq. 8, worked forwards from the last train, whose gap has this price."""
    recoveries: list[float] = []
    hold_s = last_hold_s
    for gap in reversed(gaps):
        if recoveries:
            price -= gap.delayed_by(hold_s)
        recoveries.append(gap.recovery_s(price))
        hold_s += recoveries[-1]
    return recoveries[::-1]


def best_recoveries(gaps: Sequence[Gap], first_hold_s: float, last_hold_s: float) -> list[float]:
    """The cheapest way from the hold of the train before these to the hold of the last of them.

    If their bounds do not allow it, they recover all that they can.
    """

    def excess_s(price: float) -> float:
        return sum(recoveries_at(gaps, price, last_hold_s)) - (first_hold_s - last_hold_s)

    # At no price every train recovers its most, and at this one its least.
    highest = 1 + sum(gap.price(gap.least_s) + gap.delayed_by(last_hold_s) for gap in gaps)
    price = brentq(excess_s, 0, highest, xtol=1e-14, maxiter=500) if excess_s(0) > 0 else 0
    return recoveries_at(gaps, price, last_hold_s)


def holds_after(first_hold_s: float, recoveries: Sequence[float]) -> list[float]:
    """Each train's hold, when it makes its recovery or as much of it as is still needed."""
    holds = accumulate(recoveries, lambda hold_s, r: max(hold_s - r, 0.0), initial=first_hold_s)
    return list(holds)[1:]
