"""DISPLIB: the verifier, the optimiser, the mechanisms and the command."""

import gzip
import json
import math
import random
from functools import cache
from pathlib import Path

import pandas as pd
import pytest

import railslot
from railslot.network import verify
from railslot.scenario.displib import DisplibProblem, read_problem, read_solution
from tests.railways import MECHANISMS

BRIEFLY_S = 0.15


@pytest.fixture
def displib(outside_data):
    return outside_data / "displib"


def example(displib, name):
    return displib / "examples" / f"displib_testinstances_{name}.json"


def cost_of(problem, solution):
    verdict = verify(problem, solution)
    assert (verdict.faults, verdict.warnings) == ((), ())
    return verdict.cost


@pytest.mark.parametrize(("name", "cost"), [("headway1", 34), ("swapping1", 30), ("swapping2", 15)])
def test_tiny_example_is_solved_and_its_solution_verified(command, displib, name, cost):
    problem = example(displib, name)
    assert command("dispatch", problem, "--out", "plan.json", "--time-limit", BRIEFLY_S)[0] == 0
    assert command("check", problem, "plan.json") == (
        0,
        f"The solution is feasible, and costs {cost}.\n",
    )


@pytest.mark.parametrize("name", ["infeasible1", "infeasible2"])
def test_problem_without_a_plan_says_so_and_writes_nothing(command, displib, name):
    status, printed = command("dispatch", example(displib, name), "--out", "plan.json")
    assert (status, printed[:7]) == (1, "No plan")
    assert not list(Path().iterdir())


def test_published_solutions_cost_the_best_known(displib):
    best = pd.read_csv(displib / "best_known.csv", index_col="instance")["best_known"]
    paths = sorted((displib / "solutions").glob("*.json.gz"))
    assert len(paths) == 19
    for path in paths:
        problem = read_problem(displib / path.name)
        assert cost_of(problem, read_solution(path)) == best[path.name.removesuffix(".json.gz")]


@pytest.mark.parametrize("mechanism", [None, *MECHANISMS])
@pytest.mark.parametrize("name", ["smi_headway_0", "nor1_critical_0", "swi_1", "wab_small_1"])
def test_real_problem_gets_a_feasible_plan(displib, name, mechanism):
    problem = read_problem(displib / f"{name}.json.gz")
    solution = railslot.dispatch(problem, mechanism=mechanism, time_limit_s=BRIEFLY_S)
    assert cost_of(problem, solution) == solution.objective_value


def test_ctrl_c_keeps_the_best_plan_so_far(displib):
    problem, costs = read_problem(displib / "wab_small_1.json.gz"), []

    def interrupt_once_improved(_, cost):
        costs.append(cost)
        if cost < costs[0]:
            raise KeyboardInterrupt

    solution = railslot.dispatch(problem, time_limit_s=60, progress=interrupt_once_improved)
    assert cost_of(problem, solution) <= costs[-1] < costs[0]


@pytest.mark.parametrize(
    ("spoil", "fault"),
    [
        (lambda events: events.pop(), "does not reach its exit"),
        (lambda events: events.pop(0), "not its entry"),
        (lambda events: events.pop(3), "does not follow"),
        (lambda events: events.reverse(), "earlier than the event before"),
        (lambda events: events[1].update(time=1), "after its start_ub"),
        (lambda events: events[3].update(time=4), "cuts operation 1 short"),
        (lambda events: events[5].update(time=13), "takes r0 before train 0 has released it"),
        (lambda events: events[7].update(train=2), "not in the problem"),
    ],
)
def test_spoilt_solution_is_refused(command, displib, spoil, fault):
    path = displib / "examples" / "displib_solution_testinstances_headway1.json"
    solution = json.loads(path.read_text())
    spoil(solution["events"])
    Path("plan.json").write_text(json.dumps(solution))
    status, printed = command("check", example(displib, "headway1"), "plan.json")
    assert (status, fault in printed) == (1, True), printed


def test_order_of_events_within_a_second_matters(displib):
    solution = read_solution(displib / "examples" / "displib_solution_testinstances_swapping1.json")
    events = list(solution.events)
    events[4], events[5] = events[5], events[4]
    swapped = solution.model_copy(update={"events": events})
    assert not verify(read_problem(example(displib, "swapping1")), swapped).is_valid


ONE_TRAIN = '{"trains": [[{"min_duration": 5, "successors": %s}]], "objective": %s}'


