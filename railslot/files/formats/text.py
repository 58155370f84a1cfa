"""Text in a cell: trimming it, and keeping a spreadsheet from running it as a formula."""

import re
import unicodedata

_PADDING = re.compile(r"^[\s\ufeff\u200b]+|(?<![\s\ufeff\u200b])[\s\ufeff\u200b]+$")
_ODD_SPACES = re.compile(r"[\x00-\x1f\x7f\x85\xa0\u2028\u2029\u202f]+")
_FORMULA = re.compile(r"'*\s*[-+=@]")


def trimmed(text: str) -> str:
    """The text without white space, visible or not, at either end."""
    return text.strip() if text.isascii() else _PADDING.sub("", text)


def as_name(text: str) -> str:
    """The text on one line, with plain spaces and composed accents: alike if it looks alike."""
    return unicodedata.normalize("NFC", _ODD_SPACES.sub(" ", text)).strip()


def guarded(text: str) -> str:
    """The text with an apostrophe before it, if a spreadsheet could take it for a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def unguarded(text: str) -> str:
    """The inverse of `guarded`."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text
