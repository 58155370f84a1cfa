"""A finished day of freight, as tables, measures and notes."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from railslot.agents.freight import records
from railslot.agents.freight.prospects import Prospects
from railslot.agents.freight.shipper import Shipper
from railslot.agents.freight.yard_agent import YardAgent
from railslot.agents.group import Day, Outcome
from railslot.agents.tables import table_of
from railslot.wording import first_few
from railslot.yards import Reason
from railslot.yards.log import track_table
from railslot.yards.trips import FreightTrain


@dataclass(frozen=True)
class FreightDay:
    day: Day
    prospects: Prospects
    journeys: Mapping[str, records.Journey]
    loadings: Mapping[int, records.Loading]
    yards: Sequence[YardAgent]
    shippers: Sequence[Shipper]

    def outcome(self) -> Outcome:
        """Shippers who learn never settle, as each day's luck moves them again."""
        made = self._tables()
        is_learning = any(shipper.terms.learning_rate for shipper in self.shippers)
        return Outcome(
            tables=made,
            measures=_measures(made),
            notes=tuple(_notes(made)),
            revenue=self._revenue(),
            memory={shipper.name: shipper.reliability for shipper in self.shippers},
            is_settled=False if is_learning else None,
        )

    def _revenue(self) -> dict[str, float]:
        """A shipper pays each carrier its rail price, for the tonne-km that the carrier ran."""
        prices = {shipper.name: shipper.terms.rail_per_tonne_km for shipper in self.shippers}
        revenue: dict[str, float] = defaultdict(float)
        for journey in self.journeys.values():
            per_km = prices.get(journey.shipment.shipper, 0.0) * journey.shipment.tonnes
            for ride in journey.rides if per_km else ():
                revenue[self.day.railway.traffic.trains[ride.train].carrier] += per_km * ride.km
        return dict(revenue)

    def _tables(self) -> dict[str, pd.DataFrame]:
        journeys = [self.journeys[name] for name in self.day.scenario.shipments["shipment"]]
        shipments = table_of(records.ShipmentRow, map(self._shipment, journeys))
        rides = table_of(records.RideRow, (row for each in journeys for row in self._rides(each)))
        visits = (self._connection(yard.name, each) for yard in self.yards for each in yard.visits)
        connections = table_of(records.ConnectionRow, visits)
        shippers = (_shipper(each, shipments) for each in self.shippers)
        trains = table_of(
            records.TrainRow, map(self._train, self.prospects.planner.trains.values())
        )
        return {
            "shipments": shipments,
            "rides": rides,
            "connections": connections,
            "freight_trains": trains,
            "freight_services": _services(trains, rides),
            "yards": table_of(records.YardRow, (_yard(each, connections) for each in self.yards)),
            "shippers": table_of(records.ShipperRow, shippers),
            **track_tables(self.yards),
        }

    def _shipment(self, journey: records.Journey) -> records.ShipmentRow:
        shipment, is_by_road = journey.shipment, journey.outcome == "road"
        late_s = 0 if is_by_road else self.prospects.late_s(shipment, journey.delivered_s)
        return records.ShipmentRow(
            *(shipment.name, shipment.shipper, shipment.origin, shipment.destination),
            *(shipment.cars, shipment.tonnes, shipment.ready_s, shipment.promised_s),
            outcome=journey.outcome,
            reason=self._why_stranded(journey) if journey.outcome == "stranded" else journey.reason,
            last_station=journey.rides[-1].station if journey.rides else shipment.origin,
            rail_chance=journey.rail_chance,
            planned_s=_or_nan(journey.planned_s),
            delivered_s=_or_nan(journey.delivered_s),
            late_s=late_s,
            delay_cost=late_s * shipment.value_per_hour / 3600,
        )

    def _why_stranded(self, journey: records.Journey) -> str:
        is_aboard = bool(self.prospects.planner.trip(journey.shipment))
        return "its train was cancelled or cut short" if is_aboard else "no train left with room"

    def _rides(self, journey: records.Journey) -> Iterator[records.RideRow]:
        railway, shipment = self.day.railway, journey.shipment
        for ride in journey.rides:
            train = self.prospects.planner.trains[ride.train]
            yield records.RideRow(
                *(shipment.name, train.name, railway.traffic.trains[train.index].service),
                *(train.origin, ride.station),
                departure_s=int(self._departure_s(train.index)),
                arrival_s=int(_or_nan(railway.forecast.arrival_s(ride.row))),
                cars=shipment.cars,
                tonne_km=shipment.tonnes * ride.km,
            )

    def _connection(self, station: str, visit: records.YardVisit) -> records.ConnectionRow:
        trains = visit.ride and visit.ride.train, visit.booked, visit.outbound
        names = ("" if t is None else self.prospects.planner.trains[t].name for t in trains)
        inbound, booked, outbound = names
        departure_s = math.nan if visit.outbound is None else self._departure_s(visit.outbound)
        never_left = bool(outbound) and math.isnan(departure_s)
        is_made = bool(booked) and outbound == booked and not never_left
        otherwise = Reason.CANCELLED if never_left else "diverted" if booked else "no train"
        return records.ConnectionRow(
            *(station, visit.shipment.name, visit.shipment.cars, inbound, booked, outbound),
            made=is_made,
            reason="" if is_made else str(visit.reason or otherwise),
            arrival_s=_or_nan(visit.arrival_s),
            departure_s=departure_s,
        )

    def _train(self, train: FreightTrain) -> records.TrainRow:
        railway, loading = self.day.railway, self.loadings.get(train.index)
        rows = railway.traffic.rows_of(train.index)[:-1]
        left = [row for row in rows if railway.forecast.departure_s(row) is not None]
        sections = railway.traffic.section_after[left]
        return records.TrainRow(
            *(train.name, railway.traffic.trains[train.index].service, train.origin),
            max_cars=train.max_cars,
            cars=sum(shipment.cars for shipment in loading.shipments) if loading else 0,
            held_s=loading.held_s if loading else 0,
            ready_s=loading.ready_s if loading else math.nan,
            departure_s=self._departure_s(train.index),
            km=math.fsum(self.day.scenario.sections["length_km"].to_numpy()[sections]),
        )

    def _departure_s(self, train: int) -> float:
        row = self.prospects.planner.trains[train].row
        return _or_nan(self.day.railway.forecast.departure_s(row))


