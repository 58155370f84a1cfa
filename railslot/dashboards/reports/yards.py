"""The report of a yard that ran alone."""

from railslot.dashboards.figures.yards import HOW_TO_READ, tracks_over_time
from railslot.dashboards.findings.assumptions import warning_notices
from railslot.dashboards.findings.freight import yard_headlines
from railslot.dashboards.page import Bullets, Chart, Notice, Page, Section
from railslot.dashboards.tables import PageTable, numbers, texts
from railslot.wording import clock, count
from railslot.yards import YardResults


def yard_report_html(results: YardResults) -> str:
    """One self-contained page that opens offline."""
    case = results.case
    notices = [Notice("Audit failed", text, is_alarm=True) for text in results.audit]
    notices += warning_notices(case.file_warnings)
    notices += [Notice("Assumed inputs", text) for text in case.notes]
    values = case.settings.model_dump(mode="json")
    settings = [f"{name} = {value}" for name, value in values.items()]
    return Page(
        kind="Yard report",
        title=case.name,
        lead=f"{count(len(case.inbound), 'inbound train')} and {len(case.outbound):,} outbound, "
        f"on {count(case.settings.tracks, 'track')}, under {case.settings.policy} classification."
        + (f" Measures start at {clock(case.warm_up_s)}." if case.warm_up_s else ""),
        notices=notices,
        headlines=yard_headlines(results),
        sections=[
            Section("Tracks", [Chart({"Tracks": tracks_over_time(results)}, HOW_TO_READ)]),
            Section("Connections", [_outcomes(results)]),
            Section("Assumptions", [Bullets("Settings", settings)]),
        ],
    ).html()


def _outcomes(results: YardResults) -> PageTable:
    cuts = results.cuts[results.cuts["arrival_s"] >= results.case.warm_up_s]
    cars = cuts.groupby(["outcome", "reason"], as_index=False)[["cars"]].sum()
    columns = [
        texts("Outcome", cars["outcome"]),
        texts("Why the first train was missed", cars["reason"]),
        numbers("Cars", cars["cars"]),
    ]
    return PageTable("", columns)
