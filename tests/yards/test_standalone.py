import json
from dataclasses import replace

import pandas as pd
import pytest
from typer.testing import CliRunner

import railslot
from railslot.cli.application import app
from railslot.dashboards.figures.yards import tracks_over_time
from railslot.dashboards.reports.yards import yard_report_html
from railslot.yards import load_yard, run_yard

CARS = "train,arrival,block,cars,promised\nA,1:00,north,30,9:00\nA,1:00,south,5,\nB,2:00,west,4,\n"
OUTBOUND = "train,close_out,blocks,capacity\nN,6:00,north,20\nS,12:00,north south,\n"


def folder(path, **tables):
    for name, text in ({"inbound": CARS, "outbound": OUTBOUND} | tables).items():
        if text is not None:
            (path / f"{name}.csv").write_text(text, encoding="utf-8")
    return path


def test_every_car_has_an_outcome_and_a_reason(tmp_path):
    results = run_yard(load_yard(folder(tmp_path)))
    assert results.cuts.groupby(["outbound", "outcome", "reason"]).size().to_dict() == {
        ("N", "connected", ""): 20,
        ("S", "connected", ""): 5,
        ("S", "left later", "train full"): 10,
        ("", "stranded", "no train carries its block"): 4,
    }
    assert results.summary["promises_kept"] == 20 / 30
    assert results.summary["connections_made"] == 25 / 35
    assert not results.audit


def test_a_file_as_a_spreadsheet_saves_it_gives_the_same_yard(tmp_path):
    clean = load_yard(folder(tmp_path))
    saved = CARS.replace(",", ";").replace("\n", "\r\n").replace("train;arr", "Train ; Arr")
    (tmp_path / "inbound.csv").write_bytes(("Monday's cars\r\n" + saved).encode("utf-16"))
    assert load_yard(tmp_path) == clean


def test_a_derived_timetable_has_the_fewest_trains_that_are_not_too_full(tmp_path):
    source = folder(tmp_path, outbound=None, combinations='combination\n"""north, south\u201d"\n')
    case = load_yard(source, settings={"train_cars": 20})
    first_day = [train.blocks for train in case.outbound if train.close_out_s < 86_400]
    assert first_day == [("north", "south")] * 3 + [("west",)]  # 35 cars, at 16 to a train
    assert run_yard(case).summary["stranded_cars"] == 0


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"inbound": CARS + "B,3:00,west,1,\n"}, "line 5, column arrival: an earlier row gives"),
        ({"inbound": CARS.replace("30", "many")}, "line 2, column cars: 'many' is not a number"),
        ({"inbound": CARS.replace("block", "blok")}, "'blok' looks like block"),
        ({"inbound": "train,arrival,block,cars\nA,1:00,north,0\n"}, "there are 0 cars"),
        ({"inbound": ""}, "there is no column train"),
        ({"inbound": None}, "there is no inbound.csv"),
        ({"inbound": "train,arrival,block,outbound\nA,1:00,north,Q\n"}, "there is no train 'Q'"),
        ({"inbound": "train,arrival,N-nort\nA,1:00,3\n"}, "Write 'N-north' if"),
        ({"inbound": "train,arrival,north,north\nA,1:00,3,4\n"}, "two columns have this heading"),
        ({"matrix": "train,arrival,north\nA,1:00,3\n"}, "hold the same table"),
        ({"outbound": "train,close_out,blocks,departure\nN,6:00,a,5:00\n"}, "before its close-out"),
        ({"parameters": "parameter,value\ntraks,3\n"}, "line 2: traks is not a setting. Write"),
        ({"parameters": "parameter,value\ntracks,0\n"}, "line 2: tracks cannot be"),
        ({"parameters": "parameter,value\ntrack_cars,9 9\n"}, "or one for each"),
    ],
)
def test_a_mistake_is_named_with_its_place(tmp_path, tables, message):
    with pytest.raises(railslot.InputError, match=message):
        load_yard(folder(tmp_path, **tables))


