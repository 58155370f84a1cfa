"""How every generator writes its example."""

import sys
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path

import tomli_w

from railslot import examples
from railslot.scenario import Scenario


def save_example(scenario: Scenario, folder: Path, in_full: Iterable[str] = ()) -> None:
    """Unlike `Scenario.save`, this leaves no checksums.

    It states only the settings that are not defaults, and the groups named in `in_full`.
    """
    folder.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as saved:
        scenario.save(saved)
        for path in Path(saved).glob("*.csv"):
            (folder / path.name).write_bytes(path.read_bytes())
    settings = scenario.settings
    stated = {"format": settings.format} | settings.model_dump(exclude_defaults=True)
    stated |= settings.model_dump(include=set(in_full))
    (folder / "scenario.toml").write_bytes(tomli_w.dumps(stated).encode())


def bundle(name: str, write: Callable[[Path], None]) -> None:
    """Write an example to the folder named on the command line, or else into the package."""
    write(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(examples.__file__).with_name(name))
