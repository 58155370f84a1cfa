"""A Mesa user's habits work."""

import inspect
import math
import warnings
from functools import partial

import mesa
import pandas as pd
import pytest

import railslot
from railslot import InputError, RailwayModel
from railslot.agents import AgentGroup, Carrier, Dispatcher, Outcome
from railslot.dashboards import figures
from railslot.dashboards.live import figure_component
from railslot.market import Auction, Strategy
from tests.agents.control.metro import metro
from tests.railways import random_railway
from tests.studies.own import Clerk, Office

pytestmark = pytest.mark.every_environment

PRIORITY = {"market.mechanism": "priority"}
TAKES_SEEDS = "rng" in inspect.signature(mesa.batch_run).parameters  # as in Mesa 3.5


def test_a_model_takes_a_name_or_a_path_and_settings(cases):
    for given in {"settings": PRIORITY}, PRIORITY:
        assert RailwayModel(cases / "meet", **given).results().mechanism == "priority"
    assert RailwayModel("metrorail").day.scenario.settings.name.lower().count("metrorail")
    with pytest.raises(TypeError, match="sead"):
        RailwayModel(cases / "meet", sead=1)


def test_passengers_remember_yesterday_when_the_scenario_is_given_by_name():
    first = RailwayModel("commute", collect_data=False)
    second = RailwayModel("commute", yesterday=first, collect_data=False)
    ran = railslot.run("commute", settings={"days": 2})
    assert (
        second.measures()["user_cost"] == ran.summary["user_cost"] != first.measures()["user_cost"]
    )


def test_every_agent_has_its_own_id_and_is_stepped_once_in_each_step(cases):
    model = RailwayModel(cases / "meet", step_s=900)
    early = Clerk(model)
    model.step()
    late = Clerk(model)
    model.run_model()
    assert (early.times_s, late.times_s) == ([29700, 30600, 31500], [30600, 31500])
    assert [agent.unique_id for agent in model.agents] == [1, 2, 3, 4, 5]


def test_an_agent_acts_at_the_end_of_the_step_and_its_hold_is_run_and_audited(cases):
    class Guard(mesa.Agent):
        def step(self):
            railway = self.model.day.railway
            if self.model.steps == 1:
                assert railway.now_s == self.model.clock_s
                waiting = next(row for row in (0, 1, 2) if not railway.has_left(row))
                railway.hold(waiting, 40_000, "inspection")

    results = railslot.run(cases / "meet", agents=[Guard])
    assert (results.audit, 40_000 in set(results.stops["departure_s"])) == ((), True)


def test_a_group_adds_tables_and_measures_that_are_saved(cases, tmp_path):
    railslot.save_results(railslot.run(cases / "meet", agents=[Office]), tmp_path / "out")
    stored = railslot.load_results(tmp_path / "out")
    assert list(stored.tables["shifts"]["time_s"]) == [29400, 30000, 30600, 31200]
    assert stored.summary["looks"] == 4


def test_a_group_cannot_replace_a_table_or_measure_of_the_run(cases):
    taken = railslot.run(cases / "meet").summary

    class Careless(AgentGroup):
        def close(self):
            tables = dict.fromkeys(["Trains", "../up"], pd.DataFrame())
            return Outcome(tables, dict.fromkeys(taken, 0) | {"mood": "fine"})

    with pytest.raises(InputError) as refusal:
        railslot.run(cases / "meet", agents=[Careless])
    assert len(refusal.value.mistakes) == len(taken) + 3


