"""How large a feed may be. The limits are meant to leave room for national feeds."""

from railslot.errors import InputError, Mistake

MAX_UNPACKED_BYTES = 8_000_000_000
MAX_LINE_BYTES = 1_000_000
MAX_STOP_TIME_ROWS = 100_000_000
MAX_OTHER_ROWS = 20_000_000
MAX_TRAINS = 500_000
MAX_CALLS = 5_000_000

_CUT_DOWN = "Cut the feed down to one region, or to its rail routes"


def require_within(count: float, limit: int, of: str, source: str, cure: str = _CUT_DOWN) -> None:
    if count > limit:
        raise InputError(Mistake(source, f"there are more than {limit:,} {of}", cure))
