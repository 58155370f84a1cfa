"""Shipments for an example, with promises that its timetable can keep."""

from collections.abc import Iterable, Mapping

import pandas as pd

from railslot.network import draws
from railslot.network.timetable import TimetableTraffic
from railslot.scenario import Scenario
from railslot.yards.trips import Shipment, TripPlanner, freight_trains, yard_settings

MINUTE = 60


def promised(
    scenario: Scenario, wanted: Iterable[Shipment], least_slack_h: Mapping[str, float]
) -> pd.DataFrame:
    """Those that the timetable has room for.

    Each is promised for its planned arrival, plus once to three times its shipper's least slack.
    """
    trains = freight_trains(TimetableTraffic(scenario))
    buffer_s = scenario.settings.freight.connection_buffer_s
    planner, rows = TripPlanner(trains, yard_settings(scenario), buffer_s), []
    for unnamed in sorted(wanted, key=lambda shipment: shipment.ready_s):
        shipment = unnamed._replace(name=f"S{len(rows) + 1:03}")
        if trip := planner.plan(shipment):
            planner.book(shipment, trip)
            slack_h = least_slack_h[shipment.shipper] * (1 + 2 * draws.uniform(0, shipment.name))
            promised_s = trip[-1].arrival_s + round(60 * slack_h) * MINUTE
            rows.append(shipment._replace(promised_s=promised_s))
    return pd.DataFrame(rows).rename(columns={"name": "shipment"})
