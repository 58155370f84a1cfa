"""The corridor's stations, lines and yards. The towns are real, and the rest is invented."""

import math
from itertools import pairwise

import networkx as nx

STATIONS = {  # name, latitude, longitude, tracks
    "Swinoujscie": ("Świnoujście", 53.90, 14.27, 4),
    "Goleniow": ("Goleniów", 53.56, 14.83, 2),
    "Szczecin": ("Szczecin", 53.42, 14.55, 4),
    "Gdynia": ("Gdynia", 54.52, 18.53, 4),
    "Bydgoszcz": ("Bydgoszcz", 53.13, 17.99, 3),
    "Poznan": ("Poznań", 52.40, 16.91, 6),
    "Wroclaw": ("Wrocław", 51.10, 17.04, 5),
    "Opole": ("Opole", 50.66, 17.93, 4),
    "Chalupki": ("Chałupki", 49.93, 18.31, 4),
    "Ostrava": ("Ostrava", 49.85, 18.27, 4),
    "Prerov": ("Přerov", 49.45, 17.45, 4),
    "Breclav": ("Břeclav", 48.75, 16.89, 6),
    "Hohenau": ("Hohenau", 48.60, 16.90, 3),
    "Wien": ("Wien", 48.19, 16.38, 5),
    "Kuty": ("Kúty", 48.66, 17.04, 3),
    "Bratislava": ("Bratislava", 48.16, 17.11, 5),
    "Hegyeshalom": ("Hegyeshalom", 47.91, 17.15, 4),
    "Gyor": ("Győr", 47.68, 17.63, 4),
    "Budapest": ("Budapest", 47.47, 19.09, 8),
    "Kiskoros": ("Kiskőrös", 46.62, 19.29, 3),
    "Kelebia": ("Kelebia", 46.20, 19.61, 3),
    "Novi Sad": ("Novi Sad", 45.27, 19.83, 3),
    "Beograd": ("Beograd", 44.79, 20.45, 5),
    "Lapovo": ("Lapovo", 44.18, 21.10, 3),
    "Nis": ("Niš", 43.32, 21.88, 4),
    "Presevo": ("Preševo", 42.31, 21.65, 3),
    "Skopje": ("Skopje", 42.00, 21.45, 3),
    "Gevgelija": ("Gevgelija", 41.14, 22.51, 3),
    "Thessaloniki": ("Thessaloniki", 40.64, 22.93, 4),
    "Szolnok": ("Szolnok", 47.18, 20.18, 4),
    "Curtici": ("Curtici", 46.34, 21.30, 3),
    "Caransebes": ("Caransebeș", 45.42, 22.21, 3),
    "Craiova": ("Craiova", 44.33, 23.82, 4),
    "Bucuresti": ("București", 44.45, 26.07, 5),
    "Constanta": ("Constanța", 44.17, 28.63, 4),
}
BORDERS = ["Chalupki", "Hohenau", "Kuty", "Hegyeshalom", "Kelebia", "Presevo", "Gevgelija"]
BORDERS += ["Curtici"]

LINES = [  # manager, tracks, stations
    ("Poland", 1, "Swinoujscie-Goleniow-Szczecin"),
    ("Poland", 2, "Szczecin-Poznan-Wroclaw-Opole-Chalupki"),
    ("Poland", 2, "Gdynia-Bydgoszcz-Poznan"),
    ("Czechia", 2, "Chalupki-Ostrava-Prerov-Breclav-Hohenau"),
    ("Czechia", 1, "Breclav-Kuty"),
    ("Austria", 2, "Hohenau-Wien-Hegyeshalom"),
    ("Slovakia", 2, "Kuty-Bratislava"),
    ("Slovakia", 1, "Bratislava-Hegyeshalom"),
    ("Hungary", 2, "Hegyeshalom-Gyor-Budapest-Szolnok-Curtici"),
    ("Hungary", 1, "Budapest-Kiskoros-Kelebia"),
    ("Serbia", 1, "Kelebia-Novi Sad-Beograd"),
    ("Serbia", 2, "Beograd-Lapovo"),
    ("Serbia", 1, "Lapovo-Nis-Presevo"),
    ("North Macedonia", 1, "Presevo-Skopje-Gevgelija"),
    ("Greece", 1, "Gevgelija-Thessaloniki"),
    ("Romania", 1, "Curtici-Caransebes-Craiova"),
    ("Romania", 2, "Craiova-Bucuresti-Constanta"),
]

YARDS = {"Poznan": 6, "Bratislava": 4, "Budapest": 8}  # tracks, each of 30 cars
SIDINGS = ["Wien", "Beograd", "Opole", "Szolnok"]  # Freight trains stop here, as at yards.


def railway() -> nx.Graph:
    """Sections are 15% longer than the crow flies, with a block for about every 20 km."""
    graph = nx.Graph()
    for manager, tracks, stations in LINES:
        for one, other in pairwise(stations.split("-")):
            (_, lat, lon, _), (_, other_lat, other_lon, _) = STATIONS[one], STATIONS[other]
            east = (lon - other_lon) * math.cos(math.radians((lat + other_lat) / 2))
            length_km = round(1.15 * 111.2 * math.hypot(lat - other_lat, east))
            graph.add_edge(
                one,
                other,
                length_km=length_km,
                tracks=tracks,
                blocks=max(1, round(length_km / 20)),
                headway_s=120 if tracks == 2 else 180,
                max_speed_kmh=160 if tracks == 2 else 120,
                manager=manager,
            )
    return graph
