"""A contest: two trains want one stretch of track, and only one can go first."""

from dataclasses import dataclass

from railslot.network import Train


@dataclass(frozen=True, slots=True)
class Outlook:
    """How a train's journey is expected to end."""

    delay_s: int
    delay_cost: float
    """At the train's own value per hour, with its vehicle's other trips."""
    load_cost: float = 0.0
    """To the shipments and passengers on board, where the scenario has them."""

    @property
    def cost(self) -> float:
        return self.delay_cost + self.load_cost


@dataclass(frozen=True, slots=True)
class Claim:
    """One train's side of a contest, with the look-ahead for either outcome."""

    train: Train
    ready_s: int
    """When it could enter the contested stretch."""
    late_s: int
    """How far behind its timetable it would be then."""
    if_won: Outlook
    if_lost: Outlook
    knock_on_cost: float = 0.0
    """What trains outside the contest lose if this one loses."""
    knock_on_trains: int = 0
    """How many of them then arrive later."""
    other_trains_cost: float = 0.0
    """What its carrier's other trains and their loads lose if it loses. Below zero, they gain."""

    @property
    def at_stake_s(self) -> int:
        """How much later the train arrives if it loses."""
        return max(0, self.if_lost.delay_s - self.if_won.delay_s)

    @property
    def cost_of_losing(self) -> float:
        """The extra cost to the train and its load (Arcot 2007, eqs. 18 and 19)."""
        return max(0.0, self.if_lost.cost - self.if_won.cost)

    @property
    def stake(self) -> float:
        """What losing would cost the carrier, over all its trains."""
        return max(0.0, self.if_lost.cost - self.if_won.cost + self.other_trains_cost)


@dataclass(frozen=True, slots=True)
class Contest:
    """The plan sends the holder first; the challenger would rather not wait for it."""

    time_s: int
    resource: str
    holder: Claim
    challenger: Claim


@dataclass(frozen=True, slots=True)
class Bid:
    """What going first is said to be worth to one side."""

    claim: Claim
    amount: float

    @classmethod
    def rounded(cls, claim: Claim, amount: float) -> "Bid":
        """Without the last digits, whose floating-point noise must not break a tie."""
        return cls(claim, round(float(amount), 8))

    @property
    def train(self) -> Train:
        return self.claim.train


@dataclass(frozen=True, slots=True)
class Ruling:
    """Who goes first, what its carrier pays, and why."""

    winner: Bid
    loser: Bid
    payment: float
    reason: str
