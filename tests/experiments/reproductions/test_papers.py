import json
import re
from functools import cache
from pathlib import Path

import pytest

import railslot
from railslot.experiments.reproductions.row import MEANINGS

PAPERS = ["arcot", "furth", "jiang", "odell", "zhang"]
ROOT = Path(__file__).parents[3]
VALIDATION = ROOT / "docs" / "reference" / "validation.md"

reproduce = cache(railslot.reproduce)


def rows(paper, pattern=""):
    every = reproduce(paper).set_index("item")
    return every[every.index.str.contains(pattern)]


@pytest.mark.parametrize(
    ("paper", "table", "cells"),
    [
        ("arcot", "Table 12", 3 * 2),
        ("furth", "Table 2", 7 * 4),
        ("furth", "Table 3", 7 * 4),
        ("jiang", "Table 3", 15 * 8),
        ("odell", "Table 2.1", 18),
        *[("odell", f"Table {name}", 2 * 5 + 6 * 4 + 2 * 3 + 2 * 2) for name in "ABCD"],
        ("odell", "Table 4.2", 8 * 3),
        ("zhang", "Table 6.1", 3 + 5 * 3 + 4),
        ("zhang", "Table 6.2", 3 * 4),
        ("zhang", "Table 6.3", 5 * 10),
    ],
)
def test_a_table_has_a_row_for_each_result_that_it_prints(paper, table, cells):
    assert (rows(paper)["table"] == table).sum() == cells


@pytest.mark.parametrize("paper", PAPERS)
def test_the_manual_gives_the_counts_that_the_command_does(paper):
    (line,) = re.findall(rf"^\| `{paper}` ((?:\| \d+ )+)\|$", VALIDATION.read_text("utf-8"), re.M)
    stated = dict(zip(MEANINGS, map(int, re.findall(r"\d+", line)), strict=True))
    found = rows(paper)["status"].value_counts().reindex(list(MEANINGS), fill_value=0).to_dict()
    if paper == "odell":  # Equally good holds give other loads, so solvers can trade these three.
        for counts in stated, found:
            counts["differs"] += counts.pop("close") + counts.pop("fitted")
    assert found == stated


@pytest.mark.parametrize("page", [ROOT / "README.md", VALIDATION], ids=lambda page: page.name)
def test_the_headline_counts_only_published_figures_that_are_computed(page):
    statuses = [status for paper in PAPERS for status in rows(paper)["status"]]
    compared = len(statuses) - statuses.count("not printed") - statuses.count("not computed")
    headline = rf"Of {compared} published figures .*, {statuses.count('matches')} match with"
    assert re.search(headline, page.read_text("utf-8"))


@pytest.mark.parametrize("paper", PAPERS)
def test_items_are_distinct_and_whatever_does_not_match_has_a_note(paper):
    assert rows(paper).index.is_unique
    assert rows(paper).query("status != 'matches'")["note"].all()


@pytest.mark.parametrize("paper", PAPERS)
def test_railslot_agrees_with_the_separate_recomputations_of_the_same_model(paper):
    unprinted = rows(paper, r"^(?!Case D).*\[not printed\]")
    recomputed = unprinted[unprinted["note"].str.contains("is from a recomputation")]
    assert len(recomputed) == {"arcot": 22, "jiang": 50, "zhang": 2}.get(paper, 0)
    for each in recomputed.itertuples():
        last_digit = 10.0 ** -len(each.printed.partition(".")[2])
        assert each.computed == pytest.approx(each.published, abs=last_digit / 2)


def test_arcots_yard_is_sorted_as_in_the_thesis():
    assert list(rows("arcot", "^Table [58]:")["computed"]) == [5, "X-2", "X-1, X-2; Z-4, Y-3", 11]


def test_arcots_border_delays_have_their_textbook_moments():
    moments = [67.5, 918.75, 60, 300, 66.67, 1622.2]
    assert list(rows("arcot", "^Table 12")["computed"]) == pytest.approx(moments, abs=0.1)


def test_two_of_arcots_metrorail_findings_differ():
    assert dict(rows("arcot").query("status == 'differs'")["computed"]) == {
        "Section 3.5: other stations reached": 8,
        "Section 3.6: Yellow at its terminus": "on time",
    }


def test_furths_savings_need_the_fitted_spacing_of_stations():
    savings = rows("furth")
    assert list(savings["by_recipe"]) == pytest.approx(list(savings["published"]), abs=0.01)
    assert (savings["difference"].abs() > 0.1).sum() == 53
    assert savings["rests_on_fit"].all()


def test_jiangs_least_headway_is_reached_and_the_knock_on_delays_are_not():
    assert rows("jiang").at["Lowest headway, s", "computed"] == 116
    assert list(rows("jiang", r"unit \d{3} s late: delay")["status"]) == ["differs"] * 28


def test_odells_waits_behind_the_second_incident_differ():
    assert list(rows("odell", "^Table [CD].*time behind")["status"]) == ["differs"] * 6


def test_odells_waits_ahead_of_the_first_incident_agree_only_as_a_fit():
    assert list(rows("odell", "^Table [AB].*time ahead")["status"]) == ["fitted"] * 10


def test_zhangs_first_best_row_shows_the_librarys_own_costs_beside_the_recipes():
    best = rows("zhang", r"^Table 6\.2 first-best (?!change)")
    assert list(best["by_recipe"]) == pytest.approx([26.28, 16.53, 42.80, 58.67], abs=0.01)
    assert 43.11 < best.at["Table 6.2 first-best social cost", "computed"] < 43.18
    assert list(best["status"]) == ["fitted", "fitted", "matches", "fitted"]


@pytest.mark.parametrize(
    ("item", "column", "low", "high"),
    [
        ("Table 6.1 CON travel-time cost", "computed", 34.85, 35.05),
        ("Table 6.1 CON schedule cost", "computed", 18.45, 19.05),
        ("Section 6.3 joint fare change in social cost (%)", "by_recipe", -7.8, -5.7),
        ("Section 6.3 joint fare revenue", "by_recipe", 2.5, 2.75),
        ("Eq. 6.49 largest step at 12 trains an hour ($) [not printed]", "computed", 1.46, 1.48),
    ],
)
def test_what_misses_zhangs_figure_agrees_with_a_separate_recomputation(item, column, low, high):
    assert low < rows("zhang").at[item, column] < high


@pytest.mark.parametrize("paper", PAPERS)
def test_the_command_prints_every_row_with_its_status(command, monkeypatch, paper):
    monkeypatch.setattr(railslot, "reproduce", reproduce)
    monkeypatch.setenv("COLUMNS", "80")
    status, text = command("reproduce", paper)
    statuses = re.findall(rf"  ({'|'.join(MEANINGS)})(?: +[\d,]+)? *$", text, re.M)
    assert not status
    assert sorted(statuses) == sorted(rows(paper)["status"])
    assert "…" not in text


def test_json_starts_each_row_with_the_documented_columns(command, monkeypatch):
    monkeypatch.setattr(railslot, "reproduce", reproduce)
    _, text = command("reproduce", "arcot", "--json")
    assert list(json.loads(text)[0].items())[:6] == [
        ("paper", "arcot"),
        ("item", "Table 5: cars rehumped"),
        ("published", 5),
        ("computed", 5),
        ("tolerance", 0.5),
        ("status", "matches"),
    ]
