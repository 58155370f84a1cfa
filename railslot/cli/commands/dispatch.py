"""`railslot dispatch`."""

import os
from pathlib import Path
from typing import Annotated

import typer

import railslot
from railslot.cli import options
from railslot.errors import InputError, Mistake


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
    from railslot.cli.terminal import progress_bar

    options.refuse_to_overwrite(problem, out)
    _check_writable(out)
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


def _check_writable(out: Path) -> None:
    """Better to hear of this before the search than after it."""
    home = next(folder for folder in out.resolve().parents if folder.exists())
    if out.is_dir() or not home.is_dir() or not os.access(home, os.W_OK):
        cure = "Name a file in a folder that you can write to"
        raise InputError(Mistake(f"--out {out}", "a file cannot be written here", cure))
