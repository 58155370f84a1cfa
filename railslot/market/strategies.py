"""How a carrier turns a look-ahead into a bid."""

from railslot.market.contests import Claim


class Strategy:
    """Bids the truth. Override `bid` to shade, inflate or cap it."""

    def bid(self, claim: Claim) -> float:
        """What the carrier offers for its train to go first: a finite sum, zero or more."""
        return claim.stake


class Scaled(Strategy):
    """Bids a multiple of what another strategy would."""

    def __init__(self, basis: Strategy, factor: float) -> None:
        self.basis, self.factor = basis, factor

    def bid(self, claim: Claim) -> float:
        return self.factor * self.basis.bid(claim)
