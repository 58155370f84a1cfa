"""A dispatcher: it settles the contests in one infrastructure manager's territory."""

from collections.abc import Mapping
from dataclasses import replace

import mesa

from railslot.agents.base import RailwayAgent
from railslot.agents.carrier import Carrier
from railslot.market import Bid, Contest, Mechanism, Ruling, SystemView


class Dispatcher(RailwayAgent):
    """Applies a mechanism. If it `defers_to_owner`, a carrier orders its own trains itself."""

    def __init__(
        self, model: mesa.Model, name: str, mechanism: Mechanism, *, defers_to_owner: bool
    ) -> None:
        super().__init__(model)
        self.name = name
        self.mechanism = mechanism
        self.defers_to_owner = defers_to_owner

    def settle(self, contest: Contest, carriers: Mapping[str, Carrier]) -> Ruling:
        """Arcot's three cases (2007, section 4.3.5.1): one railway, rivals, or one carrier."""
        claims = contest.holder, contest.challenger
        if isinstance(self.mechanism, SystemView):
            appraisals = (Bid.rounded(claim, self.mechanism.appraise(claim)) for claim in claims)
            return self.mechanism.settle(*appraisals)
        holder, challenger = (carriers[claim.train.carrier] for claim in claims)
        if holder is challenger and self.defers_to_owner:
            return holder.choose(contest)
        ruling = self.mechanism.settle(
            holder.bid(contest.holder), challenger.bid(contest.challenger)
        )
        return replace(ruling, payment=0.0) if holder is challenger else ruling
