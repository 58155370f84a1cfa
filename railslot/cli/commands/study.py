"""`railslot study`."""

import sys
import textwrap
from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

import railslot
from railslot.examples import study_names

_LINES_OF_PROGRESS = 10
_WIDTH = 100


def study(
    study: Annotated[
        str, typer.Argument(help=f"A TOML file, or a bundled study: {', '.join(study_names())}.")
    ],
    replications: Annotated[
        int | None, typer.Option(min=1, help="Runs of each variant. Default: as the study says.")
    ] = None,
    workers: Annotated[
        int | None, typer.Option(min=1, help="Processes on this machine. Default: one a core.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster instead.")
    ] = None,
    out: Annotated[
        Path, typer.Option(help="The folder for the results, and from which to resume.")
    ] = Path("out-study"),
) -> None:
    """Compare variants of a scenario: what changes, for whom, and how sure that is."""
    try:
        from railslot.cli.console import progress_bar

        with progress_bar() as bar:
            results = railslot.run_study(
                study,
                replications=replications,
                workers=workers,
                scheduler=scheduler,
                out=out,
                progress=_Progress(bar),
            )
    except KeyboardInterrupt:
        print("Finished runs are saved: give the same command to resume.", file=sys.stderr)
        raise
    _print_findings(results)
    print(f"Open {out / 'report.html'} for the figures and the scenario's own assumptions.")
    if len(results.failures):
        raise typer.Exit(1)


class _Progress:
    """A bar on a terminal, and a few plain lines in a log."""

    def __init__(self, bar: Callable[[str, float, float], None]) -> None:
        self._bar = bar
        self._step: int | None = None

    def __call__(self, done: int, runs: int) -> None:
        step = done * _LINES_OF_PROGRESS // runs
        if self._step is None:
            saved = f", of which {done:,} are saved already" if done else ""
            print(f"The study needs {runs:,} runs{saved}.", flush=True)
        elif step != self._step and not sys.stderr.isatty():
            print(f"{done:,} of {runs:,} runs have ended.", file=sys.stderr, flush=True)
        self._step = step
        self._bar(f"{done:,} of {runs:,} runs", done, runs)


def _print_findings(results: "railslot.StudyResults") -> None:
    from railslot.dashboards.findings.assumptions import provenance
    from railslot.scenario.labels import what_sums_cover
    from railslot.studies.report.findings import cautions, compared_with, findings, shared_settings
    from railslot.studies.report.phrases import TENTATIVELY

    def say(text: str, indent: str = "") -> None:
        print(textwrap.indent(textwrap.fill(text, _WIDTH - 2, break_on_hyphens=False), indent))

    invented = [each for each in provenance(results.scenario.settings) if "Synthetic" in each.label]
    notices = [*shared_settings(results), *cautions(results), *invented]
    for notice in notices:
        if notice.is_alarm:
            print()
            say(f"{notice.label}: {notice.text}")
    print()
    if found := findings(results):
        say(f"{compared_with(results)}:")
        print()
    for claim, detail in found:
        say(claim)
        if detail:
            say(detail, "  ")
        print()
    for notice in notices:
        if not notice.is_alarm:
            say(f"{notice.label}: {notice.text}")
    say(what_sums_cover(results.scenario))
    if any(TENTATIVELY in claim + detail for claim, detail in found):
        say("Tentatively: clear by itself, but it could be chance among so many measures.")
