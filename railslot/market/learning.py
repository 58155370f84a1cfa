"""A bidder that learns, from one day to the next, how far to shade or inflate its bids.

The rule is fictitious play. After each contest, the bidder works out what every other factor would
have earned against the same rival bid. Each day it uses the factor that would have earned most
over all the days before.
"""

import numpy as np
from numpy.typing import NDArray

from railslot.market.contests import Bid
from railslot.market.mechanisms import Mechanism
from railslot.market.strategies import Scaled, Strategy

FACTORS = tuple(2 ** (step / 4) for step in sorted(range(-16, 17), key=abs))
"""From a sixteenth to sixteen times the truth. The truth comes first, and then those nearest it."""

_TOLERANCE = 1e-6


class Learner(Scaled):
    """One day's bidding. `payoffs` are what each of FACTORS would have earned before today."""

    def __init__(self, basis: Strategy, payoffs: NDArray[np.float64] | None = None) -> None:
        self._past = np.zeros(len(FACTORS)) if payoffs is None else payoffs
        self._today = np.zeros(len(FACTORS))
        super().__init__(basis, FACTORS[np.argmax(self._past >= self._past.max() - _TOLERANCE)])
        self.contests = 0

    @property
    def payoffs(self) -> NDArray[np.float64]:
        return self._past + self._today

    def review(self, own: Bid, rival: Bid, mechanism: Mechanism, *, wins_ties: bool) -> None:
        """Credit each factor with the cost that it would have avoided, less its payment."""
        self.contests += 1
        claim, to_beat = own.claim, mechanism.score(rival)
        basis = self.basis.bid(claim)
        for index, factor in enumerate(FACTORS):
            bid = Bid.rounded(claim, factor * basis)
            score = mechanism.score(bid)
            if score > to_beat or (wins_ties and score == to_beat):
                self._today[index] += claim.stake - mechanism.payment(bid, rival)
