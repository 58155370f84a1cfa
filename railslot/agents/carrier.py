"""A carrier: it asks for slots for its late trains, and bids when they are contested."""

import math

import mesa

from railslot.agents.base import RailwayAgent
from railslot.market import Bid, Claim, Contest, Ruling, Strategy
from railslot.market.mechanisms import OwnTrains


class Carrier(RailwayAgent):
    """A train operator that requests `request_blocks` blocks at a time (Arcot's N)."""

    def __init__(
        self, model: mesa.Model, name: str, request_blocks: int, strategy: Strategy
    ) -> None:
        super().__init__(model)
        self.name = name
        self.request_blocks = request_blocks
        self.strategy = strategy

    def bid(self, claim: Claim) -> Bid:
        """What the carrier offers against a rival."""
        amount = self.strategy.bid(claim)
        if amount is None or not 0 <= amount < math.inf:
            strategy = type(self.strategy).__name__
            raise ValueError(
                f"{strategy} bid {amount} for {claim.train.name}. Bid a finite sum, zero or more."
            )
        return Bid.rounded(claim, amount)

    def choose(self, contest: Contest) -> Ruling:
        """Order two of its own trains. It has nobody to bluff and nobody to pay."""
        claims = contest.holder, contest.challenger
        return OwnTrains().settle(*(Bid.rounded(claim, claim.stake) for claim in claims))
