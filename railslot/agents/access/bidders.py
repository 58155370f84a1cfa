"""Carriers that learn over days what it pays to bid."""

import math
import statistics
from collections.abc import Iterator
from typing import NamedTuple, Self

from railslot.agents.access.clearing import delay_costs
from railslot.agents.group import AgentGroup, Day, Outcome
from railslot.agents.tables import table_of
from railslot.market import Contest, Mechanism, Ruling, SystemView
from railslot.market.learning import Learner
from railslot.scenario.schema.access import EVERY_CARRIER

_NO_TIME_TO_LEARN = "Carriers learn from one day for the next, so set days above 1."
_NO_LIE_WAS_RUN = (
    "Every learning carrier bid the truth, so the gain from lying is 0 because no lie was run. "
    "To measure what one would gain, compare two values of carriers.NAME.bid_factor."
)
_LOADS_ARE_LEFT_OUT = (
    "The gain from lying counts a carrier's own delay cost and payments. It leaves out the delay "
    "to passengers and shipments, for which carriers also bid, so bidding low looks better for it."
)


class _Record(NamedTuple):
    day: int
    carrier: str
    factor: float
    contests: int
    gain: float


class _Memory(NamedTuple):
    learners: dict[str, Learner]
    history: list[_Record]


class StrategicBidders(AgentGroup):
    """Gives each of `access.learning_carriers` a `Learner`, and shows it the day's contests."""

    def __init__(self, day: Day, names: list[str], yesterday: _Memory) -> None:
        self._day, self._history = day, yesterday.history
        self._learners: dict[str, Learner] = {}
        for name in names:
            carrier, before = day.room.carriers[name], yesterday.learners.get(name)
            learner = Learner(carrier.strategy, before.payoffs if before else None)
            carrier.strategy = self._learners[name] = learner
        self._has_bid_for_a_load = False
        day.room.listeners.append(self._review)

    @classmethod
    def create(cls, day: Day, memory: _Memory | None) -> Self | None:
        if (chosen := day.scenario.settings.access.learning_carriers) is None:
            return None
        names = [name for name in day.room.carriers if name in chosen or EVERY_CARRIER in chosen]
        learning = [name for name in names if name not in _with_a_set_factor(day)]
        return cls(day, learning, memory or _Memory({}, []))

    def close(self) -> Outcome:
        """The day's bid factors and gains. Learning never settles, as each day has new contests."""
        learners = self._learners
        today = [
            _Record(self._day.number, name, learner.factor, learner.contests, self._gain(name))
            for name, learner in learners.items()
        ]
        history, factors = self._history + today, [record.factor for record in today]
        return Outcome(
            tables={"bid_factors": table_of(_Record, history)},
            measures={
                "bid_factor": statistics.geometric_mean(factors or [1]),
                "gain_from_lying": math.fsum(record.gain for record in today),
            },
            notes=tuple(self._notes(factors)),
            memory=_Memory(learners, history),
            is_settled=False,
        )

    def _gain(self, carrier: str) -> float:
        """What its lie saved it: the day is run again, with this carrier alone truthful."""
        learner = self._learners[carrier]
        if learner.factor == 1:
            return 0.0
        truthful = self._day.again()
        truthful.room.carriers[carrier].strategy = learner.basis
        truthful.model.finish()
        return _cost_with_payments(truthful, carrier) - _cost_with_payments(self._day, carrier)

    def _notes(self, factors: list[float]) -> Iterator[str]:
        if self._day.scenario.settings.access.learning_carriers:
            for name in _with_a_set_factor(self._day):
                yield f"{name} keeps the bid_factor that is set for it, and does not learn."
        if not factors:
            return
        if self._day.scenario.settings.days == 1:
            yield _NO_TIME_TO_LEARN
        elif set(factors) == {1}:
            yield _NO_LIE_WAS_RUN
        elif self._has_bid_for_a_load:
            yield _LOADS_ARE_LEFT_OUT

    def _review(self, mechanism: Mechanism, contest: Contest, ruling: Ruling) -> None:
        """Show a contest to its learners, unless they were not asked to bid or had no rival."""
        bids = ruling.winner, ruling.loser
        if isinstance(mechanism, SystemView) or bids[0].train.carrier == bids[1].train.carrier:
            return
        for own, rival in bids, bids[::-1]:
            if learner := self._learners.get(own.train.carrier):
                learner.review(own, rival, mechanism, wins_ties=own.claim is contest.holder)
                won, lost = own.claim.if_won, own.claim.if_lost
                self._has_bid_for_a_load |= won.load_cost != lost.load_cost


def _with_a_set_factor(day: Day) -> list[str]:
    carriers = day.scenario.settings.carriers
    return [name for name, own in carriers.items() if own.bid_factor is not None]


def _cost_with_payments(day: Day, carrier: str) -> float:
    payments = (each.payment for each in day.room.negotiations if each.winner_carrier == carrier)
    return float(delay_costs(day).get(carrier, 0.0)) + math.fsum(payments)
