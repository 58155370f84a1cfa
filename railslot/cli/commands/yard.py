"""`railslot yard`."""

from pathlib import Path
from typing import Annotated

import typer

from railslot.cli import options


def yard(
    source: Annotated[
        Path | None,
        typer.Argument(
            help="A table of inbound cars, a connection matrix, or its folder. "
            "Default: Arcot's worked example."
        ),
    ] = None,
    outbound: Annotated[
        Path | None,
        typer.Option(help="The outbound trains. Default: the table beside SOURCE, else derived."),
    ] = None,
    overrides: Annotated[
        list[str] | None, options.set_option("Change a setting: policy=first-in-first-out, say.")
    ] = None,
    seed: options.Seed = 0,
    out: options.Out = Path("out-yard"),
) -> None:
    """Run one hump yard alone, and draw its tracks over time."""
    from railslot.cli import console
    from railslot.dashboards.findings.freight import yard_headlines
    from railslot.dashboards.reports.yards import yard_report_html
    from railslot.yards import load_yard, run_yard
    from railslot.yards.standalone.running import KIND

    options.check_out_folder(out, KIND, source, outbound)
    settings = options.parse_overrides(overrides)
    case = load_yard(source, outbound=outbound, settings=settings, seed=seed)
    console.print_notes(case.notes)
    with console.progress_bar() as report:
        results = run_yard(case, lambda arrived, trains: report("Trains arrived", arrived, trains))
    results.save(out, yard_report_html(results))
    print(
        f"\n{results.summary['cars']:,} cars measured, under {case.settings.policy} classification:"
    )
    for value, meaning in yard_headlines(results):
        print(f"{value:>8} {meaning}")
    if fallbacks := results.summary["fallbacks"]:
        print(
            f"{fallbacks:,} of {len(results.plans):,} plans found no tracks for every block, "
            "so cars were sorted by the plain rule. See plans.csv."
        )
    if results.summary["stranded_cars"]:
        print("For the cars that never left, cuts.csv gives the reason.")
    console.print_notes(results.audit, "The audit FAILED, which is a fault in railslot")
    print(f"Open {out / 'report.html'}")
    if results.audit:
        raise typer.Exit(1)
