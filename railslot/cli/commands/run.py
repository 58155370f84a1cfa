"""`railslot run`."""

from pathlib import Path
from typing import Annotated

import typer

import railslot
from railslot.cli import options


def run(
    scenario: options.ScenarioPath,
    seed: options.Seed = 0,
    overrides: options.Overrides = None,
    date: options.Date = None,
    carriers: options.Carriers = options.CarrierSource.AGENCY,
    days: Annotated[
        int | None, typer.Option(help="Repeat the day up to this often, while agents learn.")
    ] = None,
    out: options.Out = Path("out"),
    hindsight: Annotated[
        bool, typer.Option("--hindsight", help="Also seek the best plan for the same day.")
    ] = False,
    time_limit: Annotated[
        float, typer.Option(min=0, help="Seconds to spend on the hindsight plan.")
    ] = 30,
) -> None:
    """Simulate a scenario, and write its results and report."""
    from railslot.cli import console
    from railslot.scenario import scenario_warnings
    from railslot.scenario.gtfs import is_feed

    options.check_out_folder(out, "results", scenario)
    settings = options.parse_overrides(overrides) | ({} if days is None else {"days": str(days)})
    loaded = railslot.load_scenario(scenario, date=date, carriers=carriers.value, settings=settings)
    if not Path(scenario).exists() or is_feed(scenario):  # Users know their own notes.
        console.print_notes(loaded.settings.notes)
    console.print_notes(scenario_warnings(loaded), "Warning")
    with console.progress_bar() as report:
        results = railslot.run(
            loaded,
            seed=seed,
            hindsight_s=time_limit if hindsight else None,
            progress=lambda arrived, trains: report("Trains arrived", arrived, trains),
        )
    railslot.save_results(results, out)
    console.print_measures(results.measures("carrier"), results.measures())
    console.print_outcome(results)
    console.print_notes(results.notes)
    print(f"Open {out / 'report.html'}")
    if results.audit:
        raise typer.Exit(1)
