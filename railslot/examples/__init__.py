"""Bundled scenarios, one to a folder, and bundled studies, one to a file in `studies/`.

Each scenario says in its notes which of its data are synthetic.
"""

from pathlib import Path

__all__ = ["example_names", "example_path", "study_names", "study_path"]

_HOME = Path(__file__).parent


def example_names() -> list[str]:
    """The names of the bundled scenarios, in alphabetical order."""
    return sorted(settings.parent.name for settings in _HOME.glob("*/scenario.toml"))


def example_path(name: str) -> Path:
    """The folder of a bundled scenario. Raises KeyError if there is none of that name."""
    if name not in example_names():
        raise KeyError(f"{name!r} is not among the examples: {', '.join(example_names())}")
    return _HOME / name


def study_names() -> list[str]:
    """The names of the bundled studies, in alphabetical order."""
    return sorted(study.stem for study in _HOME.glob("studies/*.toml"))


def study_path(name: str) -> Path:
    """The file of a bundled study. Raises KeyError if there is none of that name."""
    if name not in study_names():
        raise KeyError(f"{name!r} is not among the studies: {', '.join(study_names())}")
    return _HOME / "studies" / f"{name}.toml"
