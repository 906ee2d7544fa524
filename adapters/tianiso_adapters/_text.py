"""Text files: their encodings and lines."""

import codecs
import re
from collections.abc import Iterable
from pathlib import Path

from tianiso_plugin import InputError
from tianiso_plugin._errors import warn

MOST_TEXT_BYTES = 2**30

_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def _marked_encoding(start: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    for zeros, letters, encoding in ((1, 0, "utf-16-le"), (0, 1, "utf-16-be")):
        if not any(start[zeros:40:2]) and all(start[letters:40:2]):
            return encoding
    return None


def read_lines(path: Path) -> tuple[list[str], str]:
    """The lines of a file, and its encoding: as marked, or else UTF-8, or else Windows-1252."""
    if path.stat().st_size > MOST_TEXT_BYTES:
        raise InputError(f"{path.name} is over 1 GiB, the limit for a LAS file or a table.")
    raw = path.read_bytes()
    marked = _marked_encoding(raw[:40])
    for encoding in [marked] if marked else ["utf-8", "cp1252", "latin-1"]:
        try:
            text = raw.decode(encoding).rstrip("\x1a\0\r\n")
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return re.split(r"\r*\n|\r", text), encoding
        if not re.search(r"[\x01-\x08]", text):
            line = text.count("\n", 0, text.index("\0")) + 1
            raise InputError(f"{path.name}, line {line} has a zero byte. Is the file damaged?")
    raise InputError(f"{path.name} is not a text file. Export a spreadsheet as CSV first.")


def doubt_encoding(name: str, encoding: str, texts: Iterable[str]) -> None:
    """Warn if text that reaches the result depends on a code page that was only assumed."""
    odd = (text for text in texts if not text.isascii())
    if not encoding.startswith("utf") and (text := next(odd, None)):
        warn(
            f"{name} is not UTF-8, and is read as Windows-1252. If {text!r} is misspelt, save the "
            "file as UTF-8."
        )


def is_las(path: Path) -> bool:
    """Whether a file has a line that opens a LAS version, well or curve section, near its start."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        start = file.read(2**16)
    text = start.decode(_marked_encoding(start) or "latin-1", errors="ignore")
    # Samples of a binary file spell this now and then, but only after the zeros of its headers.
    text = text.partition("\0")[0]
    return bool(re.search(r"(?:^|[\r\n])[ \t]*~[VWC]", text, re.IGNORECASE))
