"""Linear and integer programs. This is the only module that knows PuLP, HiGHS and their statuses.

>>> program = Program()
>>> short, long = program.integer(most=5), program.integer(most=5)
>>> program.require(20 * short + 50 * long >= 120)
>>> solution = program.minimise(3 * short + 7 * long)
>>> solution.status.value, solution[short], solution[long]
('optimal', 1.0, 2.0)
"""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from enum import Enum
from typing import Any, Protocol, cast

import highspy
import pulp

from railslot.errors import SolverError

_HIGHS = highspy.HighsModelStatus
_LIMITS = {_HIGHS.kSolutionLimit, _HIGHS.kIterationLimit}
_LEAN = {
    "mip_allow_restart": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
}


class Constraint(Protocol):
    """What `<=`, `>=` or `==` makes of two linear expressions."""


class Linear(Protocol):
    """A variable, or a sum of variables times numbers, plus a number."""

    def __add__(self, other: "Linear | float", /) -> "Linear": ...
    def __radd__(self, other: float, /) -> "Linear": ...
    def __sub__(self, other: "Linear | float", /) -> "Linear": ...
    def __rsub__(self, other: float, /) -> "Linear": ...
    def __mul__(self, other: float, /) -> "Linear": ...
    def __rmul__(self, other: float, /) -> "Linear": ...
    def __neg__(self) -> "Linear": ...
    def __le__(self, other: "Linear | float", /) -> Constraint: ...
    def __ge__(self, other: "Linear | float", /) -> Constraint: ...
    def __eq__(self, other: "Linear | float", /) -> Constraint: ...  # type: ignore[override]


def total(terms: Iterable[Linear | float]) -> Linear:
    """The sum of the terms, which is much quicker than `sum` and is linear even if empty."""
    return cast(Linear, pulp.lpSum(terms))


class Status(Enum):
    OPTIMAL = "optimal"
    """No solution is better by more than the gap that was allowed."""
    FEASIBLE = "feasible"
    """A limit stopped the search, which had found a solution."""
    UNSOLVED = "unsolved"
    """A limit stopped the search before it had found one. There may still be one."""
    INFEASIBLE = "infeasible"


@dataclass(frozen=True)
class Solution:
    """Index it with a variable or an expression for its value. Integer variables are exact."""

    status: Status
    _objective: Linear
    _values: Mapping[str, float]

    @property
    def found(self) -> bool:
        return self.status in (Status.OPTIMAL, Status.FEASIBLE)

    @property
    def objective(self) -> float:
        return self[self._objective]

    def __getitem__(self, expression: Linear) -> float:
        if not self.found:
            raise LookupError(f"the program is {self.status.value}, so nothing has a value")
        terms: Any = total([expression])
        return float(terms.constant + sum(self._values[v.name] * by for v, by in terms.items()))


class Program:
    """Variables and constraints. After a solve, more can be added and it can be solved again."""

    def __init__(self) -> None:
        self._problem = pulp.LpProblem("program", pulp.LpMinimize)
        self._variables: list[Any] = []
        # In every objective, so that no program is without variables.
        self.continuous(0, 0)

    def continuous(self, least: float | None = 0, most: float | None = None) -> Linear:
        """A new variable. None means that there is no bound."""
        return self._add(least, most, pulp.LpContinuous)

    def integer(self, least: float | None = 0, most: float | None = None) -> Linear:
        return self._add(least, most, pulp.LpInteger)

    def binary(self) -> Linear:
        return self.integer(0, 1)

    def require(self, constraint: Constraint) -> None:
        self._problem += constraint

    def minimise(
        self,
        objective: Linear,
        *,
        node_limit: int | None = None,
        gap: float = 0.0,
        lean_first: bool = False,
    ) -> Solution:
        """Search on one thread until the relative `gap` is proved or the node limit is reached.

        There is no time limit, so a slow machine gives the same solution as a fast one.
        `lean_first` tries without restarts and costly heuristics, which often settles it sooner.
        Raises SolverError if the objective is unbounded or the solver fails.
        """
        self._problem.setObjective(total([objective, self._variables[0]]))
        limits = {"gapRel": gap} | ({} if node_limit is None else {"mip_max_nodes": node_limit})
        status = self._search(limits | _LEAN) if lean_first else Status.UNSOLVED
        if status in (Status.FEASIBLE, Status.UNSOLVED):
            status = self._search(limits)
        found = status in (Status.OPTIMAL, Status.FEASIBLE)
        values = {each.name: _value(each) for each in self._variables} if found else {}
        return Solution(status, objective, values)

    def _search(self, options: Mapping[str, float]) -> Status:
        with _own_scheduler():
            try:
                self._problem.solve(pulp.HiGHS(msg=False, threads=1, **options))
            except KeyError as error:
                # PuLP 3 reads the values, and then finds no name for stopping at the node limit.
                if error.args != (_HIGHS.kSolutionLimit,):
                    raise
            return _status(self._problem.solverModel)

    def _add(self, least: float | None, most: float | None, kind: str) -> Linear:
        # PuLP 3 orders columns by name, and PuLP 4 by age.
        variable = self._problem.add_variable(f"x{len(self._variables):08}", least, most, kind)
        self._variables.append(variable)
        return cast(Linear, variable)


@contextmanager
def _own_scheduler() -> Iterator[None]:
    """HiGHS keeps the thread count of its first solve in each thread, and refuses any other.

    So we start afresh, and leave the caller's next solve free to choose too.
    """
    highspy.Highs.resetGlobalScheduler(True)
    try:
        yield
    finally:
        highspy.Highs.resetGlobalScheduler(True)


def _status(highs: Any) -> Status:
    outcome = highs.getModelStatus()
    if outcome == _HIGHS.kUnboundedOrInfeasible:
        # Presolve cannot tell which. With nothing to minimise, it can only be infeasible.
        columns = highs.getNumCol()
        highs.changeColsCost(columns, range(columns), [0.0] * columns)
        highs.run()
        if highs.getModelStatus() == _HIGHS.kInfeasible:
            return Status.INFEASIBLE
    if outcome == _HIGHS.kOptimal:
        return Status.OPTIMAL
    if outcome == _HIGHS.kInfeasible:
        return Status.INFEASIBLE
    if outcome in _LIMITS:
        found = highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
        return Status.FEASIBLE if found else Status.UNSOLVED
    raise SolverError(
        f"HiGHS found a program unbounded, or it cannot be solved ({outcome.name}). "
        "Look for extremely large numbers in the input."
    )


def _value(variable: Any) -> float:
    value = variable.varValue
    if value is None:  # PuLP 3 does not pass on a variable that nothing mentions.
        bounds = (variable.lowBound, variable.upBound, 0)
        value = next(bound for bound in bounds if bound is not None)
    return float(round(value) if variable.cat == pulp.LpInteger else value)
