"""The market's books: a log of contests, and double-entry accounts of the payments."""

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
        )


class Entry(NamedTuple):
    """One side of a payment. What an account pays is negative."""

    time_s: int
    role: str  # carrier or manager
    account: str
    item: str
    train: str
    amount: float


class Ledger:
    def __init__(self) -> None:
        self.entries: list[Entry] = []

    def pay_for_slot(self, time_s: int, train: Train, manager: str, amount: float) -> None:
        if amount:
            self.entries += (
                Entry(time_s, "carrier", train.carrier, "slot", train.name, -amount),
                Entry(time_s, "manager", manager, "slot", train.name, amount),
            )
