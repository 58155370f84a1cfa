"""What line control really saved: its day against the same day without it."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import pandas as pd

from railslot.results import Results

_COMPARED = (
    *("waiting_h", "even_waiting_h", "travel_h", "left_behind", "stranded"),
    *("total_delay_s", "delay_cost"),
)


def with_realised_savings(
    results: Results, run_with: Callable[[Mapping[str, object]], Results]
) -> Results:
    """Add `realised_saving_h`, and the tables of the comparison if the controllers did anything.

    `run_with` runs the same scenario, seed and days under other settings.
    """
    settings = results.scenario.settings
    if not (settings.control.lines and settings.control.compare):
        return results
    is_same_day = settings.days == 1 and results.tables["control_decisions"].empty
    if is_same_day or settings.control.policy == "none":
        return replace(results, outcomes={**results.outcomes, "realised_saving_h": 0.0})
    uncontrolled = run_with({"control.policy": "none"})
    before, after = uncontrolled.summary, results.summary
    rows = [(name, float(before[name]), float(after[name])) for name in _COMPARED if name in after]
    _, waiting_before_h, waiting_after_h = rows[0]
    saving_h = waiting_before_h - waiting_after_h
    note = (
        f"Control was predicted to save {after['predicted_saving_h']:z,.0f} passenger-hours of "
        f"waiting. Against the same day without it, it {'added' if saving_h < 0 else 'saved'} "
        f"{abs(saving_h):,.0f}."
    )
    if settings.days > 1:
        note += " That includes the effect of control on earlier days."
    tables = {
        "control_effects": pd.DataFrame(rows, columns=["measure", "uncontrolled", "controlled"]),
        "uncontrolled_headways": uncontrolled.tables["headways"],
    }
    return replace(
        results,
        tables={**results.tables, **tables},
        outcomes={**results.outcomes, "realised_saving_h": saving_h},
        notes=(*results.notes, note),
        audit=(*results.audit, *(f"Without control: {fault}" for fault in uncontrolled.audit)),
    )
