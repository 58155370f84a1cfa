"""Figures of a morning rush under fares, and the report that is made of them."""

from railslot.dashboards.fares.figures import (
    cumulative_curves,
    fundamental_diagram,
    train_costs,
    train_loads,
)
from railslot.dashboards.fares.report import report_html
from railslot.dashboards.fares.windows import window_map

__all__ = [
    "cumulative_curves",
    "fundamental_diagram",
    "report_html",
    "train_costs",
    "train_loads",
    "window_map",
]
