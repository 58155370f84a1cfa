"""Scenarios: their settings and tables, and how they are loaded, checked and saved.

docs/reference/scenarios.md is the reference for the format.
"""

from railslot.released import keep_released_names
from railslot.scenario.scenario import Scenario, build_scenario
from railslot.scenario.schema.settings import Settings
from railslot.scenario.sources import copy_example, import_feed, load_scenario
from railslot.scenario.warnings import scenario_warnings

__all__ = [
    "Scenario",
    "Settings",
    "build_scenario",
    "copy_example",
    "import_feed",
    "load_scenario",
    "scenario_warnings",
]

keep_released_names(__name__)
