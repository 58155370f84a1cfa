"""The reports of plans to hold trains: on a blocked line, and in a headway recovery."""

from collections.abc import Mapping

from railslot.clock import format_duration
from railslot.dashboards.figures.holding import headways_at_worst, holds_by_train, trains_on_route
from railslot.dashboards.findings.assumptions import warning_notices
from railslot.dashboards.findings.holding import plan_finding, recovery_finding
from railslot.dashboards.page import Block, Bullets, Chart, Finding, Headline, Notice, Page, Section
from railslot.dashboards.tables import SIGNED, TENTHS, WHOLE, PageTable, numbers, texts
from railslot.lines.holding import HoldingPlan, Incident
from railslot.lines.recovery import Recovery
from railslot.wording import shortened

_PREDICTED = "Savings are predicted, not simulated."


def holding_html(incident: Incident, plans: Mapping[str, HoldingPlan], chosen: str) -> str:
    """One self-contained page on the `chosen` plan, with the others for comparison."""
    plan, blockage = plans[chosen], incident.situation.blockage
    served = {call.route for call in plan.forecast.calls}
    routes = sorted(
        (route for route in incident.line.routes if route.name in served),
        key=lambda route: blockage.platform not in route.platforms,
    )
    diagrams = {route.name: trains_on_route(incident, plan, route) for route in routes}
    figures: list[Block] = [
        Chart(diagrams, "Trains run up the page. A level stretch is a stop.", choice="Route"),
        Chart({"": headways_at_worst(plan)}),
    ]
    if plan.recovery:
        note = "Furth's own account. It counts time on board, and compares with immediate recovery."
        figures.append(Chart({"": holds_by_train(plan.recovery)}, note))
    orders = [f"{instruction}." for instruction in plan.instructions]
    return Page(
        kind="Line control",
        title=incident.name,
        lead=f"{blockage.platform} is blocked for {format_duration(blockage.duration_s)}. "
        f"The plan shown is {chosen}.",
        notices=[
            *([Notice("Note", plan.note, plan.status == "fallback")] if plan.note else []),
            *warning_notices(incident.file_warnings),
            *([Notice("Inputs", " ".join(incident.notes))] if incident.notes else []),
        ],
        headlines=[
            Headline(WHOLE(plan.saved_min), "passenger-minutes of waiting saved"),
            Headline(SIGNED(plan.on_board_added_min), "passenger-minutes in standing trains"),
            Headline(f"{len(orders):,}", "instructions"),
        ],
        findings=[Finding(f"{plan_finding(plan)}.", _PREDICTED)],
        sections=[
            Section("Instructions", [Bullets("", orders) if orders else "There are none."]),
            Section("Trains", figures),
            Section("Strategies", [strategies_table(plans)]),
        ],
        method="after O'Dell (1997) and Furth (1995)",
    ).html()


def recovery_html(recovery: Recovery) -> str:
    """The report of a headway recovery, with the holds to order, as one HTML page."""
    line, orders = recovery.line, recovery.instructions
    note = "Immediate recovery holds each follower only as long as the safe headway demands."
    sections = [Section("Holds", [Chart({"": holds_by_train(recovery)}, note), _costs(recovery)])]
    if orders:
        columns = [
            texts("Train", [hold.train for hold in orders]),
            texts("Hold at", [hold.station for hold in orders]),
            numbers("For, s", (hold.hold_s for hold in orders)),
        ]
        sections.append(Section("Instructions", [PageTable("", columns)]))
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
        findings=[Finding(f"{recovery_finding(recovery)}.", _PREDICTED)],
        sections=sections,
        method="after Furth (1995)",
    ).html()


def strategies_table(plans: Mapping[str, HoldingPlan]) -> PageTable:
    columns = [
        texts("Strategy", plans),
        numbers("Waiting", (plan.forecast.waiting_min for plan in plans.values())),
        numbers("Saved", (plan.saved_min for plan in plans.values())),
        numbers("On board", (plan.on_board_added_min for plan in plans.values()), SIGNED),
        numbers("Instructions", (len(plan.instructions) for plan in plans.values())),
        texts("Search", [_search(plan) for plan in plans.values()]),
    ]
    note = "Passenger-minutes. On board is the time added in standing trains."
    return PageTable("", columns, note)


def _search(plan: HoldingPlan) -> str:
    return "none" if plan.objective is None and plan.status == "optimal" else plan.status


def _costs(recovery: Recovery) -> PageTable:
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
    return PageTable("Time lost", [texts("Recovery", ["Immediate", "Optimal"]), *costs])
