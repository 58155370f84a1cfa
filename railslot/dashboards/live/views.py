"""The views of the running railway. Only the one that is on screen is drawn."""

import solara

from railslot.dashboards.figures import (
    corridors,
    delay_map,
    diagram_at,
    look_aheads,
    time_distance,
    train_map,
    winners_and_losers,
)
from railslot.dashboards.figures.contest import bids_table
from railslot.dashboards.figures.corridor_view import corridor_view
from railslot.dashboards.figures.maps import hotspots
from railslot.dashboards.live.controls import idle_mechanism
from railslot.dashboards.live.news import last_disturbances, latest_trains
from railslot.dashboards.live.running import Snapshot
from railslot.dashboards.live.state import Tab
from railslot.dashboards.live.widgets import (
    blocks,
    box,
    choice,
    findings,
    headlines,
    notices,
    sections,
    text,
)
from railslot.dashboards.page import Block, Chart, Section
from railslot.dashboards.reports import run_tables as tables
from railslot.results import Results
from railslot.scenario.labels import place_names
from railslot.studies.report.page import study_page
from railslot.wording import clock, shortened

_HOURS = (1, 2, 4, 6, 12)
_MOST_CONTESTS = 300


@solara.component
def MapView(tab: Tab, now: Snapshot) -> None:
    results, side = now.foreseen, list[Block]()
    if now.is_day_over:
        figure = delay_map(results)
        side += [tables.hotspots_table(results)] if len(hotspots(results)) else []
    else:
        figure = train_map(results, now.now_s)
        side += [latest_trains(results, now.now_s), last_disturbances(results)]
    with box("map"):
        blocks([Chart({"": figure})])
        with box("news"):
            blocks(side)


@solara.component
def DiagramView(tab: Tab, now: Snapshot) -> None:
    if now.foreseen.is_all_cancelled:
        text("Every train was cancelled.")
    else:
        _Diagram(now)


@solara.component
def _Diagram(now: Snapshot) -> None:
    results = now.foreseen
    lines, usual_hours = solara.use_memo(lambda: _corridors(results), [])
    chosen, hours = solara.use_reactive(""), solara.use_reactive("")
    name = chosen.value if chosen.value in lines else next(iter(lines))
    shown_hours = hours.value or str(usual_hours)
    with box("line"):
        choice("Corridor", list(lines), name, chosen.set)
        if not now.is_day_over:
            choice("Hours shown", map(str, _HOURS), shown_hours, hours.set)
    if now.is_day_over:
        figure, note = time_distance(results, lines[name]), "Drag to see other hours."
    else:
        figure = diagram_at(results, now.now_s, lines[name], int(shown_hours))
        note = "The upright line is now; beyond it is the plan. A train behind time is bold."
    with box("diagram"):
        blocks([Chart({"": figure}, note)], f"{name}/{shown_hours}/{now.now_s}")


@solara.component
def MarketView(tab: Tab, now: Snapshot) -> None:
    results, chosen = now.foreseen, solara.use_reactive("")
    solara.use_effect(lambda: chosen.set(""), [tab.run.value, now.day])
    with box():
        notices(idle_mechanism(results))
    if results.negotiations.empty:
        text("No slot has been contested. Contests come of late trains: step on, or delay one.")
        return
    options = {"": "The latest"} | _contests(results)
    value = chosen.value if chosen.value in options else ""
    contest = int(value or len(results.negotiations) - 1)
    with box("line"):
        choice("Contest", options, value, chosen.set)
    text(options[str(contest)], tag="h2")
    with box("halves contest"):
        blocks([Chart({"": look_aheads(results, contest)}), bids_table(results, contest)])
    largest = Section("The largest contests", [tables.contests_table(results)])
    sections(
        [largest, Section("Who pays and who loses", [Chart({"": winners_and_losers(results)})])]
    )


@solara.component
def StudyView(tab: Tab) -> None:
    study = tab.study.value
    page = solara.use_memo(lambda: study and study_page(study), [study])
    if not page:
        text("Zip a folder that railslot study wrote, and open it under Scenario, on the left.")
        return
    text(page.title, tag="h2")
    text(page.lead, "lead")
    notices(page.notices)
    headlines(page.headlines)
    findings(page.findings)
    sections(page.sections)


def _corridors(results: Results) -> tuple[dict[str, tuple[str, ...]], int]:
    """With the hours that the first can show and stay legible."""
    lines = corridors(results)
    start_s, end_s = corridor_view(results, next(iter(lines.values()))).window_s
    return lines, min(_HOURS, key=lambda hours: abs(hours - (end_s - start_s) / 3600))


def _contests(results: Results) -> dict[str, str]:
    """The latest contests, and the largest of the others."""
    log = results.negotiations
    largest = log.nlargest(_MOST_CONTESTS // 3, ["loser_bid", "winner_bid"]).index
    log = log.loc[largest.union(log.index[-_MOST_CONTESTS:])].iloc[::-1]
    places = place_names(results.scenario, log["resource"])
    return {
        str(row): f"{clock(time_s)}, {place}: {shortened(won, 30)} before {shortened(lost, 30)}"
        for row, time_s, place, won, lost in zip(
            log.index, log["time_s"], places, log["winner"], log["loser"], strict=True
        )
    }
