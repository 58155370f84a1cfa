import pytest

import railslot

NOT_REPRODUCED = (
    r"OPM travel-time|CON (?:travel|schedule|trains)|Table 6\.1 PR|joint fare (?:.*social|revenue)"
    r"|Table 6\.3 (?!(?:OPM|PR3) social)"
)


@pytest.fixture(scope="module")
def rows():
    return railslot.reproduce("zhang").set_index("item")


def test_only_the_known_numbers_differ_and_each_says_why(rows):
    differing = rows[rows["status"] == "differs"]
    assert list(differing.index) == list(rows.index[rows.index.str.contains(NOT_REPRODUCED)])
    assert differing["note"].all()


@pytest.mark.parametrize(
    ("item", "low", "high"),
    [
        ("Table 6.1 CON travel-time cost", 34.85, 35.05),
        ("Table 6.1 CON schedule cost", 18.45, 19.05),
        ("Section 6.3 joint fare change in social cost (%)", -7.8, -5.7),
        ("Section 6.3 joint fare revenue", 2.5, 2.75),
    ],
)
def test_what_differs_from_the_thesis_agrees_with_a_separate_recomputation(rows, item, low, high):
    assert low < rows.loc[item, "computed"] < high
