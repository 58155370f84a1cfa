"""Passengers on a network: their itineraries, their choice among them, and their day of travel.

Nothing here needs a simulation. docs/models/passengers.md describes the model.
"""
