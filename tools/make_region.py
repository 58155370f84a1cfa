"""Write the bundled example `region`:  python -m tools.make_region [FOLDER]

It has every kind of agent on one trunk. All of it is invented.
"""

from itertools import pairwise
from pathlib import Path

import networkx as nx
import pandas as pd

from railslot.network.slack import with_slack
from railslot.scenario import Scenario, build_scenario
from railslot.scenario.gtfs.vehicles import chain_trips
from tools.bundling import bundle, save_example
from tools.promising import promised
from tools.region.customers import FARES, SHIPPERS, passengers, wanted_shipments
from tools.region.track import TRUNK, YARD, railway, stations
from tools.region.trains import HOUR, MINUTE, SUBURBAN, traffic

SETTINGS = {
    "name": "region",
    "description": (
        "Two rival passenger carriers, a suburban line and two freight carriers share one trunk, "
        "on a morning when it is blocked for 20 min and a train leaves the port late."
    ),
    "notes": ["Synthetic: the railway, its carriers, customers, fares and charges are invented."],
    "classes": ["intercity", "suburban", "freight"],
    "disturbances": {"late_share": 0.05, "mean_delay_s": 240},
    "timetable": {"running_margin": 0.07},
    "freight": {"holding": True, "connection_buffer_s": 300},
    "passengers": {"dwell": {"door_s": 20, "boarding_s": 0.25, "alighting_s": 0.12}},
    "control": {"lines": [SUBURBAN], "policy": "hold-at-first", "crossovers": ["Central"]},
    "access": {"per_train_km": 1.5, "compensation": 0.5},
}
SMALL_YARD = {
    "station": YARD,
    "tracks": 8,
    "track_cars": 30,
    "inspection_s": 15 * MINUTE,
    "hump_interval_s": 5 * MINUTE,
    "pull_s": 5 * MINUTE,
    "extra_pull_s": 5 * MINUTE,
    "departure_inspection_s": 15 * MINUTE,
}
PEAK_CHARGE = {"start_s": 7 * HOUR + 30 * MINUTE, "end_s": 9 * HOUR, "charge": 5}
BLOCKAGE = {
    "from": "Millbrook",
    "to": "Parkway",
    "start_s": 8 * HOUR,
    "end_s": 8 * HOUR + 20 * MINUTE,
}
LATE_FEEDER = {"train": "Dock-05", "station": "Port", "delay_s": 25 * MINUTE}
BUFFER_S, LEAST_TURN_S, LEAST_SLACK_H = 15, 3 * MINUTE, 0.1


def with_vehicles(tables: dict[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """Suburban units work to and fro, so their delay carries over."""
    trains, calls = tables["trains"], tables["timetable"]
    services = trains.set_index("train")["service"].loc[lambda service: service == SUBURBAN]
    units = chain_trips(calls[calls["train"].isin(services.index)], services, LEAST_TURN_S, HOUR)
    numbers, _ = pd.factorize(services.index.map(units))
    names = {train: f"unit {n + 1}" for train, n in zip(services.index, numbers, strict=True)}
    vehicle = calls.drop_duplicates("train")["train"].map(names).dropna()
    turns = pd.Series(LEAST_TURN_S, vehicle.index[vehicle.duplicated()])
    return {
        "trains": trains.assign(vehicle=trains["train"].map(names)),
        "timetable": calls.assign(min_dwell_s=turns),
    }


def without_conflicts(asked: Scenario) -> Scenario:
    """Suburban trains keep their even headway. The others wait where their path is taken."""
    fitting = {"timetable.buffer_s": BUFFER_S, "classes": ["suburban", "intercity", "freight"]}
    fitted = with_slack(asked.with_settings(fitting))
    return asked.with_tables(timetable=fitted.timetable)


def write_region(folder: Path) -> None:
    graph = railway()
    asked = build_scenario(
        SETTINGS,
        stations=stations(),
        sections=nx.to_pandas_edgelist(graph, source="from", target="to"),
        passengers=passengers(),
        fares=FARES,
        yards=pd.DataFrame([SMALL_YARD]),
        shippers=pd.DataFrame({"shipper": list(SHIPPERS), "rail_bias_per_tonne": 25}),
        charges=pd.DataFrame(pairwise(TRUNK), columns=["from", "to"]).assign(**PEAK_CHARGE),
        closures=pd.DataFrame([BLOCKAGE]),
        incidents=pd.DataFrame([LATE_FEEDER]),
        **with_vehicles(traffic(graph)),
    )
    booked = without_conflicts(asked)
    shipments = promised(booked, wanted_shipments(), dict.fromkeys(SHIPPERS, LEAST_SLACK_H))
    save_example(booked.with_tables(shipments=shipments), folder)


if __name__ == "__main__":
    bundle("region", write_region)
