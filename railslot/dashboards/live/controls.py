"""The settings that the page offers, and the scenarios to which each applies."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial, reduce
from typing import NamedTuple, get_args

from railslot.dashboards.findings.assumptions import LIMIT
from railslot.dashboards.findings.run import is_mechanism_idle
from railslot.dashboards.page import Notice
from railslot.errors import Mistake
from railslot.extensions import names_of
from railslot.results import Results
from railslot.scenario import Scenario
from railslot.scenario.levers import has_passengers, mechanisms_in_use
from railslot.scenario.limits import Limits


class SettingField(NamedTuple):
    setting: str
    label: str
    applies: Callable[[Scenario], bool] = lambda scenario: True

    def value(self, scenario: Scenario) -> str:
        value = reduce(getattr, self.setting.split("."), scenario.settings)
        return str(value).removesuffix(".0") if isinstance(value, float) else str(value)

    def options(self, scenario: Scenario) -> tuple[str, ...]:
        """Empty for a number."""
        if self.setting == "market.mechanism":
            return tuple(dict.fromkeys([*names_of("mechanisms"), self.value(scenario)]))
        *groups, name = self.setting.split(".")
        return get_args(
            type(reduce(getattr, groups, scenario.settings)).model_fields[name].annotation
        )


def has_yards(scenario: Scenario) -> bool:
    return not scenario.yards.empty


def has_freight(scenario: Scenario) -> bool:
    return has_yards(scenario) or not (scenario.shipments.empty and scenario.shippers.empty)


def has_lines(scenario: Scenario) -> bool:
    return bool(scenario.settings.control.lines)


def _uses(mechanism: str, scenario: Scenario) -> bool:
    return mechanism in mechanisms_in_use(scenario)


POLICY = (
    SettingField("market.mechanism", "Mechanism"),
    SettingField("market.payment", "Payment", partial(_uses, "auction")),
    SettingField("market.system_measure", "Harm is measured in", partial(_uses, "system")),
    SettingField(
        "market.own_trains",
        "A carrier's own trains are ordered by",
        lambda scenario: scenario.trains["carrier"].nunique() == 1,
    ),
    SettingField("freight.classification", "Yard policy", has_yards),
    SettingField("control.policy", "Line control", has_lines),
    SettingField("market.request_blocks", "Blocks asked, N"),
    SettingField(
        "passengers.fare_scale",
        "Fare multiplier",
        lambda scenario: has_passengers(scenario) and not scenario.fares.empty,
    ),
    SettingField("passengers.peak_surcharge", "Peak surcharge", has_passengers),
    SettingField(
        "days",
        "Days to learn",
        lambda scenario: has_passengers(scenario) or scenario.settings.days > 1,
    ),
)
DISTURBANCES = (
    SettingField("disturbances.late_share", "Share delayed"),
    SettingField(
        "disturbances.mean_delay_s",
        "Mean delay, s",
        lambda scenario: scenario.settings.disturbances.late_share > 0,
    ),
)


def in_the_pages_words(mistake: Mistake) -> Mistake:
    """A setting that is typed into a field is known by the field's label."""
    for control in (*POLICY, *DISTURBANCES):
        if mistake.source == f"--set {control.setting}":
            what = mistake.what.replace(control.setting, "this")
            return replace(mistake, source=control.label, what=what)
    return mistake


def limit_notices(limits: Limits) -> Iterator[Notice]:
    for reason in limits.to_state(()):
        for control in POLICY:
            if "." in control.setting:  # A bare name, such as days, is also a word.
                reason = reason.replace(control.setting, f"“{control.label}”")
        yield Notice(LIMIT, reason)


def idle_mechanism(results: Results) -> Iterator[Notice]:
    if is_mechanism_idle(results):
        yield Notice(
            "The mechanism has no effect here.",
            "One carrier runs every train, and orders them itself. Under Policy, have its own "
            "trains ordered by the mechanism, or read a feed with its carriers by route.",
        )
