"""Where requests come in, and where each contest in them is sent to its dispatcher."""

from dataclasses import dataclass, field

from railslot.agents.carrier import Carrier
from railslot.agents.dispatcher import Dispatcher
from railslot.market import Claim, Contest, Outlook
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

    def request_blocks(self, train: int) -> int:
        return self.carriers[self.traffic.trains[train].carrier].request_blocks

    def request_slots(self, train: int) -> None:
        """Make a train's next N blocks firm, once every contest for them is settled."""
        self.plan.request(train, self.request_blocks(train), self._refer)

    def _refer(self, leader: Side, follower: Side) -> bool:
        """Put a contest to the dispatcher in whose territory the follower would have to wait."""
        place = self.traffic.place_of(follower.operation)
        holder, challenger = self._claim(leader, holds=True), self._claim(follower, holds=False)
        contest = Contest(self.plan.now_s, place.name, holder, challenger)
        ruling = self.dispatchers[place.manager].settle(contest, self.carriers)
        self.ledger.pay_for_slot(contest.time_s, ruling.winner.train, place.manager, ruling.payment)
        self.negotiations.append(Negotiation.of(contest, ruling, place.manager))
        return ruling.winner.claim is challenger

    def _claim(self, side: Side, *, holds: bool) -> Claim:
        train = self.plan.train_of(side.operation)
        planned_s, swapped_s = self.plan.arrival_delays_s(train)
        planned = Outlook(planned_s, side.kept_cost)
        swapped = Outlook(swapped_s, side.kept_cost + side.extra_cost)
        return Claim(
            self.traffic.trains[train],
            side.ready_s,
            side.late_s,
            if_won=planned if holds else swapped,
            if_lost=swapped if holds else planned,
            knock_on_cost=side.knock_on_cost,
            knock_on_trains=side.trains_hit,
        )
