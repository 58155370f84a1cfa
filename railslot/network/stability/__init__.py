"""Timetable stability (Arcot 2007, ch. 3): slack, and how small delays spread and settle.

Trains keep their planned order throughout. docs/models/stability.md is the manual.
"""

from railslot.network.stability.analysis import Stability, analyse_stability
from railslot.network.stability.graph import EventGraph
from railslot.network.stability.propagation import Propagation

__all__ = ["EventGraph", "Propagation", "Stability", "analyse_stability"]
