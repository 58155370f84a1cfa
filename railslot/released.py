"""Released names that have since moved or been renamed. They keep working, and only from here.

Nothing in railslot calls them, and the manual does not list them.
"""

import sys
from collections.abc import Callable, Sequence
from functools import partial, wraps
from importlib import import_module
from importlib.machinery import ModuleSpec
from importlib.util import spec_from_loader
from operator import attrgetter
from types import ModuleType
from typing import Any, TypeVar

_Class = TypeVar("_Class")
_FIGURES, _REPORTS = "dashboards.figures", "dashboards.reports"

# The released module, each present home, and the names there. "Old=New" was renamed too.
_MODULES_THAT_ARE_GONE = {
    "agents.party": {"agents.group": "Day Outcome Party=AgentGroup"},
    "dashboards.fares": {
        _FIGURES: "cumulative_curves fundamental_diagram train_costs train_loads window_map",
        _REPORTS: "report_html=fares_html",
    },
    "dashboards.freight": {_FIGURES: "yard_tracks"},
    "dashboards.passengers": {
        _FIGURES: "gap_by_day group_costs passenger_loads",
        f"{_REPORTS}.passengers": "sections",
    },
    "dashboards.recovery": {_FIGURES: "holds_by_train", _REPORTS: "recovery_html"},
    "dashboards.stability": {
        _FIGURES: "amplitude_by_station amplitude_over_time knock_on_by_train",
        _REPORTS: "stability_html",
    },
    "dashboards.studies": {"studies.report": "carrier_differences study_html variant_differences"},
    "dashboards.terminals": {_FIGURES: "headway_against_layover occupation_diagram"},
    "dashboards.yards": {_FIGURES: "tracks_over_time"},
    "live": {"dashboards.live": "serve"},
}
_PACKAGES_THAT_REMAIN = {
    "dashboards": {
        _FIGURES: "corridors delay_map headways time_distance winners_and_losers",
        _REPORTS: "report_html",
    },
    "dashboards.live": {_FIGURES: "diagram_at look_aheads train_map"},
    "demand": {"demand": "Line=UniformLine"},
    "lines.holding": {"lines.holding": "Forecast=HoldingForecast Train=HoldingTrain"},
    "lines.recovery": {"lines.recovery": "Hold=RecoveryHold Train=RecoveryTrain"},
    "studies": {
        "studies.folder": "load_study_results run_study",
        "studies.results": "StudyResults",
    },
    "scenario": {"files.writer": "check_replaceable whole_folder write_table"},
}


def keep_released_names(package: str) -> None:
    """Give a module the names that it had when it was released."""
    module, homes = sys.modules[package], _homes(package)
    exported = [*vars(module).get("__all__", ()), *homes]
    vars(module).update(__all__=exported, __getattr__=partial(_look_up, package))


def keep_released_modules() -> None:
    sys.meta_path.append(_Importer())


def _homes(module: str) -> dict[str, tuple[str, str]]:
    moved = (_MODULES_THAT_ARE_GONE | _PACKAGES_THAT_REMAIN)[module.removeprefix("railslot.")]
    return {
        name.split("=")[0]: (f"railslot.{home}", name.split("=")[-1])
        for home, names in moved.items()
        for name in names.split()
    }


def _look_up(module: str, name: str) -> Any:
    if found := _homes(module).get(name):
        return getattr(import_module(found[0]), found[1])
    if _is_gone(f"{module}.{name}"):
        return import_module(f"{module}.{name}")
    raise AttributeError(f"module {module!r} has no attribute {name!r}")


def _is_gone(module: str) -> bool:
    package, _, name = module.partition(".")
    return package == "railslot" and name in _MODULES_THAT_ARE_GONE


class _Importer:
    """Makes a module that is gone out of nothing but its released names."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        return spec_from_loader(name, self) if _is_gone(name) else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        keep_released_names(module.__name__)


class Party:
    """What an `AgentGroup` was released with."""

    @classmethod
    def join(cls, day: Any, lesson: Any) -> Any:
        return cls.create(day, lesson)  # type: ignore[attr-defined]


def with_released_members(**present: str) -> Callable[[type[_Class]], type[_Class]]:
    """Let a class's attributes and keyword arguments be given by their released names too."""

    def decorate(kind: Any) -> Any:
        initialise = kind.__init__

        @wraps(initialise)
        def translate(self: object, *args: object, **keywords: object) -> None:
            renamed = {present[old]: keywords.pop(old) for old in present.keys() & keywords.keys()}
            initialise(self, *args, **keywords | renamed)

        kind.__init__ = translate
        for old, new in present.items():
            setattr(kind, old, property(attrgetter(new)))
        return kind

    return decorate
