"""`railslot terminal`."""

from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from railslot.cli import options

_EXAMPLE_DELAY_S = 300


class Method(StrEnum):
    DYNAMIC = "dynamic"
    MIP = "mip"


def terminal(
    units: Annotated[
        Path | None,
        typer.Argument(
            help="A table of unit, arrival, departure, [tail, delay_s]. Default: a peak hour at "
            "Xinzhuang, Shanghai."
        ),
    ] = None,
    times: Annotated[
        Path | None, typer.Option(help="A TOML file of the terminal's times. Default: Xinzhuang's.")
    ] = None,
    overrides: Annotated[
        list[str] | None, options.set_option("Change a time, such as tail_gap_s=90.")
    ] = None,
    delay: Annotated[
        int | None,
        typer.Option(
            min=0, max=86_400, help="Seconds that the first unit is late. Without a table: 300."
        ),
    ] = None,
    method: Annotated[Method, typer.Option(help="Both are exact; mip is slow.")] = Method.DYNAMIC,
    out: options.Out = Path("terminal"),
) -> None:
    """Find the capacity of a terminal with two tail tracks, and its best recovery from delay."""
    from railslot.dashboards.findings.terminals import TerminalAnalysis
    from railslot.files.warnings import collecting_warnings
    from railslot.lines.terminal import headway_curves, load_terminal, load_units, plan_turns
    from railslot.lines.terminal.xinzhuang import PEAK_ASSUMPTION, peak_units
    from railslot.storage import TERMINAL, save_terminal_plans

    options.check_out_folder(out, TERMINAL, units, times)
    with collecting_warnings() as warnings:
        layout = load_terminal(times, options.parse_overrides(overrides))
        due = load_units(units) if units else peak_units(_EXAMPLE_DELAY_S)
    if delay is not None:
        due[0] = replace(due[0], delay_s=delay)
    assumptions = [] if units else [PEAK_ASSUMPTION]
    if units and not layout.model_fields_set:
        assumptions.append(
            "The terminal's times are Xinzhuang's. Give yours with --times or --set."
        )
    found = TerminalAnalysis(
        curves=headway_curves(layout),
        kept=plan_turns(layout, due, swap=False, method=method.value),
        swapped=plan_turns(layout, due, method=method.value),
        assumptions=assumptions,
        file_warnings=warnings,
    )
    save_terminal_plans(found, out)
    for notice in found.notices():
        print(f"{notice.label}: {notice.text}")
    for finding in found.findings():
        print(finding.claim, finding.detail)
    print(f"Open {out / 'report.html'}")
