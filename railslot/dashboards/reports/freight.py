"""The report's sections on freight."""

from collections.abc import Iterator

from railslot.dashboards.figures.yards import HOW_TO_READ, yard_tracks
from railslot.dashboards.findings.freight import (
    freight_findings,
    hours_if_known,
    share_or_none,
    yard_findings,
)
from railslot.dashboards.page import Block, Chart, Section, SideBySide
from railslot.dashboards.tables import PageTable, numbers, texts, truncation
from railslot.results import Results
from railslot.results.ranking import largest

_MOST_YARDS = 12
_MOST_ROWS = 30


def sections(results: Results) -> list[Section]:
    if "shipments" not in results.tables:
        return []
    blocks = {"Freight": list(_freight(results)), "Yards": list(_yards(results))}
    return [Section(title, own) for title, own in blocks.items() if own]


def _freight(results: Results) -> Iterator[Block]:
    yield " ".join(freight_findings(results))
    shippers = [] if results.tables["shippers"].empty else [_shippers(results)]
    yield SideBySide([_outcomes(results), *shippers])
    if not results.tables["freight_services"].empty:
        yield _services(results)


def _outcomes(results: Results) -> PageTable:
    shipments = results.tables["shipments"]
    is_delivered = shipments["outcome"] == "delivered"
    timing = shipments["late_s"].gt(0).map({True: "late", False: "as promised"})
    groups = shipments.groupby(
        [shipments["outcome"], shipments["reason"].mask(is_delivered, timing)]
    )
    totals = groups.agg(shipments=("cars", "size"), tonnes=("tonnes", "sum"))
    columns = [
        texts("Outcome", [f"{outcome.capitalize()}: {why}" for outcome, why in totals.index]),
        numbers("Shipments", totals["shipments"]),
        numbers("Tonnes", totals["tonnes"]),
    ]
    return PageTable("What became of shipments", columns)


def _shippers(results: Results) -> PageTable:
    shippers = results.tables["shippers"]
    shown = largest(shippers, _MOST_ROWS, "tonnes")
    columns = [
        texts("Shipper", shown["shipper"]),
        numbers("Tonnes", shown["tonnes"]),
        numbers("By rail", shown["rail_share"], share_or_none),
        numbers("Expected reliability", shown["expected_reliability"], share_or_none),
    ]
    note = "Expected reliability is the share of promises that a shipper now expects rail to keep."
    rest = truncation(_MOST_ROWS, shippers, "largest", "shippers.csv")
    return PageTable("Shippers", columns, f"{note} {rest}".strip())


def _services(results: Results) -> PageTable:
    services = results.tables["freight_services"]
    shown = largest(services, _MOST_ROWS, "tonne_km")
    columns = [
        texts("Service", shown["service"]),
        numbers("Trains run", shown["trains"]),
        numbers("Cars", shown["cars"]),
        numbers("Room used", shown["cars"] / shown["max_cars"], share_or_none),
        numbers("Train-km", shown["train_km"]),
        numbers("Tonne-km", shown["tonne_km"]),
    ]
    rest = truncation(_MOST_ROWS, services, "largest", "freight_services.csv")
    return PageTable("Freight by service", columns, rest)


def _yards(results: Results) -> Iterator[Block]:
    yards = results.tables["yards"].query("cars > 0")
    shown = largest(yards, _MOST_YARDS, "cars")
    if shown.empty:
        return
    names = shown["station"].map(results.scenario.stations.set_index("station")["name"])
    yield " ".join(yard_findings(results))
    columns = [
        texts("Yard", names),
        numbers("Cars", shown["cars"]),
        numbers("Connection reliability", shown["connection_reliability"], share_or_none),
        numbers("Mean dwell", shown["dwell_s"], hours_if_known),
        numbers("Cars rehumped", shown["rehumped_cars"]),
    ]
    note = "Cars that start at a yard count too. Dwell runs from their arrival to their departure."
    rest = truncation(_MOST_YARDS, yards, "largest", "yards.csv")
    yield PageTable("", columns, f"{note} {rest}".strip())
    stations = zip(names, shown["station"], strict=True)
    figures = {name: yard_tracks(results, station) for name, station in stations}
    yield Chart(figures, HOW_TO_READ, "Yard")
