import pandas as pd
import pytest

import railslot
from railslot.agents.control import demand, problem
from railslot.lines.holding import planning
from railslot.lines.holding.program import Optimum
from railslot.solver import Status
from tests.agents.control.metro import EIGHT, HEADWAY_S, metro

FAILS_S = EIGHT + 6 * HEADWAY_S + 450
POLICIES = ["recovery", "hold-at-first", "hold-once", "hold-all", "short-turn"]


def sound(scenario, **keywords):
    results = railslot.run(scenario, **keywords)
    assert results.audit == ()
    return results


def decisions(results, *columns):
    return results.tables["control_decisions"][list(columns)].to_numpy().tolist()


@pytest.mark.parametrize("policy", POLICIES)
def test_every_policy_lowers_the_waiting_after_a_blockage(policy):
    results = sound(metro(1200, policy=policy, crossovers=["C"]))
    assert results.outcomes["predicted_saving_h"] > 0
    assert results.outcomes["realised_saving_h"] > 0
    assert results.outcomes["control_fallbacks"] == 0
    assert results.outcomes["short_turns"] > 0 or policy != "short-turn"
    assert any("assumes even demand" in note for note in results.notes)


def test_one_train_ahead_is_held_to_split_the_gap_as_predicted():
    """Gaps of 5 and 15 minutes become two of 10, which saves 25 minutes at each platform."""
    settings = {"trains_ahead": 1, "diagnosis_s": 0, "detection_s": 0, "on_board_weight": 0}
    results = sound(metro(**settings))
    gaps = results.tables["headways"].set_index(["train", "station"])["headway_s"]
    assert [gaps["back 5", "C"], gaps["back 6", "C"]] == pytest.approx([540, 540], abs=60)
    predicted_h = results.outcomes["predicted_saving_h"]
    assert results.outcomes["realised_saving_h"] == pytest.approx(predicted_h, rel=0.15)


def test_controller_cannot_tell_a_long_blockage_from_a_short_one_until_it_is_told():
    short, long = (sound(metro(s, estimate_s=400, diagnosis_s=700)) for s in (800, 2000))
    early = [each.tables["control_decisions"].head(3) for each in (short, long)]
    pd.testing.assert_frame_equal(*early)
    learnt = [[120, 400], [400, 600], [600, 900], [700, 2000]]
    assert decisions(long, "time_s", "expected_end_s") == [[FAILS_S + s for s in x] for x in learnt]
    assert decisions(long, "is_certain") == [[False]] * 3 + [[True]]


def test_holds_are_cut_short_when_a_blockage_clears_early():
    results = sound(metro(200, estimate_s=3000, diagnosis_s=3000))
    assert decisions(results, "expected_end_s") == [[FAILS_S + 3000], [FAILS_S + 200]]
    assert results.trains["delay_s"].max() <= 200
    assert abs(results.outcomes["predicted_saving_h"]) < 1


def test_day_without_control_is_the_same_day_though_it_would_settle_sooner(monkeypatch):
    def is_settled(model):
        return model.day.number == (
            1 if model.day.scenario.settings.control.policy == "none" else 2
        )

    scenario = metro().with_settings({"days": 3, "disturbances.late_share": 0.5})
    first, second = (
        sound(scenario, settings={"control.policy": "none", "days": days}) for days in (1, 2)
    )
    monkeypatch.setattr(railslot.RailwayModel, "is_settled", property(is_settled))
    without = sound(scenario).tables["control_effects"].set_index("measure")["uncontrolled"]
    assert first.summary["total_delay_s"] != second.summary["total_delay_s"]
    assert without["total_delay_s"] == second.summary["total_delay_s"]


def test_short_turn_passes_the_audit_where_no_least_turn_is_stated():
    scenario = railslot.load_scenario("red-line", settings={"control.policy": "short-turn"})
    calls = scenario.timetable
    blank = calls.assign(min_dwell_s=calls["min_dwell_s"].where(calls["train"].duplicated()))
    results = sound(scenario.with_tables(timetable=blank), settings={"control.compare": False})
    assert results.changes["shift_s"].any()


