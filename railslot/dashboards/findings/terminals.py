"""A terminal's capacity, and what swapping its tail tracks saves."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from railslot.dashboards.page import Finding, Notice
from railslot.lines.terminal import TurnPlan, plan_turns
from railslot.wording import count, percent


def curve_name(case: "pd.Series[float]") -> str:
    tails = "both tails" if case["both_tails"] else "one tail"
    return f"{tails}, {'fixed' if case['fixed_platform_time'] else 'flexible'} platform times"


def capacity_finding(curves: pd.DataFrame) -> str:
    if curves["headway_s"].isna().all():
        return "No unit can turn in so short a layover"
    best = curves.sort_values("headway_s", kind="stable").iloc[0]
    return (
        f"The least headway found is {best['headway_s']:,.0f} s, at a layover of "
        f"{best['layover_s']:,.0f} s ({curve_name(best)})"
    )


@dataclass(frozen=True, kw_only=True)
class TerminalAnalysis:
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
