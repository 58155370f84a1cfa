import html
import re
from dataclasses import replace

import pytest

import railslot
from railslot.dashboards.reports import report_html
from railslot.dashboards.reports import run as report
from railslot.results import Hindsight
from railslot.wording import percent


def words(results):
    page = report_html(results)
    body = page[page.index("<body>") : page.index("</main>")]
    return " ".join(html.unescape(re.sub(r"<script.*?</script>|<.*?>", " ", body)).split())


def test_report_of_a_meet_states_its_arithmetic(meet):
    text = words(meet)
    for expected in (
        "1 of 2 trains arrived at most 5 min late.",
        "77% of the delay was knock-on.",  # 17 of 22 minutes
        "would have lost 5 min (primary delay). Waiting for others added 17 min",
        "Winners paid 17 a day, in 1 payment.",
        "network 1 17.00",
        "Red 1 0% 0% 22.0 5.0 17.0 22.0 22.00 0 1 0.00",
        "Y Blue X Red 30.00 17.00 17.00",
        "The audit found nothing wrong.",
        "seed 0",
    ):
        assert expected in text
    assert "best plan" not in text
    assert "Synthetic" not in text


def test_punctuality_follows_the_threshold(cases):
    results = railslot.run(cases / "meet", settings={"measures.punctuality_threshold_s": 1320})
    assert "2 of 2 trains arrived at most 22 min late." in words(results)


@pytest.mark.parametrize(
    ("best_cost", "expected"),
    [
        (20, "Delay cost 2 a day (10%) more than in the best plan found."),
        (0, "Delay cost 22 a day more than in the best plan found."),
        (22, "Hindsight found no cheaper plan."),
    ],
)
def test_hindsight_is_the_best_plan_found_and_never_the_optimum(meet, best_cost, expected):
    text = words(replace(meet, hindsight=Hindsight(best_cost, 0, 2)))
    assert expected in text
    assert "optim" not in text


def test_failed_audit_comes_before_any_figure(meet):
    text = words(replace(meet, audit=("X and Y share A-B",)))
    assert text.index("Do not rely on these results") < text.index("50.0%")
    assert "X and Y share A-B" in text
    assert "nothing wrong" not in text


def test_synthetic_data_is_labelled_before_any_figure(corridor):
    text = words(corridor)
    assert text.index("Synthetic data") < text.index("%")


def test_lone_carrier_is_told_why_it_paid_nothing(meet):
    scenario = meet.scenario.with_tables(trains=meet.scenario.trains.assign(carrier="Red"))
    assert "Nothing was paid: one carrier runs every train" in words(railslot.run(scenario))


def test_rule_without_prices_is_named_as_why_nothing_was_paid(cases):
    text = words(railslot.run(cases / "meet", settings={"market.mechanism": "priority"}))
    assert "Nothing was charged for slots under this run's rules (priority)." in text


def test_undisturbed_run_says_so(run_journeys):
    text = words(run_journeys({("X", "Red"): [("A", "8:00"), ("B", "8:10")]}))
    assert "Every train arrived on time. Nothing disturbed this run." in text
    assert "No slot was contested." in text
    assert "No train gained delay anywhere" in text


def test_timetable_conflict_is_reported(run_journeys):
    head_on = {
        ("X", "Red"): [("A", "8:00"), ("B", "8:10")],
        ("Y", "Blue"): [("B", "8:05"), ("A", "8:15")],
    }
    text = words(run_journeys(head_on))
    assert "The timetable itself holds 1 conflict." in text
    assert "Y X 5 min" in text


def test_page_says_what_it_leaves_out(corridor, monkeypatch):
    assert "this page" not in words(corridor)
    monkeypatch.setattr(report, "_CORRIDOR_SIZE", 100)
    monkeypatch.setattr(report, "_PAGE_SIZE", 200)
    text = words(corridor)
    assert "To keep this page small, only movements from" in text
    assert "this page holds only the 2 corridors" in text


def test_saved_results_give_the_same_report(meet, tmp_path):
    railslot.save_results(meet, tmp_path / "out")
    is_same = report_html(railslot.load_results(tmp_path / "out")) == report_html(meet)
    assert is_same  # Comparing in the assertion would make pytest diff megabytes.


def test_rounding_never_hides_one_late_train():
    shares = 0, 0.0001, 0.5, 0.9999, 1
    assert [percent(share, 1) for share in shares] == ["0%", "<0.1%", "50.0%", ">99.9%", "100%"]
