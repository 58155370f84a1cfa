"""Infrastructure and timetable as a graph of operations, the plan that runs on it, and its audit.

`kernels/` holds the compiled slot search and delay propagation.
"""

from railslot.network.auditing import audit
from railslot.network.tabulating import timetable_conflicts
from railslot.network.traffic import Train
from railslot.network.verification import Verdict, verify

__all__ = ["Train", "Verdict", "audit", "timetable_conflicts", "verify"]
