"""What it costs to board at each row of the timetable."""

import numpy as np

from railslot.files.settings import seconds
from railslot.network.kernels.state import Records
from railslot.scenario import Scenario


def set_fares(calls: Records, scenario: Scenario) -> None:
    """Fares go by timetabled departures, so a late train costs what it would have cost on time."""
    settings, departure_s = scenario.settings.passengers, calls["departure_s"]
    carriers = scenario.trains["carrier"].to_numpy()[calls["train"]]
    for fare in scenario.fares.to_dict("records"):
        progress = (departure_s - fare["start_s"]) / (fare["end_s"] - fare["start_s"])
        applies = (progress >= 0) & (progress < 1)
        if fare["carrier"]:
            applies &= carriers == fare["carrier"]
        amount = fare["amount"] + progress * (fare["end_amount"] - fare["amount"])
        calls["boarding_fare"] += settings.fare_scale * amount * applies
        calls["fare_per_km"] += settings.fare_scale * fare["per_km"] * applies
    start_s, end_s = seconds(settings.peak_start), seconds(settings.peak_end)
    is_peak = (departure_s >= start_s) & (departure_s < end_s)
    calls["surcharge"] = np.where(is_peak, settings.peak_surcharge, 0)
