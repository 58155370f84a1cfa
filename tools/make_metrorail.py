"""Writes the bundled example `metrorail`: python -m tools.make_metrorail [FOLDER]

The times are WMATA's weekday midday timetable as printed in the appendix of Arcot (2007), and the
speeds and the headway are the assumptions of that thesis's section 3.4.1.
"""

from itertools import pairwise
from pathlib import Path

import pandas as pd

from railslot.clock import parse_clock
from railslot.scenario import build_scenario
from tools.bundling import bundle, save_example

MINUTE = 60
PERIOD_S, TRIPS = 12 * MINUTE, 25
MEAN_MPH, TOP_MPH, KM_A_MILE = 33, 45, 1.609344
HEADWAY_S = 3 * MINUTE

SETTINGS = {
    "name": "metrorail",
    "description": "Four lines of Washington's Metrorail that share track, around midday.",
    "notes": [
        "The times are WMATA's, from the appendix of Arcot (2007): one direction, timing points "
        "only. The two delays of 10 minutes are that thesis's example.",
        "Assumed, after the thesis: a mean speed of 33 mph, a top speed of 45 mph, a headway of "
        "3 minutes, and enough platforms. Lengths follow from that mean speed. Blocks of one "
        "minute's running are assumed too, and each line is shown as a carrier.",
    ],
}
FIRST_TRIPS = {
    "Blue": {
        "Franconia-Springfield": "09:35",
        "King Street": "09:46",
        "Ronald Reagan Washington National Airport": "09:53",
        "Pentagon": "09:58",
        "Rosslyn": "10:03",
        "Farragut West": "10:08",
        "Metro Center": "10:10",
        "L'Enfant Plaza": "10:15",
        "Capitol South": "10:19",
        "Stadium-Armory": "10:24",
        "Addison Road": "10:33",
        "Largo Town Center": "10:39",
    },
    "Orange": {
        "Vienna/Fairfax-GMU": "09:35",
        "Ballston-MU": "09:49",
        "Rosslyn": "09:57",
        "Farragut West": "10:02",
        "Metro Center": "10:04",
        "L'Enfant Plaza": "10:09",
        "Capitol South": "10:13",
        "Stadium-Armory": "10:18",
        "Cheverly": "10:26",
        "New Carrollton": "10:32",
    },
    "Yellow": {
        "Huntington": "09:49",
        "King Street": "09:52",
        "Ronald Reagan Washington National Airport": "09:59",
        "Pentagon": "10:04",
        "L'Enfant Plaza": "10:09",
        "Gallery Place-Chinatown": "10:12",
        "Mt Vernon Square": "10:14",
    },
    "Green": {
        "Branch Avenue": "09:43",
        "Naylor Road": "09:48",
        "Anacostia": "09:56",
        "L'Enfant Plaza": "10:02",
        "Gallery Place-Chinatown": "10:05",
        "Mt Vernon Square": "10:07",
        "U Street": "10:10",
        "Georgia Avenue-Petworth": "10:15",
        "Fort Totten": "10:18",
        "Prince George's Plaza": "10:24",
        "Greenbelt": "10:30",
    },
}


def timetable() -> pd.DataFrame:
    rows = [
        (f"{line}-{trip + 1:02}", station, parse_clock(time) + trip * PERIOD_S)
        for line, times in FIRST_TRIPS.items()
        for trip in range(TRIPS)
        for station, time in times.items()
    ]
    calls = pd.DataFrame(rows, columns=["train", "station", "arrival_s"])
    run_s = calls.groupby("train")["arrival_s"].diff()
    return calls.assign(departure_s=calls["arrival_s"], min_run_s=run_s * MEAN_MPH / TOP_MPH)


def sections() -> pd.DataFrame:
    """A train on time clears a block in a minute, and the block is free two minutes later."""
    minutes = {
        (here, ahead): (parse_clock(times[ahead]) - parse_clock(times[here])) // MINUTE
        for times in FIRST_TRIPS.values()
        for here, ahead in pairwise(times)
    }
    return pd.DataFrame(
        {
            "from": here,
            "to": ahead,
            "length_km": round(blocks / 60 * MEAN_MPH * KM_A_MILE, 2),
            "tracks": 2,
            "blocks": blocks,
            "headway_s": HEADWAY_S - MINUTE,
        }
        for (here, ahead), blocks in minutes.items()
    )


def write_metrorail(folder: Path) -> None:
    calls = timetable()
    origins = calls.drop_duplicates("train")[["train", "station"]]
    scenario = build_scenario(
        SETTINGS,
        stations=pd.DataFrame({"station": calls["station"].unique(), "tracks": 4}),
        sections=sections(),
        trains=origins[["train"]].assign(carrier=origins["train"].str.split("-").str[0]),
        timetable=calls,
        incidents=origins[origins["train"].isin(["Blue-01", "Orange-01"])].assign(delay_s=600),
    )
    save_example(scenario, folder)


if __name__ == "__main__":
    bundle("metrorail", write_metrorail)
