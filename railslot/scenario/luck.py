"""Whether the seed can make any difference to a run."""

from railslot.scenario.scenario import Scenario


def has_luck(scenario: Scenario) -> bool:
    """Whether it draws delays, border crossings, shippers' choices or invented passengers."""
    settings, borders = scenario.settings, scenario.crossings
    return bool(
        (settings.disturbances.late_share and settings.disturbances.mean_delay_s)
        or (borders["min_s"] < borders["max_s"]).any()
        or (scenario.shipments["shipper"] != "").any()
        or settings.passengers.synthetic
    )
