"""Holding and short-turning (O'Dell 1997): what to do when a line with branches is blocked.

Describe a `Line` and a `Situation`, and call `plan_holding`. See docs/models/holding.md.
"""

from railslot.lines.holding.control import Control, Hold, ShortTurn, Skip
from railslot.lines.holding.files import Incident, load_incident
from railslot.lines.holding.forecast import HoldingForecast
from railslot.lines.holding.line import Crossover, Line, Platform, Route, Stop
from railslot.lines.holding.loop import BlockedLoop
from railslot.lines.holding.planning import HoldingPlan, plan_holding
from railslot.lines.holding.situation import Beyond, Blockage, Departure, HoldingTrain, Situation
from railslot.released import keep_released_names

__all__ = [
    "Beyond",
    "Blockage",
    "BlockedLoop",
    "Control",
    "Crossover",
    "Departure",
    "Hold",
    "HoldingForecast",
    "HoldingPlan",
    "HoldingTrain",
    "Incident",
    "Line",
    "Platform",
    "Route",
    "ShortTurn",
    "Situation",
    "Skip",
    "Stop",
    "load_incident",
    "plan_holding",
]

keep_released_names(__name__)
