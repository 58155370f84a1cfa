"""Which track the timetable books for each train, in sections and in stations.

The planner starts from these bookings, and GTFS import sizes the railway so that they never clash.
"""

from railslot.scenario.booking.tracks import (
    Booking,
    block_entry_s,
    book_section_tracks,
    book_station_tracks,
    usable_tracks,
)

__all__ = [
    "Booking",
    "block_entry_s",
    "book_section_tracks",
    "book_station_tracks",
    "usable_tracks",
]
