"""The report's sections on passengers."""

from railslot.dashboards.figures import gap_by_day, group_costs, passenger_loads
from railslot.dashboards.figures.colours import carrier_colours
from railslot.dashboards.figures.passengers import COSTS, MOST_GROUPS, per_person
from railslot.dashboards.findings.run import journeys_finding
from railslot.dashboards.page import Block, Chart, Section, SideBySide
from railslot.dashboards.tables import CENTS, TENTHS, PageTable, numbers, texts, truncation
from railslot.results import Results
from railslot.scenario.labels import period

_MOST_CARRIERS = 40


def sections(results: Results) -> list[Section]:
    if "loads" not in results.tables:
        return []
    note = (
        "Time and crowding are priced at each group's own values. Fares are a cost to passengers "
        "but not to society, since carriers receive them."
    )
    costs: list[Block] = [
        Chart({"": group_costs(results)}, note),
        _groups_table(results),
        SideBySide([_revenue_table(results), _totals_table(results)]),
    ]
    return [Section("Passengers", _travel(results)), Section("What passengers bore", costs)]


def _travel(results: Results) -> list[Block]:
    outcomes = results.outcomes
    notes = (note for note in results.notes if note.startswith("Passengers"))
    blocks: list[Block] = [journeys_finding(results), *notes]
    load_sd = outcomes["load_sd"]
    spread = f"Each mark is a train. These loads have a standard deviation of {load_sd:,.0f}."
    blocks.append(Chart({"": passenger_loads(results)}, spread))
    if "equilibrium_gap" in outcomes and "days" in results.tables:
        note = (
            "The gap is what passengers would have saved on their group's cheapest itinerary, as a "
            "share of their costs beyond fares and the quickest trip. It is 0 in an equilibrium."
        )
        blocks.append(Chart({"": gap_by_day(results)}, note))
    return blocks


def _groups_table(results: Results) -> PageTable:
    groups = per_person(results)
    shown = groups.head(MOST_GROUPS)
    columns = [
        texts("Group", shown.index),
        numbers("People", shown["people"]),
        numbers("Journey, min", 60 * shown["travel_h"], TENTHS),
        numbers("Waiting, min", 60 * shown["waiting_h"], TENTHS),
        numbers("Cost", shown["user_cost"], CENTS),
        numbers("Promised", shown["promised_cost"], CENTS),
        numbers("Lost", shown["user_cost"] - shown["promised_cost"], CENTS),
    ]
    note = (
        "Costs are for one journey. "
        "The promised cost is that of the group's best itinerary on empty trains that keep time. "
        + truncation(MOST_GROUPS, groups, "largest groups", "groups.csv")
    )
    return PageTable("One journey, by group", columns, note.strip())


def _totals_table(results: Results) -> PageTable:
    rows = {name: column for column, (name, _) in COSTS.items() if column != "fares"}
    rows |= {"Social cost": "social_cost", "Spent on fares": "fares", "User cost": "user_cost"}
    amounts = [results.outcomes[column] for column in rows.values()]
    columns = [texts("Item", rows), numbers(f"Cost {period(results.scenario)}", amounts)]
    return PageTable("All passengers", columns, has_total=True)


def _revenue_table(results: Results) -> PageTable:
    carriers = results.tables["revenue"].sort_values("boardings", ascending=False, kind="stable")
    shown, colours = carriers.head(_MOST_CARRIERS), carrier_colours(results.scenario)
    columns = [
        texts("Carrier", shown["carrier"], shown["carrier"].map(colours)),
        numbers("Boardings", shown["boardings"]),
        numbers("Passenger-km", shown["passenger_km"]),
        numbers(f"Revenue {period(results.scenario)}", shown["revenue"]),
    ]
    note = truncation(_MOST_CARRIERS, carriers, "busiest carriers", "revenue.csv")
    return PageTable("Revenue from fares, by carrier", columns, note)
