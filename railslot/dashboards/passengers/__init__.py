"""Figures of a run's passengers, and the report's sections on them."""

from railslot.dashboards.passengers.figures import gap_by_day, group_costs, passenger_loads
from railslot.dashboards.passengers.report import sections

__all__ = ["gap_by_day", "group_costs", "passenger_loads", "sections"]
