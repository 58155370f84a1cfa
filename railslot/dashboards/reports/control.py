"""The report's section on line control."""

from collections.abc import Iterator

from railslot.clock import format_duration
from railslot.dashboards.figures.control import KEY_TO_MARKS, MARKS, headways, platforms
from railslot.dashboards.findings.holding import control_finding
from railslot.dashboards.page import Block, Bullets, Chart, Section
from railslot.dashboards.tables import SIGNED, PageTable, numbers, texts, truncation
from railslot.results import Results
from railslot.scenario.labels import what_sums_cover
from railslot.wording import clock

_MOST_PLATFORMS, _MOST_ROWS = 12, 30
_MEASURES = {
    "waiting_h": ("Waiting, passenger-hours", 1),
    "even_waiting_h": ("Waiting if demand were even, passenger-hours", 1),
    "travel_h": ("Whole journeys, passenger-hours", 1),
    "left_behind": ("Left behind by a full train", 1),
    "stranded": ("Stranded", 1),
    "total_delay_s": ("Trains' delay, min", 60),
    "delay_cost": ("Trains' delay cost", 1),
}


def sections(results: Results) -> list[Section]:
    if not (shown := platforms(results)[:_MOST_PLATFORMS]):
        return []
    note = f"{KEY_TO_MARKS} The platforms are those where the gaps changed most."
    chart = Chart({name: headways(results, name) for name in shown}, note, "Platform")
    blocks: list[Block] = [control_finding(results)]
    if remarks := [note for note in results.notes if "line control" in note.casefold()]:
        blocks.append(Bullets("Bear in mind", remarks))
    blocks += [chart, *_effects_table(results), *order_tables(results)]
    return [Section("Line control", blocks)]


def _effects_table(results: Results) -> Iterator[PageTable]:
    if (effects := results.tables.get("control_effects")) is not None:
        names, scales = zip(*(_MEASURES[name] for name in effects["measure"]), strict=True)
        before, after = (effects[side] / list(scales) for side in ("uncontrolled", "controlled"))
        columns = [numbers("Without control", before), numbers("With control", after)]
        change = numbers("Change", after - before, SIGNED)
        note = what_sums_cover(results.scenario)
        yield PageTable("What control changed", [texts("Measure", names), *columns, change], note)


def order_tables(results: Results) -> Iterator[PageTable]:
    """What the controllers decided, and what was done."""
    if len(decisions := results.tables["control_decisions"]):
        shown = decisions.head(_MOST_ROWS)
        ends = shown["expected_end_s"].map(clock)
        columns = [
            texts("Time", map(clock, shown["time_s"])),
            texts("Blocked platform", shown["platform"]),
            texts("Until", ends.where(shown["is_certain"], ends + " (a guess)")),
            numbers("Holds", shown["holds"]),
            numbers("Turns", shown["turns"]),
            numbers("Predicted saving so far, h", shown["predicted_saving_h"]),
            texts("Search", (shown["status"] + ". " + shown["note"]).str.strip(". ")),
        ]
        rest = truncation(_MOST_ROWS, decisions, "earliest", "control_decisions.csv")
        yield PageTable("Decisions", columns, rest)
    if len(actions := results.tables["control_actions"]):
        shown = actions.head(_MOST_ROWS)
        columns = [
            texts("Time", map(clock, shown["time_s"])),
            texts("Action", [MARKS[action][0] for action in shown["action"]]),
            texts("Train", shown["train"]),
            texts("Station", shown["station"]),
            numbers("For", shown["duration_s"], format_duration),
        ]
        rest = truncation(_MOST_ROWS, actions, "earliest", "control_actions.csv")
        yield PageTable("Holds and turns", columns, rest)
