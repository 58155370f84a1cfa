"""What became of freight, in a run or in a yard that ran alone."""

import math
from collections.abc import Callable, Iterator

from railslot.clock import format_duration
from railslot.dashboards.page import Headline
from railslot.dashboards.tables import SHARE
from railslot.results import Results
from railslot.scenario.labels import period
from railslot.wording import count, money, percent, plural
from railslot.yards import YardResults


def freight_findings(results: Results) -> Iterator[str]:
    measures, shipments = results.outcomes, results.tables["shipments"]
    yield (
        f"Rail took {share_or_none(measures['rail_share'])} of the tonnes in "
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


def yard_findings(results: Results) -> Iterator[str]:
    measures, settings = results.outcomes, results.scenario.settings.freight
    yield (
        f"Under {settings.classification} classification, "
        f"{share_or_none(measures['connection_reliability'])} of cars left their yards on the "
        "train that they were booked on, and the mean dwell was "
        f"{hours_if_known(measures['yard_dwell_s'])}."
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


def share_or_none(share: float) -> str:
    return "none" if math.isnan(share) else percent(share)


def hours_if_known(time_s: float) -> str:
    return "not known" if math.isnan(time_s) else f"{time_s / 3600:.1f} h"


def yard_headlines(results: YardResults) -> list[Headline]:
    summary = results.summary
    measures: list[tuple[str, str, Callable[[float], str]]] = [
        ("connections_made", "of cars made their first connection", SHARE),
        ("promises_kept", "of promises were kept", SHARE),
        ("mean_dwell_s", "in the yard, on average", lambda x: f"{x / 3600:.1f} h"),
        ("rehumped_cars", f"{plural(summary['rehumped_cars'], 'car')} rehumped", "{:,}".format),
        ("stranded_cars", f"{plural(summary['stranded_cars'], 'car')} never left", "{:,}".format),
    ]
    return [
        Headline(shown(summary[key]), meaning)
        for key, meaning, shown in measures
        if summary[key] is not None
    ]
