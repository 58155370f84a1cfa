"""The report of a fare study."""

from collections.abc import Callable, Sequence

import plotly.graph_objects as go

from railslot.clock import format_duration
from railslot.dashboards.figures import fares as figures
from railslot.dashboards.findings.assumptions import warning_notices
from railslot.dashboards.findings.fares import assumptions, change, findings, headlines
from railslot.dashboards.page import Bullets, Chart, Notice, Page, Section
from railslot.dashboards.tables import PageTable, numbers, texts
from railslot.demand import Equilibrium, FareStudy
from railslot.files.configuration import flattened
from railslot.wording import count, money

_LIMITS = [
    "Everyone rides the whole line, values time alike, and travels whatever the fare.",
    "Trains have no limit of capacity, and crowding costs nothing but the time spent boarding.",
    "Nobody waits on a platform: passengers come for the train that they have chosen.",
    "The best fare and timetable are the best that a search found, and are fitted to these trains.",
]


def fares_html(study: FareStudy, file_warnings: Sequence[str] = ()) -> str:
    """The report of a fare study, as one HTML page that opens offline."""
    rush, assumed = study.rush, assumptions(study.rush)
    return Page(
        kind="Fare study",
        title=rush.name,
        lead=(
            f"{count(rush.passengers.count, 'passenger')} choose their trains on a line of "
            f"{rush.line.length_km:g} km, until nobody would gain by taking another."
        ),
        notices=[
            *warning_notices(file_warnings),
            *([Notice("Assumed inputs", assumed)] if assumed else []),
        ],
        headlines=headlines(study),
        findings=list(findings(study)),
        sections=[write(study) for write in (_policies, _passengers, _trains, _windows, _model)],
        method=f"in the {rush.supply} model of supply",
    ).html()


def policy_table(study: FareStudy) -> PageTable:
    rows, people = study.policies, study.rush.passengers.count
    changes = (change(study, policy, "social_cost") for policy in rows["policy"])
    columns = [
        texts("Policy", rows["policy"].tolist()),
        numbers("Social cost", rows["social_cost"], money),
        numbers("Change", changes, "{:+z.1%}".format),
        numbers("Cost a passenger", rows["user_cost"] / people, money),
        numbers("Revenue", rows["revenue"], money),
        numbers("Fullest train", rows["highest_load"]),
        numbers("Longest delay", rows["longest_delay_s"], format_duration),
    ]
    note = (
        "Social cost is the cost of delay on board and of arriving early or late. Passengers bear "
        "that and the fares; revenue is surcharges less rewards. Sums are for one rush. By "
        "assumption, the same number travel whatever the fare."
    )
    return PageTable("", columns, note)


def _policies(study: FareStudy) -> Section:
    loads = Chart({"Loads": figures.train_loads(study.equilibria)})
    return Section("Policies", [policy_table(study), loads])


def _passengers(study: FareStudy) -> Section:
    costs = "With one desired time, every train in use costs the same: that is the equilibrium."
    curves = "Read across for the trip's length, and from the red line to the dashed for earliness."
    charts = [
        _by_policy(study, figures.train_costs, costs),
        _by_policy(study, figures.cumulative_curves, curves),
    ]
    return Section("Passengers", charts)


def _trains(study: FareStudy) -> Section:
    note = (
        "Each arrow is one train. Left of a grey line's peak trains run freely; right of it they "
        "queue. More passengers mean longer dwells, which lower the peak."
    )
    return Section("Trains", [_by_policy(study, figures.fundamental_diagram, note)])


def _by_policy(study: FareStudy, draw: Callable[[Equilibrium], go.Figure], note: str) -> Chart:
    drawn = {policy: draw(found) for policy, found in study.equilibria.items()}
    return Chart(drawn, note, choice="Policy")


def _windows(study: FareStudy) -> Section:
    charts = [
        Chart(
            {
                name.capitalize(): figures.window_map(own, measure)
                for measure, name in figures.MEASURES.items()
            },
            choice="Measure",
        )
        for _, own in study.windows.groupby("amount", sort=False)
    ]
    lead = "Each cell is an equilibrium with that one step, set against the one with no fare."
    return Section("When to charge", [lead, *charts])


def _model(study: FareStudy) -> Section:
    limits = list(_LIMITS)
    if study.rush.supply == "particle":
        base = study.policies.iloc[0]
        limits.append(
            "The particle model treats each trip as steady. With trains run stop by stop (Newell's "
            f"rule), social cost with no fare is {money(base['newell_social_cost'])} a rush, not "
            f"{money(base['social_cost'])}. Trust a saving that shows in both."
        )
    given = flattened(study.rush.model_dump(exclude_none=True))
    values = (value if isinstance(value, str) else f"{value:,.10g}" for value in given.values())
    settings = PageTable("Settings", [texts("Setting", given), texts("Value", values)])
    return Section("Assumptions", [Bullets("Limits", limits), settings])
