"""One day's travel, on railways small enough to work out on paper."""

import pandas as pd
import pytest

import railslot
from railslot import RailwayModel
from railslot.agents.passengers import Passengers
from railslot.clock import parse_clock
from tests.railways import calls_at, delays, incident, railway

EIGHT = 8 * 3600
THREE = {"X": "A 8:00, B 8:10", "Y": "A 8:10, B 8:20", "Z": "A 8:20, B 8:30"}
FEEDER = {"In": "A 8:00, B 8:10", "First": "B 8:12, C 8:22", "Second": "B 8:32, C 8:42"}


def turning_up(origin, destination, people, start, end):
    times = {"start_s": parse_clock(start), "end_s": parse_clock(end)}
    return {"origin": origin, "destination": destination, "people": people, **times}


def aiming(origin, destination, people, arrival):
    time = {"arrival_s": parse_clock(arrival)}
    return {"origin": origin, "destination": destination, "people": people, **time}


def line(trains, *groups, tracks=2, tables=None, **settings):
    return railway(
        trains,
        station_tracks=3,
        section={"tracks": tracks},
        settings={"passengers": settings},
        passengers=groups,
        **tables or {},
    )


def running(scenario):
    model = RailwayModel(scenario)
    return model, model.day.railway, model.day.group(Passengers)


def boarding(results):
    return results.tables["loads"].groupby("train")["boarding"].sum().to_dict()


def test_scenario_without_passengers_has_none():
    results = railslot.run(railway(THREE))
    assert "loads" not in results.tables
    assert "waiting_h" not in results.summary


def test_people_who_turn_up_wait_half_a_headway():
    results = railslot.run(line(THREE, turning_up("A", "B", 600, "7:50", "8:20")))
    assert boarding(results) == pytest.approx({"X": 200, "Y": 200, "Z": 200})
    assert results.summary["waiting_h"] == pytest.approx(600 * 5 / 60)


def test_held_train_takes_those_who_come_meanwhile():
    trains = THREE | {"Y": "A 8:10, B 8:14", "X": "A 8:00, B 8:04"}
    model, rails, people = running(line(trains, turning_up("A", "B", 600, "7:50", "8:20")))
    rails.hold(2, EIGHT + 900, "test")
    seen = []
    for time_s in (EIGHT + 840, EIGHT + 960):
        rails.at(time_s, lambda: seen.extend([people.waiting_for(2), people.on_board(1)]))
    assert people.expected_flows()[0] == pytest.approx([200, 0] * 3)
    assert people.expected_flows()[1] == pytest.approx([0, 200] * 3)
    assert model.measures()["waiting_h"] == pytest.approx(20 * (10**2 + 15**2 + 5**2) / 2 / 60)
    assert seen == pytest.approx([280, 0, 0, 300])


def test_full_train_takes_the_first_to_come_and_strands_the_last():
    scenario = line(THREE, turning_up("A", "B", 600, "7:50", "8:20"), capacity=150)
    results = railslot.run(scenario)
    assert results.tables["loads"]["left_behind"].tolist() == pytest.approx([50, 0, 100, 0, 150, 0])
    assert results.summary["waiting_h"] == pytest.approx(150 * (6.25 + 8.75 + 11.25) / 60)
    assert results.summary["stranded"] == pytest.approx(150)
    assert "150 of 600 passengers were stranded" in " ".join(results.notes)


def test_nobody_boards_a_freight_train_or_one_that_is_overtaken():
    trains = {
        "Goods": ("A 7:58, B 8:02", {"class": "freight"}),
        "Slow": "A 8:02, B 8:40",
        "Fast": "A 8:05, B 8:15",
    }
    results = railslot.run(line(trains, turning_up("A", "B", 90, "7:50", "7:55"), tracks=4))
    assert boarding(results) == {"Slow": 0, "Fast": 90}


def test_boarding_and_alighting_lengthen_a_stop():
    groups = aiming("A", "B", 300, "8:10"), aiming("B", "C", 400, "8:21")
    dwell = {"door_s": 10, "boarding_s": 0.2, "alighting_s": 0.1}
    results = railslot.run(line({"X": "A 8:00, B 8:10-8:11, C 8:21"}, *groups, dwell=dwell))
    assert delays(results) == {"X": 10 + 80 + 30 - 60}
    assert results.summary["schedule_cost"] == pytest.approx(400 * 25 / 60)
    assert results.summary["crowding_cost"] == pytest.approx(10 * (300 * 0.3 + 400 * 0.4) / 6)


@pytest.mark.parametrize(("late_s", "train", "missed"), [(60, "First", 0), (61, "Second", 50)])
def test_missed_connection_puts_people_on_the_next_train(late_s, train, missed):
    late = {"incidents": [incident("In", "A", late_s)]}
    results = railslot.run(
        line(FEEDER, aiming("A", "C", 50, "8:22"), tables=late, late_value_per_hour=1000)
    )
    assert boarding(results)[train] == pytest.approx(50)
    assert results.summary["missed_connections"] == pytest.approx(missed)


def test_those_who_miss_the_last_connection_have_missed_it_too():
    trains = {name: FEEDER[name] for name in ("In", "First")}
    late = {"incidents": [incident("In", "A", 600)]}
    summary = railslot.run(line(trains, aiming("A", "C", 50, "8:22"), tables=late)).summary
    assert [summary["missed_connections"], summary["stranded"]] == pytest.approx([50, 50])


