"""Lines of text as rows of cells, whatever the delimiter."""

import csv
import re
import unicodedata

from ._cells import are_plain, is_missing, is_number, is_unit

#: Two delimiters that are not characters: any run of spaces, and a run of two or more.
SPACES, WIDE_SPACES = " ", "  "

_QUOTED = re.compile(r'(?:^|(?<=[,;\t])) *"(?![,;\s])(?:[^"]|"")*"(?= *(?:[,;\t]|$))', re.MULTILINE)


def tidy(text: str) -> str:
    """With accents composed, invisible marks gone, and odd spaces made plain."""
    text = re.sub("[\ufeff\u200b]", "", unicodedata.normalize("NFC", text))
    return re.sub(r"[^\S\t\n ]", " ", text)


def records(lines: list[str]) -> dict[int, str]:
    """Each line by its number, joined to the next ones where a quoted cell runs on."""
    text = tidy("\n".join(lines))
    if '"' in text:
        text = _QUOTED.sub(lambda cell: cell[0].replace("\n", "\0"), text)
    found, number = {}, 1
    for record in text.split("\n"):
        found[number] = record.replace("\0", " ")
        number += 1 + record.count("\0")
    return found


def split(line: str, delimiter: str) -> list[str]:
    if delimiter == WIDE_SPACES:
        return [cell.strip('"') for cell in re.split(r"\s{2,}|\t", line.strip())]
    if delimiter != SPACES:
        if " " not in line and '"' not in line and (delimiter == "\t" or "\t" not in line):
            return line.split(delimiter)
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
        return [" ".join(cell.split()) for cell in cells]
    if are_plain(cells := line.split()):
        return cells
    cells, before = [], ""
    for gap, quoted, bare in re.findall(r'(\s*)(?:"([^"]*)"|(\S+))', line.strip()):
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
    commas = {line.count(",") for line in lines[-5:]}
    has_comma_headings = any(
        line.count(",") in commas and re.search(r",[ \"]*[^\W\d]", line) for line in lines[:50]
    )
    lines = lines[-200:]

    def score(delimiter: str) -> int:
        cells = [cell for line in lines for cell in split(line, delimiter)]
        # Unless the headings have commas, 500,5 520,4 is two numbers, and 5 520 is not one.
        gaps = (len(re.findall(r"\d\s+[-\d]", cell)) for cell in cells)
        is_whole = delimiter != "," or has_comma_headings
        return sum(
            1 if is_number(cell) and (is_whole or not gap) else -gap
            for cell, gap in zip(cells, gaps, strict=True)
        )

    def commas_are_decimal() -> bool:
        """Whether lines such as 0,25 are one column. Of two, the first would be an axis."""
        rows = [line.strip() for line in lines if re.match(r"\s*-?\d", line)]
        are_single = all(re.fullmatch(r"-?\d+(,\d+([eE][-+]?\d+)?)?", row) for row in rows)
        if has_comma_headings or not are_single:
            return False
        wholes = [row.partition(",")[0] for row in rows]
        return len(set(wholes)) < len(wholes) or any(re.search(r"^-0,|,0\d", row) for row in rows)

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

    if tabs_only_pad() or commas_are_decimal():
        return SPACES
    for delimiter in "\t;":
        if sum(delimiter in line.strip() for line in lines) > len(lines) / 2:
            return delimiter if score(delimiter) >= score(SPACES) / 2 else SPACES
    best = max(", \t;|", key=score)
    if best == SPACES:
        return next((d for d in (WIDE_SPACES, ",") if only_in_names(d)), SPACES)
    return best