def test_riders_who_stay_on_where_nearly_all_get_off_are_not_taken_for_a_multitude(monkeypatch):
    hour = {"origin": "A", "start_s": EIGHT, "end_s": EIGHT + 3600}
    groups = [hour | {"destination": "B", "people": 5000}, hour | {"destination": "F", "people": 1}]
    scenario = metro(detection_s=0, compare=False).with_tables(passengers=pd.DataFrame(groups))
    loads, plan = [], problem.plan_holding

    def noting_loads(line, situation, control):
        loads.extend(train.load for train in situation.trains if train.platform == "B (for C)")
        return plan(line, situation, control)

    monkeypatch.setattr(problem, "plan_holding", noting_loads)
    monkeypatch.setattr(demand.CountedDemand, "staying", lambda *_, has_arrived: 10.0)
    sound(scenario)
    assert max(loads) == 10 + scenario.settings.passengers.capacity


def test_nobody_waits_where_no_train_stops():
    scenario = metro(0)
    calls = scenario.timetable
    passes = calls["station"] == "B"
    arrival_s = calls["arrival_s"].mask(passes, calls["departure_s"])
    passing = scenario.with_tables(timetable=calls.assign(stops=~passes, arrival_s=arrival_s))
    before, after = sound(scenario), sound(passing)
    assert "B" not in set(after.tables["headways"]["station"])
    # Two of the ten platforms are gone.
    assert after.summary["even_waiting_h"] == pytest.approx(0.8 * before.summary["even_waiting_h"])


def test_delay_is_not_said_to_end_at_a_terminal_that_vehicles_leave_as_another_service():
    scenario = metro(0)
    trains = scenario.trains.assign(service=["Metro", "Other"] * 14)
    (note,) = (n for n in sound(scenario.with_tables(trains=trains)).notes if "No vehicle" in n)
    assert "carry over" not in note


def test_blockage_that_ends_before_it_is_noticed_is_left_alone():
    results = sound(metro(100))
    assert results.tables["control_decisions"].empty
    assert results.outcomes["realised_saving_h"] == 0


def test_trains_still_in_the_depot_are_not_taken_for_a_gap():
    """`back 0` to `back 5` start the day at F. The layover there absorbs the delay behind them."""
    scenario = metro(0, diagnosis_s=0, trains_ahead=100)
    kept = ~scenario.trains["train"].isin([f"out {number}" for number in range(6)])
    calls = scenario.timetable[scenario.timetable["train"].isin(scenario.trains["train"][kept])]
    late = pd.DataFrame([{"train": "out 6", "station": "A", "delay_s": 150}])
    results = sound(
        scenario.with_tables(trains=scenario.trains[kept], timetable=calls, incidents=late)
    )
    assert len(results.tables["control_decisions"])
    assert results.tables["control_actions"].empty


def test_no_train_is_held_to_save_less_than_a_passenger_minute():
    """At one passenger in 1,000 minutes, all the waiting in a gap of 15 is 0.1 minutes."""
    few = {"origin": "C", "destination": "A", "people": 0.06}
    hour = {"start_s": FAILS_S - 600, "end_s": FAILS_S + 3000}
    results = sound(metro(600).with_tables(passengers=pd.DataFrame([few | hour])))
    assert len(results.tables["control_decisions"])
    assert results.tables["control_actions"].empty


def test_time_that_a_train_is_blocked_is_not_counted_as_a_hold(monkeypatch):
    def hold_a_minute_more(self, *_, **__):
        row = self._snapshot.row_of("back 6", "D (for E)")
        return problem.Advice({row: FAILS_S + 660}, None, "optimal", "")

    monkeypatch.setattr(problem.HoldingProblem, "advise", hold_a_minute_more)
    actions = sound(metro(600, diagnosis_s=0)).tables["control_actions"]
    assert actions[["time_s", "duration_s"]].to_numpy().tolist() == [[FAILS_S + 600, 60]]


