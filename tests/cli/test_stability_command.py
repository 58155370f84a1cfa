import json
import re
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest

OUT = Path("out-stability")
MANUAL = Path(__file__).parents[2] / "docs" / "models" / "stability.md"


def test_metrorails_delays_settle_in_forty_minutes(command):
    status, printed = command("stability", "metrorail", "--graphml")
    assert status == 0
    assert "settle in 40 min, having reached 8 other stations" in printed
    summary = json.loads((OUT / "summary.json").read_text())
    assert len(nx.read_graphml(OUT / "events.graphml")) == summary["events"]
    assert len(pd.read_csv(OUT / "critical_trains.csv")) == 100


@pytest.mark.parametrize("rows", ["", "Blue-03;Pentagon;0\r\n"])
def test_a_table_with_no_delay_in_it_has_a_report(command, rows):
    Path("late.csv").write_text(f"Train;Station;Delay_s\r\n{rows}", "utf-16")
    status, printed = command("stability", "metrorail", "--delays", "late.csv")
    assert status == 0
    assert ("No train is made late" in printed) == bool(rows)


def test_a_missed_connection_is_reported(command):
    Path("links.csv").write_text(
        "station,from_train,to_train,min_transfer_s\nL'Enfant Plaza,Yellow-01,Orange-01,120\n"
    )
    status, printed = command("stability", "metrorail", "--connections", "links.csv")
    assert status == 0
    assert "unrealisable: it has 1 shortfall of time, the worst of 2 min" in printed
    assert "The worst shortfalls" in (OUT / "report.html").read_text(encoding="utf-8")


def test_a_mistake_is_placed_and_nothing_is_written(command):
    Path("late.csv").write_text("train,station,delay_s\nBlue-01,Pentagone,60\n")
    status, printed = command("stability", "metrorail", "--delays", "late.csv")
    assert status == 2
    assert re.search("late.csv, line 2, column station: .* Write 'Pentagon'", printed)
    assert not OUT.exists()


def test_the_manuals_python_runs():
    (code,) = re.findall(r"(?s)```python\n(.*?)```", MANUAL.read_text(encoding="utf-8"))
    names = {}
    exec(code, names)
    assert nx.is_directed_acyclic_graph(names["graph"])