def track_tables(yards: Iterable[YardAgent]) -> dict[str, pd.DataFrame]:
    """`yard_tracks`, if there are yards. It needs no finished day."""
    if not (tracks := {each.name: track_table(each.yard.log.stays) for each in yards}):
        return {}
    stacked = pd.concat(tracks, names=["station"]).reset_index("station")
    return {"yard_tracks": stacked.reset_index(drop=True)}


def _or_nan(time_s: int | None) -> float:
    return math.nan if time_s is None else time_s


def _mean(values: "pd.Series[Any]", weights: "pd.Series[Any]") -> float:
    """The weighted mean of the values that are known; NaN if there are none."""
    whole = weights[values.notna()].sum()
    return float((values * weights).sum() / whole) if whole else math.nan


def _reliability(connections: pd.DataFrame) -> float:
    """The share of cars that left on the train that they were booked on."""
    return _mean(connections["made"], connections["cars"] * (connections["booked"] != ""))


def _dwell_s(connections: pd.DataFrame) -> float:
    return _mean(connections["departure_s"] - connections["arrival_s"], connections["cars"])


def _rail_share(shipments: pd.DataFrame) -> float:
    return _mean(shipments["outcome"].isin(["delivered", "stranded"]), shipments["tonnes"])


def _services(trains: pd.DataFrame, rides: pd.DataFrame) -> pd.DataFrame:
    ran = trains.assign(trains=trains["departure_s"].notna().astype(int), train_km=trains["km"])
    ran["max_cars"] *= ran["trains"]
    totals = ran.groupby("service")[["trains", "train_km", "cars", "max_cars"]].sum()
    tonne_km = rides.groupby("service")["tonne_km"].sum().reindex(totals.index, fill_value=0.0)
    return totals.assign(tonne_km=tonne_km).reset_index()


def _yard(agent: YardAgent, connections: pd.DataFrame) -> records.YardRow:
    own, log = connections[connections["station"] == agent.name], agent.yard.log
    return records.YardRow(
        *(agent.name, int(own["cars"].sum()), _reliability(own), _dwell_s(own)),
        rehumped_cars=sum(each.cars for each in log.humpings if each.train is None),
        plans=len(log.plannings),
        fallbacks=sum(each.outcome == "fallback" for each in log.plannings),
    )


def _shipper(agent: Shipper, shipments: pd.DataFrame) -> records.ShipperRow:
    own = shipments[shipments["shipper"] == agent.name]
    return records.ShipperRow(agent.name, own["tonnes"].sum(), _rail_share(own), agent.reliability)


def _measures(made: Mapping[str, pd.DataFrame]) -> dict[str, float]:
    shipments, trains = made["shipments"], made["freight_trains"]
    offered = shipments[shipments["outcome"] != "road"]
    off_plan_s = (shipments["delivered_s"] - shipments["planned_s"]).dropna()
    return {
        "rail_share": _rail_share(shipments),
        "rail_tonne_km": float(made["rides"]["tonne_km"].sum()),
        "promises_kept": float((offered["delivered_s"] <= offered["promised_s"]).mean()),
        "shipment_delay_cost": float(shipments["delay_cost"].sum()),
        "undelivered_shipments": int(offered["delivered_s"].isna().sum()),
        "connection_reliability": _reliability(made["connections"]),
        "yard_dwell_s": _dwell_s(made["connections"]),
        "travel_time_variance_s2": float(((off_plan_s - off_plan_s.mean()) ** 2).mean()),
        "freight_trains_held": int((trains["held_s"] > 0).sum()),
        "freight_train_km": float(trains["km"].sum()),
    }


def _notes(made: Mapping[str, pd.DataFrame]) -> Iterator[str]:
    shipments, yards = made["shipments"], made["yards"]
    if made["freight_trains"].empty:
        yield "No train has room for shipments. Give freight trains max_cars in trains.csv."
    failed = shipments[shipments["outcome"].isin(["no route", "stranded"])]
    for (outcome, reason), names in failed.groupby(["outcome", "reason"])["shipment"]:
        yield f"Not delivered ({outcome}, {reason}): {first_few(names)}."
    if fallbacks := yards["fallbacks"].sum():
        yield (
            f"Priority classification fell back on the plain rule for tracks in {fallbacks:,} of "
            f"{yards['plans'].sum():,} plans."
        )
    if not made["shippers"].empty:
        yield "The default coefficients of shippers' choice are illustrative, not estimated."
