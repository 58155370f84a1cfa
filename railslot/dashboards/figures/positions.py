"""Where to draw each station: by its coordinates, or else in a schematic layout."""

import networkx as nx
import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.sparse import csgraph, csr_array

Points = NDArray[np.float64]

_KM_PER_DEGREE = 111.2
_ONE_SPOT_DEGREES = 1e-6
_LANDMARKS = 30
_MOST_REFINED = 120


def geographic_km(stations: pd.DataFrame, sections: pd.DataFrame) -> Points | None:
    """East and north of each station, or None if too few have coordinates to make a map.

    A station without them is put among its neighbours.
    """
    degrees = stations[["lon", "lat"]].to_numpy(float, copy=True)
    is_known = ~np.isnan(degrees).any(axis=1)
    if is_known.mean() < 0.5:
        return None
    links = _links(len(stations), sections)
    degrees[~is_known] = 0
    while (is_next := ~is_known & (links @ is_known > 0)).any():
        degrees[is_next] = (links @ degrees)[is_next] / (links @ is_known)[is_next, None]
        is_known |= is_next
    joined = degrees[np.unique(links.indices)]
    if links[np.flatnonzero(~is_known)].nnz or np.ptp(joined, axis=0).max() < _ONE_SPOT_DEGREES:
        return None
    degrees[~is_known] = degrees[is_known][0]
    east = (degrees[:, 0] - degrees[0, 0] + 180) % 360 - 180
    north = degrees[:, 1]
    east *= np.cos(np.radians(north.mean()))
    return np.asarray(_KM_PER_DEGREE * np.column_stack([east, north]), float)


def schematic(stations: pd.DataFrame, sections: pd.DataFrame) -> Points:
    """A layout in which sections are about one unit long. Separate networks lie in rows."""
    links = _links(len(stations), sections)
    parts, part_of = csgraph.connected_components(links)
    points, corner, bottom = np.zeros((len(stations), 2)), np.zeros(2), 0.0
    row_width = 1.5 * np.sqrt(len(stations))
    for part in range(parts):
        members = np.flatnonzero(part_of == part)
        if len(members) > 1:
            laid = _spread(links[members][:, members], refine=len(stations) <= _MOST_REFINED)
            points[members] = laid = corner + laid - (laid[:, 0].min(), laid[:, 1].max())
            right, bottom = laid[:, 0].max() + 2, min(bottom, laid[:, 1].min() - 2)
            corner = np.array((right, corner[1]) if right < row_width else (0, bottom))
    return points


def _links(count: int, sections: pd.DataFrame) -> csr_array:
    # Older SciPy finds shortest paths only with 32-bit indices.
    origin, end = sections[["origin", "end"]].to_numpy(np.int32).T
    one_way = csr_array((np.ones(len(sections)), (origin, end)), (count, count))
    return one_way + one_way.T


def _spread(links: csr_array, *, refine: bool) -> Points:
    """Pivot MDS on the number of sections between stations, then Kamada-Kawai to part branches."""
    count = links.shape[0]
    landmarks = np.linspace(0, count - 1, min(count, _LANDMARKS)).astype(int)
    squares = csgraph.shortest_path(links, unweighted=True, indices=landmarks).T ** 2
    squares -= squares.mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    axes, weights, _ = np.linalg.svd(squares, full_matrices=False)
    points = axes[:, :2] * np.sqrt(weights[:2])
    is_line = links.nnz == 2 * (count - 1) and links.sum(axis=0).max() <= 2
    if refine and not is_line:
        nudged = points / abs(points).max() + np.random.default_rng(0).normal(0, 0.02, (count, 2))
        laid = nx.kamada_kawai_layout(nx.Graph(links), pos=dict(enumerate(nudged)))
        points = np.array([laid[station] for station in range(count)])
    origin, end = links.nonzero()
    points /= np.linalg.norm(points[origin] - points[end], axis=1).mean()
    return np.asarray(points.round(4) * (-1 if points[0, 0] > 0 else 1), float)
