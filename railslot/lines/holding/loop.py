"""Closed forms for an idealised loop: O'Dell's System S (1997, chapter 2), corrected."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from railslot.errors import InputError, Mistake


class AddedTime(NamedTuple):
    """Passenger-minutes more than on an undisturbed day."""

    waiting_min: float
    on_board_min: float


@dataclass(frozen=True, kw_only=True)
class BlockedLoop:
    """Evenly spaced trains on a one-way loop of like stations, one of them delayed. Never full.

    In the thesis these are N, T, H, A, L, KH and N'. `stations_affected` is how many station calls
    the uneven headways last for: one more than the stations up to the terminal if layovers even
    them out there, and otherwise `stations` times the round trips that remain. Raises InputError.
    """

    stations: float
    trains: float
    headway_s: float
    arrivals_per_min: float
    load: float
    delay_s: float
    stations_affected: float

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            may_be_zero = name in ("arrivals_per_min", "load", "delay_s")
            if not 0 <= value < math.inf or not (value or may_be_zero):
                raise InputError(Mistake("loop", f"{name} cannot be {value}", "Give more than 0"))

    def hold_every_train(self) -> AddedTime:
        """Strategy I: every train waits out the blockage at its next station (eq. 2.1, 2.2)."""
        return self._standstill(self.stations)

    def hold_evenly(self, ahead: float, behind: float) -> AddedTime:
        """Strategy II: so many trains share the delay, each at its next station (eq. 2.7, 2.13)."""
        return self._shared(ahead, behind, self._steps(behind))

    def hold_closing_up(self, ahead: float, behind: float) -> AddedTime:
        """Strategy III: as II, but the trains behind first run up to the blockage.

        This is the lower bound of eq. 2.14. The upper bound is Strategy II.
        """
        return self._shared(ahead, behind, 0)

    def do_nothing(self, safe_headway_s: float) -> AddedTime:
        """Strategy IV: Strategy III with only the trains that must wait, and so a lower bound."""
        return self.hold_closing_up(0, self.least_held_behind(safe_headway_s))

    def short_turn(self, stations_outside: float) -> AddedTime:
        """Trains turn for as long as the blockage lasts, and those outside their loop stand.

        Eq. 2.21 to 2.24, which are the same for a turn behind the blockage and for one ahead.
        """
        outside = self._standstill(stations_outside)
        put_off = self.load - self.arrivals_per_min * self._headway_min
        return outside._replace(waiting_min=outside.waiting_min + put_off * self._missed_min)

    def least_held_behind(self, safe_headway_s: float) -> float:
        """CK - 1. For no safe headway the thesis prints 0, which would have trains overtake."""
        if not 0 <= safe_headway_s < self.headway_s:
            what = f"safe_headway_s cannot be {safe_headway_s}"
            raise InputError(Mistake("loop", what, "Give less than headway_s, and 0 or more"))
        return max(self.delay_s / (self.headway_s - safe_headway_s) - 1, 0)

    def ideal_held(self) -> float:
        """The number on each side that minimises Strategy II's waiting, unrounded (eq. 2.8).

        Eq. 2.9 gives that minimum with the wrong sign: pass this number to `hold_evenly` instead.
        """
        return math.sqrt(max(3 * self.stations_affected / self._spacing - 1, 1)) - 1

    def best_held(self) -> int:
        """The best whole number, within the half of the other trains that each side has (2.11)."""
        ideal = min(self.ideal_held(), max(self.trains // 2 - 1, 0))
        choices = math.floor(ideal), math.ceil(ideal)
        return min(choices, key=lambda held: self.hold_evenly(held, held).waiting_min)

    @property
    def _spacing(self) -> float:
        """F, the stations between one train and the next."""
        return self.stations / self.trains

    @property
    def _headway_min(self) -> float:
        return self.headway_s / 60

    @property
    def _missed_min(self) -> float:
        """H K (K + 1) / 2: the wait for the blockage to end, summed over the trains stopped."""
        missed = self.delay_s / self.headway_s
        return self._headway_min * missed * (missed + 1) / 2

    def _standstill(self, stations: float) -> AddedTime:
        return AddedTime(
            stations * self.arrivals_per_min * self._headway_min * self._missed_min,
            stations / self._spacing * self.load * self.delay_s / 60,
        )

    def _steps(self, held: float) -> float:
        """The unevenness at the stations between the held trains (eq. 2.4)."""
        return self._spacing * held * (held + 2) / (3 * (held + 1))

    def _shared(self, ahead: float, behind: float, steps_behind: float) -> AddedTime:
        delay_min = self.delay_s / 60
        onward = self.stations_affected * (1 / (ahead + 1) + 1 / (behind + 1))
        return AddedTime(
            self.arrivals_per_min * delay_min**2 / 2 * (onward + self._steps(ahead) + steps_behind),
            (1 + (ahead + behind) / 2) * self.load * delay_min,
        )
