"""`railslot check`."""

from pathlib import Path
from typing import Annotated

import typer

import railslot
from railslot.cli import options
from railslot.errors import Mistake

_SHOWN = 20


def check(
    scenario: Annotated[str, typer.Argument(help=f"{options.SCENARIO_HELP} Or a DISPLIB problem.")],
    solution: Annotated[Path | None, typer.Argument(help="A DISPLIB solution to verify.")] = None,
    overrides: options.Overrides = None,
    date: options.Date = None,
    carriers: options.Carriers = options.CarrierSource.AGENCY,
) -> None:
    """List all of a scenario's problems, or verify a DISPLIB solution."""
    if solution is not None or scenario.lower().endswith((".json", ".json.gz")):
        _check_displib(Path(scenario), solution)
        return
    from railslot.cli.console import print_notes
    from railslot.scenario import scenario_warnings

    settings = options.parse_overrides(overrides)
    loaded = railslot.load_scenario(scenario, date=date, carriers=carriers.value, settings=settings)
    print_notes(scenario_warnings(loaded), "Warning")
    _print_conflicts(loaded)
    print(
        f"{scenario} can be run: {len(loaded.trains):,} trains, {len(loaded.stations):,} stations."
    )


def _print_conflicts(scenario: "railslot.Scenario") -> None:
    from railslot.clock import format_clock
    from railslot.network import timetable_conflicts
    from railslot.scenario.labels import place_names

    conflicts = timetable_conflicts(scenario)
    shown = conflicts.head(_SHOWN)
    shown = shown.assign(resource=place_names(scenario, shown["resource"]))
    for time_s, place, train, other, wait_s in shown.itertuples(index=False):
        print(
            f"Conflict: at {format_clock(time_s)}, {train} waits {wait_s} s for {other} at {place}"
        )
    if len(conflicts) > _SHOWN:
        print(f"There are {len(conflicts):,} conflicts; a run lists them all in conflicts.csv.")
    if len(conflicts):
        print(
            "These trains are late even when nothing goes wrong. If the real ones are not, give "
            "those places more blocks or tracks, or a shorter headway_s."
        )


def _check_displib(problem_path: Path, solution_path: Path | None) -> None:
    from railslot.network import verify
    from railslot.scenario.displib import read_problem, read_solution

    problem = read_problem(problem_path)
    if solution_path is None:
        print(f"{problem_path} is a well-formed problem with {len(problem.trains):,} trains.")
        return
    verdict = verify(problem, read_solution(solution_path))
    if verdict.is_valid:
        for warning in verdict.warnings:
            print(f"Warning: {Mistake(str(solution_path), warning, f'Set it to {verdict.cost}')}")
        print(f"The solution is feasible, and costs {verdict.cost}.")
        return
    print(
        f"The solution is not valid. Faults: {len(verdict.faults):,}.",
        *verdict.faults[:_SHOWN],
        sep="\n",
    )
    raise typer.Exit(1)
