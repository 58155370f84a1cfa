"""The report of a terminal with two tail tracks."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from importlib.metadata import version

import pandas as pd

from railslot.clock import format_duration
from railslot.dashboards.figures.terminals import (
    capacity_finding,
    headway_against_layover,
    occupation_diagram,
)
from railslot.dashboards.findings.assumptions import warning_notices
from railslot.dashboards.page import (
    Chart,
    Column,
    Finding,
    Headline,
    Notice,
    Page,
    Section,
    Table,
    numbers,
)
from railslot.lines.terminal import TurnPlan, plan_turns
from railslot.wording import count, percent


@dataclass(frozen=True, kw_only=True)
class TerminalReport:
    """A terminal's `headway_curves`, and its plans with tail tracks kept and swapped."""

    curves: pd.DataFrame
    kept: TurnPlan
    swapped: TurnPlan
    assumptions: Sequence[str] = ()
    file_warnings: Sequence[str] = ()

    def notices(self) -> Iterator[Notice]:
        yield from (Notice("Assumed inputs", text) for text in self.assumptions)
        for name, plan in ("Tracks kept", self.kept), ("Tracks swapped", self.swapped):
            if plan.note:
                yield Notice(name, plan.note)
        punctual = [replace(turn.unit, delay_s=0, moves_s=()) for turn in self.kept.turns]
        if delay_s := plan_turns(self.kept.terminal, punctual, swap=False).total_delay_s:
            text = f"On its own tails it causes {delay_s:,} s of delay though no unit comes late."
            yield Notice("The timetable does not fit", text, is_alarm=True)

    def findings(self) -> list[Finding]:
        one_tail_s = self.curves.loc[~self.curves["both_tails"], "headway_s"].min()
        capacity = Finding(
            f"{capacity_finding(self.curves)}.", f"With one tail it is {one_tail_s:,.0f} s."
        )
        kept_s, swapped_s = self.kept.total_delay_s, self.swapped.total_delay_s
        if swapped_s == kept_s:
            detail = f"The total delay is {kept_s:,} s either way."
            return [capacity, Finding("Swapping tail tracks saves nothing.", detail)]
        claim = f"Swapping tail tracks saves {percent(1 - swapped_s / kept_s)} of the delay."
        detail = (
            f"With {count(self.swapped.swaps, 'swap')}, it falls from {kept_s:,} s to "
            f"{swapped_s:,} s, and late trips go from {self.kept.late_trips:,} to "
            f"{self.swapped.late_trips:,}."
        )
        return [capacity, Finding(claim, detail)]

    def html(self) -> str:
        """One self-contained page that opens offline."""
        primary_s = sum(turn.unit.delay_s for turn in self.kept.turns)
        return Page(
            kind="Terminal report",
            title="A terminal with two tail tracks",
            lead=f"Its capacity, and the turns of {count(len(self.kept.turns), 'unit')} that come "
            f"with {format_duration(primary_s)} of delay in all.",
            notices=[*warning_notices(self.file_warnings), *self.notices()],
            headlines=[
                Headline(f"{self.curves['headway_s'].min():,.0f} s", "least headway"),
                Headline(format_duration(self.kept.total_delay_s), "of delay with tracks kept"),
                Headline(format_duration(self.swapped.total_delay_s), "with tracks swapped"),
            ],
            findings=self.findings(),
            sections=list(self._sections()),
            footer=f"Made with railslot {version('railslot')}, after Jiang et al. (2015).",
        ).html()

    def _sections(self) -> Iterator[Section]:
        note = (
            "The layover runs from a unit's arrival to its departure. With fixed platform times, "
            "all its spare time is spent on the tail."
        )
        yield Section("Capacity", [Chart({"": headway_against_layover(self.curves)}, note)])
        kept, swapped = occupation_diagram(self.kept), occupation_diagram(self.swapped)
        swapped.update_xaxes(range=kept.layout.xaxis.range)
        note = "A bar is a unit on a track, and a line its turn. Arrivals and departures are trips."
        yield Section("Tail tracks kept", [Chart({"": kept}, note)])
        yield Section("Tail tracks swapped", [Chart({"": swapped}, note)])
        times = self.kept.terminal.model_dump()
        seconds = numbers("Seconds", times.values())
        yield Section(
            "The terminal's times", [Table("", [Column("Setting", list(times)), seconds])]
        )
