"""Line control: methods that a controller uses to recover a frequent service from a delay.

These are the entry points. Each subpackage exports the records that its own method reads and gives.
"""

from railslot.lines.holding import Control, HoldingPlan, load_incident, plan_holding
from railslot.lines.recovery import DelayedLine, Recovery, recover_headways
from railslot.lines.terminal import (
    Terminal,
    TurnPlan,
    headway_curves,
    least_headway,
    load_terminal,
    load_units,
    plan_turns,
)

__all__ = [
    "Control",
    "DelayedLine",
    "HoldingPlan",
    "Recovery",
    "Terminal",
    "TurnPlan",
    "headway_curves",
    "least_headway",
    "load_incident",
    "load_terminal",
    "load_units",
    "plan_holding",
    "plan_turns",
    "recover_headways",
]
