"""The figures and the report of a timetable's stability."""

from railslot.dashboards.stability.figures import (
    amplitude_by_station,
    amplitude_over_time,
    knock_on_by_train,
)
from railslot.dashboards.stability.report import stability_html

__all__ = ["amplitude_by_station", "amplitude_over_time", "knock_on_by_train", "stability_html"]
