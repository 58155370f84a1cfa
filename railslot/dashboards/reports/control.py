"""The report's section on line control."""

from collections.abc import Iterator

from railslot.clock import format_duration
from railslot.dashboards.figures.control import KEY_TO_MARKS, MARKS, headways, platforms
from railslot.dashboards.page import Block, Bullets, Chart, Column, Section, Table, cut, numbers
from railslot.results import Results
from railslot.scenario.labels import what_sums_cover
from railslot.wording import clock, count, percent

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
    blocks = [*_verdict(results), chart, *_effects_table(results), *order_tables(results)]
    return [Section("Line control", blocks)]


def _verdict(results: Results) -> Iterator[Block]:
    policy, outcomes = results.scenario.settings.control.policy, results.outcomes
    if policy == "none":
        yield "The policy was none, so no train was held or turned."
    elif results.tables["control_decisions"].empty:
        yield f"The policy was {policy}, but no blockage was noticed, so nothing was done."
    else:
        text = (
            f"Under the policy {policy}, control made {count(outcomes['control_holds'], 'hold')} "
            f"and {count(outcomes['short_turns'], 'short turn')}. It predicted a saving of "
            f"{outcomes['predicted_saving_h']:z,.0f} passenger-hours of waiting."
        )
        if "control_effects" in results.tables:
            saved_h = outcomes["realised_saving_h"]
            share = abs(saved_h) / (results.tables["control_effects"]["uncontrolled"].iloc[0] or 1)
            moved = "rose" if saved_h < 0 else "fell"
            text += (
                f" Against the same day without control, waiting {moved} "
                f"by {abs(saved_h):,.0f}, or {percent(share, 1)}."
            )
        yield text
    if remarks := [note for note in results.notes if "line control" in note.casefold()]:
        yield Bullets("Bear in mind", remarks)


def _effects_table(results: Results) -> Iterator[Table]:
    if (effects := results.tables.get("control_effects")) is not None:
        names, scales = zip(*(_MEASURES[name] for name in effects["measure"]), strict=True)
        before, after = (effects[side] / list(scales) for side in ("uncontrolled", "controlled"))
        columns = [numbers("Without control", before), numbers("With control", after)]
        change = numbers("Change", after - before, "{:+z,.0f}".format)
        note = what_sums_cover(results.scenario)
        yield Table("What control changed", [Column("Measure", names), *columns, change], note)


def order_tables(results: Results) -> Iterator[Table]:
    """What the controllers decided, and what was done."""
    if len(decisions := results.tables["control_decisions"]):
        shown = decisions.head(_MOST_ROWS)
        ends = shown["expected_end_s"].map(clock)
        columns = [
            Column("Time", list(map(clock, shown["time_s"]))),
            Column("Blocked platform", list(shown["platform"])),
            Column("Until", list(ends.where(shown["is_certain"], ends + " (a guess)"))),
            numbers("Holds", shown["holds"]),
            numbers("Turns", shown["turns"]),
            numbers("Predicted saving so far, h", shown["predicted_saving_h"]),
            Column("Search", list((shown["status"] + ". " + shown["note"]).str.strip(". "))),
        ]
        rest = cut(_MOST_ROWS, decisions, "earliest", "control_decisions.csv")
        yield Table("Decisions", columns, rest)
    if len(actions := results.tables["control_actions"]):
        shown = actions.head(_MOST_ROWS)
        columns = [
            Column("Time", list(map(clock, shown["time_s"]))),
            Column("Action", [MARKS[action][0] for action in shown["action"]]),
            Column("Train", list(shown["train"])),
            Column("Station", list(shown["station"])),
            numbers("For", shown["duration_s"], format_duration),
        ]
        rest = cut(_MOST_ROWS, actions, "earliest", "control_actions.csv")
        yield Table("Holds and turns", columns, rest)
