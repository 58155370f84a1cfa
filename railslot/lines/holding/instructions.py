"""What a line controller tells the trains."""

from dataclasses import dataclass
from typing import ClassVar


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
    """Empty a train at `platform` and cross it over `to` another, `ahead_of` a train or of none."""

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
