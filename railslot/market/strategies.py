"""How a carrier turns a look-ahead into a bid."""

from railslot.market.contests import Claim


class Strategy:
    """Bids the truth. Override `bid` to shade, inflate or cap it."""

    def bid(self, claim: Claim) -> float:
        """What the carrier offers for its train to go first: a finite sum, zero or more."""
        return claim.cost_of_losing
