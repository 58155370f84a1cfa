"""Running a study: its measures, its failures, and what it saves and reuses."""

import errno
import json
import os
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

import railslot
from railslot import InputError, load_study_results, run_study
from railslot.experiments import runs
from railslot.studies import fingerprints
from railslot.studies.jobs import Job, perform
from railslot.studies.measures import MEASURES
from tests.studies.writing import STUDY, TABLES, files, saved_runs, write_study


@pytest.fixture
def simulated(monkeypatch):
    """The mechanism and seed of each run that is made in this process."""
    made, run = [], runs.run

    def recorded(scenario, seed, **options):
        made.append((scenario.settings.market.mechanism, seed))
        return run(scenario, seed=seed, **options)

    monkeypatch.setattr(runs, "run", recorded)
    return made


def alter_first_come(monkeypatch, change):
    run = runs.run

    def altered(scenario, **options):
        results = run(scenario, **options)
        return change(results) if results.mechanism == "first-come" else results

    monkeypatch.setattr(runs, "run", altered)


def test_a_row_of_runs_is_what_that_seed_gives_alone(tmp_path):
    study = run_study(write_study(tmp_path, "seed = 40\n" + STUDY), workers=0)
    row = study.runs.set_index(["variant", "replication"]).loc["first-come", 3]
    alone = railslot.run(tmp_path / "line", seed=42, settings={"market.mechanism": "first-come"})
    assert (row["seed"], row["delay_cost"]) == (42, alone.summary["delay_cost"])
    by_carrier = study.carrier_runs.groupby(["variant", "replication"])["delay_cost"].sum()
    assert by_carrier["first-come", 3] == pytest.approx(row["delay_cost"])


def test_hindsight_is_measured_beside_each_run(tmp_path, cases):
    text = f"scenario = '{cases / 'knock-on'}'\nhindsight_moves = 100\n[variants.same]"
    study = run_study(write_study(tmp_path, text), replications=2, workers=0)
    assert study.runs["hindsight_cost"].tolist() == pytest.approx([22] * 4)
    assert study.runs["cost_above_hindsight"].tolist() == pytest.approx([19] * 4)


def test_a_partys_measures_accounts_and_notes_reach_the_study(tmp_path, monkeypatch):
    accounts = pd.DataFrame({"carrier": ["Red", "Entrant"], "profit": [5, -2], "size": "small"})
    extras = {"outcomes": {"wagons": 7}, "tables": {"accounts": accounts}, "notes": ("Unsettled.",)}
    alter_first_come(monkeypatch, lambda results: replace(results, **extras))
    study = run_study(write_study(tmp_path, "measures = ['fares']\n" + STUDY), workers=0)
    wagons = study.comparison.set_index("measure").loc["wagons"]
    assert (wagons["variant_mean"], wagons["verdict"]) == (7, "unknown")
    profits = study.carrier_comparison.query("measure == 'profit'").set_index("carrier")
    assert profits["variant_mean"].to_dict() == {"Entrant": -2, "Red": 5}
    assert study.notes[0] == "No run of this scenario has 'fares'."
    assert "In 3 of 6 runs: Unsettled." in study.notes


def test_notes_that_differ_only_in_their_figures_are_counted_together(tmp_path, monkeypatch):
    alter_first_come(
        monkeypatch, lambda run: replace(run, notes=("Assumed.", f"Gap {run.seed}.5%."))
    )
    assert run_study(write_study(tmp_path), workers=0).notes == (
        "In 3 of 6 runs, with figures such as these: Gap 1.5%.",
        "In 3 of 6 runs: Assumed.",
    )


def test_notes_on_lines_with_numbers_for_names_are_all_kept(tmp_path, monkeypatch):
    notes = ("Line 1 is idle.", "Line 2 is idle.", "S1 is full.", "S2 is full.")
    alter_first_come(monkeypatch, lambda run: replace(run, notes=notes))
    study = run_study(write_study(tmp_path), replications=1, workers=0)
    assert study.notes == tuple(f"In 1 of 2 runs: {note}" for note in notes)


def test_no_mechanism_is_said_to_be_shared_where_a_manager_has_its_own(tmp_path):
    text = STUDY.replace("market.mechanism", "managers.north.mechanism")
    study = run_study(write_study(tmp_path, text), replications=1, workers=0)
    assert "late_share" in study.shared_settings
    assert "mechanism" not in study.shared_settings


def test_a_study_may_ask_for_any_measure_of_a_run_with_every_party():
    scenario = railslot.load_scenario(Path(__file__).parents[1] / "stored/format-1/scenario")
    run = perform(Job(scenario, "", seed=1, hindsight_moves=0))
    assert set(run.overall).union(*run.carriers.values()) - set(MEASURES) == set()


def test_a_study_states_what_its_variants_share_and_what_the_baseline_has(tmp_path):
    text = STUDY + "carriers.Red.request_blocks = 2\n[settings]\nmarket.payment = 'none'"
    run_study(write_study(tmp_path, text), replications=1, workers=0, out=tmp_path / "out")
    study = load_study_results(tmp_path / "out")
    assert study.shared_settings.startswith("market.payment=none, disturbances.late_share=0.3, ")
    assert study.baseline_settings == (
        "market.mechanism=auction, carriers.Red.request_blocks=the scenario's own"
    )
    report = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert study.shared_settings in report
    assert "Compared with baseline (market.mechanism=auction" in report


