"""railslot beside Eclipse SUMO on one double-track line, in one run.

pip install ".[benchmark]"; python -m benchmarks.sumo

SUMO runs the day undisturbed. railslot runs it with a fifth of the trains late, under `auction`.
"""

import shutil
import statistics
import subprocess
import sys
import tempfile
import xml.etree.ElementTree as ET
from itertools import pairwise
from pathlib import Path

import railslot
from benchmarks import synthetic

REPEATS = 5
SPEED_MS = 30


def tool(name: str, *arguments: object, folder: Path) -> None:
    program = shutil.which(name, path=str(Path(sys.executable).parent)) or name
    subprocess.run([program, *map(str, arguments)], cwd=folder, check=True, capture_output=True)


def write(folder: Path, root: ET.Element) -> None:
    ET.ElementTree(root).write(folder / f"{root.tag}.xml")


def add(parent: ET.Element, tag: str, **attributes: object) -> ET.Element:
    return ET.SubElement(parent, tag, {key.rstrip("_"): str(v) for key, v in attributes.items()})


def write_line(folder: Path) -> None:
    """The same line for SUMO: an edge for each block, and a rail signal between blocks."""
    blocks = (synthetic.LINE_STATIONS - 1) * synthetic.LINE_BLOCKS
    block_m = 1000 * synthetic.LINE_SECTION_KM / synthetic.LINE_BLOCKS
    nodes, edges, routes = ET.Element("nodes"), ET.Element("edges"), ET.Element("routes")
    add(routes, "vType", id="train", vClass="rail", length=150, accel=0.8, decel=0.8, sigma=0)
    for way in "ab":
        names = [f"{way}{index}" for index in range(blocks + 1)]
        for index, name in enumerate(names):
            kind = "rail_signal" if 0 < index < blocks else "dead_end"
            x, y = (index, 0) if way == "a" else (blocks - index, 20)
            add(nodes, "node", id=name, x=x * block_m, y=y, type=kind)
        for origin, end in pairwise(names):
            add(edges, "edge", id=origin, from_=origin, to=end, speed=SPEED_MS, allow="rail")
        route = add(routes, "route", id=way, edges=" ".join(names[:-1]))
        for edge in names[synthetic.LINE_BLOCKS - 1 : -2 : synthetic.LINE_BLOCKS]:
            add(route, "stop", edge=edge, endPos=-20, duration=synthetic.LINE_DWELL_S)
    for train in range(synthetic.LINE_TRAINS):
        depart = train // 2 * synthetic.LINE_INTERVAL_S
        add(routes, "vehicle", id=train, type="train", route="ab"[train % 2], depart=depart)
    for root in (nodes, edges, routes):
        write(folder, root)
    tool("netconvert", "-n", "nodes.xml", "-e", "edges.xml", "-o", "net.xml", folder=folder)


def sumo_s(folder: Path, *options: str) -> float:
    """SUMO's own figure for its simulation, which leaves out its start-up."""
    files = ["-n", "net.xml", "-r", "routes.xml", "--statistic-output", "statistics.xml"]
    tool("sumo", *files, "--no-step-log", "--duration-log.statistics", *options, folder=folder)
    report = ET.parse(folder / "statistics.xml")
    assert int(report.find("vehicleTripStatistics").get("count")) == synthetic.LINE_TRAINS
    return float(report.find("performance").get("clockDuration"))


def main() -> None:
    line = synthetic.double_track_line()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_line(folder)
        rounds = [
            (railslot.run(line, seed=seed).simulate_s, sumo_s(folder), sumo_s(folder, "--mesosim"))
            for seed in range(REPEATS)
        ]
    ours, micro, meso = map(statistics.median, zip(*rounds, strict=True))
    print(f"railslot          {ours:7.3f} s (medians of {REPEATS})")
    print(f"SUMO microscopic  {micro:7.3f} s, {micro / ours:.0f} times as long")
    print(f"SUMO mesoscopic   {meso:7.3f} s, {meso / ours:.1f} times as long")


if __name__ == "__main__":
    main()
