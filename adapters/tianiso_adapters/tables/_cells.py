"""What one cell of a table holds: a number, perhaps with its unit; a gap; or text."""

import re
from collections import Counter

from .._units import size

_NUMBER = re.compile(
    r"[-+]?(?:\d{1,3}(?:[ ']\d{3})+(?:[.,]\d+)?|(?:\d[\d.,]*|[.,]\d+)(?:[eE][-+]?\d+)?)"
)
_PLAIN = re.compile(r"[-+]?[0-9]+(?:\.[0-9]*)?(?:[eE][-+]?[0-9]+)?")
_MISSING = re.compile(
    r"|[-–—?]+|null|none|#?n/?a|[-+]?(nan|inf(inity)?|∞)|#(div/0|value|ref|num|null|name)[!?]",
    re.IGNORECASE,
)
SI_UNITS = ("m", "s", "m/s", "degree", "kg/m3", "Pa", "Hz")

# Not NFKC, which would make 812.51 of a number with a footnote, 812.5¹.
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_ASCII = _FULL_WIDTH | {ord("−"): ord("-"), ord("’"): ord("'")}


def plain(cell: str) -> str:
    return cell if cell.isascii() else cell.translate(_ASCII)


def is_missing(cell: str) -> bool:
    return bool(_MISSING.fullmatch(cell))


def is_unit(text: str) -> bool:
    return any(size(text, si) for si in SI_UNITS)


def number_and_unit(cell: str) -> tuple[str, str] | None:
    """The two parts of 125.5 m, or of 125.5 with no unit; None for anything else."""
    cell = plain(cell)
    if not (number := _NUMBER.match(cell)):
        return None
    unit = cell[number.end() :].strip()
    return (number[0], unit) if not unit or is_unit(unit) else None


def is_number(cell: str) -> bool:
    return bool(_PLAIN.fullmatch(cell)) or number_and_unit(cell) is not None


def are_plain(cells: list[str]) -> bool:
    """Whether all are bare numbers with no comma. Long tables mostly are, and need no more care."""
    return all(map(_PLAIN.fullmatch, cells))


def may_be_thousands(cell: str, mark: str) -> bool:
    return bool(re.fullmatch(rf"[-+]?[1-9]\d{{0,2}}([{mark}]\d{{3}})+", cell))


def decimal_mark(cells: list[str]) -> str:
    """The mark that some number shows to be decimal, or "". 1,234 alone does not show it."""
    if not any("," in cell for cell in cells):
        pointed = (cell for cell in cells if "." in cell and is_number(cell))
        return "" if all(may_be_thousands(cell, ".") for cell in pointed) else "."
    marked = ((re.findall("[.,]", cell), cell) for cell in cells if is_number(cell))
    sure = Counter(m[-1] for m, cell in marked if m and not may_be_thousands(cell, m[-1]))
    return str(sure.most_common(1)[0][0]) if sure else ""


def value(cell: str, decimal: str) -> float | None:
    """The number in a cell with no unit, or None."""
    group = "." if decimal == "," else ","
    if re.fullmatch(rf"[-+]?[1-9]\d{{0,2}}([{group} ']\d{{3}})+([{decimal}]\d*)?", cell):
        cell = re.sub(rf"[{group} ']", "", cell)
    if re.search(f"[{group} ']", cell) or cell.count(decimal) > 1 or not _NUMBER.fullmatch(cell):
        return None
    return float(cell.replace(",", "."))
