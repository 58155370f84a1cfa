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
        list[str] | None,
        typer.Option(
            "--set", metavar="KEY=VALUE", help="Change a setting, such as passengers.count=20000."
        ),
    ] = None,
    seed: options.Seed = 0,
    out: Annotated[Path, typer.Option(help="The folder for the results.")] = Path("out-fares"),
) -> None:
    """Find when one line's passengers travel, and which fare or timetable serves them best."""
    from railslot.cli.console import progress_bar
    from railslot.demand import load_rush, study_fares
    from railslot.files.warnings import collecting_warnings
    from railslot.files.writer import check_replaceable
    from railslot.storage import FARES, save_fare_study

    with collecting_warnings() as warnings:
        loaded = load_rush(rush, options.parse_overrides(overrides))
    if rush:
        options.refuse_to_overwrite(rush, out)
    check_replaceable(out, FARES)
    with progress_bar() as report:
        study = study_fares(loaded, seed, report)
    save_fare_study(study, warnings, out)
    _print(study)
    print(
        f"Open {out / 'report.html'}. To study your own line, edit a copy of {out / 'rush.toml'}."
    )


def _print(study: "FareStudy") -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table

    from railslot.dashboards.findings.fares import assumptions, findings
    from railslot.dashboards.reports.fares import policy_table

    if assumed := assumptions(study.rush):
        print(f"Note: {assumed}")
    policies = policy_table(study)
    columns = policies.columns
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for column in columns:
        heading = "\n".join(column.heading.rsplit(" ", 1))
        table.add_column(heading, justify="right" if column.is_numeric else "left", overflow="fold")
    for row in zip(*(column.cells for column in columns), strict=True):
        table.add_row(*row)
    Console().print("", table, "")
    print(policies.note, end="\n\n")
    for finding in findings(study):
        print(finding.claim, finding.detail, end="\n\n")
