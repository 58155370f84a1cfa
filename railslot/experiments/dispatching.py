"""Solving a DISPLIB problem, by the optimiser or by a slot market."""

import os
import time
from collections.abc import Callable

from railslot.files.configuration import Configuration
from railslot.market import Mechanism
from railslot.network.displib import DisplibTraffic, solution_of
from railslot.network.optimiser import improve
from railslot.network.plan import Plan
from railslot.scenario import Settings
from railslot.scenario.displib import DisplibProblem, DisplibSolution, check_structure, read_problem


def dispatch(
    problem: DisplibProblem | str | os.PathLike[str],
    *,
    time_limit_s: float = 30.0,
    mechanism: Mechanism | str | None = None,
    seed: int = 0,
    progress: Callable[[float, float], object] | None = None,
) -> DisplibSolution:
    """The best plan found within the time limit, or by the time of a Ctrl-C.

    With a `mechanism`, carriers and a dispatcher settle the problem instead, each train being its
    own carrier; that takes no notice of the time limit. `progress` is told the seconds spent and
    the best cost so far. Raises NoPlanError if no plan is found.
    """
    started = time.perf_counter()
    if isinstance(problem, DisplibProblem):
        check_structure(problem, "problem")
    document = problem if isinstance(problem, DisplibProblem) else read_problem(problem)
    traffic = DisplibTraffic(document)
    if mechanism is not None:
        return solution_of(document, _negotiate(traffic, mechanism))
    reading_s = time.perf_counter() - started
    plan = Plan(traffic.problem)
    # Writing the solution takes about as long as reading the problem did.
    left_s = time_limit_s - 2 * reading_s - plan.first_plan_s
    return solution_of(document, improve(plan, left_s, seed=seed, progress=progress))


def _negotiate(traffic: DisplibTraffic, mechanism: Mechanism | str) -> Plan:
    from railslot.agents.rules import Rules  # Mesa is slow to import.
    from railslot.agents.slot_market import SlotMarket

    if isinstance(mechanism, str):
        named = Configuration({"market": {"mechanism": mechanism}}, source="mechanism")
        market = SlotMarket(traffic, named.checked(Settings), Rules())
    else:
        market = SlotMarket(traffic, Settings(), Rules(mechanism))
    market.finish()
    return market.plan
