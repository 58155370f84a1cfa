"""What the page takes in and gives out: uploaded scenarios, feeds and studies, and zips."""

import io
import logging
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path, PureWindowsPath
from tempfile import TemporaryDirectory
from typing import Literal, NamedTuple

from railslot.dashboards.live.setup import Setup
from railslot.errors import InputError, Mistake
from railslot.files.inputs import in_any_case
from railslot.results import Results
from railslot.scenario import Scenario, load_scenario
from railslot.scenario.gtfs import is_feed
from railslot.scenario.schema.settings import SETTINGS_FILE
from railslot.storage import save_results
from railslot.studies.folder import load_study_results
from railslot.studies.results import StudyResults

MOST_UPLOAD_BYTES = 500_000_000

_MOST_UNPACKED_BYTES = 2_000_000_000


class Opened(NamedTuple):
    content: Scenario | StudyResults
    is_feed: bool


def open_upload(
    files: Mapping[str, bytes],
    *,
    date: str | None = None,
    carriers: Literal["agency", "route"] = "agency",
) -> Opened:
    """A scenario, feed or finished study, as one zip or as its files. Raises InputError."""
    with TemporaryDirectory() as home, _unlogged(Path(home)):
        try:
            path = _stored(files, Path(home) / "upload")
            if folder := _folder_with("study.json", path):  # It holds a scenario too.
                return Opened(load_study_results(folder), False)
            if folder := _folder_with(SETTINGS_FILE, path):
                return Opened(load_scenario(folder), False)
            if is_feed(path):
                return Opened(load_scenario(path, date=date, carriers=carriers), True)
            cure = f"Choose a zip of one, or all its files at once, such as {SETTINGS_FILE}"
            raise InputError(Mistake(str(path), "this is no scenario, GTFS feed or study", cure))
        except InputError as error:
            raise InputError(
                replace(each, source=_as_uploaded(each.source, Path(home)) or "the upload")
                for each in error.mistakes
            ) from None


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
        return path if in_any_case(path / name).exists() else None
    try:
        with zipfile.ZipFile(path) as archive:
            for member in archive.infolist():  # Windows PowerShell writes backslashes.
                member.filename = member.filename.replace("\\", "/")
            if not any(Path(member).name.lower() == name for member in archive.namelist()):
                return None
            if sum(member.file_size for member in archive.infolist()) > _MOST_UNPACKED_BYTES:
                what = f"this unpacks to more than {_MOST_UNPACKED_BYTES:,} bytes"
                raise InputError(Mistake(str(path), what, "Open it from the command line"))
            archive.extractall(unpacked := path.parent / "unpacked" / path.name, archive.infolist())
    except (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
        what = f"this cannot be read as a zip ({error})"
        raise InputError(Mistake(str(path), what, "Pack it or download it again")) from error
    named = (each for each in unpacked.rglob("*") if each.name.lower() == name)
    found = sorted(named, key=lambda each: len(each.parts))
    if not found or (len(found) > 1 and len(found[1].parts) == len(found[0].parts)):
        what = f"there are {len(found)} files named {name} here"
        raise InputError(Mistake(str(path), what, "Pack just one folder that has one"))
    return found[0].parent


@contextmanager
def _unlogged(home: Path) -> Iterator[None]:
    """Warnings about these files are for the page, and not for the server's terminal."""
    logger = logging.getLogger("railslot")

    def is_about_others(record: logging.LogRecord) -> bool:
        return not record.getMessage().startswith(str(home))

    logger.addFilter(is_about_others)
    try:
        yield
    finally:
        logger.removeFilter(is_about_others)


def _as_uploaded(path: str, home: Path) -> str:
    """The user knows nothing of the folder in which the files were put."""
    for folder in (home / "upload" / "unpacked", home / "upload"):
        path = path.removeprefix(str(folder))
    return path.lstrip("/\\")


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
