import pandas as pd
import pytest

from railslot.results.ranking import commonest, largest

pytestmark = pytest.mark.every_environment

COSTS = pd.Series([train % 3 for train in range(60)])
IN_ORDER = [train for cost in (2, 1, 0) for train in range(cost, 60, 3)]


@pytest.mark.parametrize("count", [25, 100])
def test_trains_of_equal_cost_stay_in_their_order(count):
    assert list(largest(COSTS, count).index) == IN_ORDER[:count]
    assert list(largest(COSTS.to_frame("cost"), count, "cost").index) == IN_ORDER[:count]


def test_trains_that_are_as_often_late_stay_in_their_order():
    late = pd.Series(COSTS.index.repeat(COSTS + 1))
    assert list(commonest(late).index) == IN_ORDER
