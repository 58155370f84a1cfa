"""Rules for settling a contest (Arcot 2007, section 4.3.5)."""

import math
from abc import ABC, abstractmethod
from contextlib import suppress

from railslot.clock import format_clock, format_duration
from railslot.market.contests import Bid, Claim, Ruling
from railslot.scenario.schema.settings import MarketSettings
from railslot.wording import count


class Mechanism(ABC):
    """A rule that scores the two sides. The higher score goes first, and a tie keeps the plan.

    A new rule needs only `score`. It may also charge the winner and word its own reason.
    """

    @property
    def name(self) -> str:
        return type(self).__name__

    @abstractmethod
    def score(self, bid: Bid) -> float:
        """How strong one side's case is."""

    def payment(self, winner: Bid, loser: Bid) -> float:
        """What the winner's carrier pays the infrastructure manager."""
        return 0.0

    def reason(self, winner: Bid, loser: Bid) -> str:
        """Why the winner won, when the scores differ."""
        return (
            f"{winner.train.name} scores {self.score(winner):g} under {self.name}, "
            f"and {loser.train.name} scores {self.score(loser):g}"
        )

    def tie(self, holder: Bid, challenger: Bid) -> str:
        """What made it a tie."""
        return f"Both score {self.score(holder):g} under {self.name}"

    def settle(self, holder: Bid, challenger: Bid) -> Ruling:
        """Rule on a contest in which the plan sends `holder` first."""
        ahead, behind = (
            _number_from(self, "score", self.score(bid)) for bid in (challenger, holder)
        )
        lead = ahead - behind
        winner, loser = (challenger, holder) if lead > 0 else (holder, challenger)
        if lead:
            reason = self.reason(winner, loser)
        else:
            reason = f"{self.tie(holder, challenger)}, so {holder.train.name} keeps its place"
        return Ruling(
            winner, loser, _number_from(self, "payment", self.payment(winner, loser)), reason
        )


class FirstCome(Mechanism):
    """The train that is ready first goes first."""

    name = "first-come"

    def score(self, bid: Bid) -> float:
        return -bid.claim.ready_s

    def reason(self, winner: Bid, loser: Bid) -> str:
        return (
            f"{winner.train.name} is ready at {format_clock(winner.claim.ready_s)}, "
            f"and {loser.train.name} not until {format_clock(loser.claim.ready_s)}"
        )

    def tie(self, holder: Bid, challenger: Bid) -> str:
        return f"Both are ready at {format_clock(holder.claim.ready_s)}"


class Priority(Mechanism):
    """The train of the higher class goes first."""

    name = "priority"

    def score(self, bid: Bid) -> float:
        return -bid.train.rank

    def reason(self, winner: Bid, loser: Bid) -> str:
        first, second = winner.train, loser.train
        return f"{first.name} ({first.train_class}) outranks {second.name} ({second.train_class})"

    def tie(self, holder: Bid, challenger: Bid) -> str:
        return f"Both are {holder.train.train_class} trains"


class OnTimeFirst(Mechanism):
    """A train that is on time goes before one that is late."""

    name = "on-time-first"

    def score(self, bid: Bid) -> float:
        return bool(bid.claim.late_s == 0)

    def reason(self, winner: Bid, loser: Bid) -> str:
        late = format_duration(loser.claim.late_s)
        return f"{winner.train.name} is on time, and {loser.train.name} is {late} late"

    def tie(self, holder: Bid, challenger: Bid) -> str:
        return "Both are late" if holder.claim.late_s else "Both are on time"


