"""Writing tables that spreadsheets open safely, and folders that appear whole or not at all."""

import hashlib
import json
import os
import secrets
import shutil
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from itertools import chain
from pathlib import Path

import numpy as np
import pandas as pd

from railslot.errors import InputError, Mistake
from railslot.files.formats.cells import format_number, guarded
from railslot.files.inputs import looking_for, typed_path

_MANIFEST = ".railslot.json"
_MANIFEST_FORMAT = 1
WORKING_PREFIX = ".railslot-"
"""A file so named is work in progress: it is no obstacle to replacing a folder, and it is kept."""
_UNFINISHED = f"{WORKING_PREFIX}unfinished-"
_DESKTOP_LITTER = {".DS_Store", "Thumbs.db", "desktop.ini"}
_MAC_ATTRIBUTES = "._"  # the prefix of their files, on a disk that cannot hold them itself
_LOCKS = (".~lock.*#", "~$*")


def write_table(frame: pd.DataFrame, path: str | os.PathLike[str]) -> None:
    """Write UTF-8 CSV without the index.

    Text that a spreadsheet would run as a formula gets a leading apostrophe, which railslot's
    reader removes. Numbers keep every digit, and a missing value is a blank cell.
    """
    cells = {guarded(str(name)): _cells(column) for name, column in frame.items()}
    pd.DataFrame(cells).to_csv(path, index=False, encoding="utf-8", lineterminator="\n")


def _cells(column: "pd.Series[float]") -> np.ndarray:
    codes, values = pd.factorize(column)
    return np.array([*map(_cell, values.tolist()), ""], dtype=object)[codes]


def _cell(value: object) -> str:
    if isinstance(value, str):
        return guarded(value.replace("\r\n", "\n").replace("\r", "\n"))
    return format_number(value) if isinstance(value, float) else str(value)


@contextmanager
def whole_folder(
    folder: str | os.PathLike[str], kind: str, expendable: Collection[str] = ()
) -> Iterator[Path]:
    """Give an empty folder to write in, whose files reach `folder` only if all goes well.

    `kind` says what is written, such as "scenario" or "results". An earlier folder is replaced
    only if it is of the same kind and all its files are as railslot wrote them, or are
    named, in any case, as `expendable`.
    """
    check_replaceable(folder, kind, expendable)
    target = typed_path(folder).resolve()
    # An existing folder is kept, because it may be a mount point or the working directory.
    home = target if target.exists() else target.parent
    staging = home / f"{_UNFINISHED}{secrets.token_hex(4)}"
    try:
        (new := staging / "new").mkdir(parents=True)
        yield new
        digests = {name: _digest(new / name) for name in _files(new)}
        manifest = {"format": _MANIFEST_FORMAT, "kind": kind, "sha256": digests}
        (new / _MANIFEST).write_text(json.dumps(manifest, indent=1), encoding="utf-8")
        check_replaceable(folder, kind, expendable)
        _put_in_place(new, target, staging / "old")
    except OSError as error:
        raise _unwritable(folder, error) from error
    except InputError as error:
        if isinstance(error.__cause__, OSError):  # A folder within this one could not be written.
            raise _unwritable(folder, error.__cause__) from error
        raise
    finally:
        shutil.rmtree(staging, ignore_errors=True)


def check_replaceable(
    folder: str | os.PathLike[str], kind: str, expendable: Collection[str] = ()
) -> None:
    """Raise InputError if `whole_folder` would refuse this folder. Call it before long work."""
    path = typed_path(folder)
    try:
        if lock := next(chain(*map(path.glob, _LOCKS)), None):
            in_use = f"a spreadsheet program has a file open here, as {lock.name} shows"
            raise InputError(Mistake(str(path), in_use, "Close it, or choose another folder"))
        what = _objection(path, kind, expendable) if path.exists() else None
        what = what or objection_to_place(path)
    except OSError as error:
        raise _unwritable(folder, error) from error
    if what:
        raise InputError(Mistake(str(path), what, "Choose a new or an empty folder"))


def check_not_input(source: str | os.PathLike[str], out: str | os.PathLike[str]) -> None:
    """Raise InputError if writing to `out` would replace `source`."""
    given, target = (Path(os.path.realpath(typed_path(each))) for each in (source, out))
    with looking_for(source):
        is_at_risk = given.is_relative_to(target) and given.exists()
    if is_at_risk:
        what = f"writing here would overwrite the input, {source}"
        raise InputError(Mistake(str(out), what, "Choose another place"))


def objection_to_place(folder: Path) -> str | None:
    """Why nothing could be written in this folder, which need not exist yet."""
    home = next(each for each in (folder, *folder.absolute().parents) if each.exists())
    if not home.is_dir():
        return f"{home} is a file, not a folder"
    return None if os.access(home, os.W_OK) else f"you may not write in {home}"


def _objection(folder: Path, kind: str, expendable: Collection[str]) -> str | None:
    if not folder.is_dir():
        return "this is a file, not a folder"
    written = _written_earlier(folder, kind)
    for name in _files(folder):
        if name.lower() in expendable:
            continue
        if name not in written:
            return f"the folder holds other files, such as {name}, which would be lost"
        if written[name] != _digest(folder / name):
            return f"{name} was edited after railslot wrote it, and the edit would be lost"
    return None


def _written_earlier(folder: Path, kind: str) -> dict[str, str]:
    try:
        manifest = json.loads((folder / _MANIFEST).read_bytes())
        ours = manifest["format"] == _MANIFEST_FORMAT and manifest["kind"] == kind
        return dict(manifest["sha256"]) if ours else {}
    except (FileNotFoundError, ValueError, KeyError, TypeError):
        return {}


def _files(folder: Path) -> Iterator[str]:
    """The path within the folder of everything that could be someone's work."""
    for path in sorted(folder.iterdir()):
        is_litter = path.name in _DESKTOP_LITTER or path.name.startswith(_MAC_ATTRIBUTES)
        if is_litter or path.name == _MANIFEST or path.name.startswith(WORKING_PREFIX):
            continue
        if path.is_dir() and not path.is_symlink():
            yield from (f"{path.name}/{name}" for name in _files(path))
        else:
            yield path.name


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _put_in_place(new: Path, target: Path, old: Path) -> None:
    """Swap the folder's contents for the new ones, or else leave them as they were."""
    if not target.exists():
        new.rename(target)
        return
    old.mkdir()
    earlier = [path for path in target.iterdir() if not path.name.startswith(WORKING_PREFIX)]
    moves = [(path, old / path.name) for path in earlier]
    moves += [(path, target / path.name) for path in new.iterdir()]
    begun = []
    try:
        for origin, end in moves:
            begun.append((origin, end))
            origin.rename(end)
    except BaseException:
        for origin, end in reversed(begun):
            if end.exists() and not origin.exists():
                end.rename(origin)
        raise


def _unwritable(folder: str | os.PathLike[str], error: OSError) -> InputError:
    what = f"the folder cannot be written ({error.strerror or error}), so it was left as it was"
    is_held = isinstance(error, PermissionError)
    cure = "Close its files in other programs" if is_held else "Free some space"
    return InputError(Mistake(str(folder), what, f"{cure}, or choose another folder"))
