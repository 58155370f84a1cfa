"""The figure and the report of a headway recovery."""

from importlib.metadata import version

import plotly.graph_objects as go

from railslot.dashboards import style
from railslot.dashboards.colours import PALETTE
from railslot.dashboards.columns import TENTHS, numbers
from railslot.dashboards.page import Chart, Column, Finding, Headline, Notice, Page, Section, Table
from railslot.dashboards.style import GREY, Trace, label
from railslot.dashboards.wording import duration, shortened
from railslot.lines.recovery import Recovery, RecoveryPlan
from railslot.scenario.spelling import count

_BLUE = next(iter(PALETTE))
_MOST_TICKS = 25


def holds_by_train(recovery: Recovery) -> go.Figure:
    """How late each train leaves its station, under optimal and under immediate recovery."""
    pairs = zip(recovery.optimal.holds, recovery.immediate.holds, strict=True)
    held = [number for number, pair in enumerate(pairs) if any(hold.hold_s for hold in pair)]
    held.append(recovery.line.trains_ahead)
    shown = range(min(held), min(max(held) + 2, len(recovery.line.trains)))
    ticks = list(shown[:: len(shown) // _MOST_TICKS + 1])
    layout = {
        "height": 440,
        "xaxis": {
            "title": "Trains, foremost first",
            "tickvals": ticks,
            "ticktext": [_tick(recovery, number) for number in ticks],
        },
        "yaxis": {"title": "Hold, s", "rangemode": "tozero"},
    }
    traces = [
        _bars("Immediate recovery", recovery.immediate, shown, GREY),
        _bars("Optimal recovery", recovery.optimal, shown, _BLUE),
    ]
    return style.figure(_claim(recovery), traces, layout)


def recovery_html(recovery: Recovery) -> str:
    """One self-contained page, with the holds to order and what they save."""
    line, orders = recovery.line, recovery.instructions
    note = "Immediate recovery holds each follower only as long as the safe headway demands."
    sections = [Section("Holds", [Chart({"": holds_by_train(recovery)}, note), _costs(recovery)])]
    if orders:
        columns = [
            Column("Train", [hold.train for hold in orders]),
            Column("Hold at", [hold.station for hold in orders]),
            numbers("For, s", (hold.hold_s for hold in orders)),
        ]
        sections.append(Section("Instructions", [Table("", columns)]))
    return Page(
        kind="Headway recovery",
        title=f"Train {shortened(line.delayed, 60)} is {duration(line.delay_s)} late",
        lead=f"It is delayed at {line.trains[line.trains_ahead].station}, on a line whose safe "
        f"headway is {line.safe_headway_s:,.0f} s.",
        notices=[Notice("Limit passed", text, is_alarm=True) for text in recovery.warnings],
        headlines=[
            Headline(f"{recovery.saving_h:,.1f}", "passenger-hours saved"),
            Headline(f"{recovery.optimal.total_h:,.1f}", "passenger-hours still lost"),
            Headline(f"{len(orders):,}", "trains to hold"),
        ],
        findings=[Finding(f"{_claim(recovery)}.", "Savings are predicted, not simulated.")],
        sections=sections,
        footer=f"Made with railslot {version('railslot')}, after Furth (1995).",
    ).html()


def _claim(recovery: Recovery) -> str:
    if recovery.optimal == recovery.immediate:
        return "No holding was found that does better than immediate recovery"
    trains = count(len(recovery.instructions), "train")
    return (
        f"Holding {trains} saves {recovery.saving_h:,.1f} passenger-hours over immediate recovery"
    )


def _tick(recovery: Recovery, number: int) -> str:
    name = label(recovery.line.trains[number].name, 14)
    return f"{name}<br>(delayed)" if number == recovery.line.trains_ahead else name


def _bars(name: str, plan: RecoveryPlan, shown: range, colour: str) -> Trace:
    holds = [plan.holds[number] for number in shown]
    return {
        "type": "bar",
        "name": name,
        "x": list(shown),
        "y": [hold.hold_s for hold in holds],
        "marker_color": colour,
        "hovertext": [
            f"<b>{label(hold.train)}</b><br>{hold.hold_s:,.0f} s at {label(hold.station)}"
            for hold in holds
        ],
        "hoverinfo": "text",
    }


def _costs(recovery: Recovery) -> Table:
    plans = recovery.immediate, recovery.optimal
    headings = {
        "waiting_h": "Waiting, passenger-hours",
        "riding_h": "On board, passenger-hours",
        "total_h": "In all, passenger-hours",
        "left_behind": "Left behind",
    }
    costs = (
        numbers(heading, (getattr(plan, name) for plan in plans), TENTHS)
        for name, heading in headings.items()
    )
    return Table("Time lost", [Column("Recovery", ["Immediate", "Optimal"]), *costs])
