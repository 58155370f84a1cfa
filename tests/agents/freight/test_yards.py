"""Shipments through yards. Expected times follow from the working times in `lines.QUICK`."""

import pytest

import railslot
from tests.agents.freight.lines import CONNECTING, goods, row, run, shipment, trains_of, yard
from tests.railways import calls_at, delays, incident, railway

HOUR = 3600


def late(minutes):
    return [incident("In", "A", 60 * minutes)]


def test_shipment_changes_trains_at_a_yard():
    results = run()
    assert trains_of(results) == ["In", "Out"]
    assert row(results)["delivered_s"] == row(results)["planned_s"] == 11 * HOUR
    assert results.outcomes["rail_tonne_km"] == 500 * 20
    assert results.outcomes["yard_dwell_s"] == HOUR
    assert results.outcomes["connection_reliability"] == results.outcomes["promises_kept"] == 1
    assert "Y" in [agent.name for agent in railslot.RailwayModel(results.scenario).agents]


@pytest.mark.parametrize(("minutes", "onward"), [(10, "Out"), (11, "Next"), (90, "Next")])
def test_late_train_costs_its_cars_their_connection(minutes, onward):
    results = run(incidents=late(minutes))
    assert trains_of(results) == ["In", onward]
    assert row(results)["delay_cost"] == (500 if onward == "Next" else 0)
    assert row(results, "connections")["reason"] == ("arrived late" if onward == "Next" else "")


def test_missed_connection_is_replanned_by_another_route():
    trains = CONNECTING | {"Round": goods("Y 11:00, Z 12:00"), "On": goods("Z 13:00, C 14:00")}
    results = run(trains, yards=[yard(), yard("Z")], incidents=late(60))
    assert trains_of(results) == ["In", "Round", "On"]
    assert results.outcomes["connection_reliability"] == 0.5


def test_train_that_sets_out_after_its_connection_has_gone_is_replanned():
    results = run(incidents=late(180))
    assert trains_of(results) == ["In", "Next"]
    assert row(results, "connections")["booked"] == "Out"
    assert row(results, "connections")["reason"] == "arrived late"


def test_travel_time_variance_is_taken_against_the_first_plans():
    trains = CONNECTING | {"Direct": goods("D 8:00, E 9:00")}
    results = run(trains, shipments=[shipment(), shipment("T", "D-E")], incidents=late(60))
    assert results.outcomes["travel_time_variance_s2"] == (3 * HOUR) ** 2  # 6 h and 0 h late


def test_train_waits_for_its_assembly():
    # Ten cars on five tracks take five pulls: 9:30 + 50 minutes + inspection.
    results = run(yards=[yard(tracks=5, track_cars=2)])
    assert row(results, "freight_trains", train="Out")["departure_s"] == 10.5 * HOUR
    assert delays(results)["Out"] == 1800
    assert row(results)["outcome"] == "delivered"
    assert set(results.tables["yard_tracks"]["track"]) == {1, 2, 3, 4, 5}


def test_train_waits_for_a_pull_engine():
    trains = {"One": goods("Y 10:00, C 11:00"), "Two": goods("Y 10:01, D 11:01")}
    shipments = [shipment("S", "Y-C"), shipment("T", "Y-D")]
    slow = yard(pull_engines=1, pull_s=HOUR, departure_inspection_s=0, cut_off_s=1800)
    results = run(trains, yards=[slow], shipments=shipments)
    assert list(results.tables["rides"]["departure_s"]) == [10.5 * HOUR, 11.5 * HOUR]


@pytest.mark.parametrize(
    ("classification", "first"), [("first-in-first-out", "Patient"), ("priority", "Urgent")]
)
def test_classification_decides_who_gets_the_last_room(classification, first):
    """Urgent misses Out, and so both want Next. Patient comes to the yard before it."""
    trains = CONNECTING | {"Other": goods("B 10:00, Y 11:00"), "Last": goods("Y 20:00, C 21:00")}
    trains["In"] = goods("A 8:00, M 8:10, Y 9:00")
    results = run(
        trains,
        freight={"classification": classification},
        shipments=[
            shipment("Urgent", promised="17:00"),
            shipment("Patient", "B-C", "9:00", "30:00"),
        ],
        incidents=[incident("In", "M", 4 * HOUR)],
    )
    assert row(results, "rides", train="Next")["shipment"] == first
    assert set(results.tables["shipments"]["outcome"]) == {"delivered"}


