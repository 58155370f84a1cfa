"""`railslot dispatch`."""

from pathlib import Path
from typing import Annotated

import typer

import railslot
from railslot.cli import options


def dispatch(
    problem: Annotated[Path, typer.Argument(help="A DISPLIB problem: .json or .json.gz.")],
    out: Annotated[Path, typer.Option(help="The file for the solution.")],
    time_limit: Annotated[float, typer.Option(min=0, help="Seconds to search for.")] = 30,
    mechanism: Annotated[
        str | None,
        typer.Option(
            help="Negotiate instead: first-come, priority, on-time-first, auction or system."
        ),
    ] = None,
    seed: options.Seed = 0,
) -> None:
    """Solve a DISPLIB dispatching problem. Ctrl-C keeps the best plan so far."""
    from railslot.cli.console import progress_bar
    from railslot.files.writer import check_not_input
    from railslot.scenario.displib import check_solution_file

    check_not_input(problem, out)
    check_solution_file(out)
    with progress_bar() as report:
        solution = railslot.dispatch(
            problem,
            time_limit_s=time_limit,
            mechanism=mechanism,
            seed=seed,
            progress=lambda spent_s, cost: report(f"Best cost {cost:,.0f}", spent_s, time_limit),
        )
    solution.save(out)
    print(f"Found a plan that costs {solution.objective_value}, and wrote it to {out}.")
