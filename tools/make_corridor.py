"""Write the bundled example `corridor`:  python -m tools.make_corridor [FOLDER]

The four international routes follow the services T1-T4 of Arcot (2007), Table 10, south of the
Baltic. The towns are real. The track, the carriers, the traffic and its values are invented.
"""

from pathlib import Path

import networkx as nx
import pandas as pd

from railslot.scenario import Settings, build_scenario
from tools.bundling import bundle, save_example
from tools.corridor.shipments import SHIPPERS, shipments
from tools.corridor.track import BORDERS, STATIONS, YARDS, railway
from tools.corridor.trains import HOUR, MINUTE, traffic

SETTINGS = Settings(
    name="corridor",
    description="Six rival carriers on a corridor from the Baltic to the Aegean and the Black Sea.",
    notes=(
        "Synthetic: the towns are real, but the track, carriers, traffic and values are invented.",
        "The international routes follow the services T1-T4 of Arcot (2007), Table 10.",
    ),
    disturbances={"late_share": 0.2, "mean_delay_s": 900},
    timetable={"running_margin": 0.04},
)


def write_corridor(folder: Path) -> None:
    graph = railway()
    stations = [(station, *facts) for station, facts in STATIONS.items()]
    crossing = {"distribution": "uniform", "min_s": 15 * MINUTE, "max_s": 2 * HOUR}
    scenario = build_scenario(
        SETTINGS,
        stations=pd.DataFrame(stations, columns=["station", "name", "lat", "lon", "tracks"]),
        sections=nx.to_pandas_edgelist(graph, source="from", target="to"),
        borders=pd.DataFrame({"station": BORDERS, **crossing}),
        yards=pd.DataFrame({"station": YARDS.keys(), "tracks": YARDS.values(), "track_cars": 30}),
        shippers=pd.DataFrame({"shipper": list(SHIPPERS)}),
        **traffic(graph),
    )
    scenario = scenario.with_tables(shipments=shipments(scenario, graph))
    save_example(scenario, folder, in_full=("market", "freight"))


if __name__ == "__main__":
    bundle("corridor", write_corridor)