@pytest.mark.parametrize(
    "scenario",
    [lambda: "region", lambda: metro().with_settings({"control.policy": "short-turn"})],
    ids=["region", "vehicles that are turned short"],
)
def test_collected_measures_are_the_forecasts_and_end_as_the_runs(scenario):
    model = RailwayModel(scenario := scenario(), seed=2, step_s=1800)
    while model.running:
        model.step()
        if model.steps % 8 == 2 and model.running:
            now, foreseen = model.datacollector.model_vars, model.forecast().summary
            for name in foreseen.keys() & now.keys() - {"arrived"}:
                assert now[name][-1] == pytest.approx(foreseen[name]), name
    steps = model.datacollector.get_model_vars_dataframe()
    ran = railslot.run(scenario, seed=2).summary
    numbers = {name: value for name, value in ran.items() if isinstance(value, int | float)}
    assert numbers.keys() - set(steps) <= {"format", "simulate_s", "realised_saving_h"}
    for name in numbers.keys() & set(steps):
        assert steps[name].iloc[-1] == pytest.approx(ran[name], rel=0, abs=0, nan_ok=True), name
    assert steps["arrived"].is_monotonic_increasing

    for kind in model.agent_types:
        table = model.datacollector.get_agenttype_vars_dataframe(kind)
        assert len(table) == model.steps * len(model.agents_by_type[kind])
        assert not set(table) & set(steps)
    carriers, dispatchers = (
        model.datacollector.get_agenttype_vars_dataframe(kind).loc[model.steps]
        for kind in (Carrier, Dispatcher)
    )
    assert carriers["own_delay_cost"].sum() == pytest.approx(ran["delay_cost"])
    assert carriers["won"].sum() == dispatchers["settled"].sum() == ran["negotiations"]
    assert dispatchers["received"].sum() == pytest.approx(ran["payments"])


def test_part_of_a_step_counts_as_simulating(cases):
    model = RailwayModel(cases / "meet")
    before_s = model.simulate_s
    model.advance_to(model.clock_s + 60)
    assert (model.steps, model.simulate_s > before_s) == (0, True)


def test_a_run_spends_no_time_on_collecting(cases):
    models = []
    railslot.run(cases / "meet", agents=[models.append])
    assert models[0].datacollector.model_vars["delay_cost"] == []


def batch(parameters, **options):
    parameters = {"scenario": [random_railway(0)], **parameters}
    rows = mesa.batch_run(RailwayModel, parameters, display_progress=False, **options)
    return pd.DataFrame(rows).drop_duplicates("RunId")


@pytest.mark.filterwarnings("error:batch_run")
@pytest.mark.parametrize("sweep", [{"settings": [{}, PRIORITY]}, {"market.request_blocks": [1, 9]}])
@pytest.mark.parametrize("spelling", ["rng", "of this Mesa"])
def test_a_batch_sweeps_settings_and_seeds(sweep, spelling):
    if spelling == "rng" or not TAKES_SEEDS:
        runs = batch(sweep | {"rng" if spelling == "rng" else "seed": [0, 1]})
    else:
        runs = batch(sweep, rng=[0, 1])
    assert sorted(runs["seed"]) == [0, 0, 1, 1]
    for run in runs.to_dict("records"):
        settings = run.get("settings", {key: run[key] for key in sweep})
        alone = railslot.run(random_railway(0), seed=run["seed"], settings=settings)
        assert run["delay_cost"] == alone.summary["delay_cost"]
    assert runs["delay_cost"].nunique() == 4


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_iterations_without_seeds_are_never_silently_identical():
    with pytest.warns(UserWarning, match='Sweep seeds with parameters={"rng"'):
        runs = batch({}, iterations=2)
    assert runs["seed"].nunique() == (2 if TAKES_SEEDS else 1)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert RailwayModel(random_railway(0)).day.seed == 0


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_iterations_that_repeat_a_seed_are_pointed_out():
    with pytest.warns(UserWarning, match="repeats a seed"):
        assert batch({"rng": 1}, iterations=2)["delay_cost"].nunique() == 1


def test_settings_that_a_batch_took_apart_are_refused():
    with pytest.raises(InputError, match="in batch_run a list of them"):
        batch({"settings": PRIORITY, "rng": 1})


