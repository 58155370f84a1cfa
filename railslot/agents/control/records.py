"""The rows of line control's tables. docs/models/line-control.md describes them."""

from typing import NamedTuple


class Decision(NamedTuple):
    """One solution for one blocked platform, and what all its orders so far should save."""

    time_s: int
    line: str
    blockage: str
    platform: str
    start_s: int
    expected_end_s: int
    is_certain: bool
    status: str
    holds: int
    turns: int
    predicted_saving_h: float
    note: str


class Action(NamedTuple):
    """A `hold` or a `short-turn` that was carried out. A turn is under the trip that it starts."""

    time_s: int
    line: str
    action: str
    train: str
    station: str
    platform: str
    duration_s: int


class HeadwayRow(NamedTuple):
    """One departure, the time since the one before, and what the timetable has for that."""

    line: str
    platform: str
    station: str
    train: str
    departure_s: int
    headway_s: int
    scheduled_headway_s: int


class TailTurn(NamedTuple):
    """How the vehicle of a departing `train` went through a terminal with tail tracks."""

    station: str
    train: str
    tail: str
    arrival_s: int
    leaves_platform_s: int
    leaves_tail_s: int
    departure_s: int
