import numpy as np
import pytest
from scipy.optimize import brentq

from railslot.demand import UniformLine

TABLE_3_1 = {"stop_spacing_km": 1.5, "min_dwell_s": 30}
MODELS = {
    "A": UniformLine(**TABLE_3_1, dwell_per_passenger_s=0),
    "B": UniformLine(**TABLE_3_1),
    "C": UniformLine(**TABLE_3_1, free_passengers=500),
}


def steady_dwell_s(line, per_hour, headway_s):
    boarding = max(per_hour * headway_s / 3600 - line.free_passengers, 0)
    return 30 + line.dwell_per_passenger_s * boarding


@pytest.mark.parametrize("line", MODELS.values(), ids=MODELS)
@pytest.mark.parametrize("per_hour", [0, 3000, 15_000])
class TestSteadyTrainsLieOnTheDiagram:
    def check(self, line, per_hour, headway_s, speed_kmh):
        leg_s = steady_dwell_s(line, per_hour, headway_s) + 3600 * 1.5 / speed_kmh
        density = leg_s / headway_s / 1.5
        assert line.trains_per_hour(density, per_hour) == pytest.approx(3600 / headway_s)

    @pytest.mark.parametrize("headway_s", [240, 900])
    def test_when_they_run_freely(self, line, per_hour, headway_s):
        self.check(line, per_hour, headway_s, 40)

    @pytest.mark.parametrize("speed_kmh", [40, 20, 3])
    def test_when_they_follow_as_closely_as_they_may(self, line, per_hour, speed_kmh):
        clearing_s = 60 + 3600 * 0.4 / speed_kmh
        headway_s = brentq(lambda h: steady_dwell_s(line, per_hour, h) + clearing_s - h, 1, 1e5)
        self.check(line, per_hour, headway_s, speed_kmh)


@pytest.mark.parametrize("model", ["B", "C"])
def test_the_inverse_gives_back_the_passengers(model):
    line, density = MODELS[model], np.linspace(0.3, 1.5, 25)
    flow = line.trains_per_hour(density, 15_000)
    assert line.passengers_per_hour(density, flow) == pytest.approx(15_000)


@pytest.mark.parametrize("line", MODELS.values(), ids=MODELS)
def test_a_flow_beyond_empty_trains_has_a_negative_inverse(line):
    assert line.passengers_per_hour(0.5, line.trains_per_hour(0.5, 0) + 0.1) < 0


def test_nothing_moves_on_an_empty_or_a_jammed_line():
    assert list(UniformLine().trains_per_hour([0, 2.5, 3], 1000)) == [0, 0, 0]