@pytest.mark.parametrize(
    ("data", "place"),
    [
        (b'{"trains": [', "line 1"),
        (b"[" * 10_000, "JSON"),
        (gzip.compress(b"{}" * 99, mtime=0)[:-9], "cannot be read"),
        (b'{"trains": [[{"successors": []}]], "objective": []}', "trains[0][0].min_duration"),
        ((ONE_TRAIN % ("[0]", "[]")).encode(), "trains[0][0].successors"),
        (
            (ONE_TRAIN % ("[]", '[{"type": "op_delay", "train": 1, "operation": 0}]')).encode(),
            "objective[0]",
        ),
    ],
)
def test_faulty_problem_is_refused_with_its_place(command, data, place):
    Path("problem.json").write_bytes(data)
    status, printed = command("dispatch", "problem.json", "--out", "plan.json")
    assert (status, "problem.json" in printed, place in printed) == (2, True, True), printed


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("text", [ONE_TRAIN % ("[]", "[]"), '{"trains": [], "objective": []}'])
def test_trivial_problem_saved_by_windows_is_solved(tmp_path, text, encoding):
    (tmp_path / "problem.json").write_text(text, encoding=encoding)
    solution = railslot.dispatch(tmp_path / "problem.json")
    assert cost_of(read_problem(tmp_path / "problem.json"), solution) == 0


def random_problem(seed):
    """Three trains on four resources, with choices of route, and some that begin on the line."""
    rng = random.Random(seed)

    def operation(successors, resources):
        return {
            "min_duration": rng.choice([0, 3, 5, 20]),
            "start_lb": rng.choice([0, 0, rng.randrange(30)]),
            "successors": successors,
            "resources": [
                {"resource": name, "release_time": rng.choice([0, 0, 7])}
                for name in rng.sample("abcd", resources)
            ],
        }

    trains, objective = [], []
    for train in range(3):
        entry = operation([1, 2], int(rng.random() < 0.4)) | {"start_lb": 0, "start_ub": 0}
        ways = [operation([3], rng.choice([1, 1, 2])) for _ in range(2)]
        trains.append([entry, *ways, operation([4], 1), operation([], 0)])
        term = {"type": "op_delay", "train": train, "threshold": rng.randrange(30)}
        objective.append(term | {"operation": 4, "coeff": rng.randint(1, 4)})
        objective.append(term | {"operation": rng.choice([1, 3]), "increment": rng.choice([0, 25])})
    return DisplibProblem.model_validate({"trains": trains, "objective": objective})


def brute_force(problem):
    """The least cost over every order of events, each at its earliest; inf if there is none."""

    def cost(train, index, time):
        terms = (t for t in problem.objective if (t.train, t.operation) == (train, index))
        return sum(
            t.increment + t.coeff * (time - t.threshold) for t in terms if time >= t.threshold
        )

    @cache
    def least(positions, releases):
        doing = [problem.trains[t][at[0]] if at else None for t, at in enumerate(positions)]
        if all(operation and not operation.successors for operation in doing):
            return 0
        best = math.inf
        for train, current in enumerate(doing):
            others = [other for t, other in enumerate(doing) if other and t != train]
            taken = {use.resource for other in others for use in other.resources}
            for index in current.successors if current else [0]:
                operation = problem.trains[train][index]
                wanted = {use.resource for use in operation.resources}
                time = max(
                    operation.start_lb,
                    positions[train][1] + current.min_duration if current else 0,
                    *(until for name, t, until in releases if name in wanted and t != train),
                )
                if wanted & taken or (operation.start_ub is not None and time > operation.start_ub):
                    continue
                ended = current.resources if current else ()
                freed = {(use.resource, train, time + use.release_time) for use in ended}
                moved = (*positions[:train], (index, time), *positions[train + 1 :])
                best = min(best, cost(train, index, time) + least(moved, releases | freed))
        return best

    return least((None,) * len(problem.trains), frozenset())


def optimised_cost(problem, time_limit_s):
    try:
        return cost_of(problem, railslot.dispatch(problem, time_limit_s=time_limit_s))
    except railslot.NoPlanError:
        return math.inf


@pytest.mark.parametrize("seed", range(40))
def test_optimiser_matches_brute_force(seed):
    problem = random_problem(seed)
    least = brute_force(problem)
    # A busy machine may need the longer limit.
    assert least in (optimised_cost(problem, limit_s) for limit_s in (0.05, 5))


def test_trains_may_pass_through_one_resource_in_the_same_second(cases):
    problem = read_problem(cases / "displib" / "zero-durations.json")
    assert optimised_cost(problem, BRIEFLY_S) == brute_force(problem) < math.inf


def test_train_that_is_listed_first_may_have_to_start_second():
    """Train 0 goes from a to b at once. Train 1 needs both, so it must be gone by then."""

    def train(*uses):
        operations = [
            {
                "min_duration": 0,
                "successors": [step + 1],
                "resources": [{"resource": r} for r in use],
            }
            for step, use in enumerate(uses)
        ]
        operations[0]["start_ub"] = 0
        return [*operations, {"min_duration": 0, "successors": []}]

    trains = [train("a", "b", "ab"), train("ab")]
    trains[0][2]["min_duration"] = 3
    problem = DisplibProblem.model_validate({"trains": trains, "objective": []})
    assert optimised_cost(problem, BRIEFLY_S) == brute_force(problem) == 0
