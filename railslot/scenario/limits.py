"""Which of the assumptions in `levers` bear on a scenario, or on the step from one to another."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from railslot.files.configuration import flattened
from railslot.scenario.levers import (
    GENERAL,
    NOTHING_TO_ACT_ON,
    PRICES,
    SPECIFIC,
    AllBut,
    Assumption,
)
from railslot.scenario.scenario import Scenario
from railslot.scenario.schema.settings import Settings
from railslot.scenario.schema.tables import TABLES

_WORDS_ONLY = {"format", "name", "description", "notes"}


@dataclass(frozen=True)
class Limits:
    """How the model cannot respond to the step from one scenario to another."""

    specific: tuple[Assumption, ...] = ()
    by_lever: tuple[tuple[Assumption, ...], ...] = ((),)

    @classmethod
    def between(cls, before: Scenario, after: Scenario) -> "Limits":
        specific, by_lever = list[Assumption](), []
        for lever in _levers_between(before, after):
            own = _holding(SPECIFIC, lever, before, after)[:1]
            specific += own
            by_lever.append((*own, *_holding(GENERAL, lever, before, after)))
        return cls(tuple(specific), tuple(by_lever)) if by_lever else cls((_SAME,), ((_SAME,),))

    def why_fixed(self, measure: str) -> list[str]:
        """Empty if any of the levers can move it."""
        reasons = [
            next((each.reason for each in own if measure in each.fixes), "")
            for own in self.by_lever
        ]
        return list(dict.fromkeys(reasons)) if all(reasons) else []

    def to_state(self, measures: Iterable[str]) -> tuple[str, ...]:
        """What a reader must be told beside these measures."""
        of_measures = (reason for measure in measures for reason in self.why_fixed(measure))
        return tuple(dict.fromkeys([*(each.reason for each in self.specific), *of_measures]))


_SAME = Assumption((), AllBut(), "No setting or table differs.")


def idle_settings(scenario: Scenario) -> list[str]:
    """A sentence for each setting that is not at its default, and has nothing to act on."""
    return list(_against_own_settings(NOTHING_TO_ACT_ON, scenario).values())


def limits_on_prices(scenario: Scenario) -> list[str]:
    """What to tell the reader of a single run in which fares, charges or compensation are set."""
    idle = _against_own_settings(NOTHING_TO_ACT_ON, scenario)
    own = _against_own_settings(PRICES, scenario)
    return list(dict.fromkeys(reason for lever, reason in own.items() if lever not in idle))


def _against_own_settings(among: Sequence[Assumption], scenario: Scenario) -> dict[str, str]:
    """The first reason that holds against each setting that is not at its default."""
    return {
        lever: each.reason
        for lever in _settings_between(Settings(), scenario.settings)
        for each in _holding(among, lever, scenario)[:1]
    }


def _holding(among: Iterable[Assumption], lever: str, *scenarios: Scenario) -> list[Assumption]:
    if among is not GENERAL and any(scenario.settings.agents for scenario in scenarios):
        return []  # A user's agent may respond to anything.
    concerned = (each for each in among if each.concerns(lever))
    return [each.about(lever) for each in concerned if all(map(each.holds, scenarios))]


def _levers_between(before: Scenario, after: Scenario) -> Iterator[str]:
    yield from _settings_between(before.settings, after.settings)
    for name in TABLES:
        old, new = getattr(before, name), getattr(after, name)
        if not (old is new or (old.empty and new.empty) or old.equals(new)):
            yield f"tables.{name}"


def _settings_between(before: Settings, after: Settings) -> list[str]:
    old, new = (flattened(each.model_dump(exclude=_WORDS_ONLY)) for each in (before, after))
    return [key for key in old | new if old.get(key) != new.get(key)]
