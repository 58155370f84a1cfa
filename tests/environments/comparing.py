"""Do other tours give the first one's results? python comparing.py FIRST OTHER [OTHER ...]"""

import json
import math
import re
import sys
from collections.abc import Iterator
from itertools import zip_longest
from pathlib import Path

_ABOUT_THE_MACHINE = {"versions", "simulate_s"}
_NOT_RESULTS = re.compile(r"(?s)<(script|style|footer)\b.*?</\1>")
_DECIMAL = re.compile(r"(-?\d+\.\d+(?:e[-+]?\d+)?)")
_ROUNDING = 1e-9  # Versions of Python and NumPy add up the same numbers in different orders.


def differences(expected: Path, found: Path) -> Iterator[str]:
    """Each file that one folder lacks, or that says something else, with its first such line."""
    ours, theirs = _files(expected), _files(found)
    if not ours:
        yield f"{expected} is empty"
    for name in sorted(ours ^ theirs):
        yield f"{name} is only in {expected if name in ours else found}"
    for name in sorted(ours & theirs):
        pairs = zip_longest(_lines(expected / name), _lines(found / name), fillvalue="(nothing)")
        if changed := [pair for pair in pairs if not _agree(*pair)]:
            before, after = changed[0]
            yield f"{found / name}: {len(changed)} lines differ\n- {before:.200}\n+ {after:.200}"


def _files(folder: Path) -> set[Path]:
    """The hidden ones are left out, as they hold digests of the libraries' versions."""
    return {path.relative_to(folder) for path in folder.rglob("[!.]*") if path.is_file()}


def _lines(path: Path) -> list[str]:
    text = path.read_text(encoding="utf-8")
    if path.suffix == ".json":
        text = json.dumps(json.loads(text, object_hook=_without_the_machine), indent=0)
    elif path.suffix == ".html":
        text = _NOT_RESULTS.sub("", text)
    return text.splitlines()


def _without_the_machine(values: dict[str, object]) -> dict[str, object]:
    return {name: value for name, value in values.items() if name not in _ABOUT_THE_MACHINE}


def _agree(line: str, other: str) -> bool:
    """Words and whole numbers must be the same, and decimals the same but for rounding."""
    if line == other:
        return True
    ours, theirs = _DECIMAL.split(line), _DECIMAL.split(other)
    return ours[::2] == theirs[::2] and all(
        math.isclose(float(a), float(b), rel_tol=_ROUNDING, abs_tol=_ROUNDING)
        for a, b in zip(ours[1::2], theirs[1::2], strict=True)
    )


if __name__ == "__main__":
    first, *others = map(Path, sys.argv[1:])
    if found := [each for other in others for each in differences(first, other)]:
        sys.exit("\n\n".join([*found, f"These results are not the same as in {first}."]))
    print(f"The {len(_files(first))} files of {first} are the same in {len(others)} other folders.")
