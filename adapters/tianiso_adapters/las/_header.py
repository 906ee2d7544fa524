"""The sections and header lines of a LAS file. lasio parses each line."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from lasio.reader import read_header_line

from .._units import is_known

#: The letter of a section that holds something other than logs, such as LAS 3.0's ~Core_Data.
FOREIGN = "X"

_LOG_SECTIONS = {"definition": "C", "parameter": "P", "data": "A"}

# The time that lasio's patterns take grows as the square of a line's length.
_LONGEST_LINE = 2000


@dataclass(frozen=True)
class Item:
    """A header line: MNEMONIC.UNIT  VALUE : DESCRIPTION."""

    mnemonic: str
    unit: str
    value: str
    description: str

    @classmethod
    def parse(cls, line: str, section: str) -> "Item | None":
        """None for a comment, or a line that is no item."""
        if not line.strip() or line.lstrip()[0] in "#~":
            return None
        try:
            parts = read_header_line(
                line.strip()[:_LONGEST_LINE], section_name="Curves" if section == "C" else None
            )
        except AttributeError:  # This is how lasio says that the line matches none of its forms.
            return None
        unit, value = parts["unit"], parts["value"]
        # A space after the dot, or within 0.1 in, moves the unit into the value.
        if section == "C" and not unit[-1:].isalpha() and is_known(unit + value):
            unit, value = unit + value, ""
        return cls(parts["name"].upper(), unit, value, parts["descr"])

    @property
    def long_name(self) -> str:
        """The description without LAS 3.0's {format} and | associations."""
        return re.sub(r"\s*\{[^{}]*\}\s*(\|.*)?$", "", self.description) or self.mnemonic

    @property
    def number(self) -> float:
        try:
            return float(self.value.replace(",", "."))
        except ValueError:
            return np.nan


def _letter(title: str, seen: set[str]) -> str:
    """V, W, C, P, O or A: the first letter of a title, but for those that LAS 3.0 adds."""
    first, *rest = re.findall(r"[a-z]+", title.lower().partition("|")[0]) or [FOREIGN]
    kind = _LOG_SECTIONS.get(rest[0]) if rest else None
    if first == "log" and kind:
        return kind
    letter: str = first[0].upper()
    if re.fullmatch(r"version|well|curves?|param\w*|ascii|a|other", first):
        return letter
    # ~Core and ~Perforations start as ~Curve and ~Parameter do.
    is_other = (kind and "_" in title) or letter in seen or re.match("co|ca|pe|pr", first)
    return FOREIGN if is_other or letter not in "VWCPOA" else letter


def sections(lines: Iterable[str]) -> Iterator[tuple[str, str]]:
    """Each line, with the letter of the section that it is in."""
    letter, seen = "", set[str]()
    for line in lines:
        if "~" in line and line.lstrip().startswith("~"):
            seen.add(letter := _letter(line, seen))
        yield letter, line


@dataclass(frozen=True)
class Header:
    """All the lines of a file but its data section. A repeated curve is named DT:1, DT:2."""

    lines: list[str]

    @cached_property
    def _items(self) -> list[tuple[str, Item]]:
        lines = (pair for pair in sections(self.lines) if pair[0] in ("V", "W", "C", "P"))
        return [(letter, item) for letter, line in lines if (item := Item.parse(line, letter))]

    def items(self, letters: str) -> list[Item]:
        return [item for letter, item in self._items if letter in letters]

    def get(self, mnemonic: str, letters: str = "W") -> Item | None:
        return next((item for item in self.items(letters) if item.mnemonic == mnemonic), None)

    def number(self, mnemonic: str, letters: str = "W") -> float:
        item = self.get(mnemonic, letters)
        return item.number if item else np.nan

    def text(self, mnemonic: str, letters: str = "W") -> str:
        item = self.get(mnemonic, letters)
        return item.value.upper() if item else ""

    @property
    def well_name(self) -> str:
        if (item := self.get("WELL")) is None:
            return ""
        # LAS 1.2 has it after the colon, though many files of that version do not.
        is_after = self.number("VERS", "V") < 2 and not re.fullmatch(
            r"(well)?[ _]?(name)?", item.description, re.IGNORECASE
        )
        return item.description if is_after else item.value

    @cached_property
    def curves(self) -> dict[str, Item]:
        items = self.items("C")
        total, seen = Counter(item.mnemonic for item in items), Counter[str]()
        named = {}
        for item in items:
            seen[item.mnemonic] += 1
            suffix = f":{seen[item.mnemonic]}" if total[item.mnemonic] > 1 else ""
            named[(item.mnemonic or "UNKNOWN") + suffix] = item
        return named
