"""Lines of text as rows of cells, whatever the delimiter."""

import csv
import re
import unicodedata

from ._cells import is_missing, is_number, is_unit

#: Two delimiters that are not characters: any run of spaces, and a run of two or more.
SPACES, WIDE_SPACES = " ", "  "

_QUOTED = re.compile(r'(?:^|(?<=[,;\t])) *"(?![,;\s])(?:[^"]|"")*"(?= *(?:[,;\t]|$))', re.MULTILINE)


def records(lines: list[str]) -> dict[int, str]:
    """Each line by its number, joined to the next ones where a quoted cell runs on."""
    text = unicodedata.normalize("NFC", "\n".join(lines))
    text = re.sub(r"[^\S\t\n]", " ", re.sub("[\ufeff\u200b]", "", text))
    found, number = {}, 1
    for record in _QUOTED.sub(lambda cell: cell[0].replace("\n", "\0"), text).split("\n"):
        found[number] = record.replace("\0", " ")
        number += 1 + record.count("\0")
    return found


def split(line: str, delimiter: str) -> list[str]:
    if delimiter == WIDE_SPACES:
        return [cell.strip('"') for cell in re.split(r"\s{2,}|\t", line.strip())]
    if delimiter != SPACES:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
        return [" ".join(cell.split()) for cell in cells]
    cells, before = [], ""
    for gap, quoted, bare in re.findall(r'(\s*)(?:"([^"]*)"|(\S+))', line):
        kind = "number" if is_number(bare) else "" if is_missing(bare) else "word"
        # Single spaces join the words of a name, and a number to its unit. F and M are names.
        if gap == " " and before == "number" and is_unit(bare) and bare not in ("F", "M", "S"):
            cells[-1], kind = f"{cells[-1]} {bare}", ""
        elif gap == " " and before == kind == "word":
            cells[-1] += " " + bare
        else:
            cells.append(quoted or bare)
        before = kind
    return cells


def find_delimiter(lines: list[str]) -> str:
    """The delimiter that leaves the most numbers, and the fewest numbers run together."""
    lines = lines[-200:]

    def score(delimiter: str) -> int:
        cells = [cell for line in lines for cell in split(line, delimiter)]
        return sum(1 if is_number(c) else -len(re.findall(r"\d\s+[-\d]", c)) for c in cells)

    def only_in_names(delimiter: str) -> bool:
        """Whether spaces would find more numbers only by cutting up names, such as Sand 2."""
        rows = [row for line in lines if any(map(is_number, row := split(line, delimiter)))]
        together = any(re.search(r"\d\s+[-\d]", cell) for row in rows for cell in row)
        spaced = sum(any(map(is_number, split(line, SPACES))) for line in lines)
        even = len({len(row) for row in rows}) == 1 and len(rows[0]) > 1
        return even and not together and len(rows) >= spaced

    def tabs_only_pad() -> bool:
        """Whether runs of tabs line columns up, and do not stand for empty cells."""
        rows = [line.strip() for line in lines if any(map(is_number, line.split()))]
        tabs, widths = {r.count("\t") for r in rows}, {len(split(r, SPACES)) for r in rows}
        return len(tabs) > 1 == len(widths) and all(re.search(r"\t *\t", row) for row in rows)

    if tabs_only_pad():
        return SPACES
    for delimiter in "\t;":
        if sum(delimiter in line.strip() for line in lines) > len(lines) / 2:
            return delimiter if score(delimiter) >= score(SPACES) / 2 else SPACES
    best = max(", \t;", key=score)
    if best == SPACES:
        return next((d for d in (WIDE_SPACES, ",") if only_in_names(d)), SPACES)
    return best
