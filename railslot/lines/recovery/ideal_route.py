"""Furth's ideal route (Table 1): a synthetic line of 26 stations with a regular service."""

import math

from railslot.lines.recovery.line import DelayedLine, RecoveryTrain, Station

# Stations, and the passengers a second who board and alight at each, beyond the first eight.
_SECTIONS = (4, 1.0, 1.0), (3, 1.0, 2.0), (3, 0.5, 0.5), (8, 0.0, 0.125)
_INBOUND_PER_S = 4.0
_DETECTION_S = 60
_FOLLOWERS = 60


def ideal_route(
    delay_s: float,
    *,
    headway_s: float = 300,
    station: int = 8,
    first_station_share: float = 1 / 8,
    capacity: float = math.inf,
    station_to_station_s: float = 150,
) -> DelayedLine:
    """Train 0 is delayed at a station from 1 to 26, and trains 1, 2, ... follow it on time.

    The first station has `first_station_share` of the boardings at the first eight. The paper
    puts stations 120 s apart; the default of 150 s is fitted to its tables.
    """
    stations, through_per_s = _stations(first_station_share)
    trains = []
    for number in range(_FOLLOWERS + 1):
        passed = station - (number * headway_s - _DETECTION_S) / station_to_station_s
        place = min(max(math.floor(passed), 0), station - 1)
        load = through_per_s[place] * headway_s
        trains.append(RecoveryTrain(str(number), stations[place].name, headway_s, load, capacity))
    return DelayedLine(
        stations=tuple(stations),
        trains=tuple(trains),
        delayed="0",
        delay_s=delay_s,
        terminal_limit_s=max(headway_s, 300),
    )


def _stations(first_station_share: float) -> tuple[list[Station], list[float]]:
    """The stations, and the passengers a second who ride through each."""
    first_per_s = first_station_share * _INBOUND_PER_S
    flows = [(first_per_s, 0.0)] + [((_INBOUND_PER_S - first_per_s) / 7, 0.0)] * 7
    flows += [(ons, offs) for count, ons, offs in _SECTIONS for _ in range(count)]
    stations, through_per_s, aboard = [], [], 0.0
    for number, (ons, offs) in enumerate(flows, start=1):
        stations.append(Station(f"Station {number}", ons, min(offs / aboard, 1) if offs else 0))
        through_per_s.append(max(aboard - offs, 0))
        aboard += ons - offs
    return stations, through_per_s
