"""`railslot fares`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from railslot.cli import options

if TYPE_CHECKING:
    from railslot.demand import FareStudy


def fares(
    rush: Annotated[
        Path | None,
        typer.Argument(help="A TOML file of a line and its fares. Default: Zhang's line."),
    ] = None,
    overrides: Annotated[
        list[str] | None, options.set_option("Change a setting, such as passengers.count=20000.")
    ] = None,
    seed: options.Seed = 0,
    out: options.Out = Path("out-fares"),
) -> None:
    """Find when one line's passengers travel, and which fare or timetable serves them best."""
    from railslot.cli.console import progress_bar
    from railslot.demand import load_rush, study_fares
    from railslot.files.warnings import collecting_warnings
    from railslot.storage import FARES, save_fare_study

    with collecting_warnings() as warnings:
        loaded = load_rush(rush, options.parse_overrides(overrides))
    options.check_out_folder(out, FARES, rush)
    with progress_bar() as report:
        study = study_fares(loaded, seed, report)
    save_fare_study(study, warnings, out)
    _print(study)
    print(
        f"Open {out / 'report.html'}. To study your own line, edit a copy of {out / 'rush.toml'}."
    )


def _print(study: "FareStudy") -> None:
    from rich.console import Console

    from railslot.cli.console import plain_table
    from railslot.dashboards.findings.fares import assumptions, findings
    from railslot.dashboards.reports.fares import policy_table

    if assumed := assumptions(study.rush):
        print(f"Note: {assumed}")
    policies = policy_table(study)
    columns = policies.columns
    table = plain_table(columns[0].heading)
    for column in columns[1:]:
        heading = "\n".join(column.heading.rsplit(" ", 1))
        table.add_column(heading, justify="right", overflow="fold")
    for row in zip(*(column.cells for column in columns), strict=True):
        table.add_row(*row)
    Console().print("", table, "")
    print(policies.note, end="\n\n")
    for finding in findings(study):
        print(finding.claim, finding.detail, end="\n\n")
