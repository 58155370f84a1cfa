"""Passengers in the simulation: who chooses, how they ride, and what their day comes to."""

from railslot.agents.passengers.group import Passengers

__all__ = ["Passengers"]
