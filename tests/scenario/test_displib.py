"""What the DISPLIB format allows in a file, and what `check` says of the rest."""

import json
from functools import reduce
from operator import getitem
from pathlib import Path

import pytest

import railslot
from railslot.errors import InputError
from railslot.scenario.displib import DisplibProblem, read_solution

LEFT_OUT = object()
WHOLE = "Write a whole number"


def documents():
    """One train that leaves at 7, which is 4 past its threshold, and so costs 2 * 4 + 1."""
    entry = {"min_duration": 5, "successors": [1], "start_lb": 2, "start_ub": 9}
    entry["resources"] = [{"resource": "a", "release_time": 1}]
    term = {"train": 0, "operation": 1, "threshold": 3, "coeff": 2, "increment": 1}
    events = [{"time": 2, "train": 0, "operation": 0}, {"time": 7, "train": 0, "operation": 1}]
    return {
        "problem": {
            "trains": [[entry, {"min_duration": 0, "successors": []}]],
            "objective": [{"type": "op_delay", **term}],
        },
        "plan": {"objective_value": 9, "events": events},
    }


@pytest.fixture
def check_with(command):
    """Checks the two files, with a new value at a place such as `plan events 0 time`."""

    def check(place, value):
        files = documents()
        *way, last = (int(key) if key.isdigit() else key for key in place.split())
        holder = reduce(getitem, way, files)
        holder[last] = value
        if value is LEFT_OUT:
            del holder[last]
        for name, document in files.items():
            Path(f"{name}.json").write_text(json.dumps(document))
        return command("check", "problem.json", "plan.json")

    return check


@pytest.mark.parametrize(
    ("name", "mistakes"),
    [
        ("two-entries", ["two-entries.json: trains[0][1] follows no operation"]),
        ("text-times", [f'sol.json: events[0].time is "0". {WHOLE}', "events[1].time is 5.0."]),
    ],
)
def test_second_entry_and_times_that_are_not_whole_are_refused(command, cases, name, mistakes):
    folder = cases / "displib"
    status, printed = command("check", folder / f"{name}.json", folder / f"{name}.sol.json")
    assert (status, [each for each in mistakes if each not in printed]) == (2, []), printed


@pytest.mark.parametrize(
    ("value", "cure"), [("1", WHOLE), (1.0, WHOLE), (True, WHOLE), (-1, "Write 0 or more")]
)
@pytest.mark.parametrize(
    "place",
    [
        *(f"problem trains 0 0 {key}" for key in ("min_duration", "start_lb", "start_ub")),
        "problem trains 0 0 successors 0",
        "problem trains 0 0 resources 0 release_time",
        *(f"problem objective 0 {key}" for key in ("train", "operation", "threshold", "coeff")),
        "problem objective 0 increment",
        *(f"plan events 1 {key}" for key in ("time", "train", "operation")),
    ],
)
def test_every_number_is_whole_and_not_negative(check_with, place, value, cure):
    status, printed = check_with(place, value)
    assert status == 2
    assert printed.startswith(f"{place.split()[0]}.json: {place.split()[1]}[")
    assert f" is {json.dumps(value)}. {cure}" in printed


@pytest.mark.parametrize(
    ("place", "value", "mistake"),
    [
        ("problem trains 0", [], "trains[0] has no operations. Give"),
        ("problem trains 0", {}, "trains[0] is {}. Write a list"),
        ("problem trains 0 1", 5, "trains[0][1] is 5. Write its fields"),
        ("problem trains 0 0 successors", [], "trains[0][0].successors is empty. Give"),
        ("problem trains 0 0 successors", [1, 2], "successors is [1, 2]. List only later"),
        ("problem trains 0 1 successors", [0], "trains[0][1].successors is [0]. List only later"),
        ("problem trains 0 0 start_lb", 1 << 29, "is 536870912. Write less than 536,870,912"),
        ("problem trains 0 0 start", 1, "trains[0][0].start is not a known field. Correct"),
        ("problem trains 0 0 resources 0 resource", 7, "resource is 7. Write a name"),
        ("problem objective 0 type", "delay", 'type is "delay". Write "op_delay"'),
        ("problem objective 0 operation", 2, "operation 2, which does not exist. Count"),
        ("problem objective", LEFT_OUT, "problem.json: objective is missing. Add it"),
        ("plan events 0 time", LEFT_OUT, "plan.json: events[0].time is missing. Add it"),
        ("plan events 0 time", float("nan"), f"events[0].time is NaN. {WHOLE}"),
        ("plan events", "x" * 99, f'events is "{"x" * 39}.... Write a list'),
    ],
)
def test_what_the_format_forbids_is_refused_with_place_and_cure(check_with, place, value, mistake):
    status, printed = check_with(place, value)
    assert (status, mistake in printed) == (2, True), printed


def test_train_may_not_start_before_its_lower_bound(check_with):
    status, printed = check_with("plan events 0 time", 1)
    assert (status, "before its start_lb of 2" in printed) == (1, True)


def test_right_objective_value_gets_no_warning(check_with):
    assert check_with("plan objective_value", 9) == (0, "The solution is feasible, and costs 9.\n")


@pytest.mark.parametrize("stated", [8, 0, -9, LEFT_OUT, None, "9", 9.0, 9.5, True])
def test_missing_or_wrong_objective_value_is_only_a_warning(check_with, stated):
    status, printed = check_with("plan objective_value", stated)
    warning, verdict = printed.splitlines()
    assert (status, verdict) == (0, "The solution is feasible, and costs 9.")
    assert warning.startswith("Warning: plan.json: objective_value is")
    assert warning.endswith("the events cost 9. Set it to 9.")


def test_solution_with_no_objective_value_is_saved_with_none(tmp_path):
    (path := tmp_path / "plan.json").write_text('{"events": []}')
    read_solution(path).save(path)
    assert json.loads(path.read_text()) == {"events": []}


def test_problem_built_in_python_is_checked_before_it_is_solved(cases):
    problem = DisplibProblem.model_validate_json((cases / "displib/two-entries.json").read_text())
    with pytest.raises(InputError, match="follows no operation"):
        railslot.dispatch(problem, time_limit_s=0)
