"""Headway recovery (Furth 1995): how long to hold the trains around a delayed one, and where.

Describe the moment as a `DelayedLine`, and call `recover_headways`. See docs/models/recovery.md.
"""

from railslot.lines.recovery.line import DelayedLine, Station, Train
from railslot.lines.recovery.policies import Hold, Recovery, RecoveryPlan, recover_headways

__all__ = [
    "DelayedLine",
    "Hold",
    "Recovery",
    "RecoveryPlan",
    "Station",
    "Train",
    "recover_headways",
]