@pytest.mark.parametrize(("value_per_hour", "held_s"), [(1000, 1200), (3100, 0)])
def test_train_is_held_only_if_that_saves_more_than_it_costs(value_per_hour, held_s):
    """A hold of 20 minutes saves the shipment five hours, at 200 each."""
    trains = CONNECTING | {"Out": goods("Y 10:00, C 11:00", value_per_hour=value_per_hour)}
    load = [shipment(value_per_hour=200)]
    results = run(trains, freight={"holding": True}, shipments=load, incidents=late(30))
    assert row(results, "freight_trains", train="Out")["held_s"] == held_s
    assert trains_of(results) == ["In", "Out" if held_s else "Next"]
    assert delays(results)["Out"] == (600 if held_s else 0)  # one pull, where two are allowed for


def test_hold_counts_the_trains_that_it_would_delay():
    def held_s(value_per_hour):
        behind = ("Y 11:00, C 11:30", {"value_per_hour": value_per_hour})
        results = run(
            CONNECTING | {"Behind": behind}, freight={"holding": True}, incidents=late(30)
        )
        return row(results, "freight_trains", train="Out")["held_s"]

    assert (held_s(60), held_s(6000)) == (1200, 0)


def test_train_is_never_held_beyond_the_limit():
    results = run(freight={"holding": True, "max_hold_s": 1199}, incidents=late(30))
    assert trains_of(results) == ["In", "Next"]


def test_light_train_is_cancelled_and_its_cars_take_the_next():
    results = run(freight={"cancelling": True}, shipments=[shipment(cars=2)])
    assert list(results.changes["train"]) == ["Out"]  # Next is as light, but is the last chance
    assert trains_of(results) == ["In", "Next"]
    assert row(results, "connections")["reason"] == "train cancelled"
    assert results.outcomes["freight_train_km"] == 20


def test_train_that_starts_further_on_makes_no_connection_and_runs_less():
    trains = {
        "There": goods("A 9:20, B 9:40-9:41, Y 9:50", vehicle="loco", carrier="Red"),
        "Back": goods("Y 10:00, B 10:10-10:11, A 10:30", vehicle="loco", carrier="Red"),
    }
    scenario = railway(trains, yards=[yard()], shipments=[shipment(ends="Y-A")])
    model = railslot.RailwayModel(scenario)
    rails = model.day.railway
    rails.at(
        9 * HOUR + 35 * 60,
        lambda: rails.turn_short(*calls_at(model, "B", "There", "Back"), 180, "test"),
    )
    results = model.results()
    connection = row(results, "connections")
    assert (connection["outbound"], connection["made"]) == ("Back", False)
    assert connection["reason"] == "train cancelled"
    assert results.tables["freight_trains"]["km"].tolist() == [10, 10]


def test_train_with_its_least_load_runs():
    results = run(freight={"cancelling": True, "min_load": 0.2}, shipments=[shipment(cars=2)])
    assert trains_of(results) == ["In", "Out"]


@pytest.mark.parametrize(
    ("shipments", "yards", "reason"),
    [
        ([shipment(ends="C-A")], [yard()], "no train"),
        ([shipment(ready="30:00", promised="40:00")], [yard()], "no train"),
        ([shipment()], [], "no train"),
        ([shipment(cars=11)], [yard()], "too long for the trains or yards"),
        ([shipment()], [yard(tracks=3, track_cars=3)], "too long for the trains or yards"),
        ([shipment("First", ready="6:00"), shipment()], [yard()], "trains full"),
    ],
)
def test_shipment_with_no_route_stays_in_the_results(shipments, yards, reason):
    results = run(shipments=shipments, yards=yards)
    found = row(results, shipment="S")
    assert (found["outcome"], found["reason"], found["delay_cost"]) == ("no route", reason, 2400)
    assert results.outcomes["undelivered_shipments"] == 1
    assert f"Not delivered (no route, {reason}): S." in results.notes


def test_shipment_that_misses_the_last_train_is_stranded_in_the_yard(tmp_path):
    results = run(incidents=late(480))
    assert (row(results)["outcome"], row(results)["last_station"]) == ("stranded", "Y")
    assert results.outcomes["promises_kept"] == 0
    railslot.save_results(results, tmp_path)
    assert railslot.load_results(tmp_path).tables["shipments"].equals(results.tables["shipments"])


def test_shipments_without_freight_trains_say_what_is_missing():
    assert "max_cars" in run({"X": "A 8:00, Y 9:00, C 10:00"}).notes[0]
