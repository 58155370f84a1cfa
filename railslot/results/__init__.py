"""What a run gives: its tables, Arcot's measures over them, and their files."""

from railslot.results.results import Hindsight, Results

__all__ = ["Hindsight", "Results"]
