"""What is offered for a name that does not exist."""

import pytest

from railslot import InputError, load_scenario
from railslot.scenario.schema.passengers import PassengerSettings
from railslot.wording import suggestion
from tests.railways import railway

LINE = railway({"X": "A 8:00, B 8:10"})


def cure_for(setting, value=1):
    with pytest.raises(InputError) as refusal:
        LINE.with_settings({setting: value})
    return refusal.value.mistakes[0].cure


@pytest.mark.parametrize("name", ["elasticity", "walk_value_per_hour", "fare_cap", "opacities"])
def test_a_setting_that_only_resembles_another_gets_the_list_of_its_group(name):
    choices = ", ".join(PassengerSettings.model_fields)
    assert cure_for(f"passengers.{name}") == f"The settings under passengers are: {choices}"


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("passengers.capcity", "passengers.capacity"),
        ("passengers.capaicty", "passengers.capacity"),
        ("pasengers.capacity", "passengers.capacity"),
        ("pasengers.elasticity", "passengers"),
        ("passengers.surcharge", "passengers.peak_surcharge"),
        ("disturbances.mean_delay", "disturbances.mean_delay_s"),
        ("fare_scale", "passengers.fare_scale"),
        ("dyas", "days"),
    ],
)
def test_a_mistyped_shortened_or_misplaced_setting_gets_the_one_meant(typed, meant):
    assert cure_for(typed) == f"Write {meant} if that is what you mean"


def test_a_value_that_only_resembles_another_gets_the_choices():
    assert cure_for("market.payment", "third-price").startswith("Use one of: none, first-price")
    assert suggestion("Northgate", ["Southfield", "Newgate"]) == "Use one of: Southfield, Newgate"


def test_sharing_a_long_folder_makes_no_two_names_alike(tmp_path):
    (tmp_path / "north").mkdir()
    for typed, cure in ("coast", "Give a scenario's"), ("nroth", f"Write {tmp_path / 'north'} if"):
        with pytest.raises(InputError) as refusal:
            load_scenario(tmp_path / typed)
        assert refusal.value.mistakes[0].cure.startswith(cure)