@pytest.mark.parametrize(
    ("fault", "reason"),
    [
        (lambda results: 1 / 0, "ZeroDivisionError: division by zero"),
        (lambda results: replace(results, audit=("Two trains.",)), "The audit failed: Two trains."),
    ],
)
def test_a_failed_run_is_reported_and_tried_again_next_time(tmp_path, monkeypatch, fault, reason):
    path, out = write_study(tmp_path), tmp_path / "out"
    with monkeypatch.context() as patch:
        alter_first_come(patch, lambda results: fault(results) if results.seed == 2 else results)
        study = run_study(path, workers=0, out=out)
    assert study.failures.to_numpy().tolist() == [["first-come", 2, 2, reason]]
    assert (len(study.runs), set(study.comparison["pairs"])) == (5, {2})
    assert "1 run failed" in (out / "report.html").read_text(encoding="utf-8")
    assert len(run_study(path, workers=0, out=out).runs) == 6


def test_a_study_whose_runs_all_fail_still_says_why(tmp_path, monkeypatch):
    monkeypatch.setattr(runs, "run", lambda scenario, **options: 1 / 0)
    run_study(write_study(tmp_path), workers=0, out=tmp_path / "out")
    assert len(load_study_results(tmp_path / "out").failures) == 6


def test_only_runs_whose_inputs_changed_are_made_again(tmp_path, simulated, monkeypatch):
    def made(text):
        simulated.clear()
        run_study(write_study(tmp_path, text), workers=0, out=tmp_path / "out")
        return simulated

    text = STUDY.replace("= 3", "= 1")
    assert len(made(text)) == 2
    assert made(text.replace("variants.first-come", "variants.renamed")) == []
    assert made(text.replace("tions = 1", "tions = 2")) == [("auction", 2), ("first-come", 2)]
    assert made(text + "market.request_blocks = 1") == [("first-come", 1)]
    assert len(made("hindsight_moves = 1\n" + text)) == 2
    trains = tmp_path / "line" / "trains.csv"
    trains.write_text(trains.read_text().replace("Red", "Pink", 1))
    assert len(made(text)) == 2
    monkeypatch.setattr(fingerprints, "code_fingerprint", lambda: "a later release")
    assert len(made(text)) == 2


def test_a_full_disk_stops_the_study_and_it_resumes(tmp_path, simulated, monkeypatch):
    path, out = write_study(tmp_path), tmp_path / "out"

    def fill_up(descriptor):
        if saved_runs(out) == 3:
            os.ftruncate(descriptor, os.fstat(descriptor).st_size - 20)
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fill_up)
        with pytest.raises(InputError, match=r"No space left.*resume"):
            run_study(path, workers=0, out=out)
    simulated.clear()
    run_study(path, workers=0, out=out)
    run_study(path, workers=0, out=out)
    assert len(simulated) == 4
    run_study(path, workers=0, out=tmp_path / "whole")
    assert files(out) == files(tmp_path / "whole")


def test_a_stored_study_reopens_as_it_was_unless_it_is_from_the_future(tmp_path):
    path = write_study(tmp_path, STUDY + '[variants."=Zürich, 007"]\n[variants.NA]')
    study = run_study(path, workers=0, out=tmp_path / "out")
    reopened = load_study_results(tmp_path / "out")
    for name in TABLES:
        pd.testing.assert_frame_equal(
            getattr(reopened, name), getattr(study, name), check_exact=True
        )
    assert (reopened.variants, reopened.measures) == (study.variants, study.measures)
    (tmp_path / "out" / "study.json").write_text(json.dumps({"format": 2}))
    with pytest.raises(InputError, match="Upgrade railslot"):
        load_study_results(tmp_path / "out")
    with pytest.raises(InputError, match="not a finished study"):
        load_study_results(tmp_path)


@pytest.mark.parametrize("out", [".", "line", "study.toml", "notes"])
def test_out_overwrites_neither_inputs_nor_other_files(tmp_path, simulated, out):
    path = write_study(tmp_path)
    (tmp_path / "notes").mkdir()
    (tmp_path / "notes" / "runs.csv").write_text("mine")
    before = set(tmp_path.rglob("*"))
    with pytest.raises(InputError, match="Choose"):
        run_study(path, workers=0, out=tmp_path / out)
    assert (simulated, set(tmp_path.rglob("*"))) == ([], before)


def test_out_does_not_replace_its_own_scenario_once_that_is_an_input(tmp_path):
    run_study(write_study(tmp_path), replications=1, workers=0, out=tmp_path / "out")
    path = write_study(tmp_path, STUDY.replace('"line"', '"out/scenario"'))
    with pytest.raises(InputError, match="would overwrite the input"):
        run_study(path, workers=0, out=tmp_path / "out")
