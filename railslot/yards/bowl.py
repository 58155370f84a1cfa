"""The classification tracks and the rehump track, with the cars that stand on them."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import groupby

from railslot.yards.log import Stay
from railslot.yards.traffic import Cut

Spots = Sequence[tuple[int, int]]
"""Where a cut is to stand: tracks, each with a number of its cars."""


class Bowl:
    """Each track lists its cars from the trim end, where trains are pulled, back to the hump."""

    def __init__(self, lengths: Sequence[int], history: list[Stay]) -> None:
        self.tracks: list[list[Stay]] = [[] for _ in lengths]
        self.rehump_track: dict[str, Stay] = {}
        self._room = list(lengths)
        self._history = history

    def has_room(self, spots: Spots) -> bool:
        return all(
            sum(cars for other, cars in spots if other == track) <= self._room[track]
            for track, _ in spots
        )

    def find_spots(self, cut: Cut, train: str, may_follow: Callable[[Stay], bool]) -> Spots:
        """The rule without a plan: join the train-block, else take an empty track, else go behind
        a block that `may_follow` allows. A cut runs on to further tracks, or gets no spots at all.
        """
        ranks: list[Callable[[list[Stay]], bool]] = [
            lambda on: bool(on) and (on[-1].train, on[-1].block) == (train, cut.block),
            lambda on: not on,
            lambda on: bool(on) and may_follow(on[-1]),
        ]
        spots, left = dict[int, int](), cut.cars
        for rank in ranks:
            usable = (j for j, on in enumerate(self.tracks) if self._room[j] and rank(on))
            for track in sorted(usable, key=self._room.__getitem__, reverse=True):
                if track not in spots:
                    spots[track] = min(left, self._room[track])
                    if not (left := left - spots[track]):
                        return list(spots.items())
        return []

    def sort(self, cut: Cut, train: str, spots: Spots, start_s: int, ready_s: int) -> None:
        for track, cars in spots:
            stay = Stay(cut.id, cars, cut.block, train, track, start_s, ready_s)
            self.tracks[track].append(self._noted(stay))
            self._room[track] -= cars

    def set_aside(self, cut: Cut, start_s: int, ready_s: int) -> None:
        stay = Stay(cut.id, cut.cars, cut.block, None, None, start_s, ready_s)
        self.rehump_track[cut.id] = self._noted(stay)

    def take_for_rehump(self, cut: str, time_s: int) -> None:
        self.rehump_track.pop(cut).end_s = time_s

    def ready_s(self, cut: str) -> int:
        """When a cut on the classification tracks came to rest, or will."""
        return next(stay.ready_s for on in self.tracks for stay in on if stay.cut == cut)

    def relabel(self, cut: str, train: str, time_s: int) -> None:
        """Leave a cut where it stands, for another train."""
        for on in self.tracks:
            for place, stay in enumerate(on):
                if stay.cut == cut:
                    on[place] = self._noted(replace(stay, train=train, start_s=time_s))
                    stay.end_s = time_s

    def pulls(self, train: str) -> int:
        """One for each track of the train's cars, and one for each group of others in their way."""
        count = 0
        for on in self.tracks:
            groups = [ours for ours, _ in groupby(stay.train == train for stay in on)]
            if any(groups):
                count += 1 + groups[:-1].count(False)
        return count

    def remove(self, leaves: Callable[[Stay], bool], time_s: int) -> list[str]:
        """Take cars off the classification tracks, and name their cuts."""
        cuts = []
        for track, on in enumerate(self.tracks):
            for stay in filter(leaves, on):
                stay.end_s = time_s
                self._room[track] += stay.cars
                cuts.append(stay.cut)
            on[:] = [stay for stay in on if stay.end_s is None]
        return list(dict.fromkeys(cuts))

    def _noted(self, stay: Stay) -> Stay:
        self._history.append(stay)
        return stay
