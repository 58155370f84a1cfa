"""The report of a terminal with two tail tracks."""

from collections.abc import Iterator

from railslot.clock import format_duration
from railslot.dashboards.figures.terminals import headway_against_layover, occupation_diagram
from railslot.dashboards.findings.assumptions import warning_notices
from railslot.dashboards.findings.terminals import TerminalAnalysis
from railslot.dashboards.page import Chart, Headline, Page, Section
from railslot.dashboards.tables import PageTable, numbers, texts
from railslot.wording import count


def terminal_html(found: TerminalAnalysis) -> str:
    """One self-contained page that opens offline."""
    primary_s = sum(turn.unit.delay_s for turn in found.kept.turns)
    return Page(
        kind="Terminal report",
        title="A terminal with two tail tracks",
        lead=f"Its capacity, and the turns of {count(len(found.kept.turns), 'unit')} that come "
        f"with {format_duration(primary_s)} of delay in all.",
        notices=[*warning_notices(found.file_warnings), *found.notices()],
        headlines=[
            Headline(f"{found.curves['headway_s'].min():,.0f} s", "least headway"),
            Headline(format_duration(found.kept.total_delay_s), "of delay with tracks kept"),
            Headline(format_duration(found.swapped.total_delay_s), "with tracks swapped"),
        ],
        findings=found.findings(),
        sections=list(_sections(found)),
        method="after Jiang et al. (2015)",
    ).html()


def _sections(found: TerminalAnalysis) -> Iterator[Section]:
    note = (
        "The layover runs from a unit's arrival to its departure. With fixed platform times, "
        "all its spare time is spent on the tail."
    )
    yield Section("Capacity", [Chart({"": headway_against_layover(found.curves)}, note)])
    kept, swapped = occupation_diagram(found.kept), occupation_diagram(found.swapped)
    swapped.update_xaxes(range=kept.layout.xaxis.range)
    note = "A bar is a unit on a track, and a line its turn. Arrivals and departures are trips."
    yield Section("Tail tracks kept", [Chart({"": kept}, note)])
    yield Section("Tail tracks swapped", [Chart({"": swapped}, note)])
    times = found.kept.terminal.model_dump()
    seconds = numbers("Seconds", times.values())
    yield Section("The terminal's times", [PageTable("", [texts("Setting", times), seconds])])
