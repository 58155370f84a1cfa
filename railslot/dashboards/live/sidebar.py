"""The page's controls: the clock, the scenario, its settings, and the downloads."""

from collections.abc import Callable, Iterable
from functools import partial

import solara
from mesa.visualization.solara_viz import ModelController

from railslot.clock import format_duration
from railslot.dashboards.live import files
from railslot.dashboards.live.controls import DISTURBANCES, POLICY, SettingField
from railslot.dashboards.live.setup import Setup
from railslot.dashboards.live.state import STEPS_S, Tab
from railslot.dashboards.live.widgets import box, button, choice, entry, text, upload
from railslot.examples import example_names
from railslot.results import Results
from railslot.scenario import Scenario


def setting_fields(
    controls: Iterable[SettingField], scenario: Scenario, enter: Callable[[str, str], object]
) -> None:
    for control in controls:
        if control.applies(scenario):
            value, enter_own = control.value(scenario), partial(enter, control.setting)
            if options := control.options(scenario):
                choice(control.label, options, value, enter_own)
            else:
                entry(control.label, value, enter_own)


@solara.component
def Sidebar(tab: Tab, is_over: bool, finished: Results | None) -> None:
    setup = tab.run.value.setup
    with box(tag="aside"):
        _clock(tab, setup, is_over)
        text("Scenario", tag="h2")
        _sources(tab)
        text("Policy", tag="h2")
        with box("pair"):
            setting_fields(POLICY, setup.base, tab.set)
        text("Disturbances", tag="h2")
        with box("pair"):
            setting_fields(DISTURBANCES, setup.base, tab.set)
            entry("Seed", str(setup.seed), tab.set_seed)
        text("Download", tag="h2")
        _Downloads(setup, finished if is_over else None)


def _clock(tab: Tab, setup: Setup, is_over: bool) -> None:
    # Mesa's controller stays disabled once a run has ended, so a new run needs a new one.
    ModelController(
        tab.run,
        model_parameters={"setup": setup, "step_s": tab.step_s.value},
        play_interval=solara.use_reactive(0),  # The run makes the pauses.
        render_interval=solara.use_reactive(1),
        use_threads=solara.use_reactive(False),
    ).key(f"controller {tab.restarts.value}")
    with box("pair clock-fields"):
        steps = {str(step_s): format_duration(step_s) for step_s in STEPS_S}
        choice("Each step", steps, str(tab.step_s.value), lambda typed: tab.set_step(int(typed)))
        entry("Go to, H:MM", "", tab.go_to, "text")
    with box("line"):
        button("Run to the end", tab.finish, disabled=is_over)
        if setup.base.settings.days > 1:
            button("Run one day", tab.finish_day, disabled=is_over)


def _sources(tab: Tab) -> None:
    examples = {"": "Choose…"} | {name: name for name in example_names()}
    choice("Open an example", examples, "", tab.open_example)
    upload("Or a scenario, GTFS feed or study", tab.open_upload)
    with box(tag="details"):
        text("How to read an uploaded feed", tag="summary")
        feed = tab.feed.value
        date = feed.get("date") or ""
        entry("Day of service", date, lambda day: tab.set_feed(date=day or None), "date")
        sources = ("agency", "route")
        choice("Carriers by", sources, feed["carriers"], lambda by: tab.set_feed(carriers=by))


@solara.component
def _Downloads(setup: Setup, results: Results | None) -> None:
    name = files.scenario_name(setup)
    scenario_zip = solara.use_memo(lambda: partial(files.scenario_zip, setup), [setup])
    results_zip = solara.use_memo(
        lambda: results and partial(files.results_zip, results), [results]
    )
    with box("line"):
        with solara.FileDownload(scenario_zip, f"{name}.zip"):
            solara.Button("Scenario", outlined=True)
        if results_zip:
            with solara.FileDownload(results_zip, f"{name}-results.zip"):
                solara.Button("Results", outlined=True)
        else:
            solara.Button("Results", outlined=True, disabled=True)
    text("Results come at the end. Unpacked, the scenario repeats this run:", "note")
    with box("note command"):
        text(f"railslot run {name} ", tag="span")
        text(f"--seed {setup.seed}", tag="span")
