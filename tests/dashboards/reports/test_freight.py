"""Freight in the report."""

import pytest

from railslot.dashboards.figures import corridors
from railslot.dashboards.figures.yards import yard_tracks
from railslot.dashboards.reports import report_html
from railslot.errors import InputError
from tests.agents.freight.lines import CONNECTING, run, shipment
from tests.railways import incident


def bars(figure):
    """The start of each, and its length in minutes."""
    found = (bar for trace in figure.data for bar in zip(trace.x, trace.width, strict=True))
    return [(str(start)[11:16], length_ms / 60_000) for start, length_ms in found]


def test_tracks_show_cars_from_their_humping_to_their_assembly():
    results = run()
    assert bars(yard_tracks(results, "Y")) == [("09:10", 20)]
    assert bars(yard_tracks(results, "Y", until_s=33_300)) == [("09:10", 5)]
    assert bars(yard_tracks(results, "Y", until_s=0)) == []
    with pytest.raises(InputError, match="no yard worked at 'A'"):
        yard_tracks(results, "A")


def test_report_says_what_became_of_every_shipment():
    load = [shipment(), shipment("Back", "C-A")]
    page = report_html(run(shipments=load, incidents=[incident("In", "A", 3600)]))
    for said in (
        "Delivered: late",
        "No route: no train",
        "10 cars (arrived late)",
        "10,000 tonne-km",
    ):
        assert said in page


def test_report_stands_when_nothing_goes_by_rail():
    assert "Rail took 0% of the tonnes" in report_html(run(shipments=[shipment(ends="C-A")]))


def test_report_does_not_call_a_cancelled_train_on_time():
    page = report_html(run(freight={"cancelling": True}, shipments=[shipment(cars=2)]))
    assert "1 train was cancelled." in page
    assert "Every train arrived" not in page


def test_report_stands_when_every_train_is_cancelled():
    trains = {"Out": CONNECTING["Out"]}
    results = run(trains, freight={"cancelling": True}, shipments=[shipment(ends="C-Y")])
    assert "1 train was cancelled." in report_html(results)
    assert corridors(results) == {}
