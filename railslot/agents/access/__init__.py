"""The deregulated market around the slots: entrants, strategic bidders, charges and accounts."""

from railslot.agents.access.bidders import StrategicBidders
from railslot.agents.access.clearing import ClearingHouse

__all__ = ["ClearingHouse", "StrategicBidders"]
