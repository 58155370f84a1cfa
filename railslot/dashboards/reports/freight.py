"""The report's sections on freight."""

import math
from collections.abc import Iterator

from railslot.clock import format_duration
from railslot.dashboards.figures.yards import HOW_TO_READ, yard_tracks
from railslot.dashboards.page import Block, Chart, Column, Section, SideBySide, Table, cut, numbers
from railslot.results import Results
from railslot.results.ranking import largest
from railslot.scenario.labels import period
from railslot.wording import count, money, percent

_MOST_YARDS = 12
_MOST_ROWS = 30


def sections(results: Results) -> list[Section]:
    if "shipments" not in results.tables:
        return []
    blocks = {"Freight": list(_freight(results)), "Yards": list(_yards(results))}
    return [Section(title, own) for title, own in blocks.items() if own]


def _freight(results: Results) -> Iterator[Block]:
    yield " ".join(_findings(results))
    shippers = [] if results.tables["shippers"].empty else [_shippers(results)]
    yield SideBySide([_outcomes(results), *shippers])
    if not results.tables["freight_services"].empty:
        yield _services(results)


def _findings(results: Results) -> Iterator[str]:
    measures, shipments = results.outcomes, results.tables["shipments"]
    yield (
        f"Rail took {_share(measures['rail_share'])} of the tonnes in "
        f"{count(len(shipments), 'shipment')}, and ran {measures['rail_tonne_km']:,.0f} tonne-km."
    )
    if not math.isnan(kept := measures["promises_kept"]):
        yield (
            f"It kept {percent(kept)} of its promises, and lateness cost shipments "
            f"{money(measures['shipment_delay_cost'])} {period(results.scenario)}."
        )
    late = shipments[shipments["late_s"] > 0]
    if planned_late := (late["planned_s"] > late["promised_s"]).sum():
        yield f"For {count(planned_late, 'late shipment')}, even the first plan missed the promise."
    if not math.isnan(variance_s2 := measures["travel_time_variance_s2"]):
        yield (
            f"Against their first plans, travel times had a variance of {variance_s2 / 3600**2:.2f}"
            f" h², a standard deviation of {format_duration(math.sqrt(variance_s2))}."
        )


def _outcomes(results: Results) -> Table:
    shipments = results.tables["shipments"]
    is_delivered = shipments["outcome"] == "delivered"
    timing = shipments["late_s"].gt(0).map({True: "late", False: "as promised"})
    groups = shipments.groupby(
        [shipments["outcome"], shipments["reason"].mask(is_delivered, timing)]
    )
    totals = groups.agg(shipments=("cars", "size"), tonnes=("tonnes", "sum"))
    columns = [
        Column("Outcome", [f"{outcome.capitalize()}: {why}" for outcome, why in totals.index]),
        numbers("Shipments", totals["shipments"]),
        numbers("Tonnes", totals["tonnes"]),
    ]
    return Table("What became of shipments", columns)


def _shippers(results: Results) -> Table:
    shippers = results.tables["shippers"]
    shown = largest(shippers, _MOST_ROWS, "tonnes")
    columns = [
        Column("Shipper", list(shown["shipper"])),
        numbers("Tonnes", shown["tonnes"]),
        numbers("By rail", shown["rail_share"], _share),
        numbers("Expected reliability", shown["expected_reliability"], _share),
    ]
    note = "Expected reliability is the share of promises that a shipper now expects rail to keep."
    rest = cut(_MOST_ROWS, shippers, "largest", "shippers.csv")
    return Table("Shippers", columns, f"{note} {rest}".strip())


def _services(results: Results) -> Table:
    services = results.tables["freight_services"]
    shown = largest(services, _MOST_ROWS, "tonne_km")
    columns = [
        Column("Service", list(shown["service"])),
        numbers("Trains run", shown["trains"]),
        numbers("Cars", shown["cars"]),
        numbers("Room used", shown["cars"] / shown["max_cars"], _share),
        numbers("Train-km", shown["train_km"]),
        numbers("Tonne-km", shown["tonne_km"]),
    ]
    rest = cut(_MOST_ROWS, services, "largest", "freight_services.csv")
    return Table("Freight by service", columns, rest)


def _yards(results: Results) -> Iterator[Block]:
    yards = results.tables["yards"].query("cars > 0")
    shown = largest(yards, _MOST_YARDS, "cars")
    if shown.empty:
        return
    names = shown["station"].map(results.scenario.stations.set_index("station")["name"])
    yield " ".join(_yard_findings(results))
    columns = [
        Column("Yard", list(names)),
        numbers("Cars", shown["cars"]),
        numbers("Connection reliability", shown["connection_reliability"], _share),
        numbers("Mean dwell", shown["dwell_s"], _hours),
        numbers("Cars rehumped", shown["rehumped_cars"]),
    ]
    note = "Cars that start at a yard count too. Dwell runs from their arrival to their departure."
    rest = cut(_MOST_YARDS, yards, "largest", "yards.csv")
    yield Table("", columns, f"{note} {rest}".strip())
    stations = zip(names, shown["station"], strict=True)
    figures = {name: yard_tracks(results, station) for name, station in stations}
    yield Chart(figures, HOW_TO_READ, "Yard")


def _yard_findings(results: Results) -> Iterator[str]:
    measures, settings = results.outcomes, results.scenario.settings.freight
    yield (
        f"Under {settings.classification} classification, "
        f"{_share(measures['connection_reliability'])} of cars left their yards on the train that "
        f"they were booked on, and the mean dwell was {_hours(measures['yard_dwell_s'])}."
    )
    connections = results.tables["connections"]
    missed = connections[~connections["made"]].groupby("reason")["cars"].sum()
    if not missed.empty:
        reasons = (f"{count(cars, 'car')} ({reason})" for reason, cars in missed.items())
        yield f"Left behind: {', '.join(reasons)}."
    if settings.holding:
        yield f"Yards held {count(measures['freight_trains_held'], 'train')} for connections."
    if settings.cancelling:
        cancelled = results.tables["freight_trains"]["departure_s"].isna().sum()
        yield f"{count(cancelled, 'freight train')} did not run."


def _share(share: float) -> str:
    return "none" if math.isnan(share) else percent(share)


def _hours(time_s: float) -> str:
    return "not known" if math.isnan(time_s) else f"{time_s / 3600:.1f} h"
