"""The slot market's decisions: what a carrier bids, and how a contest is settled and paid for.

They need no simulation, and a user may supply their own `Strategy` or `Mechanism`.
"""

from railslot.market.contests import Bid, Claim, Contest, Outlook, Ruling
from railslot.market.mechanisms import (
    Auction,
    FirstCome,
    Mechanism,
    OnTimeFirst,
    Priority,
    SystemView,
)
from railslot.market.strategies import Strategy

__all__ = [
    "Auction",
    "Bid",
    "Claim",
    "Contest",
    "FirstCome",
    "Mechanism",
    "OnTimeFirst",
    "Outlook",
    "Priority",
    "Ruling",
    "Strategy",
    "SystemView",
]
