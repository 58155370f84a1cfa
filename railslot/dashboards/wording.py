"""Numbers and names as a reader would write them."""

from railslot.scenario import Scenario
from railslot.scenario.formats.clock import DAY_S, format_clock, format_duration

duration = format_duration

_LONGEST_DAY_H = 30  # A day's service runs on past midnight.


def money(amount: float) -> str:
    """An amount in the scenario's own money, which has no unit."""
    return f"{amount:,.0f}" if abs(amount) >= 100 else f"{amount:,.2f}".removesuffix(".00")


def period(scenario: Scenario) -> str:
    """What follows a sum of money: the time that one run of the timetable covers."""
    first_s, last_s = _span_s(scenario)
    hours = (last_s - first_s) / 3600
    return "a day" if hours <= _LONGEST_DAY_H else f"per {hours:,.0f} hours"


def what_sums_cover(scenario: Scenario) -> str:
    first, last = map(clock, _span_s(scenario))
    return f"Sums of money are for one run of the timetable, from {first} to {last}."


def _span_s(scenario: Scenario) -> tuple[int, int]:
    return scenario.timetable["departure_s"].min(), scenario.timetable["arrival_s"].max()


def percent(share: float, decimals: int = 0) -> str:
    """Rounding never makes a share read as none or all unless it is."""
    step = 10.0**-decimals
    if 0 < 100 * share < step:
        return f"<{step:g}%"
    if 100 - step < 100 * share < 100:
        return f">{100 - step:g}%"
    return f"{share:.{decimals if 0 < share < 1 else 0}%}"


def clock(time_s: float) -> str:
    """The time of day, and after the first midnight the day too."""
    day, since_midnight_s = divmod(int(time_s), DAY_S)
    return format_clock(since_midnight_s)[:5] + (f" on day {day + 1}" if day else "")


def carrier(name: str) -> str:
    """A name to open a sentence with. A bare "7" or "N" would not be read as a carrier."""
    return shortened(name, 60) if len(name) > 3 else f"Carrier {name}"


def shortened(name: str, most: int) -> str:
    """Cut from the middle, because long names often differ only at the end."""
    if len(name) <= most:
        return name
    tail = most // 3
    return f"{name[: most - tail - 1].rstrip()}…{name[-tail:].lstrip()}"
