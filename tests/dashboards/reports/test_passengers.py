"""Passengers in the report."""

import railslot
from railslot.dashboards.reports import report_html
from tests.railways import railway


def test_report_is_written_when_no_train_can_carry_the_passengers():
    riders = {"origin": "A", "destination": "B", "people": 10, "arrival_s": 9 * 3600}
    freight = railway({"X": ("A 8:00, B 8:10", {"passenger_capacity": 0})}, passengers=[riders])
    assert "No train took passengers" in report_html(railslot.run(freight))
