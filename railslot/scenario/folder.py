"""Reading a scenario's folder."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from railslot.errors import InputError, Mistake
from railslot.files.configuration import Configuration
from railslot.files.inputs import find_tables
from railslot.scenario.scenario import Scenario, assemble
from railslot.scenario.schema.settings import FORMAT, Settings
from railslot.scenario.schema.tables import TABLES


def read_folder(settings_file: Path, overrides: Mapping[str, object]) -> Scenario:
    """The scenario of a settings file and the tables beside it. Raises InputError."""
    mistakes: list[Mistake] = []
    given = None
    try:
        given = replace(_read_settings(settings_file), overrides=overrides)
    except InputError as error:
        mistakes += error.mistakes
    if given and "scenario" in given.values and {"variants", "grid"} & set(given.values):
        cure = f"Run it with: railslot study {settings_file}"
        raise InputError(Mistake(str(settings_file), "this is a study, not a scenario", cure))
    if given and given.values.get("format", FORMAT) != FORMAT:
        given.checked(Settings)  # Refuse another format now, since its tables cannot be judged.
    drafts, unread = find_tables(dict.fromkeys(TABLES.values(), settings_file.parent))
    return assemble(given, drafts, mistakes + unread)


def _read_settings(path: Path) -> Configuration:
    if not path.exists():
        cure = f"Create it, with at least the line: format = {FORMAT}"
        raise InputError(Mistake(str(path), "the file is missing", cure))
    given = Configuration.from_file(path)
    return replace(given, values={"name": path.resolve().parent.name, **given.values})
