"""A study's findings, figures and report, from runs whose measures are given."""

import math
from pathlib import Path

import pytest

from railslot.dashboards.studies import carrier_differences, study_html, variant_differences
from railslot.dashboards.studies.findings import cautions, findings
from railslot.experiments.studies.definition import Study, StudyFile
from railslot.experiments.studies.jobs import Measurement
from railslot.experiments.studies.results import tabulate
from railslot.experiments.studies.variants import Variant
from tests.dashboards.test_browser import wait_until_drawn
from tests.railways import railway

LINE = railway({"X": ("A 8:00, B 8:10", {"carrier": "Swift"})})


def study_of(costs):
    """From each variant's delay cost by carrier and replication. The first is the baseline."""
    outcomes = {}
    for variant, carriers in costs.items():
        for seed, own in enumerate(zip(*carriers.values(), strict=True), start=1):
            each = {name: {"delay_cost": cost} for name, cost in zip(carriers, own, strict=True)}
            outcomes[variant, seed] = Measurement({"delay_cost": sum(own), "punctuality": 1}, each)
    file = StudyFile(name="trial", scenario="line", replications=seed)
    variants = tuple(Variant(name, {}, LINE) for name in costs)
    return tabulate(Study(file, variants, frozenset[Path]()), outcomes)


OLD = {"Swift": [500, 600, 700], "Heavy": [300, 400, 500], "Local": [0, 0, 0]}
STUDY = study_of(
    {
        "old": OLD,
        "cheap": OLD | {"Swift": [199, 300, 401], "Heavy": [400, 500, 600]},
        "noisy": OLD | {"Swift": [400, 800, 650]},
        "slight": OLD | {"Swift": [508, 610, 712]},
        "<b>entry</b>": OLD | {"Entrant": [5, 5, 5]},
    }
)


def test_a_clear_finding_gives_its_size_its_interval_and_who_gains():
    claim, detail = findings(STUDY)[0]
    assert claim == "cheap: delay cost is 200 (20%) lower."
    # The differences are -201, -200 and -199, and t is 4.303 with two degrees of freedom.
    assert "\N{MINUS SIGN}202 to \N{MINUS SIGN}198" in detail
    assert (
        "lower for Swift (\N{MINUS SIGN}300); higher for Heavy (+100); unchanged for 1 carrier."
    ) in detail


def test_noise_and_findings_that_many_comparisons_could_explain_are_called_so():
    _, noisy, slight, _ = findings(STUDY)
    assert noisy.claim == "noisy: the difference in delay cost is within noise."
    assert slight.claim == "slight: delay cost is 10 (1%) higher."
    crowd = {f"v{n}": OLD | {"Swift": [400, 800, 650]} for n in range(5)}
    among_many = study_of({"old": OLD, "slight": OLD | {"Swift": [508, 610, 712]}, **crowd})
    assert findings(among_many)[0].claim.endswith("higher, tentatively.")
    assert "This study makes 12 comparisons" in study_html(among_many)


@pytest.mark.parametrize(
    ("costs", "label"),
    [([1], "One replication"), ([1, 1], "Nothing varies"), ([1, 2], "Few replications")],
)
def test_a_study_too_thin_to_trust_says_so(costs, label):
    study = study_of({"old": {"Swift": costs}, "new": {"Swift": [2 * cost for cost in costs]}})
    assert [notice.label for notice in cautions(study)] == [label]
    assert label in study_html(study)


def test_a_dot_is_the_difference_and_its_bar_the_interval():
    dot = variant_differences(STUDY).data[0]
    assert dot.x == (-200,)
    assert dot.error_x.array[0] == pytest.approx(4.303 / math.sqrt(3), abs=1e-3)
    assert [dot.x[0] for dot in carrier_differences(STUDY, "cheap").data[:3]] == [100, 0, -300]
    with pytest.raises(KeyError, match="cheap"):
        carrier_differences(STUDY, "dear")


def test_the_report_draws_every_figure_offline(browser, tmp_path):
    (file := tmp_path / "report.html").write_text(study_html(STUDY), encoding="utf-8")
    page, errors = browser.new_page(offline=True), []
    page.on("pageerror", lambda error: errors.append(error))
    page.goto(file.as_uri())
    wait_until_drawn(page)
    variants, carriers = page.locator("figure").all()
    assert variants.locator(".scatterlayer .point").count() == 4
    assert "<b>entry</b>" in variants.locator(".plot").text_content()
    carriers.locator("select").select_option("Delay cost: <b>entry</b>")
    wait_until_drawn(page)
    assert "not comparable for 1 carrier" in carriers.locator("h3:visible").inner_text()
    assert errors == []
