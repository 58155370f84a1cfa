"""What a yard that ran alone did, as tables."""

import math
import os
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from importlib.metadata import version
from typing import Any

import pandas as pd

from railslot.files.results import write_results
from railslot.yards.log import Log, Planning, track_table
from railslot.yards.standalone.auditing import audit
from railslot.yards.standalone.case import YardCase
from railslot.yards.traffic import Assembly, Cut, Outbound

FORMAT = 1
KIND = "yard results"

_TABLES = ("cuts", "trains", "tracks", "humpings", "plans")


@dataclass(frozen=True, eq=False)
class YardResults:
    """docs/models/yards.md describes the tables. Every cut is in `cuts`, whether or not it left."""

    case: YardCase
    cuts: pd.DataFrame
    trains: pd.DataFrame
    tracks: pd.DataFrame
    humpings: pd.DataFrame
    plans: pd.DataFrame

    @cached_property
    def audit(self) -> tuple[str, ...]:
        """The rules that the tables break. Any is a fault in railslot."""
        return tuple(audit(self.case, self.cuts, self.tracks, self.humpings))

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The measures of the cars that arrived, and the trains that closed, after the warm-up."""
        cuts = self.cuts[self.cuts["arrival_s"] >= self.case.warm_up_s]
        trains = self.trains[self.trains["close_out_s"] >= self.case.warm_up_s]
        cars, left = cuts["cars"], cuts["departure_s"].notna()

        def share(holds: "pd.Series[Any]", among: "pd.Series[bool]") -> float | None:
            whole = cars[among].sum()
            return float((holds * cars)[among].sum() / whole) if whole else None

        return {
            "cars": int(cars.sum()),
            "stranded_cars": int(cars[~left].sum()),
            "connections_made": share(cuts["outbound"] == cuts["intended"], cuts["intended"] != ""),
            "promises_kept": share(
                cuts["departure_s"] <= cuts["promised_s"], cuts["promised_s"].notna()
            ),
            "mean_dwell_s": share(cuts["departure_s"] - cuts["arrival_s"], left),
            "rehumped_cars": int((cuts["rehumps"] * cars).sum()),
            "pulls": int(trains["pulls"].sum()),
            "plans": len(self.plans),
            "fallbacks": int((self.plans["outcome"] == "fallback").sum()),
        }

    def save(self, folder: str | os.PathLike[str], report_html: str | None = None) -> None:
        """Write the summary, the tables and any report: all of them, or none."""
        about = {
            "format": FORMAT,
            "name": self.case.name,
            **self.summary,
            "audit": self.audit,
            "notes": self.case.notes,
            "warm_up_s": self.case.warm_up_s,
            "settings": self.case.settings.model_dump(),
            "versions": {"railslot": version("railslot")},
        }
        tables = {name: getattr(self, name) for name in _TABLES}
        write_results(folder, KIND, {"summary.json": about, **tables, "report.html": report_html})


def tabulate(case: YardCase, log: Log, assemblies: Sequence[Assembly]) -> YardResults:
    trains = _trains(case.outbound, assemblies)
    humpings = _frame(
        ((each.train or "", each.start_s, each.end_s, each.cars) for each in log.humpings),
        "inbound start_s end_s cars",
    )
    plans = pd.DataFrame(log.plannings, columns=[field.name for field in fields(Planning)])
    cuts = _cuts(case, log, assemblies)
    cuts["departure_s"] = cuts["outbound"].map(trains.set_index("train")["departure_s"])
    return YardResults(case, cuts, trains, track_table(log.stays), humpings, plans)


def _frame(rows: Iterable[tuple[object, ...]], columns: str) -> pd.DataFrame:
    return pd.DataFrame(list(rows), columns=columns.split())


def _trains(outbound: Sequence[Outbound], assemblies: Sequence[Assembly]) -> pd.DataFrame:
    planned = {train.id: train for train in outbound}
    rows = (
        (
            made.train,
            (train := planned[made.train]).close_out_s,
            made.start_s,
            made.end_s,
            train.departure_s,
            max(train.departure_s, made.ready_s),
            sum(cut.cars for cut in made.cuts),
            train.capacity,
            made.pulls,
        )
        for made in assemblies
    )
    times = "close_out_s assembly_start_s assembly_end_s scheduled_departure_s departure_s"
    return _frame(rows, f"train {times} cars capacity pulls")


def _cuts(case: YardCase, log: Log, assemblies: Sequence[Assembly]) -> pd.DataFrame:
    outbound = {cut.id: made.train for made in assemblies for cut in made.cuts}
    reasons = {left.cut: left.reason for made in reversed(assemblies) for left in made.left_behind}
    ready_s = {stay.cut: stay.ready_s for stay in log.stays if stay.track is not None}
    rehumps = Counter(cut for each in log.humpings if each.train is None for cut in each.cuts)

    def outcome(cut: Cut) -> str:
        if cut.id in outbound:
            return "connected" if outbound[cut.id] == cut.train else "left later"
        return "stranded"

    def reason(cut: Cut) -> str:
        if cut.train is None and cut.id not in outbound:
            is_carried = any(cut.block in train.blocks for train in case.outbound)
            return "after the last train" if is_carried else "no train carries its block"
        return str(reasons.get(cut.id, ""))

    rows = (
        (
            *(cut.id, cut.cars, cut.block, train.id, train.arrival_s),
            cut.promised_s if math.isfinite(cut.promised_s) else math.nan,
            *(cut.train or "", outbound.get(cut.id, ""), outcome(cut), reason(cut)),
            *(rehumps[cut.id], ready_s.get(cut.id, math.nan)),
        )
        for train in case.inbound
        for cut in train.cuts
    )
    journey = "promised_s intended outbound outcome reason rehumps ready_s"
    return _frame(rows, f"cut cars block inbound arrival_s {journey}")
