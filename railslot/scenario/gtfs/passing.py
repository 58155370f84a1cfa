"""Adds to each trip the stations that it passes, so that all trains run over the same sections."""

import numpy as np
import pandas as pd

from railslot.scenario.gtfs import limits
from railslot.scenario.gtfs.calls import TIMES
from railslot.scenario.gtfs.chains import along, find_chains
from railslot.scenario.gtfs.hops import Chain, Hop, Pair, calling_patterns, measure_hops, pairs
from railslot.scenario.gtfs.notes import Notes
from railslot.scenario.legs import train_ends
from railslot.wording import count


def add_passes(
    calls: pd.DataFrame, stations: pd.DataFrame, source: str, notes: Notes
) -> tuple[pd.DataFrame, dict[Pair, float]]:
    """The calls with the passes between them, and the length in km of each section."""
    patterns = calling_patterns(calls)
    hops = measure_hops(calls, stations, patterns)
    chains = find_chains(hops, patterns, stations)
    lengths_km = {step: hops[step].length_km for step, chain in chains.items() if chain == step}
    if replaced := len(hops) - len(lengths_km):
        notes.append(
            f"On {count(replaced, 'non-stop run')} between two stations, trains are assumed to "
            "pass the stations of other trains, at an even speed."
        )
    runs = pd.DataFrame(
        {
            "call": np.arange(len(calls)),
            "origin": calls["station"],
            "destination": np.roll(calls["station"], -1),
            "run_s": np.roll(calls["arrival_s"], -1) - calls["departure_s"],
        }
    )[~train_ends(calls)[1]]
    stages = _stages(chains, hops)
    hop = ["origin", "destination"]
    rows = len(calls) + (runs.value_counts(hop) * stages.value_counts(hop)).sum()
    limits.require_within(rows, limits.MAX_CALLS, "calls and passes on the day", source)
    return _interleave(calls, runs.merge(stages, on=hop)), lengths_km


def _stages(chains: dict[Pair, Chain], hops: dict[Pair, Hop]) -> pd.DataFrame:
    """Each station passed on each hop, either way, and the share of the hop that lies before it."""
    rows = []
    for low, high in chains:
        for origin, destination in ((low, high), (high, low)):
            chain = along(chains, origin, destination)
            run_km = np.cumsum([hops[step].length_km for step in pairs(chain)])
            for station, share in zip(chain[1:-1], run_km[:-1] / run_km[-1], strict=True):
                rows.append((origin, destination, station, share))
    columns = {"origin": np.int64, "destination": np.int64, "station": np.int64, "share": float}
    return pd.DataFrame(rows, columns=list(columns)).astype(columns)


def _interleave(calls: pd.DataFrame, passes: pd.DataFrame) -> pd.DataFrame:
    left = calls.iloc[passes["call"]].reset_index(drop=True)
    passing_s = left["departure_s"] + (passes["share"] * passes["run_s"]).round().astype(np.int64)
    passes = passes[["call", "share", "station"]].assign(
        train=left["train"], stops=False, **dict.fromkeys(TIMES, passing_s)
    )
    rows = pd.concat([calls.assign(call=np.arange(len(calls)), share=0.0), passes])
    return rows.sort_values(["call", "share"], ignore_index=True)[calls.columns]
