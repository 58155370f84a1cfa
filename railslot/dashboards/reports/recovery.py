"""The report of a headway recovery."""

from importlib.metadata import version

from railslot.clock import format_duration
from railslot.dashboards.figures.recovery import holds_by_train, recovery_finding
from railslot.dashboards.page import (
    TENTHS,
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
from railslot.lines.recovery import Recovery
from railslot.wording import shortened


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
        title=f"Train {shortened(line.delayed, 60)} is {format_duration(line.delay_s)} late",
        lead=f"It is delayed at {line.trains[line.trains_ahead].station}, on a line whose safe "
        f"headway is {line.safe_headway_s:,.0f} s.",
        notices=[Notice("Limit passed", text, is_alarm=True) for text in recovery.warnings],
        headlines=[
            Headline(f"{recovery.saving_h:,.1f}", "passenger-hours saved"),
            Headline(f"{recovery.optimal.total_h:,.1f}", "passenger-hours still lost"),
            Headline(f"{len(orders):,}", "trains to hold"),
        ],
        findings=[
            Finding(f"{recovery_finding(recovery)}.", "Savings are predicted, not simulated.")
        ],
        sections=sections,
        footer=f"Made with railslot {version('railslot')}, after Furth (1995).",
    ).html()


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
