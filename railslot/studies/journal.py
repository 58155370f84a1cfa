"""The runs that have ended, a line of JSON for each, from which a study resumes."""

import json
import os
from collections.abc import Collection
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

from railslot.errors import InputError, Mistake
from railslot.files.writer import WORKING_PREFIX
from railslot.studies.jobs import Measurement

_FORMAT = 1


class Journal:
    """It is only ever added to, so a kill or a full disk can spoil no line but the last."""

    def __init__(self, folder: Path) -> None:
        self._path = folder / f"{WORKING_PREFIX}runs.jsonl"
        self._append("")  # A folder that cannot be written is best found before the first run.

    def recall(self, keys: Collection[str]) -> dict[str, Measurement]:
        """Those of these runs that were saved whole."""
        saved = {}
        with self._path.open("rb") as lines:
            for line in lines:
                with suppress(ValueError, KeyError, TypeError):
                    run = json.loads(line)
                    if run["format"] == _FORMAT and run["key"] in keys:
                        notes = tuple(run["notes"])
                        saved[run["key"]] = Measurement(run["overall"], run["carriers"], notes)
        return saved

    def save(self, key: str, measurement: Measurement) -> None:
        # The line break comes first, to end any line that was cut short.
        self._append("\n" + json.dumps({"format": _FORMAT, "key": key, **asdict(measurement)}))

    def _append(self, text: str) -> None:
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            with self._path.open("ab") as file:
                file.write(text.encode())
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            what = f"runs cannot be saved here ({error.strerror or error})"
            cure = "Free some space or allow writing, then run the study again to resume it"
            raise InputError(Mistake(str(self._path.parent), what, cure)) from error
