"""The region's invented railway: five lines that meet on one double-track trunk."""

import math
from itertools import pairwise

import networkx as nx
import pandas as pd

YARD = "Eastfield Yard"
TRUNK = ("West Junction", "Millbrook", "Parkway", "Central", "University", "East Junction")

STATIONS = {  # km east and north of Central, and tracks
    "Northgate": (-34, 20, 4),
    "Alder": (-21, 9, 4),
    "Steelworks": (-33, 3, 3),
    "Lakeside": (-17, -8, 3),
    "Fernhill": (-13, -4, 2),
    "West Junction": (-10, 0, 4),
    "Millbrook": (-6.5, 0.5, 2),
    "Parkway": (-3, 0.5, 2),
    "Central": (0, 0, 4),
    "University": (3, -0.5, 2),
    "East Junction": (7, 0, 4),
    "Oakfield": (10, 4, 2),
    "Airport": (14, 8, 3),
    YARD: (15, -5, 6),
    "Port": (31, -3, 3),
    "Southbay": (29, -20, 4),
}
LINES = (  # stations, tracks, manager
    (TRUNK, 2, "City Network"),
    (("Lakeside", "Fernhill", "West Junction"), 2, "City Network"),
    (("East Junction", "Oakfield", "Airport"), 2, "City Network"),
    (("Northgate", "Alder", "West Junction"), 2, "National Network"),
    (("East Junction", YARD, "Southbay"), 2, "National Network"),
    (("Steelworks", "Alder"), 1, "National Network"),
    ((YARD, "Port"), 1, "National Network"),
)
HEADWAY_S, BLOCK_KM = 60, 1.5
CENTRAL_LAT, CENTRAL_LON, KM_A_DEGREE = 45, -30, 111.2  # In mid-Atlantic, to be no real place.


def railway() -> nx.Graph:
    graph = nx.Graph()
    for line, tracks, manager in LINES:
        for ends in pairwise(line):
            length_km = round(math.dist(*(STATIONS[end][:2] for end in ends)), 1)
            signals = {"blocks": math.ceil(length_km / BLOCK_KM), "headway_s": HEADWAY_S}
            graph.add_edge(*ends, length_km=length_km, tracks=tracks, **signals, manager=manager)
    return graph


def stations() -> pd.DataFrame:
    km_a_degree_east = KM_A_DEGREE * math.cos(math.radians(CENTRAL_LAT))
    return pd.DataFrame(
        {
            "station": station,
            "tracks": tracks,
            "lat": round(CENTRAL_LAT + north_km / KM_A_DEGREE, 4),
            "lon": round(CENTRAL_LON + east_km / km_a_degree_east, 4),
        }
        for station, (east_km, north_km, tracks) in STATIONS.items()
    )
