"""What the page takes in and gives out: uploaded scenarios, feeds and studies, and zips."""

import io
import re
import zipfile
import zlib
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path, PureWindowsPath
from tempfile import TemporaryDirectory
from typing import Literal

from railslot.errors import InputError, Mistake
from railslot.live.setup import Setup
from railslot.results import Results
from railslot.scenario import Scenario, load_scenario
from railslot.scenario.configuration import SETTINGS_FILE
from railslot.storage import save_results
from railslot.studies import StudyResults, load_study_results

MOST_UPLOAD_BYTES = 500_000_000

_MOST_UNPACKED_BYTES = 2_000_000_000


def open_upload(
    files: Mapping[str, bytes],
    *,
    date: str | None = None,
    carriers: Literal["agency", "route"] = "agency",
) -> Scenario | StudyResults:
    """A scenario, feed or finished study, as one zip or as its files. Raises InputError."""
    with TemporaryDirectory() as home:
        try:
            path = _stored(files, Path(home) / "upload")
            if folder := _folder_with("study.json", path):  # It holds a scenario too.
                return load_study_results(folder)
            if folder := _folder_with(SETTINGS_FILE, path):
                return load_scenario(folder)
            return load_scenario(path, date=date, carriers=carriers)
        except InputError as error:
            raise InputError(_as_uploaded(each, Path(home)) for each in error.mistakes) from None


def scenario_name(setup: Setup) -> str:
    """A name for the scenario's folder that any file system and any shell takes."""
    plain = re.sub(r"[^A-Za-z0-9]+", "-", setup.base.settings.name)[:60].strip("-")
    return f"{plain or 'scenario'}-seed-{setup.seed}"


def scenario_zip(setup: Setup) -> bytes:
    return _zipped(scenario_name(setup), setup.scenario.save)


def results_zip(results: Results) -> bytes:
    return _zipped("results", lambda folder: save_results(results, folder))


def _stored(files: Mapping[str, bytes], folder: Path) -> Path:
    """The folder of the files, or the one file if that is a zip."""
    folder.mkdir()
    paths = [folder / PureWindowsPath(name).name for name in files]
    try:
        for path, content in zip(paths, files.values(), strict=True):
            path.write_bytes(content)
    except OSError as error:
        what = f"these files cannot be stored ({error.strerror})"
        raise InputError(Mistake(str(folder), what, "Rename them, or free some space")) from error
    return paths[0] if len(paths) == 1 and paths[0].suffix.lower() == ".zip" else folder


def _folder_with(name: str, path: Path) -> Path | None:
    """Where the file of this name is. A zip that holds it is unpacked; a feed never is."""
    if path.is_dir():
        return path if (path / name).exists() else None
    try:
        with zipfile.ZipFile(path) as archive:
            if not any(Path(member).name == name for member in archive.namelist()):
                return None
            if sum(member.file_size for member in archive.infolist()) > _MOST_UNPACKED_BYTES:
                what = f"this unpacks to more than {_MOST_UNPACKED_BYTES:,} bytes"
                raise InputError(Mistake(str(path), what, "Open it from the command line"))
            archive.extractall(unpacked := path.parent / "unpacked" / path.stem)
    except (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
        what = f"this cannot be read as a zip ({error})"
        raise InputError(Mistake(str(path), what, "Pack it or download it again")) from error
    found = sorted(unpacked.rglob(name), key=lambda each: len(each.parts))
    if not found or (len(found) > 1 and len(found[1].parts) == len(found[0].parts)):
        what = f"there are {len(found)} files named {name} here"
        raise InputError(Mistake(str(path), what, "Pack just one folder that has one"))
    return found[0].parent


def _as_uploaded(mistake: Mistake, home: Path) -> Mistake:
    """The user knows nothing of the folder in which the files were put."""
    source = mistake.source
    for folder in (home / "upload" / "unpacked", home / "upload"):
        source = source.removeprefix(str(folder))
    return replace(mistake, source=source.lstrip("/\\") or "the upload")


def _zipped(name: str, save: Callable[[Path], object]) -> bytes:
    packed = io.BytesIO()
    with (
        TemporaryDirectory() as home,
        zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive,
    ):
        save(Path(home) / name)
        for path in sorted(Path(home).rglob("*")):
            archive.write(path, path.relative_to(home))
    return packed.getvalue()
