"""What holds for freight on any railway, under any policy."""

from functools import cache

import pandas as pd
import pytest

from railslot import RailwayModel
from tests.agents.freight.lines import random_freight

SEEDS = range(1, 13)


@cache
def results_of(seed):
    results = RailwayModel(random_freight(seed), seed=seed).results()
    assert results.audit == ()
    return results


def check_cars_are_conserved(results):
    shipments, rides = results.tables["shipments"], results.tables["rides"]
    assert list(shipments["shipment"]) == list(results.scenario.shipments["shipment"])
    for each in shipments.itertuples():
        own = rides[rides["shipment"] == each.shipment]
        assert [each.origin, *own["destination"]] == [*own["origin"], each.last_station]
        assert (each.outcome == "delivered") == (each.last_station == each.destination)
        assert own.empty or each.outcome in ("delivered", "stranded")
    for station in results.scenario.yards["station"]:
        started = shipments[shipments["outcome"].isin(["delivered", "stranded"])]
        came = started.loc[started["origin"] == station, "cars"].sum()
        came += rides.loc[rides["destination"] == station, "cars"].sum()
        went = rides.loc[rides["origin"] == station, "cars"].sum()
        stayed = started.loc[started["last_station"] == station, "cars"].sum()
        assert came == went + stayed
        stays = results.tables["yard_tracks"].query("station == @station")
        stranded = started.query("outcome == 'stranded' and last_station == @station")
        assert stays.loc[stays["end_s"].isna(), "cars"].sum() <= stranded["cars"].sum()


def check_nothing_is_over_capacity(results):
    loads = results.tables["rides"].groupby("train")["cars"].sum()
    assert (loads <= results.scenario.trains.set_index("train")["max_cars"][loads.index]).all()
    assert loads.sum() == results.tables["freight_trains"]["cars"].sum()
    for yard in results.scenario.yards.itertuples():
        stays = results.tables["yard_tracks"].query("station == @yard.station and track > 0")
        for _, own in stays.groupby("track"):
            on, off = (own.groupby(time)["cars"].sum() for time in ("start_s", "end_s"))
            assert on.sub(off, fill_value=0).sort_index().cumsum().max() <= yard.track_cars


def check_no_car_leaves_before_it_is_ready(results):
    rides, yards = results.tables["rides"], results.scenario.yards.set_index("station")
    ready_s = rides["shipment"].map(results.scenario.shipments.set_index("shipment")["ready_s"])
    came_s = rides.groupby("shipment")["arrival_s"].shift().fillna(ready_s)
    yard = yards.reindex(rides["origin"]).reset_index()
    work_s = yard["inspection_s"] + 60 * rides["cars"] / yard["hump_cars_per_min"]
    work_s += yard["pull_s"] + yard["departure_inspection_s"]
    assert (rides["departure_s"] >= came_s + work_s.fillna(0)).all()
    left_s = results.stops.groupby("train")["departure_s"].first()
    assert (rides["departure_s"] == rides["train"].map(left_s)).all()
    ran = results.tables["freight_trains"].dropna(subset="departure_s")
    assert (ran["departure_s"] >= ran["ready_s"]).all()


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(
    "check",
    [
        check_cars_are_conserved,
        check_nothing_is_over_capacity,
        check_no_car_leaves_before_it_is_ready,
    ],
)
def test_on_random_railways(check, seed):
    check(results_of(seed))


def test_the_random_railways_meet_every_kind_of_setback():
    def gathered(table):
        return pd.concat(results_of(seed).tables[table] for seed in SEEDS)

    reasons = {"arrived late", "hump busy", "no track", "train full", "train cancelled"}
    assert reasons <= set(gathered("connections")["reason"])
    assert set(gathered("shipments")["outcome"]) == {"delivered", "road", "no route", "stranded"}
    assert gathered("freight_trains")["held_s"].any()


@pytest.mark.parametrize("seed", [3, 4, 5])
def test_freight_does_not_depend_on_the_span_of_a_step(seed):
    other = RailwayModel(random_freight(seed), seed=seed, step_s=37).results()
    for name, table in results_of(seed).tables.items():
        pd.testing.assert_frame_equal(other.tables[name], table)
