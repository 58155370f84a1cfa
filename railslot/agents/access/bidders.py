"""Carriers that learn over days what it pays to bid."""

import math
import statistics
from typing import NamedTuple, Self

from railslot.agents.party import Day, Outcome, Party
from railslot.agents.tables import table_of
from railslot.market import Contest, Mechanism, Ruling, SystemView
from railslot.market.learning import Learner
from railslot.scenario.schema.access import EVERY_CARRIER

_NO_TIME_TO_LEARN = "Carriers learn from one day for the next, so set days above 1."


class _Record(NamedTuple):
    day: int
    carrier: str
    factor: float
    contests: int
    gain: float


class _Lesson(NamedTuple):
    learners: dict[str, Learner]
    history: list[_Record]


class StrategicBidders(Party):
    """Gives each of `access.learning_carriers` a `Learner`, and shows it the day's contests."""

    def __init__(self, day: Day, names: list[str], yesterday: _Lesson) -> None:
        self._day, self._history = day, yesterday.history
        self._learners: dict[str, Learner] = {}
        for name in names:
            carrier, before = day.room.carriers[name], yesterday.learners.get(name)
            learner = Learner(carrier.strategy, before.experience if before else None)
            carrier.strategy = self._learners[name] = learner
        day.room.listeners.append(self._review)

    @classmethod
    def join(cls, day: Day, lesson: _Lesson | None) -> Self | None:
        if (chosen := day.scenario.settings.access.learning_carriers) is None:
            return None
        names = [name for name in day.room.carriers if name in chosen or EVERY_CARRIER in chosen]
        return cls(day, names, lesson or _Lesson({}, []))

    def close(self) -> Outcome:
        """Each day brings other contests, so there is always more to learn."""
        learners = self._learners
        history = self._history + [
            _Record(self._day.number, name, learner.factor, learner.contests, learner.gain)
            for name, learner in learners.items()
        ]
        factors = [learner.factor for learner in learners.values()]
        has_no_time = learners and self._day.scenario.settings.days == 1
        return Outcome(
            tables={"bid_factors": table_of(_Record, history)},
            measures={
                "bid_factor": statistics.geometric_mean(factors or [1]),
                "gain_from_lying": math.fsum(learner.gain for learner in learners.values()),
            },
            notes=(_NO_TIME_TO_LEARN,) if has_no_time else (),
            lesson=_Lesson(learners, history),
            is_settled=False,
        )

    def _review(self, mechanism: Mechanism, contest: Contest, ruling: Ruling) -> None:
        """There is nothing to learn where a carrier is not asked, or has no rival."""
        bids = ruling.winner, ruling.loser
        if isinstance(mechanism, SystemView) or bids[0].train.carrier == bids[1].train.carrier:
            return
        for own, rival in bids, bids[::-1]:
            if learner := self._learners.get(own.train.carrier):
                learner.review(own, rival, mechanism, wins_ties=own.claim is contest.holder)