@pytest.mark.filterwarnings("ignore:(?s).*rules of hooks")
@pytest.mark.parametrize("parameters", [None, {"scenario": "metrorail", **PRIORITY}])
def test_solara_viz_draws_our_figures_steps_and_resets(parameters):
    solara = pytest.importorskip("solara")
    from ipyvuetify import Btn
    from mesa.visualization import SolaraViz, make_plot_component

    drawn = []

    def trains(model):
        drawn.append((model.day.scenario.settings.name, model.steps))
        return figures.train_map(model.forecast(), model.clock_s)

    components = [figure_component(trains), make_plot_component("delay_cost")]
    page = SolaraViz(RailwayModel("metrorail"), components=components, model_params=parameters)
    _, context = solara.render(solara.AppLayout(children=[page]), handle_error=False)
    name = drawn[0][0]
    context.find(Btn, children=["Step"]).widget.fire_event("click", {})
    assert drawn[-1] == (name, 1)
    context.find(Btn, children=["Reset"]).widget.fire_event("click", {})
    assert drawn[-1] == (name if parameters else "corridor", 0)
    context.close()


def test_an_agent_cannot_hold_a_train_where_it_ends(cases):
    model = RailwayModel(cases / "meet")
    railway, heard = model.day.railway, []
    with pytest.raises(ValueError, match="X ends at"):
        railway.hold(railway.traffic.rows_of(0)[-1], 40_000, "inspection")
    with pytest.raises(IndexError, match="no row -2"):
        railway.hold(-2, 40_000, "inspection")
    railway.on_departure(model.day.scenario.timetable.index, heard.append)
    assert len(model.results().stops) - 2 == len(heard)


def test_a_group_can_be_given_arguments_and_any_table_is_saved(cases, tmp_path):
    class Census(AgentGroup):
        def __init__(self, day, name):
            self.name, self.trains = name, day.scenario.trains

        def close(self):
            table = self.trains.groupby("carrier").size().astype("uint8").to_frame("trains")
            table = table.assign(span=pd.Timedelta("1h"), gaps=pd.array([1, None], "Int64"))
            return Outcome({self.name: table, f"no_{self.name}": pd.DataFrame()}, notes="One note.")

    groups = [partial(Census, name="first"), lambda model: Census(model.day, "second")]
    railslot.save_results(railslot.run(cases / "meet", agents=groups), tmp_path / "out")
    stored = railslot.load_results(tmp_path / "out")
    assert stored.notes == ("One note.", "One note.")
    assert stored.tables["first"].equals(stored.tables["second"])
    assert stored.tables["first"].iloc[0].tolist() == ["Blue", 1, "0 days 01:00:00", 1]


def test_a_kind_that_is_listed_twice_makes_two_agents(cases):
    assert len(RailwayModel(cases / "meet", agents=[Clerk, Clerk]).agents_by_type[Clerk]) == 2


def mine(base, **methods):
    return type("Mine", (base,), methods)


def too_late(act):
    return lambda model: model.day.railway.at(30_400, lambda: act(model.day.railway))


@pytest.mark.parametrize(
    ("given", "said"),
    [
        ({"agents": [mine(mesa.Agent, __init__=lambda *_: None)]}, r"super\(\).__init__"),
        ({"agents": [mine(AgentGroup, step=lambda _: None)]}, "never stepped"),
        ({"agents": [mine(AgentGroup, close=lambda _: None)]}, "Return an Outcome"),
        ({"agents": Clerk}, "not a list"),
        ({"agents": [too_late(lambda railway: railway.slow_down(2, 2000))]}, "already past"),
        ({"agents": [too_late(lambda railway: railway.set_least_dwell(2, 999))]}, "already past"),
        ({"mechanism": Auction}, r"Write Auction\(\)"),
        ({"mechanism": "priority"}, "Give names in settings="),
        ({"mechanism": mine(Auction, score=lambda *_: math.nan)()}, "Mine.score returned nan"),
        ({"mechanism": mine(Auction, payment=lambda *_: None)()}, "Mine.payment returned None"),
        ({"strategies": {"Red": mine(Strategy, bid=lambda *_: None)()}}, "Mine bid None"),
    ],
)
def test_a_newcomers_mistake_is_named(cases, given, said):
    with pytest.raises(ValueError, match=said):
        railslot.run(cases / "meet", **given)
