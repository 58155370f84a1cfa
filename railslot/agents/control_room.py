"""Where requests come in, and where each contest in them is sent to its dispatcher."""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from railslot.agents.carrier import Carrier
from railslot.agents.dispatcher import Dispatcher
from railslot.market import Claim, Contest, Mechanism, Outlook, Ruling
from railslot.market.ledger import Ledger, Negotiation
from railslot.network.kernels.contests import Side
from railslot.network.plan import Plan
from railslot.network.traffic import Traffic


@dataclass
class ControlRoom:
    """What all dispatchers share: one plan, one log and one ledger."""

    traffic: Traffic
    plan: Plan
    counts_other_trains: bool = True
    """Whether a claim has what its carrier's other trains stand to lose."""
    carriers: dict[str, Carrier] = field(default_factory=dict)
    dispatchers: dict[str, Dispatcher] = field(default_factory=dict)
    negotiations: list[Negotiation] = field(default_factory=list)
    ledger: Ledger = field(default_factory=Ledger)
    load_cost: Callable[[Collection[int], bool], float] = lambda trains, in_trial: 0.0
    """The cost to what some trains carry: as planned, or in the open trial."""
    listeners: list[Callable[[Mechanism, Contest, Ruling], object]] = field(default_factory=list)
    """Each is told of every contest that is logged."""
    _losses: dict[tuple[int, str, str], list[Claim]] = field(default_factory=dict)
    """The claims that lost, by the second, the winning train and the losing train."""

    def request_slots(self, planned_train: int) -> None:
        """Make a train's next N blocks firm, once every contest for them is settled."""
        carrier = self.carriers[self._owners[planned_train]]
        self.plan.request(planned_train, carrier.request_blocks, self._refer)

    @cached_property
    def _owners(self) -> NDArray[np.object_]:
        """The carrier of each of the plan's trains."""
        firsts = self.traffic.trains_at(self.plan.problem.origins[:-1])
        return np.array([self.traffic.trains[train].carrier for train in firsts], object)

    def _refer(self, leader: Side, follower: Side) -> bool:
        """Put a contest to the dispatcher in whose territory the follower would have to wait."""
        place = self.traffic.place_of(follower.operation)
        holder_cost, challenger_cost = self._other_trains_costs(leader, follower)
        holder = self._claim(leader, holder_cost, holds=True)
        challenger = self._claim(follower, challenger_cost, holds=False)
        contest = Contest(self.plan.now_s, place.name, holder, challenger)
        dispatcher = self.dispatchers[place.manager]
        ruling = dispatcher.settle(contest, self.carriers)
        if self._is_new(ruling, contest.time_s):
            self.ledger.pay_for_slot(
                contest.time_s, ruling.winner.train, place.manager, ruling.payment
            )
            self.negotiations.append(Negotiation.of(contest, ruling, place.manager))
            for listener in self.listeners:
                listener(dispatcher.mechanism, contest, ruling)
        return ruling.winner.claim is challenger

    def _is_new(self, ruling: Ruling, time_s: int) -> bool:
        """Whether this winner has yet to answer, in this second, for what this loser loses.

        Two trains can meet one choice at a station and on the line beyond, and in the requests of
        both. That is one contest, which is paid for once.
        """
        loser = ruling.loser.claim
        earlier = self._losses.setdefault((time_s, ruling.winner.train.name, loser.train.name), [])
        is_new = not any(_covers(claim, loser) for claim in earlier)
        earlier.append(loser)
        return is_new

    def _other_trains_costs(self, leader: Side, follower: Side) -> tuple[float, float]:
        """What each side's carrier would lose on its other trains, if that side lost.

        A carrier that runs both sides counts the difference once, for the side that spares it.
        """
        if not self.counts_other_trains:
            return 0.0, 0.0
        first, second = (self.plan.train_of(side.operation) for side in (leader, follower))
        leading = self.traffic.train_at(leader.operation, leaving=True)
        following = self.traffic.train_at(follower.operation)
        if self._owners[first] == self._owners[second]:
            extra = self._extra_cost_beside([first, second], {leading, following})
            return max(0.0, extra), max(0.0, -extra)
        return (
            self._extra_cost_beside([first], {leading}),
            -self._extra_cost_beside([second], {following}),
        )

    def _extra_cost_beside(self, vehicles: list[int], trips: set[int]) -> float:
        """What the open trial costs a carrier, apart from these vehicles and these trips' loads."""
        shifts = self.plan.shifts()
        shifts = shifts[self._owners[shifts["train"]] == self._owners[vehicles[0]]]
        moved = trips.union(self.traffic.trains_at(shifts["operation"]).tolist())
        if moved == trips:
            return 0.0
        delay_cost = math.fsum(shifts["extra_cost"][~np.isin(shifts["train"], vehicles)])
        return delay_cost + self._extra_load_cost(moved) - self._extra_load_cost(trips)

    def _extra_load_cost(self, trains: set[int]) -> float:
        return self.load_cost(trains, True) - self.load_cost(trains, False)

    def _claim(self, side: Side, other_trains_cost: float, *, holds: bool) -> Claim:
        train = self.traffic.train_at(side.operation, leaving=holds)
        planned = self._outlook(train, side.kept_cost, in_trial=False)
        swapped = self._outlook(train, side.kept_cost + side.extra_cost, in_trial=True)
        return Claim(
            self.traffic.trains[train],
            side.ready_s,
            side.late_s,
            if_won=planned if holds else swapped,
            if_lost=swapped if holds else planned,
            knock_on_cost=side.knock_on_cost,
            knock_on_trains=side.trains_hit,
            other_trains_cost=other_trains_cost,
        )

    def _outlook(self, train: int, delay_cost: float, *, in_trial: bool) -> Outlook:
        destination = self.traffic.destination_of(train)
        arrival_s = self.plan.start_of(destination, in_trial=in_trial) or 0  # if it is turned short
        delay_s = max(0, arrival_s - int(self.plan.column("scheduled_s")[destination.start]))
        return Outlook(delay_s, delay_cost, self.load_cost([train], in_trial))


def _covers(earlier: Claim, later: Claim) -> bool:
    """Whether losing again leaves a train no later, and costs it no more, than its earlier loss."""
    is_no_later = later.if_lost.delay_s <= earlier.if_lost.delay_s
    return is_no_later and round(later.cost_of_losing, 6) <= round(earlier.cost_of_losing, 6)
