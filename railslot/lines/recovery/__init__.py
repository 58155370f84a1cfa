"""Headway recovery (Furth 1995): how long to hold the trains around a delayed one, and where.

Describe the moment as a `DelayedLine`, and call `recover_headways`. See docs/models/recovery.md.
"""

from railslot.lines.recovery.line import DelayedLine, RecoveryTrain, Station
from railslot.lines.recovery.policies import Recovery, RecoveryHold, RecoveryPlan, recover_headways
from railslot.released import keep_released_names

__all__ = [
    "DelayedLine",
    "Recovery",
    "RecoveryHold",
    "RecoveryPlan",
    "RecoveryTrain",
    "Station",
    "recover_headways",
]

keep_released_names(__name__)
