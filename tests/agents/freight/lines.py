"""Small freight railways for tests."""

import random

import pandas as pd

import railslot
from railslot.clock import parse_clock
from tests.railways import railway, random_railway

# Ten cars are sorted 20 minutes after they arrive. A train closes 30 minutes before it leaves,
# and is ready 20 minutes after that, or 30 if it stands on two tracks.
QUICK = {
    "inspection_s": 600,
    "hump_cars_per_min": 1,
    "hump_interval_s": 0,
    "pull_s": 600,
    "extra_pull_s": 600,
    "departure_inspection_s": 600,
}


def yard(station="Y", **columns):
    return {"station": station, **QUICK, **columns}


def shipment(name="S", ends="A-C", ready="7:00", promised="12:00", **columns):
    origin, destination = ends.split("-")
    times = {"ready_s": parse_clock(ready), "promised_s": parse_clock(promised)}
    load = {"cars": 10, "tonnes": 500, "value_per_hour": 100}
    return {
        "shipment": name,
        "origin": origin,
        "destination": destination,
        **times,
        **load,
    } | columns


def goods(path, **columns):
    return path, {"max_cars": 10, **columns}


# In is sorted by 9:20. Out closes at 9:30, and the next train is six hours later.
CONNECTING = {
    "In": goods("A 8:00, Y 9:00"),
    "Out": goods("Y 10:00, C 11:00"),
    "Next": goods("Y 16:00, C 17:00"),
}


def run(trains=CONNECTING, *, freight=None, settings=None, seed=0, **tables):
    tables = {"yards": [yard()], "shipments": [shipment()]} | tables
    settings = {"freight": {"connection_buffer_s": 0} | (freight or {})} | (settings or {})
    results = railslot.run(railway(trains, settings=settings, **tables), seed=seed)
    assert results.audit == ()
    return results


def row(results, table="shipments", **key):
    frame = results.tables[table]
    for column, value in key.items():
        frame = frame[frame[column] == value]
    (found,) = frame.to_dict("records")
    return found


def trains_of(results, name="S"):
    rides = results.tables["rides"]
    return list(rides.loc[rides["shipment"] == name, "train"])


def random_freight(seed):
    """A disturbed railway with cramped yards, short trains and more cars than they can take."""
    rng, base = random.Random(seed), random_railway(seed, most_trains=60)
    starts_s = {train: rng.randrange(0, 30_000) for train in base.trains["train"]}
    shift_s = base.timetable["train"].map(starts_s)
    times = {name: base.timetable[name] + shift_s for name in ("arrival_s", "departure_s")}
    stations = list(base.stations["station"])
    yards = (
        yard(station, tracks=rng.randint(1, 4), track_cars=rng.choice([4, 10, 30]), pull_engines=1)
        | {"inspection_s": rng.choice([0, 300]), "hump_cars_per_min": rng.choice([0.5, 4])}
        | {"rehump_every_s": 3600, "cut_off_s": rng.choice([0, 600, 1800])}
        for station in stations
        if rng.random() < 0.8
    )
    shipments = (
        shipment(f"S{n}", "-".join(rng.sample(stations, 2)), cars=rng.randint(1, 9))
        | {"ready_s": (ready_s := 600 * rng.randrange(30)), "shipper": rng.choice(["", "", "Mill"])}
        | {"promised_s": ready_s + rng.randrange(20_000), "value_per_hour": rng.choice([9, 9000])}
        for n in range(rng.randint(10, 60))
    )
    freight = {
        "classification": "priority" if seed % 4 == 0 else "first-in-first-out",
        "holding": rng.random() < 0.6,
        "cancelling": rng.random() < 0.4,
        "min_load": 0.5,
        "bid_measure": rng.choice(["train-delay", "shipment-delay", "missed-connections"]),
        "connection_buffer_s": 0,
    }
    return base.with_settings({f"freight.{k}": v for k, v in freight.items()}).with_tables(
        trains=base.trains.assign(max_cars=rng.choices([0, 8, 12, 20], k=len(base.trains))),
        timetable=base.timetable.assign(**times),
        yards=pd.DataFrame(yards),
        shipments=pd.DataFrame(shipments),
        shippers=pd.DataFrame({"shipper": ["Mill"], "rail_bias_per_tonne": 20}),
    )
