"""Short turns and junction order, on the Red Line."""

from contextlib import suppress
from dataclasses import replace
from itertools import product

import pytest

from railslot.errors import InputError
from railslot.lines.holding import (
    Beyond,
    Blockage,
    Control,
    ShortTurn,
    Skip,
    load_incident,
    plan_holding,
)
from tests.lines.holding.lines import breaches

TURN_18 = ShortTurn("18", "Central NB", "Central SB", ahead_of="11")
TURN_32 = ShortTurn("32", "Quincy Center SB", "Quincy Center NB", ahead_of="26")


@pytest.fixture(scope="module")
def harvard():
    return load_incident("red-line-harvard")


@pytest.fixture(scope="module")
def quincy():
    return load_incident("red-line-quincy-adams")


def planned(incident, strategy="hold-all", **control):
    plan = plan_holding(incident.line, incident.situation, Control(strategy=strategy, **control))
    assert not breaches(incident.line, incident.situation, plan)
    return plan


def calls_at(plan, platform):
    return {call.train: call for call in plan.forecast.calls if call.platform == platform}


def test_passengers_put_off_a_turned_train_board_the_next(harvard):
    plan = planned(harvard, turns=(TURN_18,))
    central, before = calls_at(plan, "Central NB"), calls_at(plan, "Kendall NB")["19"]
    put_off = 109 * (1 - 0.268)
    assert (central["18"].load, central["18"].left_behind) == (0, pytest.approx(put_off))
    boarding = put_off + 2.7 * (central["19"].departure_s / 60 + 1.02)
    assert central["19"].load == pytest.approx(before.load * (1 - 0.268) + boarding)


def test_a_turn_waits_for_its_notice_and_keeps_the_next_train_off_the_crossover(harvard):
    plan = planned(harvard, "do-nothing", turns=(TURN_18,))
    turn_s = calls_at(plan, "Central NB")["18"].departure_s
    assert turn_s == pytest.approx(180 + 84 + 0.09 * 109)
    assert calls_at(plan, "Harvard SB")["11"].arrival_s == pytest.approx(turn_s + 219.6)
    assert list(calls_at(plan, "Central SB"))[:4] == ["9", "10", "18", "11"]


def test_a_train_can_be_held_once_on_its_way_to_a_turn_beyond_the_impact_set(harvard):
    beyond = (*harvard.situation.beyond, Beyond("Kendall NB", 1))
    incident = replace(harvard, situation=replace(harvard.situation, beyond=beyond))
    turn = replace(TURN_18, train="19", ahead_of="13")
    plan = planned(incident, "hold-once", turns=(turn,), trains_ahead=1)
    assert plan.instructions[0] == turn


def test_recovery_allows_for_a_train_that_turns_at_the_blockage(harvard):
    blockage = Blockage("Central NB", 0, 600)
    incident = replace(harvard, situation=replace(harvard.situation, blockage=blockage))
    assert planned(incident, "recovery", turns=(TURN_18,)).instructions[0] == TURN_18


def test_a_long_blockage_is_worth_a_short_turn_and_a_brief_one_is_not(quincy):
    choosing = {"choose_turn": True, "alternatives": 2}
    assert planned(quincy, **choosing).instructions[0] == TURN_32
    assert TURN_32 not in planned(quincy.lasting(180), **choosing).instructions


def test_the_chosen_order_is_the_best_of_those_that_could_be_given(harvard):
    pairs = product(["18", "19", "20"], map(str, range(10, 18)))
    best = 0
    for train, follower in pairs:
        turn = replace(TURN_18, train=train, ahead_of=follower)
        with suppress(InputError):
            best = max(best, planned(harvard, "do-nothing", turns=(turn,)).saved_min)
    assert best > 0
    assert planned(harvard, "do-nothing", choose_turn=True).saved_min == pytest.approx(best)


def test_a_train_from_the_open_branch_gains_by_going_first(quincy):
    fixed, free = planned(quincy), planned(quincy, skips=1)
    assert free.instructions[0] == Skip("27", "Andrew NB", ahead_of="26")
    assert list(calls_at(free, "Andrew NB"))[-4:] == ["27", "26", "28", "29"]
    assert free.saved_min > fixed.saved_min


@pytest.mark.parametrize(
    "turn",
    [
        replace(TURN_18, train="16"),
        replace(TURN_18, ahead_of="9"),
        replace(TURN_18, to="Harvard SB"),
    ],
    ids=["past the crossover", "follower under way", "no crossover"],
)
def test_an_impossible_turn_is_refused(harvard, turn):
    with pytest.raises(InputError, match="cannot be done"):
        planned(harvard, turns=(turn,))


def test_a_stopped_search_is_still_no_worse_than_holding_at_the_first_stop(quincy):
    stopped = planned(quincy, "hold-once", node_limit=1)
    assert stopped.status == "stopped"
    assert "node limit" in stopped.note
    assert stopped.objective <= planned(quincy, "hold-at-first", node_limit=1).objective


def test_the_impact_sets_have_the_published_sizes(harvard, quincy):
    cases = (harvard, ()), (harvard, (TURN_18,)), (quincy, ()), (quincy, (TURN_32,))
    plans = [planned(incident, "do-nothing", turns=turns) for incident, turns in cases]
    assert [len(plan.forecast.calls) for plan in plans] == [95, 88, 69, 78]


@pytest.mark.parametrize(
    ("strategy", "published"),
    [("do-nothing", 36868), ("hold-all", 16934), ("hold-at-first", 17385)],
)
def test_the_fitted_incident_gives_table_bs_waits_ahead(harvard, strategy, published):
    waiting_min = planned(harvard, strategy).forecast.waiting_ahead_min
    assert waiting_min == pytest.approx(published, rel=0.005)
