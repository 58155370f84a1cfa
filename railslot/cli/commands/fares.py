"""`railslot fares`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from railslot.cli import options

if TYPE_CHECKING:
    from railslot.demand import FareStudy

_KIND = "fares"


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
    from railslot.cli.terminal import progress_bar
    from railslot.demand import load_rush, study_fares
    from railslot.scenario import check_replaceable
    from railslot.scenario.file_warnings import collecting_warnings

    with collecting_warnings() as warnings:
        loaded = load_rush(rush, options.parse_overrides(overrides))
    if rush:
        options.refuse_to_overwrite(rush, out)
    check_replaceable(out, _KIND)
    with progress_bar() as report:
        study = study_fares(loaded, seed, report)
    _save(study, warnings, out)
    _print(study)
    print(
        f"Open {out / 'report.html'}. To study your own line, edit a copy of {out / 'rush.toml'}."
    )


def _save(study: "FareStudy", warnings: list[str], out: Path) -> None:
    import tomli_w

    from railslot.dashboards.fares import report_html
    from railslot.scenario import whole_folder, write_table

    with whole_folder(out, _KIND) as new:
        for name in ("policies", "trains", "windows"):
            write_table(getattr(study, name), new / f"{name}.csv")
        settings = study.rush.model_dump(exclude_none=True)
        (new / "rush.toml").write_text(tomli_w.dumps(settings), encoding="utf-8")
        (new / "report.html").write_text(report_html(study, warnings), encoding="utf-8")


def _print(study: "FareStudy") -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table

    from railslot.dashboards.fares.findings import assumptions, findings, policy_table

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
