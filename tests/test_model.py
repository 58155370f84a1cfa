"""What holds of every run, on random railways with over-full timetables."""

import gc
import math
import os
import subprocess
import sys
import weakref

import numpy as np
import pandas as pd
import pytest

import railslot
from railslot import RailwayModel
from tests.railways import MECHANISMS, random_railway

TABLES = [
    "trains",
    "stops",
    "negotiations",
    "ledger",
    "disturbances",
    "conflicts",
    "waits",
    "causes",
]


def guard_firm_slots(model):
    """Fail any request that moves a firm slot later or off its track. Counts the slots guarded."""
    plan, request, guarded = model.plan, model.plan.request, []
    train = np.repeat(np.arange(plan.problem.train_count), np.diff(plan.problem.origins))

    def guarded_request(*arguments):
        operation = np.arange(len(train))
        is_firm = (plan.positions[train] < operation) & (operation <= plan.firm_until[train])
        firm = operation[is_firm & plan.on_route]
        promised_s = plan.start_s[firm]
        request(*arguments)
        assert plan.on_route[firm].all()
        assert (plan.start_s[firm] <= promised_s).all()
        guarded.append(len(firm))

    plan.request = guarded_request
    return guarded


def check_run(scenario, seed):
    model = RailwayModel(scenario, seed=seed)
    guarded = guard_firm_slots(model)
    results = model.results()
    assert model.plan.arrived == len(scenario.trains)
    assert results.audit == ()
    assert (results.trains["knock_on_delay_s"] >= 0).all()
    books = results.ledger.groupby("role")["amount"].sum()
    assert math.fsum(results.ledger["amount"]) == 0
    assert books.get("manager", 0) == pytest.approx(results.negotiations["payment"].sum())
    return len(results.negotiations), sum(guarded)


@pytest.mark.parametrize("request_blocks", [1, 2, 5, 100])
@pytest.mark.parametrize("mechanism", MECHANISMS)
def test_every_train_arrives_soundly_and_firm_slots_and_books_hold(mechanism, request_blocks):
    settings = {"market.mechanism": mechanism, "market.request_blocks": request_blocks}
    first = 1000 * MECHANISMS.index(mechanism) + 10 * request_blocks
    counts = [
        check_run(random_railway(seed).with_settings(settings), seed)
        for seed in range(first, first + 5)
    ]
    assert all(np.sum(counts, axis=0)), "these railways should have contests and firm slots"


@pytest.mark.parametrize("seed", range(4))
def test_results_do_not_depend_on_the_step(seed):
    scenario = random_railway(seed)
    usual, *others = (
        RailwayModel(scenario, seed=seed, step_s=step_s).results() for step_s in (600, 7, 10**6)
    )
    for other in others:
        for name in TABLES:
            pd.testing.assert_frame_equal(getattr(other, name), getattr(usual, name))


def test_results_do_not_depend_on_the_process_or_its_hash_seed():
    script = (
        "import railslot; results = railslot.run('corridor', seed=3); "
        "print(results.stops.to_csv(), results.negotiations.to_csv(), sep='', end='')"
    )
    results = railslot.run("corridor", seed=3)
    for hash_seed in ("1", "2"):
        environment = os.environ | {"PYTHONHASHSEED": hash_seed, "PYTHONUTF8": "1"}
        printed = subprocess.check_output([sys.executable, "-c", script], env=environment)
        assert printed.decode() == results.stops.to_csv() + results.negotiations.to_csv()


def test_two_policies_meet_the_same_disturbances():
    def met(mechanism, seed):
        results = railslot.run("corridor", seed=seed, settings={"market.mechanism": mechanism})
        return sorted(results.disturbances.drop(columns="time_s").itertuples(index=False))

    assert met("auction", seed=1) == met("first-come", seed=1) != met("auction", seed=2)


def test_model_collects_its_progress_step_by_step(cases):
    model = RailwayModel(railslot.load_scenario(cases / "meet"), step_s=900)
    model.finish()
    progress = model.datacollector.get_model_vars_dataframe()
    assert list(progress["clock_s"]) == [29700, 30600, 31500]
    assert list(progress["arrived"]) == [0, 1, 2]  # Y arrives at 08:22, and X at 08:32
    assert sorted(agent.name for agent in model.agents) == ["Blue", "Red", "network"]


def test_finished_day_is_not_kept_in_memory(cases):
    scenario = railslot.load_scenario(cases / "meet")
    first = RailwayModel(scenario)
    second, gone = RailwayModel(scenario, yesterday=first), weakref.ref(first)
    del first
    gc.collect()
    assert (gone(), second.day.number) == (None, 2)
