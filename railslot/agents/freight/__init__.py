"""The agents of freight: shippers tender shipments, and yards put them on trains.

docs/models/freight.md describes what they decide.
"""

from railslot.agents.freight.group import Freight

__all__ = ["Freight"]
