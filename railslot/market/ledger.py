"""The market's books: a log of contests, and double-entry accounts of all money."""

from collections.abc import Mapping
from typing import NamedTuple

from railslot.market.contests import Contest, Ruling
from railslot.network import Train


class Negotiation(NamedTuple):
    """A settled contest, as it is logged."""

    time_s: int
    resource: str
    winner: str
    loser: str
    winner_bid: float
    loser_bid: float
    payment: float
    reason: str
    manager: str
    winner_carrier: str
    loser_carrier: str
    winner_saves_s: int
    loser_loses_s: int
    order_changed: bool
    winner_delay_s: int  # these four are the look-ahead that won
    winner_cost: float
    loser_delay_s: int
    loser_cost: float
    winner_delay_if_lost_s: int  # and these are the other
    winner_cost_if_lost: float
    loser_delay_if_won_s: int
    loser_cost_if_won: float

    @classmethod
    def of(cls, contest: Contest, ruling: Ruling, manager: str) -> "Negotiation":
        winner, loser = ruling.winner, ruling.loser
        return cls(
            time_s=contest.time_s,
            resource=contest.resource,
            winner=winner.train.name,
            loser=loser.train.name,
            winner_bid=winner.amount,
            loser_bid=loser.amount,
            payment=ruling.payment,
            reason=ruling.reason,
            manager=manager,
            winner_carrier=winner.train.carrier,
            loser_carrier=loser.train.carrier,
            winner_saves_s=winner.claim.at_stake_s,
            loser_loses_s=loser.claim.at_stake_s,
            order_changed=winner.claim is contest.challenger,
            winner_delay_s=winner.claim.if_won.delay_s,
            winner_cost=winner.claim.if_won.cost,
            loser_delay_s=loser.claim.if_lost.delay_s,
            loser_cost=loser.claim.if_lost.cost,
            winner_delay_if_lost_s=winner.claim.if_lost.delay_s,
            winner_cost_if_lost=winner.claim.if_lost.cost,
            loser_delay_if_won_s=loser.claim.if_won.delay_s,
            loser_cost_if_won=loser.claim.if_won.cost,
        )


class Account(NamedTuple):
    role: str  # carrier, manager or customer
    name: str


class Entry(NamedTuple):
    """One side of a payment. What an account pays is negative."""

    time_s: int
    role: str
    account: str
    item: str  # slot, track, scarcity, compensation or revenue
    train: str  # empty for revenue
    amount: float


class Ledger:
    def __init__(self) -> None:
        self.entries: list[Entry] = []

    def pay(
        self, time_s: int, payer: Account, payee: Account, item: str, train: str, amount: float
    ) -> None:
        if amount:
            self.entries += (
                Entry(time_s, *payer, item, train, -amount),
                Entry(time_s, *payee, item, train, amount),
            )

    def pay_for_slot(self, time_s: int, train: Train, manager: str, amount: float) -> None:
        payer, payee = Account("carrier", train.carrier), Account("manager", manager)
        self.pay(time_s, payer, payee, "slot", train.name, amount)

    def take_revenue(self, time_s: int, customers: str, by_carrier: Mapping[str, float]) -> None:
        """Enter what one kind of customer, such as passengers, has paid each carrier."""
        for carrier, amount in by_carrier.items():
            payer, payee = Account("customer", customers), Account("carrier", carrier)
            self.pay(time_s, payer, payee, "revenue", "", amount)
