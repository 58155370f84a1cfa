"""Where requests come in, and where each contest in them is sent to its dispatcher."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field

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
    carriers: dict[str, Carrier] = field(default_factory=dict)
    dispatchers: dict[str, Dispatcher] = field(default_factory=dict)
    negotiations: list[Negotiation] = field(default_factory=list)
    ledger: Ledger = field(default_factory=Ledger)
    load_cost: Callable[[int, bool], float] = lambda train, in_trial: 0.0
    """The cost to what a train carries: as planned, or in the open trial."""
    listeners: list[Callable[[Mechanism, Contest, Ruling], object]] = field(default_factory=list)
    """Each is told of every contest that is logged."""
    _settled_s: dict[Hashable, int] = field(default_factory=dict)

    def request_slots(self, planned_train: int) -> None:
        """Make a train's next N blocks firm, once every contest for them is settled."""
        train = self.traffic.train_at(self.plan.problem.origins[planned_train])
        carrier = self.carriers[self.traffic.trains[train].carrier]
        self.plan.request(planned_train, carrier.request_blocks, self._refer)

    def _refer(self, leader: Side, follower: Side) -> bool:
        """Put a contest to the dispatcher in whose territory the follower would have to wait."""
        place = self.traffic.place_of(follower.operation)
        holder, challenger = self._claim(leader, holds=True), self._claim(follower, holds=False)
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
        """Whether this winner has not yet put this loser to the same loss in this second.

        Two trains can meet one choice at a station and on the line beyond, and in the requests of
        both. That is one contest, which is paid for once.
        """
        loser = ruling.loser.claim
        loss = loser.if_won.delay_s, loser.if_lost.delay_s, round(loser.cost_of_losing, 6)
        choice = ruling.winner.train.name, loser.train.name, loss
        is_new, self._settled_s[choice] = self._settled_s.get(choice) != time_s, time_s
        return is_new

    def _claim(self, side: Side, *, holds: bool) -> Claim:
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
        )

    def _outlook(self, train: int, delay_cost: float, *, in_trial: bool) -> Outlook:
        destination = self.traffic.destination_of(train)
        arrival_s = self.plan.start_of(destination, in_trial=in_trial) or 0  # if it is turned short
        delay_s = max(0, arrival_s - int(self.plan.column("scheduled_s")[destination.start]))
        return Outlook(delay_s, delay_cost, self.load_cost(train, in_trial))
