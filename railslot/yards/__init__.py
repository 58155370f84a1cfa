"""Hump yards: the `Yard` that sorts cars as news comes, and the means to run one alone.

docs/models/yards.md describes the model and the input formats.
"""

from railslot.scenario.schema.yard import YardSettings
from railslot.yards.standalone.case import YardCase
from railslot.yards.standalone.loading import load_yard
from railslot.yards.standalone.running import YardResults, run_yard
from railslot.yards.traffic import Assembly, Cut, Inbound, LeftBehind, Outbound, Reason
from railslot.yards.yard import Yard

__all__ = [
    "Assembly",
    "Cut",
    "Inbound",
    "LeftBehind",
    "Outbound",
    "Reason",
    "Yard",
    "YardCase",
    "YardResults",
    "YardSettings",
    "load_yard",
    "run_yard",
]
