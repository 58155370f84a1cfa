"""Figures of one moment of a run, and of one contest in it. The dashboard is made of them."""

from railslot.dashboards.live.contest import look_aheads
from railslot.dashboards.live.moment import diagram_at
from railslot.dashboards.live.trains import train_map

__all__ = ["diagram_at", "look_aheads", "train_map"]
