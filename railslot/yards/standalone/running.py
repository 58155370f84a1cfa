"""Running one yard through its trains, as an agent in a network does, and the results as tables."""

import math
import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from importlib.metadata import version
from typing import Any

import pandas as pd

from railslot.files.results import write_results
from railslot.yards.bookings import Bookings
from railslot.yards.log import Log, Planning, track_table
from railslot.yards.standalone.case import YardCase
from railslot.yards.traffic import Assembly, Cut, Inbound, Outbound
from railslot.yards.yard import Yard

FORMAT = 1
KIND = "yard results"

_TABLES = ("cuts", "trains", "tracks", "humpings", "plans")


@dataclass(frozen=True, eq=False)
class YardResults:
    """What a yard did when run alone: tables of its cuts, trains, tracks, humpings and plans.

    docs/models/yards.md describes the tables. Every cut is in `cuts`, whether or not it left.
    """

    case: YardCase
    cuts: pd.DataFrame
    trains: pd.DataFrame
    tracks: pd.DataFrame
    humpings: pd.DataFrame
    plans: pd.DataFrame

    @cached_property
    def audit(self) -> tuple[str, ...]:
        """The rules that the tables break. Any is a fault in railslot."""
        return tuple(_audit(self.case, self.cuts, self.tracks, self.humpings))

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


def run_yard(case: YardCase, progress: Callable[[int, int], None] | None = None) -> YardResults:
    """Sort a yard's inbound cars until its last outbound train is assembled.

    Every train comes on time, and is announced a horizon ahead. `progress` is told how many have
    come, and of how many.

    Examples:
        >>> from railslot.yards import load_yard
        >>> summary = run_yard(load_yard()).summary
        >>> summary["cars"], summary["rehumped_cars"]
        (34, 5)
    """
    case = replace(case, inbound=_with_first_connections(case))
    yard, assemblies, arrived = Yard(case.settings), [], 0
    for outbound in case.outbound:
        yard.schedule(outbound)
    news = [(train.arrival_s - case.settings.horizon_s, False, train) for train in case.inbound]
    news += [(train.arrival_s, True, train) for train in case.inbound]
    for time_s, is_here, train in sorted(news, key=lambda item: item[:2]):
        assemblies += yard.run_until(time_s - 1)
        (yard.arrive if is_here else yard.expect)(train)
        arrived += is_here
        if progress:
            progress(arrived, len(case.inbound))
    while (event_s := yard.next_event_s) is not None:
        assemblies += yard.run_until(event_s)
    return _tabulate(case, yard.log, assemblies)


def _with_first_connections(case: YardCase) -> tuple[Inbound, ...]:
    """Assign each cut that has no train to the first that it could reach in an idle yard."""
    bookings, inbound = Bookings(), []
    for outbound in case.outbound:
        bookings.open(outbound)
    for train in case.inbound:
        ready_s = train.arrival_s + case.settings.connection_s(train.cars)
        cuts = []
        for cut in train.cuts:
            first = next(bookings.reachable(cut, ready_s), None)
            cuts.append(replace(cut, train=first.id) if first and cut.train is None else cut)
        inbound.append(replace(train, cuts=tuple(cuts)))
    return tuple(inbound)


def _tabulate(case: YardCase, log: Log, assemblies: Sequence[Assembly]) -> YardResults:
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


def _audit(
    case: YardCase, cuts: pd.DataFrame, tracks: pd.DataFrame, humpings: pd.DataFrame
) -> Iterator[str]:
    """Checks of a run's tables against its input, which share no code with the yard."""
    gone = cuts[cuts["outbound"] != ""]
    came = sum(train.cars for train in case.inbound)
    left, stayed = gone["cars"].sum(), tracks.loc[tracks["end_s"].isna(), "cars"].sum()
    if came != left + stayed:
        yield f"{came} cars came, but {left} left and {stayed} stayed"
    loads = gone.groupby("outbound")["cars"].sum()
    for train in case.outbound:
        if loads.get(train.id, 0) > train.capacity:
            yield f"train {train.id} is over its capacity"
    for track, length in enumerate(case.settings.track_lengths, start=1):
        if _peak(tracks[tracks["track"] == track]) > length:
            yield f"track {track} is over its capacity"
    close_out_s = gone["outbound"].map({train.id: train.close_out_s for train in case.outbound})
    if not (gone["ready_s"] <= close_out_s).all():
        yield "cars left on a train that closed before they were sorted"
    if (gone["ready_s"] <= gone["arrival_s"] + case.settings.inspection_s).any():
        yield "cars were sorted before they were inspected"
    rests_s = humpings["start_s"] - humpings["end_s"].shift()
    if (rests_s < case.settings.hump_interval_s).any():
        yield "the hump took trains too close together"


def _peak(stays: pd.DataFrame) -> float:
    comings, goings = (stays.groupby(time)["cars"].sum() for time in ("start_s", "end_s"))
    return float(comings.sub(goings, fill_value=0).sort_index().cumsum().max())
