"""What agents can do on a running railway: listen, hold, cancel, and turn vehicles."""

import random

import pandas as pd
import pytest

import railslot
from railslot import RailwayModel
from tests.railways import calls_at, delays, incident, railway, random_railway

EIGHT = 8 * 3600
MEET = {"X": "A 8:00, B 8:10", "Y": ("B 8:12, A 8:22", {"value_per_hour": 600})}
UNIT = {"vehicle": "unit", "carrier": "Red"}
SHUTTLE = {
    "Back": ("C 8:30, B 8:40-8:41, A 8:51", UNIT),
    "Out": ("A 8:00, B 8:10-8:11, C 8:21", UNIT),
}


def running(*arguments, **keywords):
    model = RailwayModel(railway(*arguments, **keywords))
    return model, model.day.railway


def sound(model):
    results = model.results()
    assert results.audit == ()
    return results


def test_listeners_and_timers_are_called_in_the_order_of_events():
    model, line = running(MEET)
    heard = []
    line.on_departure([0], lambda row: heard.append(("left", line.now_s)))
    line.on_arrival([1], lambda row: heard.append(("came", line.now_s)))
    for time_s in (EIGHT + 600, EIGHT, 23 * 3600):
        line.at(time_s, lambda: heard.append(("timer", line.now_s)))
    model.finish()
    assert heard == [("timer", EIGHT), ("left", EIGHT), ("timer", 29400), ("came", 29400)]


def test_held_train_must_bid_for_its_slot():
    model, line = running(MEET)
    line.hold(0, EIGHT + 300, "connection")
    assert delays(sound(model)) == {"X": 1320, "Y": 0}


def test_lifting_one_hold_leaves_another_in_force():
    model, line = running(MEET)
    line.hold(0, EIGHT + 60, "crew")
    line.hold(0, EIGHT + 100, "connection")
    line.hold(0, 0, "connection")
    assert delays(sound(model)) == {"X": 60, "Y": 0}


def test_quote_prices_a_hold_without_making_it():
    model, line = running(MEET)
    with line.quote_hold(0, EIGHT + 300) as quote:
        assert (quote.own_cost, quote.knock_on_cost) == pytest.approx((5, 30))
        assert quote.forecast.arrival_s(3) - line.forecast.arrival_s(3) == 180
    assert delays(sound(model)) == {"X": 0, "Y": 0}


def test_cancelled_train_frees_its_slots_and_stays_in_the_results(tmp_path):
    model, line = running(MEET, incidents=[incident("Y", "B", 0), incident("X", "A", 900)])
    line.on_arrival([3], lambda row: pytest.fail("a cancelled train arrived"))
    line.at(EIGHT - 1, lambda: line.cancel(1, "no cars"))
    results = sound(model)
    assert results.trains["status"].tolist() == ["arrived", "cancelled"]
    assert (results.summary["cancelled"], set(results.stops["train"])) == (1, {"X"})
    assert delays(results) == {"X": 900, "Y": 0}
    railslot.save_results(results, tmp_path)
    assert railslot.load_results(tmp_path).changes["reason"].tolist() == ["no cars"]


def test_delay_carries_over_a_terminal_less_the_spare_layover():
    scenario = railway(SHUTTLE, incidents=[incident("Out", "B", 600)])
    quick_turn = scenario.timetable.assign(min_dwell_s=[120, *[None] * 5])
    assert delays(sound(RailwayModel(scenario))) == {"Back": 600, "Out": 600}
    results = sound(RailwayModel(scenario.with_tables(timetable=quick_turn)))
    assert delays(results) == {"Back": 600 - 420, "Out": 600}


def test_turning_vehicle_holds_its_station_track():
    trains = SHUTTLE | {"Through": "D 8:15, C 8:25, E 8:35"}
    tracks = {"A": 2, "B": 2, "C": 1, "D": 2, "E": 2}
    model, _ = running(
        trains, station_tracks=tracks, settings={"market": {"mechanism": "first-come"}}
    )
    assert delays(sound(model)) == {"Back": 0, "Out": 0, "Through": 300}


