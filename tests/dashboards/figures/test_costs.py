import pytest

from railslot.dashboards.figures import time_distance, winners_and_losers
from railslot.dashboards.figures.colours import carrier_colours, translucent


def bars(figure):
    return {bar.name: bar for bar in figure.select_traces({"type": "bar", "showlegend": False})}


def test_costs_split_into_primary_delay_knock_on_and_payments(meet):
    figure = winners_and_losers(meet)
    assert [name.strip() for name in figure.layout.yaxis.ticktext] == ["Red", "Blue"]
    assert {name: list(bar.x) for name, bar in bars(figure).items()} == {
        "Cost of primary delay": pytest.approx([5, 0]),
        "Cost of knock-on delay": pytest.approx([17, 0]),
        "Paid for slots": pytest.approx([0, 17]),
    }
    assert figure.layout.title.text.startswith("Carrier Red bore 56")  # 22 of 39


def test_each_carrier_has_its_own_colour_in_every_figure(corridor):
    costs = winners_and_losers(corridor)
    names = [name.strip() for name in costs.layout.yaxis.ticktext]
    colours = dict(zip(names, bars(costs)["Cost of primary delay"].marker.color, strict=True))
    assert len(set(colours.values())) == 6
    lines = [trace for trace in time_distance(corridor).data if trace.name in colours]
    faint = {(name, translucent(colour, 0.7)) for name, colour in colours.items()}
    assert {(line.name, line.line.color) for line in lines} - faint == set(colours.items())


def test_carriers_that_claim_one_colour_each_get_their_own(run_journeys):
    names = ["Orange", "Yellow", "Blue", "Red"]
    journeys = {(name, name): [(f"{name}1", "8:00"), (f"{name}2", "8:10")] for name in names}
    colours = carrier_colours(run_journeys(journeys).scenario)
    assert len(set(colours.values())) == 4
    assert [colours[name] for name in ("Orange", "Blue", "Red")] == [
        "#e69f00",
        "#0072b2",
        "#d55e00",
    ]


def test_a_hundred_carriers_fit_and_lose_no_cost(run_journeys):
    journeys = {(f"T{n}", f"C{n}"): [("A", f"{n}:00"), ("B", f"{n}:10")] for n in range(100)}
    results = run_journeys(journeys, [(train, "A", 60) for train, _ in journeys])
    costs = bars(winners_and_losers(results))["Cost of primary delay"].x
    assert len(costs) < 20
    assert sum(costs) == pytest.approx(100)
    keys = [trace.line.color for trace in time_distance(results).data if trace.line.width == 3]
    assert len(keys) == len(set(keys)) == 9