def test_closure_is_a_blockage_each_way():
    closure = {"from": "B", "to": "C", "start_s": FAILS_S, "end_s": FAILS_S + 900}
    scenario = metro(0, policy="short-turn", crossovers="B,C,E", diagnosis_s=0)
    results = sound(scenario.with_tables(closures=pd.DataFrame([closure])))
    assert set(results.tables["control_decisions"]["platform"]) == {"B (for C)", "C (for B)"}
    assert results.outcomes["control_fallbacks"] == 0


@pytest.mark.parametrize("seed", range(3))
def test_random_delays_are_controlled_soundly(seed):
    scenario = metro(0, policy="short-turn", crossovers="B,C,E", trains=8, compare=False)
    settings = {"disturbances.late_share": 0.3, "disturbances.mean_delay_s": 700}
    assert len(sound(scenario, seed=seed, settings=settings).tables["control_decisions"])


def test_turned_vehicle_takes_its_turn_time_and_leaves_out_the_end_of_the_line():
    results = sound(metro(1200, policy="short-turn", crossovers=["C"], turn_s=200))
    ends, starts = results.changes.head(2).itertuples()
    stops = results.stops.set_index(["train", "station"])
    assert list(stops.loc[ends.train].index) == list("ABC")
    assert list(stops.loc[starts.train].index) == list("CBA")
    assert stops["departure_s"][starts.train, "C"] >= stops["arrival_s"][ends.train, "C"] + 200


def test_turn_that_the_railway_refuses_leaves_holding(monkeypatch):
    monkeypatch.setattr(problem.Railway, "turn_short", lambda *_: False)
    results = sound(metro(1200, policy="short-turn", crossovers=["C"]))
    assert results.outcomes["short_turns"] == 0 < results.outcomes["control_holds"]
    assert results.tables["control_decisions"]["note"].str.contains("could not be made").any()


def test_infeasible_search_holds_nobody_and_says_so(monkeypatch):
    monkeypatch.setattr(planning, "optimise", lambda *_: Optimum(Status.INFEASIBLE, None, {}))
    results = sound(metro())
    assert results.outcomes["control_holds"] == results.outcomes["realised_saving_h"] == 0
    assert any("fell back to the safe plan" in note for note in results.notes)


def test_held_train_contests_another_carriers_slot():
    scenario = metro(1200, on_board_weight=0)
    passes_s = EIGHT + 2550
    calls = [("goods", "F", passes_s, passes_s), ("goods", "E", passes_s + 120, passes_s + 120)]
    goods = pd.DataFrame(calls, columns=["train", "station", "arrival_s", "departure_s"])
    held_s = sound(scenario).stops.set_index("train").loc["back 5", "departure_s"].iloc[0]
    goods[["arrival_s", "departure_s"]] += held_s + 10 - passes_s
    shared = scenario.with_tables(
        trains=pd.concat([scenario.trains, pd.DataFrame([{"train": "goods", "carrier": "Cargo"}])]),
        timetable=pd.concat([scenario.timetable, goods]),
    )
    contests = sound(shared).negotiations
    assert {"back 5", "goods"} in map(set, contests[["winner", "loser"]].to_numpy())


def test_control_does_not_depend_on_the_step():
    scenario = metro(1200, policy="short-turn", crossovers=["C"])
    fine, coarse = (railslot.RailwayModel(scenario, step_s=s).results() for s in (7, 86_400))
    pd.testing.assert_frame_equal(fine.stops, coarse.stops)


@pytest.mark.parametrize(
    ("control", "told"),
    [
        ({"lines": []}, "control.lines"),
        ({"lines": "Metor"}, "no service 'Metor'.*'Metro'"),
        ({"crossovers": "Z"}, "no station 'Z'"),
        ({"policy": "hold-al"}, "hold-all"),
    ],
)
def test_mistaken_settings_are_refused(control, told):
    with pytest.raises(railslot.InputError, match=told):
        metro(**control)