def test_vehicle_turned_short_takes_up_its_next_trip_early(tmp_path):
    model, line = running(SHUTTLE)
    assert line.turn_short(4, 1, 180, "gap")
    results = sound(model)
    assert results.stops[["train", "station", "departure_s"]].values.tolist() == [
        ["Back", "B", EIGHT + 780],
        ["Back", "A", EIGHT + 1380],
        ["Out", "A", EIGHT],
        ["Out", "B", EIGHT + 600],
    ]
    assert results.trains["status"].tolist() == ["shortened", "shortened"]
    railslot.save_results(results, tmp_path)


def test_short_turn_that_would_meet_a_following_train_head_on_is_refused():
    trains = SHUTTLE | {"Next": "A 8:10, B 8:20, D 8:30"}
    model, line = running(trains, station_tracks=1, incidents=[incident("Out", "B", 5)])
    turned = []
    line.at(
        EIGHT + 610,
        lambda: turned.append(line.turn_short(*calls_at(model, "B", "Out", "Back"), 180, "gap")),
    )
    assert sound(model).changes.empty
    assert turned == [False]


@pytest.mark.parametrize(
    ("back", "fault"),
    [
        (("B 8:30, A 8:40", UNIT), "ends at another station"),
        (("C 8:20, B 8:30", UNIT), "arrives after this one leaves"),
        (("C 8:30, B 8:40", {"vehicle": "unit"}), "another carrier"),
    ],
)
def test_impossible_working_is_refused(back, fault):
    with pytest.raises(railslot.InputError, match=f"column vehicle.*Out.*{fault}"):
        railway(SHUTTLE | {"Back": back})


def with_return_trips(scenario, rng):
    """Some trains' vehicles run back the way that they came."""
    trains = scenario.trains.assign(vehicle=scenario.trains["train"])
    trains.loc[[rng.random() < 0.3 for _ in trains.index], "vehicle"] = ""
    turning = trains[trains["vehicle"] != ""]
    out = scenario.timetable[scenario.timetable["train"].isin(turning["train"])]
    mirror_s = 2 * out.groupby("train")["arrival_s"].transform("max") + 240
    back = out.assign(
        train=out["train"] + " back",
        arrival_s=mirror_s - out["departure_s"],
        departure_s=mirror_s - out["arrival_s"],
    )[::-1]
    return scenario.with_tables(
        trains=pd.concat([trains, turning.assign(train=turning["train"] + " back")]),
        timetable=pd.concat([scenario.timetable, back]),
    )


def meddle(seed):
    """A run in which trains are held, quoted for, cancelled and turned at random moments."""
    rng = random.Random(seed)
    model = RailwayModel(with_return_trips(random_railway(seed), rng), seed=seed)
    line, traffic = model.day.railway, model.day.railway.traffic

    def act():
        train = rng.randrange(len(traffic.trains))
        rows, back = traffic.rows_of(train), traffic.next_trips[train]
        row = rng.choice(rows[:-1])
        if not line.has_left(row):
            with line.quote_hold(row, line.now_s + 900):
                pass
        line.hold(row, line.now_s + rng.choice([-1, 300]), "test")
        if back >= 0 and row > rows[0]:
            line.turn_short(row, traffic.rows_of(back)[rows[-1] - row], 60, "test")
        line.cancel(train, "test")

    for _ in range(12):
        line.at(rng.randrange(5000), act)
    results = sound(model)
    assert results.summary["delay_cost"] == pytest.approx(model.measures()["delay_cost"])
    assert (results.trains["knock_on_delay_s"] >= 0).all()
    assert model.hindsight(0.02).delay_cost <= results.summary["delay_cost"] + 1e-6
    return set(results.changes["change"])


def test_railway_stays_sound_whatever_agents_do():
    assert set().union(*map(meddle, range(20))) == {"cancelled", "ends", "starts"}


def test_listener_hears_only_of_holds_for_its_cause():
    model, line = running(MEET, incidents=[incident("X", "A", 60)])
    heard = []
    line.on_hold("incident", lambda row, until_s: heard.append((line.now_s, row, until_s)))
    line.hold(2, EIGHT + 800, "crew")
    model.finish()
    assert heard == [(EIGHT, 0, EIGHT + 60)]


def test_train_that_is_let_go_early_requests_earlier_slots():
    model, line = running(MEET)
    line.hold(0, EIGHT + 3000, "connection")
    line.at(EIGHT + 60, lambda: line.hold(0, 0, "connection"))
    assert delays(sound(model)) == {"X": 60, "Y": 0}
