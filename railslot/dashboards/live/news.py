"""What a controller would want beside the map: who is late, and what has gone wrong."""

from railslot.clock import format_duration
from railslot.dashboards.figures.colours import carrier_colours
from railslot.dashboards.figures.trains import trains_under_way
from railslot.dashboards.page import Column, Table, numbers
from railslot.results import Results
from railslot.results.ranking import largest
from railslot.scenario.labels import place_names
from railslot.wording import clock, shortened

_MOST_ROWS = 6
_NAME_LENGTH = 40
_KINDS = {"random": "random delay", "border": "border crossing", "speed-restriction": "slow run"}


def latest_trains(results: Results, time_s: int) -> Table | str:
    trains = trains_under_way(results, time_s)
    trains = largest(trains[trains["late_s"] >= 1], _MOST_ROWS, "late_s")
    if trains.empty:
        return "No train is behind time."
    known, colours = results.as_run.trains.iloc[trains["train"]], carrier_colours(results.scenario)
    names = [shortened(name, _NAME_LENGTH) for name in known["train"]]
    columns = [
        Column("Train", names, colours=[colours[carrier] for carrier in known["carrier"]]),
        Column("Carrier", list(known["carrier"])),
        numbers("Late", trains["late_s"], format_duration),
    ]
    return Table("Furthest behind time", columns)


def last_disturbances(results: Results) -> Table | str:
    log = results.disturbances.tail(_MOST_ROWS).iloc[::-1]
    if log.empty:
        return "Nothing has disturbed the railway."
    places = place_names(results.scenario, log["station"])
    columns = [
        numbers("Time", log["time_s"], clock),
        Column(
            "What",
            [
                f"{shortened(train, _NAME_LENGTH)} at {place}: {_KINDS.get(kind, kind)}"
                for train, place, kind in zip(log["train"], places, log["kind"], strict=True)
            ],
        ),
        numbers("Takes", log["duration_s"], format_duration),
    ]
    return Table("The last disturbances", columns)
