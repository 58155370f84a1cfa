"""Whole runs: of a scenario, and of a dispatching problem."""
