"""What each variant changes: named variants and grids, spelt out one by one."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import product
from typing import Any, NamedTuple

from railslot.errors import InputError, Mistake
from railslot.files.configuration import Configuration, Key, flattened
from railslot.wording import quoted

MOST_VARIANTS = 500


class Recipe(NamedTuple):
    """A variant as it was written: its changes by dotted key, and its place in the file."""

    name: str
    changes: dict[str, Any]
    place: Key


def written(changes: Mapping[str, Any]) -> str:
    """Changes as `--set` takes them."""
    values = (str(v).lower() if isinstance(v, bool) else v for v in changes.values())
    return ", ".join(f"{key}={value}" for key, value in zip(changes, values, strict=True))


def recipes_of(
    variants: Mapping[str, dict[str, Any]], grid: dict[str, Any], given: Configuration
) -> list[Recipe]:
    """The named variants, each crossed with its own grid, and then the cells of the study's."""
    if "" in variants:
        raise InputError(Mistake(given.source, "a variant has no name", "Give it one"))
    written_as = [
        Recipe(name, flattened(own), ("variants", name)) for name, own in variants.items()
    ]
    if grid:
        written_as.append(Recipe("", flattened({"grid": grid}), ()))
    if mistakes := [each for recipe in written_as for each in _faulty_axes(recipe, given)]:
        raise InputError(mistakes)
    count = sum(math.prod(map(len, _axes(recipe).values())) for recipe in written_as)
    if count > MOST_VARIANTS:
        what = f"the study has {count:,} variants, and the most allowed is {MOST_VARIANTS}"
        raise InputError(Mistake(given.source, what, "Vary fewer settings, or list fewer values"))
    recipes = [cell for recipe in written_as for cell in _cells(recipe)]
    if repeated := [name for name, n in Counter(each.name for each in recipes).items() if n > 1]:
        what = f"two variants are named {quoted(repeated[0])}"
        raise InputError(Mistake(given.source, what, "List each name and each value once"))
    return recipes


def _axes(recipe: Recipe) -> dict[str, Any]:
    changes = recipe.changes.items()
    return {key.removeprefix("grid."): values for key, values in changes if key.startswith("grid.")}


def _faulty_axes(recipe: Recipe, given: Configuration) -> Iterator[Mistake]:
    for key, values in _axes(recipe).items():
        if not isinstance(values, list) or not values:
            place = (*recipe.place, "grid", *key.split("."))
            cure = "Write the values to try in square brackets, such as [5, 15]"
            yield given.mistake(place, f"the grid has no list of values for {key}", cure)


def _cells(recipe: Recipe) -> Iterator[Recipe]:
    fixed = {key: value for key, value in recipe.changes.items() if not key.startswith("grid.")}
    axes = _axes(recipe)
    for values in product(*axes.values()):
        cell = dict(zip(axes, values, strict=True))
        name = ", ".join(filter(None, [recipe.name, written(cell)]))
        yield Recipe(name, fixed | cell, recipe.place or ("grid",))
