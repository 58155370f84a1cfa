"""What a line controller may do, how hard it searches, and the instructions that it gives."""

from dataclasses import dataclass
from typing import ClassVar, Literal

Strategy = Literal["do-nothing", "hold-all", "hold-once", "hold-at-first", "recovery"]


@dataclass(frozen=True)
class Hold:
    """Keep a train until `until_s`, which is `hold_s` after it could have left."""

    action: ClassVar[str] = "hold"

    train: str
    platform: str
    until_s: float
    hold_s: float

    def __str__(self) -> str:
        minutes, seconds = divmod(round(self.hold_s), 60)
        span = f"{minutes} min {seconds:02} s" if minutes else f"{seconds} s"
        return f"Hold train {self.train} at {self.platform} for {span}"


@dataclass(frozen=True)
class ShortTurn:
    """Empty a train at `platform`, and send it back from `to`, `ahead_of` a train if given."""

    action: ClassVar[str] = "short-turn"

    train: str
    platform: str
    to: str
    ahead_of: str | None = None

    def __str__(self) -> str:
        place = f", ahead of train {self.ahead_of}" if self.ahead_of else ""
        return f"Turn train {self.train} at {self.platform} to {self.to}{place}"


@dataclass(frozen=True)
class Skip:
    """Send a train through the junction at `platform` before one that was due there first."""

    action: ClassVar[str] = "skip"

    train: str
    platform: str
    ahead_of: str

    def __str__(self) -> str:
        return f"Send train {self.train} into {self.platform} ahead of train {self.ahead_of}"


Instruction = Hold | ShortTurn | Skip


@dataclass(frozen=True, kw_only=True)
class Control:
    """The settings of `plan_holding`: which trains may be held or turned, and where.

    The defaults follow O'Dell's advice: hold only the trains ahead, each at its next stop.
    """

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
