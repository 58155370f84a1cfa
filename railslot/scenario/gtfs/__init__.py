"""One day of a GTFS feed as a scenario.

GTFS says nothing of track, so the network and its capacity are inferred from the timetable.
"""

from railslot.scenario.gtfs.feed import is_feed
from railslot.scenario.gtfs.importer import import_gtfs

__all__ = ["import_gtfs", "is_feed"]
