"""The bundled studies, without running them."""

import re
from pathlib import Path

import pytest

from railslot import request_paths
from railslot.examples import study_names
from railslot.studies.definition import load_study
from railslot.studies.fingerprints import fingerprint

FINDINGS = Path(__file__).parents[2] / "docs" / "reference" / "findings.md"


@pytest.mark.parametrize("name", study_names())
def test_every_variant_of_a_bundled_study_is_a_different_railway(name):
    variants = load_study(name).variants
    assert len({fingerprint(variant.scenario, 0) for variant in variants}) == len(variants)


def test_the_manual_gives_the_findings_of_every_bundled_study():
    commands = re.findall(r"(?m)^    railslot study (\S+)", FINDINGS.read_text(encoding="utf-8"))
    assert sorted(commands) == study_names()


def test_the_entrant_gets_all_six_paths_that_it_asks_for():
    with_entrant = load_study("open-access").variants[1].scenario
    assert list(request_paths(with_entrant).paths["status"]) == ["granted"] * 6
