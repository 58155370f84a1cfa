"""`railslot study`."""

import re
import signal
from pathlib import Path

import pandas as pd

from railslot import run_study
from tests.railways import railway
from tests.scenario.gtfs import feeds
from tests.studies.writing import (
    PATIENCE_S,
    STUDY,
    files,
    saved_runs,
    start_command,
    wait_until,
    write_study,
)

README = Path(__file__).parents[2] / "README.md"


def test_the_readmes_study_of_a_feed_takes_ten_lines_and_runs(command, tmp_path):
    text = re.search(r"(?s)```toml\n(.*?)```", README.read_text(encoding="utf-8"))[1]
    assert len(text.splitlines()) <= 10
    feeds.write(tmp_path, feeds.tables())
    Path("study.toml").write_text(text)
    status, printed = command("study", "study.toml", "--replications", 2, "--workers", 1)
    assert status == 0, printed
    assert "One carrier runs every train" in " ".join(printed.split())
    assert list(pd.read_csv("out-study/runs.csv"))[:2] == ["variant", "replication"]
    columns = list(pd.read_csv("out-study/comparison.csv"))
    assert columns[:5] == ["variant", "measure", "difference", "ci_low", "ci_high"]


def test_findings_come_before_assumptions_unless_nothing_varies(command, tmp_path):
    trains = {"X": "A 8:00, B 8:10", "Y": "C 8:00, D 8:10"}
    line = railway(trains, settings={"notes": ["A long note on the import."]})
    text = STUDY + "[settings]\ndisturbances.late_share = "

    def printed(late_share):
        path = write_study(tmp_path, text + late_share, line)
        return command("study", path, "--workers", 1)[1].split("\n\n")[1:]

    heading, finding, cautions = printed("1")
    assert heading == "Compared with baseline (market.mechanism=auction):"
    assert finding.startswith("first-come: delay cost and punctuality matched the baseline in")
    assert cautions.startswith("In every variant: disturbances.late_share=1,")
    assert "import" not in cautions
    assert printed("0")[0].startswith("Nothing varies: Nothing in this study is random")


def test_a_misspelt_setting_exits_with_2_and_the_nearest_name(command, tmp_path):
    status, printed = command(
        "study", write_study(tmp_path, STUDY.replace("mechanism", "mecanism"))
    )
    assert status == 2
    assert "line 6" in printed
    assert "Write market.mechanism" in printed


def test_a_study_that_is_interrupted_killed_and_resumed_equals_one_left_alone(tmp_path):
    path, out = write_study(tmp_path, STUDY.replace("= 3", "= 6")), tmp_path / "out"

    def stopped_by(number):
        enough = saved_runs(out) + 2
        with start_command(path, "--workers", 1, "--out", out) as study:
            wait_until(lambda: saved_runs(out) >= enough or study.poll() is not None)
            study.send_signal(number)
            # The worker shares this pipe, so it closes only once the worker has gone too.
            return study.communicate(timeout=PATIENCE_S)[0], study.returncode

    printed, status = stopped_by(signal.SIGINT)
    assert status == 130
    assert "give the same command to resume" in printed
    assert "Traceback" not in printed
    printed, status = stopped_by(signal.SIGKILL)
    assert status == -signal.SIGKILL
    assert "saved already" in printed

    counts = []
    run_study(path, workers=0, out=out, progress=lambda done, runs: counts.append(done))
    assert 3 <= counts[0] < counts[-1] == 12
    run_study(path, workers=0, out=tmp_path / "alone")
    assert files(out) == files(tmp_path / "alone")
