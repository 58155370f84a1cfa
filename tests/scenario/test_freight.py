"""Mistakes in freight's tables."""

import pytest

from railslot.errors import InputError
from tests.agents.freight.lines import CONNECTING, shipment, yard
from tests.railways import railway


@pytest.mark.parametrize(
    ("tables", "said"),
    [
        ({"shipments": [shipment(ends="A-A")]}, "starts and ends at 'A'"),
        ({"shipments": [shipment(ends="A-Q")]}, "no station 'Q'"),
        ({"shipments": [shipment(promised="6:00")]}, "promised before it is ready"),
        ({"shipments": [shipment(cars=0)]}, "cannot be 0"),
        ({"shipments": [shipment(shipper="Mill")]}, "no shipper 'Mill'"),
        (
            {"shipments": [shipment(shipper="Mil")], "shippers": [{"shipper": "Mill"}]},
            "Write 'Mill'",
        ),
        ({"yards": [yard(), yard()]}, "an earlier row"),
        ({"yards": [yard(hump_cars_per_min=0)]}, "from 0.01 to 1000"),
    ],
)
def test_mistake_is_named(tables, said):
    with pytest.raises(InputError, match=said):
        railway(CONNECTING, **tables)