def test_the_audit_notices_each_broken_rule():
    results = run_yard(load_yard())
    case, cuts = results.case, results.cuts
    small = tuple(replace(train, capacity=9) for train in case.outbound)
    for changes, fault in [
        ({"cuts": cuts.iloc[1:]}, "34 cars came, but 33 left"),
        ({"tracks": results.tracks.assign(track=1)}, "track 1 is over"),
        ({"case": replace(case, outbound=small)}, "train X is over"),
        ({"cuts": cuts.assign(ready_s=86_400)}, "closed before they were sorted"),
        ({"cuts": cuts.assign(ready_s=0)}, "before they were inspected"),
        ({"humpings": results.humpings.assign(start_s=0)}, "too close together"),
    ]:
        assert fault in " ".join(replace(results, **changes).audit)


def test_the_figure_fills_the_tracks_to_the_peaks_of_the_worked_example():
    figure = tracks_over_time(run_yard(load_yard()))
    bars = pd.concat(pd.DataFrame({"base": bar.base, "height": bar.y}) for bar in figure.data)
    tops = (bars["base"] % 1 + bars["height"]).groupby(bars["base"] // 1).max()
    assert list(tops / 0.9 * 15) == pytest.approx([5, 15, 10], abs=0.05)


def test_names_are_not_read_as_markup(tmp_path):
    named = {"inbound": CARS.replace("north", "<b>"), "outbound": OUTBOUND.replace("north", "<b>")}
    results = run_yard(load_yard(folder(tmp_path, **named)))
    assert "N-&lt;b&gt;" in {label.text for label in tracks_over_time(results).layout.annotations}


def test_a_yard_that_can_sort_nothing_still_has_a_report(tmp_path):
    results = run_yard(
        load_yard(folder(tmp_path, outbound="train,close_out,blocks\nN,0:00,west\n"))
    )
    assert set(results.cuts["reason"]) == {"no train carries its block", "after the last train"}
    assert "At most 0 of 12 tracks" in yard_report_html(results)


def test_the_command_needs_no_file(tmp_path):
    done = CliRunner().invoke(app, ["yard", "--out", str(tmp_path)])
    assert "5 cars rehumped" in done.output
    assert json.loads((tmp_path / "summary.json").read_text())["format"] == 1
    assert len(pd.read_csv(tmp_path / "cuts.csv")) == 34
    assert (tmp_path / "report.html").exists()


@pytest.mark.parametrize(("name", "blocks"), [("set2", 13), ("set4", 33)])
def test_the_competition_yard_clears_its_cars(outside_data, name, blocks):
    """All 18 days first-in-first-out, and the first by priority. The benchmark runs all of both."""
    path = outside_data / "hump-yard" / f"{name}_inbound.csv"
    case = load_yard(path, settings={"policy": "first-in-first-out"})
    assert (case.settings.track_lengths, case.warm_up_s) == ((60,) * 42, 2 * 86_400)
    assert len({block for train in case.outbound for block in train.blocks}) == blocks
    priority = case.settings.model_copy(update={"policy": "priority"})
    first_day = replace(case, settings=priority, inbound=case.inbound[:21])
    for run, cars in (case, 24_330), (first_day, 1590):
        results = run_yard(run)
        assert (results.cuts["departure_s"].count(), results.audit) == (cars, ())


def test_a_matrix_may_have_totals_remarks_and_headings_in_any_case(tmp_path):
    matrix = "train,arrival,N-north,south\nA,1:00,3,2\n"
    clean = load_yard(folder(tmp_path, inbound=None, matrix=matrix))
    matrix = "train,arrival,n North,SOUTH,Total,Remarks\nA,1:00,3,2,5,checked\n"
    saved = load_yard(folder(tmp_path, inbound=None, matrix=matrix))
    assert replace(saved, file_warnings=()) == clean
    assert "does not use: 'Total', 'Remarks'" in saved.file_warnings[0]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("inbound.csv", CARS.replace("north", "North"), "line 2, column block: .*Write 'north'"),
        ("parameters.csv", "parameter;value\npull_s;1.000", "line 2, .*could mean 1 or 1000"),
        ("parameters.xls", "", "Save it as .csv or .xlsx"),
    ],
)
def test_what_would_be_misread_is_refused(tmp_path, name, text, message):
    (folder(tmp_path) / name).write_text(text, "utf-8")
    with pytest.raises(railslot.InputError, match=message):
        load_yard(tmp_path)
