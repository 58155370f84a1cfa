"""The tables of a run, for its report and for the live dashboard."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, Literal

import pandas as pd

from railslot.clock import format_duration
from railslot.dashboards.figures.colours import carrier_colours
from railslot.dashboards.figures.maps import hotspots
from railslot.dashboards.figures.trains import trains_under_way
from railslot.dashboards.page import (
    CENTS,
    WHOLE,
    Column,
    Table,
    cut,
    minutes_like,
    money_like,
    numbers,
)
from railslot.results import Results
from railslot.results.ranking import largest
from railslot.scenario import Settings
from railslot.scenario.labels import period, place_names
from railslot.wording import clock, percent, shortened

_MOST_GROUPS = 40
_MOST_ROWS = 10
_TITLES = {"format", "name", "description", "notes"}

_MOST_BESIDE_MAP = 6
_NAME_LENGTH = 40
_DISTURBANCES = {
    "random": "random delay",
    "border": "border crossing",
    "speed-restriction": "slow run",
}


def measures_table(results: Results, by: Literal["carrier", "service"]) -> Table:
    groups = results.measures(by).sort_values("delay_cost", ascending=False, kind="stable")
    shown = groups.head(_MOST_GROUPS)
    colours = carrier_colours(results.scenario) if by == "carrier" else {}
    swatches = [colours.get(name, "") for name in shown.index]
    if has_total := len(groups) > 1:
        shown = pd.concat([shown, results.measures().set_axis(["All trains"])])
    minutes, amount = minutes_like(shown["total_delay_s"]), money_like(shown["delay_cost"])
    formats: dict[str, tuple[str, Callable[[Any], str]]] = {
        "trains": ("Trains", WHOLE),
        "punctuality": ("Punctuality", lambda share: percent(share, 1)),
        "reliability": ("Reliability", lambda share: percent(share, 1)),
        "total_delay_s": ("Total delay, min", minutes),
        "primary_delay_s": ("Primary, min", minutes),
        "knock_on_delay_s": ("Knock-on, min", minutes),
        "average_delay_s": ("Average if late, min", lambda seconds: f"{seconds / 60:,.1f}"),
        "delay_cost": ("Delay cost", amount),
        "contests_won": ("Contests won", WHOLE),
        "contests_lost": ("Contests lost", WHOLE),
        "payments": ("Paid", amount),
    }
    columns = [
        Column(by.capitalize(), list(shown.index), colours=[*swatches, ""]),
        *(numbers(heading, shown[name], form) for name, (heading, form) in formats.items()),
    ]
    note = cut(_MOST_GROUPS, groups, f"{by}s with the highest delay cost", "trains.csv")
    sums = f"Costs and payments are sums {period(results.scenario)}."
    return Table(f"By {by}", columns, f"{sums} {note}".strip(), has_total)


def hotspots_table(results: Results) -> Table:
    worst = hotspots(results).head(_MOST_ROWS)
    columns = [
        Column("Station or section", list(worst["name"])),
        numbers("Gained, min", worst["gained_s"], minutes_like(worst["gained_s"])),
        numbers("Share", worst["share"], lambda share: percent(share, 1)),
    ]
    return Table("The worst places", columns)


def receipts_table(results: Results) -> Table:
    ledger = results.ledger[results.ledger["item"] == "slot"]
    receipts = ledger[ledger["role"] == "manager"].groupby("account")["amount"].agg(["size", "sum"])
    receipts = receipts.sort_values("sum", ascending=False, kind="stable")
    shown = receipts.head(_MOST_GROUPS)
    if has_total := len(receipts) > 1:
        shown = pd.concat([shown, pd.DataFrame([receipts.sum()], ["All managers"])])
    columns = [
        Column("Manager", list(shown.index)),
        numbers("Payments", shown["size"]),
        numbers(f"Received {period(results.scenario)}", shown["sum"], money_like(shown["sum"])),
    ]
    note = cut(_MOST_GROUPS, receipts, "managers that received most", "ledger.csv")
    return Table("What infrastructure managers received for slots", columns, note, has_total)


def contests_table(results: Results) -> Table:
    """The losing bid is what a contest cost someone; the winning bid is only a cost avoided."""
    contests, colours = results.negotiations, carrier_colours(results.scenario)
    top = largest(contests, _MOST_ROWS, "loser_bid", "winner_bid")

    def side(heading: str, role: str) -> Column:
        carriers = top[f"{role}_carrier"]
        cells = list(top[role] + "\n" + carriers)
        return Column(heading, cells, colours=list(carriers.map(colours)))

    columns = [
        numbers("Settled", top["time_s"], clock),
        Column("Place", place_names(results.scenario, top["resource"])),
        side("Went first", "winner"),
        side("Gave way", "loser"),
        numbers("Winning bid", top["winner_bid"], CENTS),
        numbers("Losing bid", top["loser_bid"], CENTS),
        numbers("Paid", top["payment"], CENTS),
        Column("Reason", list(top["reason"])),
    ]
    note = cut(_MOST_ROWS, contests, "contests with the highest losing bid", "negotiations.csv")
    return Table("", columns, note)


def conflicts_table(results: Results) -> Table:
    longest = largest(results.conflicts, _MOST_ROWS, "wait_s")
    columns = [
        Column("Time", list(map(clock, longest["time_s"]))),
        Column("Place", place_names(results.scenario, longest["resource"])),
        Column("Train", list(longest["train"])),
        Column("Waits for", list(longest["waits_for"])),
        numbers("Wait", longest["wait_s"], format_duration),
    ]
    note = cut(_MOST_ROWS, results.conflicts, "waits that last longest", "conflicts.csv")
    return Table("", columns, note)


def settings_table(results: Results) -> Table:
    """The market's rules, and whatever else is not as by default."""
    own, usual = (
        dict(_flattened(each.model_dump(exclude=_TITLES, exclude_none=True)))
        for each in (results.scenario.settings, Settings())
    )
    names = [name for name in own if own[name] != usual.get(name) or name.startswith("market.")]
    columns = [
        Column("Name", ["seed", *names]),
        Column("Value", [str(results.seed), *(own[name] for name in names)]),
        Column("Default", ["0", *(usual.get(name, "") for name in names)]),
    ]
    return Table("Settings", columns, "The others are as by default: see scenario/scenario.toml.")


