"""Do other tours give the first one's results? python comparing.py FIRST OTHER [OTHER ...]"""

import difflib
import json
import re
import sys
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

_ABOUT_THE_MACHINE = {"versions", "simulate_s"}
_DIGESTS = ".railslot.json"


def differences(expected: Path, found: Path) -> Iterator[str]:
    """Each file that one folder lacks, or that says something else, with its first such lines."""
    ours, theirs = _files(expected), _files(found)
    if not ours:
        yield f"{expected} is empty"
    for name in sorted(ours ^ theirs):
        yield f"{name} is only in {expected if name in ours else found}"
    for name in sorted(ours & theirs):
        before, after = _lines(expected / name), _lines(found / name)
        if before != after:
            diff = difflib.unified_diff(before, after, f"{expected / name}", f"{found / name}", n=0)
            yield "\n".join(line.rstrip()[:200] for line in islice(diff, 12))


def _files(folder: Path) -> set[Path]:
    paths = (path for path in folder.rglob("*") if path.is_file() and path.name != _DIGESTS)
    return {path.relative_to(folder) for path in paths}


def _lines(path: Path) -> list[str]:
    text = path.read_text(encoding="utf-8")
    if path.suffix == ".json":
        text = json.dumps(json.loads(text, object_hook=_without_the_machine), indent=0)
    elif path.suffix == ".html":
        text = re.sub(r"(?s)<(script|style)\b.*?</\1>", "", text)
    return text.splitlines()


def _without_the_machine(values: dict[str, object]) -> dict[str, object]:
    return {name: value for name, value in values.items() if name not in _ABOUT_THE_MACHINE}


if __name__ == "__main__":
    plain, *others = map(Path, sys.argv[1:])
    if found := [each for other in others for each in differences(plain, other)]:
        sys.exit("\n\n".join([*found, "Results depend on the environment."]))
    print(f"The {len(_files(plain))} files of {plain} are the same in {len(others)} other folders.")
