"""The report's sections on the causes of delay, carriers' accounts, entrants and learning."""

from collections.abc import Callable, Iterable
from typing import Any

import pandas as pd

from railslot.clock import format_duration
from railslot.dashboards.figures.bids import bid_factors
from railslot.dashboards.figures.colours import carrier_colours
from railslot.dashboards.findings.run import causes_finding
from railslot.dashboards.page import Chart, Section
from railslot.dashboards.tables import (
    SHARE,
    PageColumn,
    PageTable,
    money_like,
    numbers,
    texts,
    truncation,
)
from railslot.results import Results
from railslot.results.ranking import largest
from railslot.scenario.labels import period, place_names
from railslot.wording import clock, count, money

_MOST_ROWS = 10
_MOST_LISTED = 40
_CAUSES = {
    "incident": "Incident",
    "random": "Random delay",
    "border": "Border crossing",
    "hold": "Hold",
    "long-stop": "Long stop",
    "closure": "Closure",
    "speed-restriction": "Speed restriction",
    "timetable": "Timetable conflict",
    "dispatching": "Dispatching",
}
_ACCOUNTS = {
    "revenue": "Revenue",
    "charges": "Charges",
    "slot_payments": "Slot payments",
    "compensation": "Compensation",
    "delay_cost": "Delay cost",
    "net": "Net",
}


def sections(results: Results) -> list[Section]:
    written = (write(results) for write in (_causes, _accounts, _paths, _learning))
    return [section for section in written if section]


def _causes(results: Results) -> Section | None:
    if results.causes.empty:
        return None
    blocks = causes_finding(results), _largest_causes(results), _waits(results)
    return Section("What caused knock-on delay", blocks)


def _largest_causes(results: Results) -> PageTable:
    groups = results.causes.groupby(["cause", "place", "caused_by", "role", "account"])["delay_s"]
    causes = groups.agg(["sum", "size"]).reset_index()
    top, colours = largest(causes, _MOST_ROWS, "sum"), carrier_colours(results.scenario)
    is_carrier = top["role"] == "carrier"
    answerable = top["account"].where(is_carrier, top["account"] + " (manager)")
    columns = [
        texts("Cause", top["cause"].map(_CAUSES)),
        texts("Place", place_names(results.scenario, top["place"])),
        texts("Train", top["caused_by"]),
        texts("Answerable", answerable, top["account"].map(colours).where(is_carrier, "")),
        numbers("Trains hit", top["size"], "{:,}".format),
        numbers("Knock-on", top["sum"], format_duration),
        numbers("Share", top["sum"] / causes["sum"].sum(), SHARE),
    ]
    note = truncation(_MOST_ROWS, causes, "causes of most delay", "causes.csv")
    return PageTable("The largest causes", columns, note)


def _waits(results: Results) -> PageTable:
    longest = largest(results.waits, _MOST_ROWS, "wait_s")
    columns = [
        texts("From", map(clock, longest["time_s"])),
        texts("Train", longest["train"]),
        texts("To enter", place_names(results.scenario, longest["resource"])),
        texts("Waited for", longest["waits_for"].replace("", "a slot on free track")),
        numbers("Wait", longest["wait_s"], format_duration),
    ]
    note = truncation(_MOST_ROWS, results.waits, "longest waits", "waits.csv")
    return PageTable("The longest waits", columns, note)


def _accounts(results: Results) -> Section | None:
    if (accounts := results.tables.get("accounts")) is None:
        return None
    accounts = accounts.set_index("carrier")
    shown = accounts.loc[largest(accounts["net"].abs(), _MOST_LISTED).index]
    shown = shown.sort_values("net", ascending=False, kind="stable")
    swatches = [carrier_colours(results.scenario).get(name, "") for name in shown.index]
    if has_total := len(accounts) > 1:
        shown = pd.concat([shown, accounts.sum().to_frame("All carriers").T])
    amount = money_like(shown.abs().max())
    columns = [
        texts("Carrier", shown.index, [*swatches, ""]),
        *(
            numbers(heading, shown[name].round(2) + 0.0, amount)
            for name, heading in _ACCOUNTS.items()
        ),
    ]
    span = period(results.scenario)
    lead = (
        "The net is revenue and compensation, less charges, slot payments and the cost of delay. "
        "It leaves out the cost of running trains, so it is not a profit. Compensation is what a "
        "carrier received less what it paid. Infrastructure managers took in "
        f"{money(results.outcomes['manager_net'])} {span}, net."
    )
    note = truncation(_MOST_LISTED, accounts, "largest accounts", "accounts.csv")
    table = PageTable(f"Sums {span}", columns, note, has_total)
    return Section("Carriers' accounts", [lead, table])


def _paths(results: Results) -> Section | None:
    paths = results.tables.get("paths")
    if paths is None or paths.empty:
        return None
    granted = int((paths["status"] == "granted").sum())
    shown = paths.head(_MOST_LISTED)
    columns = [
        texts("Train", shown["train"]),
        texts("Carrier", shown["carrier"]),
        texts("Answer", shown["status"].str.capitalize()),
        numbers("Preferred", shown["preferred_s"], clock),
        _if_any("Leaves", shown["departure_s"], clock),
        _if_any("Arrives", shown["arrival_s"], clock),
        _if_any("Waits", shown["waiting_s"], format_duration),
        _if_any("Charges", shown["charges"], money),
        texts("Why not", shown["reason"].mask(shown["status"] == "granted", "")),
    ]
    lead = (
        f"Entrants got {granted:,} of the {count(len(paths), 'path')} that they asked for. "
        "No granted path moves another train in the timetable."
    )
    note = truncation(_MOST_LISTED, paths, "first requests", "paths.csv")
    return Section("Open access", [lead, PageTable("", columns, note)])


def _if_any(heading: str, values: Iterable[float], form: Callable[[Any], str]) -> PageColumn:
    return numbers(heading, values, lambda value: "" if pd.isna(value) else form(value))


def _learning(results: Results) -> Section | None:
    history = results.tables.get("bid_factors")
    if history is None or history["day"].nunique() < 2:
        return None
    note = (
        "Each day a learning carrier bids its true cost times the factor that would have earned it "
        "most so far. Against the same rival bids, lying earned these carriers "
        f"{money(history['gain'].sum())} over {count(history['day'].nunique(), 'day')}."
    )
    return Section("How carriers learnt to bid", [Chart({"": bid_factors(results, history)}, note)])
