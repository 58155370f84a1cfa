"""A terminal with two tail tracks (Jiang et al. 2015): its capacity, and its recovery from delay.

See docs/models/terminals.md.
"""

from railslot.lines.terminal.capacity import headway_curves, least_headway
from railslot.lines.terminal.files import load_terminal, load_units
from railslot.lines.terminal.layout import Terminal
from railslot.lines.terminal.planning import plan_turns
from railslot.lines.terminal.turns import Turn, TurnPlan, Unit

__all__ = [
    "Terminal",
    "Turn",
    "TurnPlan",
    "Unit",
    "headway_curves",
    "least_headway",
    "load_terminal",
    "load_units",
    "plan_turns",
]
