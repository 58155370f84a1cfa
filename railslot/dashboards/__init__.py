"""Plotly figures of a run, and the HTML report that is made of them."""

from railslot.dashboards.control import headways
from railslot.dashboards.costs import winners_and_losers
from railslot.dashboards.diagram import time_distance
from railslot.dashboards.maps import delay_map
from railslot.dashboards.report import report_html
from railslot.dashboards.routes import corridors

__all__ = [
    "corridors",
    "delay_map",
    "headways",
    "report_html",
    "time_distance",
    "winners_and_losers",
]
