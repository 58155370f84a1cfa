"""What an infrastructure manager charges a train for the use of its track."""

from collections import defaultdict

import numpy as np
from numpy.typing import NDArray

from railslot.scenario import Scenario
from railslot.scenario.legs import find_sections


class Tariff:
    """A price for each train-km, and posted charges for entering a section at a scarce time."""

    def __init__(self, scenario: Scenario) -> None:
        settings, posted = scenario.settings.access, scenario.charges
        self.track = scenario.sections["length_km"].to_numpy(float) * (settings.per_train_km or 0)
        """For one run over each section."""
        sections, _ = find_sections(scenario.sections, posted["from"], posted["to"])
        self._periods: dict[int, list[tuple[int, int, float]]] = defaultdict(list)
        for section, start_s, end_s, charge in zip(
            sections.tolist(), posted["start_s"], posted["end_s"], posted["charge"], strict=True
        ):
            self._periods[section].append((start_s, end_s, settings.scarcity_scale * charge))

    def scarcity(self, section: int, entry_s: NDArray[np.int64]) -> NDArray[np.float64]:
        """For being booked into a section at each of these times. Periods that overlap add up."""
        charges = np.zeros(len(entry_s))
        for start_s, end_s, charge in self._periods.get(section, ()):
            charges[(start_s <= entry_s) & (entry_s < end_s)] += charge
        return charges

    def total(self, section: int, entry_s: NDArray[np.int64]) -> NDArray[np.float64]:
        return self.scarcity(section, entry_s) + float(self.track[section])
