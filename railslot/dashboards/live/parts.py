"""The views of yards, passengers and lines: today so far, and the report of the last whole day."""

from collections.abc import Callable

import solara

from railslot.dashboards.figures.control import KEY_TO_MARKS, headways, platforms
from railslot.dashboards.figures.passengers import passenger_loads
from railslot.dashboards.figures.yards import HOW_TO_READ, worked_yards, yard_tracks
from railslot.dashboards.live.running import Snapshot
from railslot.dashboards.live.state import Tab
from railslot.dashboards.live.widgets import blocks, box, button, choice, sections, text
from railslot.dashboards.page import Chart, Section
from railslot.dashboards.reports import control, freight, passengers
from railslot.results import Results


@solara.component
def FreightView(tab: Tab, now: Snapshot) -> None:
    _Part(tab, now, _YardsSoFar, freight.sections)


@solara.component
def PassengersView(tab: Tab, now: Snapshot) -> None:
    _Part(tab, now, _LoadsSoFar, passengers.sections)


@solara.component
def LineControlView(tab: Tab, now: Snapshot) -> None:
    _Part(tab, now, _HeadwaysSoFar, control.sections)


@solara.component
def _Part(
    tab: Tab,
    now: Snapshot,
    so_far: Callable[[Snapshot], object],
    write: Callable[[Results], list[Section]],
) -> None:
    with box():
        if not now.is_day_over:
            so_far(now)
        if not now.is_over:
            with box("line"):
                button("Run the next day" if now.is_day_over else "Finish the day", tab.finish_day)
                text("A day's full account is drawn when it has ended.", "note")
        if now.finished:
            day = now.day - (not now.is_day_over)
            _Account(now.finished, write, "" if now.is_over else f"Day {day}: ").key("account")


@solara.component
def _Account(day: Results, write: Callable[[Results], list[Section]], prefix: str) -> None:
    with box():
        if not (written := write(day)):
            text("The day gave nothing to show here.")
        sections(Section(prefix + section.title, section.blocks) for section in written)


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
        figure = yard_tracks(results, station, until_s=now.now_s)
        blocks([Chart({"": figure}, HOW_TO_READ)], station)


@solara.component
def _LoadsSoFar(now: Snapshot) -> None:
    with box():
        if now.foreseen.tables["loads"].empty:
            text("Nobody has boarded a train yet. Step on.")
            return
        note = "Each mark is a train that has taken passengers today, at its fullest so far."
        blocks([Chart({"": passenger_loads(now.foreseen)}, note)])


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
        figure = headways(results, platform or None, until_s=now.now_s)
        blocks([Chart({"": figure}, KEY_TO_MARKS), *control.order_tables(results)], platform)
