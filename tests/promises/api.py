"""What a release promised to those who import it, and which of that is now broken."""

import pkgutil
import re
from collections.abc import Iterator
from contextlib import suppress
from importlib import import_module
from pathlib import Path

import griffe


def breaks(package: str, release: Path) -> list[str]:
    """Compare the package as it imports now with the checkout of a release."""
    old = load(package, release)
    new = load(package, Path(import_module(package).__file__).parents[1])
    return [
        f"{name}: {what}"
        for name in sorted(promised_names(old, release))
        for what in _changes(name, old, new)
    ]


def promised_names(package: griffe.Module, release: Path) -> set[str]:
    """All that the `__init__` files export, and all that the docs describe."""
    modules = list(_modules(package))
    names = {
        f"{module.path}.{name}"
        for module in modules
        if module.is_init_module
        for name in module.exports or ()
    }
    for page in [release / "README.md", *release.glob("docs/**/*.md")]:
        names |= set(_described(page.read_text(encoding="utf-8"), modules))
    return names


def load(package: str, folder: Path) -> griffe.Module:
    """The package in this folder, even if the working directory has one of the same name."""
    return griffe.load(package, search_paths=[folder], try_relative_path=False)


def _modules(module: griffe.Module) -> Iterator[griffe.Module]:
    yield module
    for member in module.members.values():
        if not member.is_alias and member.is_module:
            yield from _modules(member)


def _described(page: str, modules: list[griffe.Module]) -> Iterator[str]:
    """A page describes a name if it shows the name as code, and also names its module."""
    code = " ".join(re.findall(r"(?s)```.*?```|`.*?`", page))
    words = set(re.findall(r"\b[A-Za-z]\w*", code))
    paths = {path.rstrip(".") for path in re.findall(r"[\w./]+", code)}
    for origin, names in re.findall(r"from ([\w.]+) import (\w+(?:, \w+)*)", code):
        paths |= {f"{origin}.{name}" for name in names.split(", ")}
    for module in modules:
        as_file = "/".join(module.path.split(".")[1:]) + ".py"
        is_named = module.path in paths or ("/" in as_file and as_file in paths)
        for name, member in module.members.items():
            is_shown = is_named and name in words and not member.is_alias and not member.is_module
            if is_shown or member.path in paths:
                yield member.path


def _changes(name: str, old: griffe.Module, new: griffe.Module) -> Iterator[str]:
    """The name is really imported, so it may be lazy, or have moved and left a re-export behind."""
    try:
        imported = pkgutil.resolve_name(name)
    except (ImportError, AttributeError) as error:
        yield f"it cannot be imported ({error})"
        return
    was = _definition(old, name)
    if was.is_class or was.is_function:
        home = name
        with suppress(AttributeError):
            home = f"{imported.__module__}.{imported.__qualname__}"
        for breakage in griffe.find_breaking_changes(_Only(was), _Only(_definition(new, home))):
            if breakage.kind is not griffe.BreakageKind.ATTRIBUTE_CHANGED_VALUE:
                yield breakage.explain()


def _definition(package: griffe.Module, name: str) -> griffe.Object:
    found = package.modules_collection[name]
    return found.final_target if found.is_alias else found


class _Only:
    """Stands for a module with one member, because griffe compares only members."""

    def __init__(self, member: griffe.Object) -> None:
        member.public = True
        self.path, self.all_members = member.parent.path, {"member": member}
