"""The page that Solara serves. Each browser tab renders it anew, and so has a run of its own."""

from collections.abc import Callable
from importlib.resources import files
from typing import Any

import solara
from mesa.visualization.utils import update_counter

from railslot.dashboards.findings import run as findings
from railslot.dashboards.findings.assumptions import assumptions, provenance, run_notices
from railslot.dashboards.live import controls, views
from railslot.dashboards.live.comparisons import CompareView, WhatIfView
from railslot.dashboards.live.running import Snapshot
from railslot.dashboards.live.serving import opening_setup
from railslot.dashboards.live.sidebar import Sidebar
from railslot.dashboards.live.state import Tab
from railslot.dashboards.live.widgets import blocks, box, headlines, notices, tabs, text
from railslot.dashboards.page import Bullets, Notice
from railslot.scenario import Scenario
from railslot.scenario.levers import has_passengers
from railslot.wording import clock, count

_REPORT_CSS = (files("railslot.dashboards") / "assets" / "page.css").read_text(encoding="utf-8")
_GROUP_VIEWS = (
    ("Freight", controls.has_freight, views.FreightView),
    ("Passengers", has_passengers, views.PassengersView),
    ("Line control", controls.has_lines, views.LineControlView),
)


@solara.component
def Layout(children: list[Any]) -> None:
    """In place of Solara's own, which has a bar and margins."""
    solara.Div(children=children)


@solara.component
def Page() -> None:
    tab = solara.use_memo(lambda: Tab(opening_setup()), [])
    update_counter.get()  # Mesa's signal that the model has stepped.
    run = tab.run.value
    now, scenario = run.snapshot(), run.setup.base
    offered = _views(scenario)
    view = tab.view.value if tab.view.value in offered else next(iter(offered))
    solara.Title(f"{scenario.settings.name} · railslot")
    solara.Style(_REPORT_CSS)
    with box("live"):
        Sidebar(tab, now.is_over, now.finished)
        with box(tag="main"):
            _masthead(tab, now, scenario)
            tabs(offered, view, tab.view.set)
            # A view forgets what was chosen in it when the timetable is another.
            offered[view](tab, now).key(f"{view} {id(scenario.timetable)}")
            _Assumptions(scenario, now.foreseen.notes).key("assumptions")


@solara.component
def _InputNotices(scenario: Scenario) -> None:
    """A component of its own, so that the scenario is not checked again at every step."""
    with box():
        notices(run_notices(scenario))


@solara.component
def _Assumptions(scenario: Scenario, run_notes: tuple[str, ...]) -> None:
    with box(tag="details"):
        text("Assumptions", tag="summary")
        blocks([*([Bullets("This run", run_notes)] if run_notes else []), *assumptions(scenario)])


def _views(scenario: Scenario) -> dict[str, Callable[[Tab, Snapshot], Any]]:
    return {
        "Diagram": views.DiagramView,
        "Map": views.MapView,
        "Market": views.MarketView,
        **{name: view for name, has, view in _GROUP_VIEWS if has(scenario)},
        "What if": WhatIfView,
        "Compare": CompareView,
        "Study": lambda tab, now: views.StudyView(tab),
    }


def _masthead(tab: Tab, now: Snapshot, scenario: Scenario) -> None:
    results, days = now.foreseen, scenario.settings.days
    with box("masthead"):
        text(scenario.settings.name, tag="h1")
        day = f"Day {now.day} of up to {days}, " if days > 1 else ""
        text(day + clock(now.now_s), "clock", "div")
    with box():
        if problem := tab.problem.value:
            notices([Notice("Nothing was changed.", problem, is_alarm=True)])
        _InputNotices(scenario)
        if results.audit:
            notices([Notice("Audit failed", "Do not rely on these results.", is_alarm=True)])
    headlines(findings.headlines(results))
    arrived = f"{now.arrived:,} of {count(len(results.trains), 'train')} have arrived."
    basis = "" if now.is_day_over else "Delay and cost are for all trains, as now foreseen."
    caveats = (
        f"{notice.label}: see Assumptions, below." for notice in provenance(scenario.settings)
    )
    text(" ".join([arrived, basis, *caveats]), "note")