def _flattened(settings: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for name, value in settings.items():
        if isinstance(value, Mapping):
            yield from _flattened(value, f"{prefix}{name}.")
        else:
            yield prefix + name, ", ".join(value) if isinstance(value, tuple) else str(value)


def bids_table(results: Results, contest: int) -> Table:
    row, colours = results.negotiations.iloc[contest], carrier_colours(results.scenario)

    def both(heading: str, winner: str, loser: str) -> Column:
        return numbers(heading, row[[winner, loser]], CENTS)

    sides = "winner", "loser"
    columns = [
        Column(
            "Train",
            [f"{shortened(row[side], 60)}\n{row[f'{side}_carrier']}" for side in sides],
            colours=[colours.get(row[f"{side}_carrier"], "") for side in sides],
        ),
        both("Cost if it goes first", "winner_cost", "loser_cost_if_won"),
        both("Cost if it gives way", "winner_cost_if_lost", "loser_cost"),
        both("Bid", "winner_bid", "loser_bid"),
        Column("Paid", [f"{row['payment']:,.2f}", ""], is_numeric=True),
    ]
    order = "changes" if row["order_changed"] else "keeps"
    note = f"{row['winner']} goes first. That {order} the planned order."
    if results.scenario.settings.market.stake == "carrier":
        note += " The costs are of these two trains. A bid also counts its carrier's other trains."
    return Table("The bids", columns, note)


def latest_trains(results: Results, time_s: int) -> Table | str:
    trains = trains_under_way(results, time_s)
    trains = largest(trains[trains["late_s"] >= 1], _MOST_BESIDE_MAP, "late_s")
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
    log = results.disturbances.tail(_MOST_BESIDE_MAP).iloc[::-1]
    if log.empty:
        return "Nothing has disturbed the railway."
    places = place_names(results.scenario, log["station"])
    columns = [
        numbers("Time", log["time_s"], clock),
        Column(
            "What",
            [
                f"{shortened(train, _NAME_LENGTH)} at {place}: {_DISTURBANCES.get(kind, kind)}"
                for train, place, kind in zip(log["train"], places, log["kind"], strict=True)
            ],
        ),
        numbers("Takes", log["duration_s"], format_duration),
    ]
    return Table("The last disturbances", columns)
