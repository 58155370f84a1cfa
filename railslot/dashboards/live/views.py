"""The views of one run. Only the one that is on screen is drawn."""

from collections.abc import Callable

import solara

from railslot.dashboards import figures
from railslot.dashboards.figures.control import KEY_TO_MARKS, platforms
from railslot.dashboards.figures.corridor import corridor_view
from railslot.dashboards.figures.maps import hotspots
from railslot.dashboards.figures.yards import HOW_TO_READ, worked_yards
from railslot.dashboards.live import widgets
from railslot.dashboards.live.controls import idle_mechanism
from railslot.dashboards.live.running import Snapshot
from railslot.dashboards.live.state import Tab
from railslot.dashboards.live.widgets import blocks, box, button, choice, text
from railslot.dashboards.page import Block, Chart, Section
from railslot.dashboards.reports import control, freight, passengers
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
        figure = figures.delay_map(results)
        side += [tables.hotspots_table(results)] if len(hotspots(results)) else []
    else:
        figure = figures.train_map(results, now.now_s)
        side += [tables.latest_trains(results, now.now_s), tables.last_disturbances(results)]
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
        figure, note = figures.time_distance(results, lines[name]), "Drag to see other hours."
    else:
        figure = figures.diagram_at(results, now.now_s, lines[name], int(shown_hours))
        note = "The upright line is now; beyond it is the plan. A train behind time is bold."
    with box("diagram"):
        blocks([Chart({"": figure}, note)], f"{name}/{shown_hours}/{now.now_s}")


@solara.component
def MarketView(tab: Tab, now: Snapshot) -> None:
    results, chosen = now.foreseen, solara.use_reactive("")
    solara.use_effect(lambda: chosen.set(""), [tab.run.value, now.day])
    with box():
        widgets.notices(idle_mechanism(results))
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
        chart = Chart({"": figures.look_aheads(results, contest)})
        blocks([chart, tables.bids_table(results, contest)])
    largest = Section("The largest contests", [tables.contests_table(results)])
    costs = Section("Who pays and who loses", [Chart({"": figures.winners_and_losers(results)})])
    widgets.sections([largest, costs])


@solara.component
def StudyView(tab: Tab) -> None:
    study = tab.study.value
    page = solara.use_memo(lambda: study and study_page(study), [study])
    if not page:
        text("Zip a folder that railslot study wrote, and open it under Scenario, on the left.")
        return
    text(page.title, tag="h2")
    text(page.lead, "lead")
    widgets.notices(page.notices)
    widgets.headlines(page.headlines)
    widgets.findings(page.findings)
    widgets.sections(page.sections)


def _corridors(results: Results) -> tuple[dict[str, tuple[str, ...]], int]:
    """The corridors, and how many hours of the first one fit legibly in a diagram."""
    lines = figures.corridors(results)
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


@solara.component
def FreightView(tab: Tab, now: Snapshot) -> None:
    _GroupView(tab, now, _YardsSoFar, freight.sections)


@solara.component
def PassengersView(tab: Tab, now: Snapshot) -> None:
    _GroupView(tab, now, _LoadsSoFar, passengers.sections)


@solara.component
def LineControlView(tab: Tab, now: Snapshot) -> None:
    _GroupView(tab, now, _HeadwaysSoFar, control.sections)


@solara.component
def _GroupView(
    tab: Tab,
    now: Snapshot,
    so_far: Callable[[Snapshot], object],
    write: Callable[[Results], list[Section]],
) -> None:
    """Freight, passengers or line control: today so far, and the last whole day's report."""
    with box():
        if not now.is_day_over:
            so_far(now)
        if not now.is_over:
            with box("line"):
                button("Run the next day" if now.is_day_over else "Finish the day", tab.finish_day)
                text("A day's full account is drawn when it has ended.", "note")
        if now.finished:
            day = now.day - (not now.is_day_over)
            _DayReport(now.finished, write, "" if now.is_over else f"Day {day}: ").key("account")


@solara.component
def _DayReport(day: Results, write: Callable[[Results], list[Section]], prefix: str) -> None:
    with box():
        if not (written := write(day)):
            text("The day gave nothing to show here.")
        widgets.sections(Section(prefix + section.title, section.blocks) for section in written)


@solara.component
def _YardsSoFar(now: Snapshot) -> None:
    results, chosen = now.foreseen, solara.use_reactive("")
    with box():
        if not (yards := worked_yards(results)):
            text("No yard has had a car yet. Step on.")
            return
        station = chosen.value if chosen.value in yards else next(iter(yards))
        with box("line"):
            choice("Yard", yards, station, chosen.set)
        figure = figures.yard_tracks(results, station, until_s=now.now_s)
        blocks([Chart({"": figure}, HOW_TO_READ)], station)


@solara.component
def _LoadsSoFar(now: Snapshot) -> None:
    with box():
        if now.foreseen.tables["loads"].empty:
            text("Nobody has boarded a train yet. Step on.")
            return
        note = "Each mark is a train that has taken passengers today, at its fullest so far."
        blocks([Chart({"": figures.passenger_loads(now.foreseen)}, note)])


@solara.component
def _HeadwaysSoFar(now: Snapshot) -> None:
    results, chosen = now.foreseen, solara.use_reactive("")
    with box():
        if not (known := platforms(results)):
            text("No platform has seen two trains leave yet. Step on.")
            return
        options = {"": "The least regular"} | {name: name for name in sorted(known)}
        platform = chosen.value if chosen.value in options else ""
        with box("line"):
            choice("Platform", options, platform, chosen.set)
        figure = figures.headways(results, platform or None, until_s=now.now_s)
        blocks([Chart({"": figure}, KEY_TO_MARKS), *control.order_tables(results)], platform)
