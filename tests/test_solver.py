import random

import highspy
import pulp
import pytest

from railslot.solver import Program, Status, total

pytestmark = pytest.mark.every_environment


def market_split(*, with_slack):
    """A small program that takes very many nodes to solve (Cornuéjols and Dawande's family)."""
    rng, program = random.Random(0), Program()
    chosen = [program.binary() for _ in range(30)]
    slacks = []
    for _ in range(4):
        weights = [rng.randrange(100) for _ in chosen]
        slacks.append(program.continuous(most=None if with_slack else 0))
        load = total(weight * each for weight, each in zip(weights, chosen, strict=True))
        program.require(load + slacks[-1] == sum(weights) // 2)
    return program, total(slacks)


def test_a_linear_program_gives_values_of_expressions_and_can_be_solved_again():
    program = Program()
    free, unused = program.continuous(None), program.continuous(3, 4)
    program.require(2 * free >= -3)
    first = program.minimise(free + 10)
    program.require(free >= 1)
    assert program.minimise(free + 10).objective == 11
    assert (first.objective, first[1 - 2 * free]) == (8.5, 4)
    assert 3 <= first[unused] <= 4


def test_an_empty_program_is_solved():
    assert Program().minimise(total([])).objective == 0


@pytest.mark.parametrize("impossible", [lambda x: 2 * x == 1, lambda x: total([]) >= 1])
def test_an_infeasible_program_has_no_values(impossible):
    program = Program()
    x = program.binary()
    program.require(impossible(x))
    solution = program.minimise(x)
    assert solution.status is Status.INFEASIBLE
    with pytest.raises(LookupError):
        solution[x]


def test_unbounded_is_not_taken_for_infeasible():
    program = Program()
    with pytest.raises(ArithmeticError):
        program.minimise(-program.integer())


@pytest.mark.parametrize(("with_slack", "status"), [(True, "feasible"), (False, "unsolved")])
def test_the_node_limit_stops_with_or_without_a_solution(with_slack, status):
    program, objective = market_split(with_slack=with_slack)
    solution = program.minimise(objective, node_limit=1)
    assert (solution.status.value, solution.found) == (status, with_slack)


def someone_elses_solve(threads):
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("threads", threads)
    highs.minimize(highs.addIntegral(lb=1.5))
    return highs.getModelStatus(), highs.getObjectiveValue()


@pytest.mark.parametrize("threads", [1, 2, 3])
def test_solves_with_other_thread_counts_work_before_and_after_ours(threads):
    highspy.Highs.resetGlobalScheduler(True)
    program = Program()
    trains = program.integer()
    program.require(20 * trains >= 50)
    for _ in range(2):
        assert someone_elses_solve(threads) == (highspy.HighsModelStatus.kOptimal, 2)
        assert program.minimise(trains).objective == 3


def test_an_error_in_reading_the_values_does_not_give_those_of_the_last_solve(monkeypatch):
    program = Program()
    trains = program.integer(most=5)
    program.minimise(trains)
    monkeypatch.setattr(pulp.HiGHS, "findSolutionValues", lambda *_: {}["a column"])
    with pytest.raises(KeyError):
        program.minimise(-trains)
