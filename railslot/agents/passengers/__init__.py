"""Passengers in the simulation: who chooses, how they ride, and what their day comes to."""

from railslot.agents.party import Party
from railslot.agents.passengers.party import Passengers

PARTIES: tuple[type[Party], ...] = (Passengers,)

__all__ = ["PARTIES", "Passengers"]