def test_people_give_up_on_a_very_late_train():
    trains = {"X": "A 8:00, B 8:10", "Y": "A 8:05, B 8:15", "Z": "A 8:20, B 8:30"}
    late = {"incidents": [incident("X", "A", 3600)]}
    scenario = line(trains, aiming("A", "B", 50, "7:00"), window_s=0, tables=late)
    assert boarding(railslot.run(scenario)) == {"X": 0, "Y": 0, "Z": 50}


def test_people_whose_train_is_cancelled_take_the_next():
    model, rails, _ = running(line(THREE, aiming("A", "B", 50, "7:00"), window_s=0))
    rails.at(EIGHT - 1, lambda: rails.cancel(0, "test"))
    results = model.results()
    assert boarding(results) == {"Y": 50, "Z": 0}
    assert results.summary["waiting_h"] == pytest.approx(50 / 6)


@pytest.mark.parametrize("decided_s", [EIGHT + 300, EIGHT + 630])
def test_train_turned_short_puts_people_off_and_picks_others_up_early(decided_s):
    unit = {"vehicle": "unit", "carrier": "Red"}
    trains = {
        "Out": ("A 8:00, B 8:10-8:11, C 8:21", unit),
        "Back": ("C 8:30, B 8:40-8:41, A 8:51", unit),
        "Next": "A 8:15, B 8:25-8:26, C 8:36",
        "Last": "C 8:45, B 8:55-8:56, A 9:06",
    }
    groups = [
        turning_up("A", "C", 70, "7:50", "8:00"),
        turning_up("B", "A", 200, "8:03", "8:23"),
        turning_up("C", "A", 5, "8:20", "8:25"),
    ]
    model, rails, _ = running(line(trains, *groups))
    rails.at(decided_s, lambda: rails.turn_short(*calls_at(model, "B", "Out", "Back"), 180, "test"))
    results = model.results()
    assert boarding(results) == pytest.approx({"Out": 70, "Next": 70, "Back": 100, "Last": 105})
    assert results.summary["delivered"] == pytest.approx(275)


def test_people_on_board_add_their_time_to_a_bid():
    trains = {"X": "C 7:50, A 8:00, B 8:10", "Y": ("B 8:12, A 8:22", {"value_per_hour": 600})}
    late = {"incidents": [incident("X", "C", 300)]}

    def contest(people):
        group = aiming("C", "B", people, "8:10")
        scenario = line(trains, group, tracks=1, tables=late, time_value_per_hour=12)
        scenario = scenario.with_settings({"market.request_blocks": 1})
        return railslot.run(scenario).negotiations.iloc[-1]

    few, many = contest(1), contest(400)
    assert (few["winner"], many["winner"]) == ("Y", "X")
    assert many["winner_bid"] == pytest.approx((60 + 400 * 12) * 17 / 60)


def test_fares_add_up_by_carrier_distance_and_time():
    trains = {name: (path, {"carrier": "Red"}) for name, path in FEEDER.items()}
    trains["On"] = "C 8:30, D 8:40", {"carrier": "Blue"}
    fares = [
        {"amount": 1},
        {"carrier": "Red", "amount": 2, "per_km": 0.1},
        {"carrier": "Blue", "amount": 0, "end_amount": 8, "start_s": EIGHT, "end_s": EIGHT + 7200},
    ]
    scenario = line(trains, aiming("A", "D", 10, "8:40"), tables={"fares": fares})

    def revenue(**settings):
        changed = {f"passengers.{name}": value for name, value in settings.items()}
        table = railslot.run(scenario, settings=changed).tables["revenue"]
        return dict(zip(table["carrier"], table["revenue"] / 10, strict=True))

    assert revenue() == pytest.approx({"Red": 1 + 2 + 2, "Blue": 1 + 2})
    assert revenue(fare_scale=2, peak_surcharge=0.5, peak_end="9:00") == {"Red": 10.5, "Blue": 6}
    assert revenue(peak_surcharge=0.5, peak_end="8:00") == pytest.approx(revenue())


@pytest.mark.parametrize(("dear", "cheap"), [("First", "Rival"), ("Rival", "First")])
def test_people_change_onto_the_cheaper_carrier(dear, cheap):
    trains = FEEDER | {"Rival": "B 8:22, C 8:32"}
    fares = {"fares": [{"carrier": name.lower(), "amount": 30} for name in (dear, "Second")]}
    results = railslot.run(line(trains, aiming("A", "C", 50, "8:25"), tables=fares))
    assert boarding(results)[cheap] == pytest.approx(50, abs=0.01)


@pytest.mark.parametrize(
    ("table", "row", "fault"),
    [
        ("passengers", aiming("A", "A", 1, "8:00"), "starts and ends at 'A'"),
        ("passengers", aiming("A", "Q", 1, "8:00"), "no station 'Q'"),
        ("passengers", aiming("A", "B", 1, "8:00") | {"end_s": 5}, "both an arrival and a period"),
        ("passengers", {"origin": "A", "destination": "B", "people": 1}, "has no time"),
        ("passengers", turning_up("A", "B", 1, "8:00", "7:00"), "before the start"),
        ("fares", {"carrier": "xx", "amount": 1}, "no carrier 'xx'"),
        ("fares", {"amount": 1, "end_amount": 2}, "has no end"),
    ],
)
def test_impossible_row_is_refused(table, row, fault):
    with pytest.raises(railslot.InputError, match=fault):
        railway(THREE).with_tables(**{table: pd.DataFrame([row])})


def test_peak_must_end_after_it_starts():
    with pytest.raises(railslot.InputError, match=r"later than passengers\.peak_start"):
        railway(THREE).with_settings({"passengers.peak_start": "17:00"})
