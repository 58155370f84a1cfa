"""What a line controller may do, and how hard it looks for the best way."""

from dataclasses import dataclass
from typing import Literal

from railslot.lines.holding.instructions import ShortTurn

Strategy = Literal["do-nothing", "hold-all", "hold-once", "hold-at-first", "recovery"]


@dataclass(frozen=True, kw_only=True)
class Control:
    """The defaults follow O'Dell's advice: hold only the trains ahead, each at its next stop."""

    strategy: Strategy = "hold-at-first"
    """Where a train may be held: nowhere, anywhere, at one platform, or at its next.

    `recovery` also holds trains at their next platform, but for as long as Furth's rule says.
    """
    trains_ahead: int | None = None
    """How many of the trains ahead of the blocked one may be held, nearest first. None for all."""
    hold_behind: bool = False
    """Whether the trains behind may be held too. The forecast covers them either way."""
    capacity: bool = True
    """Whether trains can fill, and so stand longer and leave passengers behind."""
    on_board_weight: float = 0.0
    """What a minute in a standing train is worth in minutes on a platform. O'Dell tries 0.4."""
    skips: int = 0
    """How many trains from an open branch may pass the junction ahead of their turn."""
    turns: tuple[ShortTurn, ...] = ()
    """Short turns that are already decided."""
    choose_turn: bool = False
    """Whether to look for one more short turn: which train, where, and ahead of which."""
    alternatives: int = 16
    """How many orders with skips or a turn are tried. Those that do best unheld come first."""
    node_limit: int = 200
    """Where each search stops. It is no time limit, so a slow machine gives the same plan."""
