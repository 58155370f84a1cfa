"""Bundled scenarios, one to a folder. Each says in its notes which of its data are synthetic."""

from pathlib import Path

__all__ = ["example_names", "example_path"]

_HOME = Path(__file__).parent


def example_names() -> list[str]:
    """The names of the bundled scenarios, in alphabetical order."""
    return sorted(settings.parent.name for settings in _HOME.glob("*/scenario.toml"))


def example_path(name: str) -> Path:
    """The folder of a bundled scenario. Raises KeyError if there is none of that name."""
    if name not in example_names():
        raise KeyError(f"{name!r} is not among the examples: {', '.join(example_names())}")
    return _HOME / name
