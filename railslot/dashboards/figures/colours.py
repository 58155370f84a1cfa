"""The figures' colours, and one for each carrier that colour-blind readers can tell apart."""

import re
from weakref import WeakKeyDictionary

import numpy as np
from plotly.colors import hex_to_rgb

from railslot.scenario import Scenario

# Six of Okabe and Ito's colours, and two dark ones of Paul Tol's. Each comes with the words that
# claim it, so that a Red Line is not drawn in blue.
PALETTE = {
    "#0072b2": {"blue"},
    "#d55e00": {"red"},
    "#009e73": {"green"},
    "#e69f00": {"orange", "yellow", "gold"},
    "#cc79a7": {"pink"},
    "#56b4e9": {"sky"},
    "#332288": {"purple"},
    "#661100": {"brown"},
}
BLUE, RED, GREEN, ORANGE, PINK, SKY, *_ = PALETTE
INK, MUTED, GREY, RULE = "#1b2733", "#5a6775", "#9aa5b1", "#e4e8ec"
CLOSED = "#a4243b"

_CHOSEN: WeakKeyDictionary[Scenario, dict[str, str]] = WeakKeyDictionary()


def carrier_colours(scenario: Scenario) -> dict[str, str]:
    if scenario not in _CHOSEN:
        _CHOSEN[scenario] = _choose(scenario)
    return _CHOSEN[scenario]


def translucent(colour: str, opacity: float) -> str:
    """A browser paints this much faster than it does a trace that has an opacity of its own."""
    return "rgba({},{},{},{})".format(*hex_to_rgb(colour), opacity)


def _choose(scenario: Scenario) -> dict[str, str]:
    """Once every colour is taken, a carrier reuses the one that it meets least on its track."""
    carrier_of = scenario.trains.set_index("train")["carrier"]
    carriers = scenario.timetable["train"].iloc[scenario.legs["row"]].map(carrier_of)
    legs_of = carriers.groupby(carriers).indices
    claims = {name: _claimed_by(str(name)) for name in legs_of}
    sections = scenario.legs["section"].to_numpy()
    on_section = np.zeros((len(PALETTE), len(scenario.sections)))
    by_size = sorted(legs_of, key=lambda name: -len(legs_of[name]))
    first_claimants = {tuple(claims[name]): name for name in reversed(by_size) if any(claims[name])}
    colours = {}
    for name in dict.fromkeys([*first_claimants.values(), *by_size]):
        own = np.bincount(sections[legs_of[name]], minlength=len(scenario.sections))
        unclaimed, use = np.logical_not(claims[name]), on_section.sum(axis=1)
        choice = np.lexsort((use, unclaimed, use > 0, on_section @ own))[0]
        on_section[choice] += own
        colours[str(name)] = list(PALETTE)[choice]
    return colours


def _claimed_by(name: str) -> list[bool]:
    words = set(re.findall(r"\w+", name.casefold()))
    return [bool(words & claiming) for claiming in PALETTE.values()]
