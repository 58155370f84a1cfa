"""`railslot stability`."""

from pathlib import Path
from typing import Annotated

import typer

import railslot
from railslot.cli import options


def stability(
    scenario: options.ScenarioPath,
    delays: Annotated[
        Path | None,
        typer.Option(
            help="The delays to follow, as a table of train, station, delay_s. Default: the "
            "scenario's incidents, or else a delay to the most critical train."
        ),
    ] = None,
    connections: Annotated[
        Path | None,
        typer.Option(help="A table of station, from_train, to_train, min_transfer_s."),
    ] = None,
    overrides: options.Overrides = None,
    date: options.Date = None,
    carriers: options.Carriers = options.CarrierSource.AGENCY,
    graphml: Annotated[
        bool, typer.Option("--graphml", help="Also write the event graph, as GraphML.")
    ] = False,
    out: options.Out = Path("out-stability"),
) -> None:
    """Find a timetable's slack and critical trains, and follow delays through it."""
    from railslot.cli import console
    from railslot.dashboards.findings.stability import stability_findings
    from railslot.dashboards.reports.stability import stability_html
    from railslot.network.stability.analysis import KIND

    options.check_out_folder(out, KIND, scenario, delays, connections)
    settings = options.parse_overrides(overrides)
    loaded = railslot.load_scenario(scenario, date=date, carriers=carriers.value, settings=settings)
    found = railslot.analyse_stability(loaded, delays=delays, connections=connections)
    console.print_notes(found.scenario.settings.notes)
    found.save(out, stability_html(found), graphml=graphml)
    print("", *(" ".join(finding) for finding in stability_findings(found)), sep="\n")
    print(f"Open {out / 'report.html'}")
