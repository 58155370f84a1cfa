"""The tables of an incident's folder. A blank cell takes the default of the field that it fills."""

from railslot.files.columns import BLANK, Column, Table
from railslot.files.kinds import LONGEST_S, Kind, Number, Text, YesNo

_NAME = Text()
_TIME = Number(-LONGEST_S, LONGEST_S)
_SPAN = Number(0, 86_400)
_MARGIN = Number(-86_400, 86_400)
_PEOPLE = Number(0, 100_000)
_SHARE = Number(0, 1)

_PLATFORM = Column("platform", _NAME, refers_to="platforms")
_ROUTE = Column("route", _NAME, refers_to="routes")


def _optional(**kinds: Kind) -> tuple[Column, ...]:
    return tuple(Column(name, kind, BLANK) for name, kind in kinds.items())


LINE_TABLES = (
    Table(
        "platforms",
        (
            Column("platform", _NAME),
            Column("arrivals_per_min", _PEOPLE),
            *_optional(alighting_share=_SHARE, dwell_s=_SPAN, passenger_s=_SPAN),
            *_optional(crowded_passenger_s=_SPAN, following_s=_SPAN),
            Column("tracks", Number(1, 99, whole=True), 1),
            Column("is_terminal", YesNo(), False),
        ),
        key=("platform",),
        required=True,
    ),
    Table(
        "routes",
        (
            Column("route", _NAME),
            Column("headway_s", Number(1, 86_400)),
            *_optional(capacity=Number(1, 100_000)),
        ),
        key=("route",),
        required=True,
    ),
    Table(
        "stops",
        (
            _ROUTE,
            _PLATFORM,
            Column("run_s", _SPAN),
            Column("clearance_s", _MARGIN),
            *_optional(far_clearance_s=_MARGIN, arrivals_per_min=_PEOPLE),
        ),
        key=("route", "platform"),
        required=True,
        ordered_in=("route",),
    ),
    Table(
        "crossovers",
        (
            _PLATFORM,
            Column("to", _NAME, refers_to="platforms"),
            Column("crossing_s", _SPAN),
            *_optional(emptying_s=_SPAN, switch_s=_SPAN, clearing_s=_SPAN),
        ),
        key=("platform", "to"),
    ),
)

SITUATION_TABLES = (
    Table(
        "trains",
        (
            Column("train", _NAME),
            _ROUTE,
            _PLATFORM,
            Column("arrival_s", _TIME),
            *_optional(load=_PEOPLE),
        ),
        key=("train",),
        required=True,
        ordered_in=(),  # as they are to pass a junction
    ),
    Table(
        "departures",
        (_PLATFORM, _ROUTE, Column("time_s", _TIME), *_optional(left_behind=_PEOPLE)),
        key=("platform", "route", "time_s"),
    ),
    Table(
        "schedule",
        (Column("train", _NAME, refers_to="trains"), _PLATFORM, Column("time_s", _TIME)),
        key=("train", "platform"),
    ),
    Table(
        "beyond",
        (_PLATFORM, Column("weight", _SHARE), *_optional(route_weight=_SHARE)),
        key=("platform",),
    ),
)
