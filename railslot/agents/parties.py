"""Every party that may take part in a day. They join, and later close, in this order."""

from railslot.agents.access import ClearingHouse, StrategicBidders
from railslot.agents.control import LineControl
from railslot.agents.freight import Freight
from railslot.agents.party import Party
from railslot.agents.passengers import Passengers

PARTIES: tuple[type[Party], ...] = (
    Freight,
    Passengers,
    LineControl,
    StrategicBidders,
    ClearingHouse,
)
