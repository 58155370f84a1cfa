"""A small metro for the tests of line control."""

from itertools import pairwise

import pandas as pd

from railslot import build_scenario

EIGHT = 8 * 3600
HEADWAY_S, RUN_S, DWELL_S, LAYOVER_S = 300, 120, 30, 180


def metro(blocked_s=600, *, stations="ABCDEF", headway_s=HEADWAY_S, trains=14, **control):
    """Trains `out N` run from A to the far end and return as `back N`, on one track each way.

    `out 6` fails at D at 8:37:30. That platform is a station of its own, so nobody can pass it.
    """
    calls, listed = [], []
    for number in range(trains):
        time_s = EIGHT + number * headway_s
        for way, path in ("out", stations), ("back", stations[::-1].replace("D", "d")):
            train = f"{way} {number}"
            listed.append({"train": train, "carrier": "Metro", "vehicle": f"unit {number}"})
            for station in path:
                dwell_s = 0 if station in (path[0], path[-1]) else DWELL_S
                least_s = 60 if (way, station) == ("back", path[0]) else None
                calls.append((train, station, time_s, time_s + dwell_s, least_s))
                time_s += dwell_s + RUN_S
            time_s += LAYOVER_S - RUN_S
    columns = ["train", "station", "arrival_s", "departure_s", "min_dwell_s"]
    pairs = sorted({tuple(sorted((a[1], b[1]))) for a, b in pairwise(calls) if a[0] == b[0]})
    names = sorted({call[1] for call in calls})
    incidents = [{"train": "out 6", "station": "D", "delay_s": blocked_s}] if blocked_s else []
    return build_scenario(
        {"control": {"lines": ["Metro"], "policy": "hold-at-first", **control}},
        stations=pd.DataFrame({"station": names, "tracks": [1 + (n not in "Dd") for n in names]}),
        sections=pd.DataFrame(pairs, columns=["from", "to"]).assign(length_km=1, tracks=2),
        trains=pd.DataFrame(listed),
        timetable=pd.DataFrame(calls, columns=columns),
        incidents=pd.DataFrame(incidents),
    )
