"""Holding and short-turning (O'Dell 1997): what to do when a line with branches is blocked.

Describe a `Line` and a `Situation`, and call `plan_holding`. See docs/models/holding.md.
"""

from railslot.lines.holding.control import Control
from railslot.lines.holding.files import Incident, load_incident
from railslot.lines.holding.forecast import Forecast
from railslot.lines.holding.instructions import Hold, ShortTurn, Skip
from railslot.lines.holding.line import Crossover, Line, Platform, Route, Stop
from railslot.lines.holding.loop import BlockedLoop
from railslot.lines.holding.planning import HoldingPlan, plan_holding
from railslot.lines.holding.situation import Beyond, Blockage, Departure, Situation, Train

__all__ = [
    "Beyond",
    "Blockage",
    "BlockedLoop",
    "Control",
    "Crossover",
    "Departure",
    "Forecast",
    "Hold",
    "HoldingPlan",
    "Incident",
    "Line",
    "Platform",
    "Route",
    "ShortTurn",
    "Situation",
    "Skip",
    "Stop",
    "Train",
    "load_incident",
    "plan_holding",
]