class Auction(Mechanism):
    """The higher bid goes first, and pays nothing, its own bid or the loser's."""

    name = "auction"

    def __init__(self, payment: str = "second-price") -> None:
        if payment not in ("none", "first-price", "second-price"):
            raise ValueError(f"payment must be none, first-price or second-price, not {payment!r}")
        self._rule = payment

    def score(self, bid: Bid) -> float:
        return bid.amount

    def payment(self, winner: Bid, loser: Bid) -> float:
        return {"first-price": winner.amount, "second-price": loser.amount}.get(self._rule, 0.0)

    def reason(self, winner: Bid, loser: Bid) -> str:
        return (
            f"{winner.train.name} bids {winner.amount:,.2f} {_purpose(winner)}, "
            f"and {loser.train.name} bids {loser.amount:,.2f} {_purpose(loser)}"
        )

    def tie(self, holder: Bid, challenger: Bid) -> str:
        return f"Both bid {holder.amount:,.2f}"


class OwnTrains(Mechanism):
    """A carrier orders two of its own trains by what waiting would really cost each."""

    def score(self, bid: Bid) -> float:
        return bid.amount

    def reason(self, winner: Bid, loser: Bid) -> str:
        return (
            f"{winner.train.carrier} runs both: holding {winner.train.name} would cost it "
            f"{winner.amount:,.2f}, and holding {loser.train.name} costs {loser.amount:,.2f}"
        )

    def tie(self, holder: Bid, challenger: Bid) -> str:
        return f"{holder.train.carrier} runs both, and holding either costs {holder.amount:,.2f}"


class SystemView(Mechanism):
    """One integrated railway holds the train whose wait harms all trains least.

    Carriers are not asked: the dispatcher appraises each side, by `delay-cost` or `trains-hit`.
    """

    name = "system"

    def __init__(self, measure: str = "delay-cost") -> None:
        if measure not in ("delay-cost", "trains-hit"):
            raise ValueError(f"measure must be delay-cost or trains-hit, not {measure!r}")
        self._counts_trains = measure == "trains-hit"

    def appraise(self, claim: Claim) -> float:
        """The harm to this train and all that it would delay in turn, if it loses."""
        if self._counts_trains:
            return claim.knock_on_trains + (claim.at_stake_s > 0)
        return claim.cost_of_losing + claim.knock_on_cost

    def score(self, bid: Bid) -> float:
        return bid.amount

    def reason(self, winner: Bid, loser: Bid) -> str:
        return (
            f"Holding {winner.train.name} would {self._harm(winner)}, "
            f"and holding {loser.train.name} would {self._harm(loser)}"
        )

    def tie(self, holder: Bid, challenger: Bid) -> str:
        return f"Holding either would {self._harm(holder)}"

    def _harm(self, bid: Bid) -> str:
        if self._counts_trains:
            return f"delay {count(bid.amount, 'train')}"
        return f"cost all trains {bid.amount:,.2f}"


def mechanism_named(name: str, market: MarketSettings) -> Mechanism:
    mechanisms = (
        FirstCome(),
        Priority(),
        OnTimeFirst(),
        Auction(market.payment),
        SystemView(market.system_measure),
    )
    return next(mechanism for mechanism in mechanisms if mechanism.name == name)


def _number_from(rule: object, method: str, value: float) -> float:
    """What a user's rule returned. Raises ValueError unless it is a number."""
    with suppress(TypeError):
        if not math.isnan(value):
            return value
    raise ValueError(f"{type(rule).__name__}.{method} returned {value!r}. Return a number.")


def _purpose(bid: Bid) -> str:
    others, cost = f"{bid.train.carrier}'s other trains", round(bid.claim.other_trains_cost, 2)
    if not cost:
        return _own_purpose(bid)
    effect = f"cost {others} {cost:,.2f}" if cost > 0 else f"save {others} {-cost:,.2f}"
    return f"{_own_purpose(bid)} (its wait would {effect})"


def _own_purpose(bid: Bid) -> str:
    """A train that would arrive no later may still have something to lose."""
    claim = bid.claim
    saving = f"to save {format_duration(claim.at_stake_s)}"
    is_for_load = claim.if_lost.load_cost > claim.if_won.load_cost
    if claim.at_stake_s or not bid.amount or not claim.cost_of_losing:
        return f"{saving} for itself and its load" if is_for_load else saving
    return "for its load's sake" if is_for_load else "for its vehicle's other trips"
