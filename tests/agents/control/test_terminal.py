import pandas as pd
import pytest

import railslot
from railslot.lines.terminal import Terminal, Unit, plan_turns
from tests.railways import incident, railway

EIGHT, HEADWAY_S, LAYOVER_S, UNITS = 8 * 3600, 200, 300, 8
TIMES = {"straight_s": 50}


def terminal(late_s, **control):
    """Units come from A to the platforms at B, and turn on the tail tracks T."""
    trains = {}
    for number in range(UNITS):
        unit = {"vehicle": f"unit {number}", "carrier": "Metro"}
        start_s = EIGHT + number * HEADWAY_S

        def at(after_s, start_s=start_s):
            return pd.Timestamp(start_s + after_s, unit="s").strftime("%H:%M:%S")

        trains[f"in {number}"] = f"A {at(-60)}, B {at(0)}-{at(30)}, T {at(80)}", unit
        trains[f"out {number}"] = f"T {at(120)}, B {at(170)}-{at(LAYOVER_S)}, A {at(360)}", unit
    scenario = railway(
        trains,
        section={"tracks": 2, "blocks": 2, "length_km": 0.5},
        settings={"control": control},
        incidents=[incident("in 0", "A", late_s)],
        terminals=[{"station": "T", **TIMES}],
    )
    calls = scenario.timetable
    return scenario.with_tables(timetable=calls.assign(min_dwell_s=calls["station"].map({"B": 30})))


def turns(late_s, **control):
    results = railslot.run(terminal(late_s, **control))
    assert results.audit == ()
    return results.tables["tail_turns"].sort_values("departure_s")


def test_punctual_units_keep_their_tail_and_their_times():
    table = turns(0)
    assert set(table["tail"]) == {"G"}
    assert list(table["departure_s"]) == [EIGHT + LAYOVER_S + n * HEADWAY_S for n in range(UNITS)]


@pytest.mark.parametrize("swap", [False, True])
def test_late_units_leave_when_the_terminals_own_model_says(swap):
    starts_s = [EIGHT + number * HEADWAY_S for number in range(UNITS)]
    units = [Unit(str(s), s, s + LAYOVER_S, delay_s=190 * (s == EIGHT)) for s in starts_s]
    plan = plan_turns(Terminal(**TIMES), units, swap=swap)
    table = turns(190, swap_tails=swap)
    assert list(table["departure_s"]) == [turn.departure_s for turn in plan.turns]
    assert ("F" in set(table["tail"])) == swap


@pytest.mark.parametrize(
    ("row", "told"),
    [
        ({"station": "B"}, "trains run through"),
        ({"station": "T", "straight_s": 500}, "straight_s at most"),
    ],
)
def test_impossible_terminal_is_refused(row, told):
    with pytest.raises(railslot.InputError, match=told):
        terminal(0).with_tables(terminals=pd.DataFrame([row]))
