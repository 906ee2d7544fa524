"""The headings of a table, among its titles, comments and units."""

import re
from dataclasses import dataclass

from tianiso_plugin._errors import warn

from ._cells import is_missing, is_number, is_unit, plain
from ._split import SPACES, WIDE_SPACES, split

COMMENT = re.compile(r'[ \t"]*(?!#(N/A|[A-Z/0]+[!?])|\*+\w[^*]*\*)([#!%*]|//)[#!%*/ ]*')

#: These words tell a row of headings from a first row of data that has text for a number.
_HEADING = re.compile(
    r"(md|tvd|dept|twt|owt|inc|azi|vel|vint|vrms)[a-z]*|measured|true|vertical|time|two|one|z|vp"
    r"|top|name|formation|surface|horizon|marker|well"
)


@dataclass(frozen=True)
class Form:
    """What most rows of data look like: `numeric` lists the columns that hold numbers."""

    delimiter: str
    width: int
    numeric: tuple[int, ...]

    @property
    def is_spaced(self) -> bool:
        return self.delimiter in (SPACES, WIDE_SPACES)

    def as_headings(self, line: str) -> list[str] | None:
        """The cells of a line, if it can be split into one for each column."""
        line = uncommented(line)
        cells = split(line, self.delimiter)
        if not self.is_spaced:
            return (cells + [""] * self.width)[: self.width] if cells[self.numeric[-1] :] else None
        forms = cells, split(line, WIDE_SPACES), re.split(r"\s+(?![\s(\[])", line.strip())
        return next((form for form in forms if len(form) == self.width), None)

    def is_data(self, row: list[str]) -> bool:
        """Whether a row has a number, or what is left of one, where the numbers are."""
        cells = [row[j] for j in self.numeric if j < len(row)]
        spoilt = (is_missing(c) or re.search(r"(?<![\w/])\d", c) for c in cells)
        # Between delimiters, a row may leave off its last cells, or be one of few that do not.
        fits = len(row) == self.width or (not self.is_spaced and len(row) > self.width)
        return fits and (any(map(is_number, cells)) or all(spoilt))

    def is_units(self, cells: list[str]) -> bool:
        starts = [re.split(r"[ ,]", plain(cells[j]))[0] for j in self.numeric]
        return any(map(is_unit, starts)) and not any(map(is_number, starts))

    def familiar(self, cells: list[str]) -> int:
        """How many cells read like headings; none, unless one of them is over numbers."""
        if all(is_unit(cells[j]) or is_missing(cells[j]) for j in self.numeric):
            return 0
        known = [_is_familiar(cell) for cell in cells]
        return sum(known) if any(known[j] for j in self.numeric) else 0


def uncommented(line: str) -> str:
    mark = COMMENT.match(line)
    return '"' * mark[0].count('"') + line[mark.end() :] if mark else line


def _is_familiar(cell: str) -> bool:
    words = re.findall(r"[a-z]+", plain(cell).lower())
    has_unit = not re.search(r"(?<![\w/])\d", cell) and any(map(is_unit, words[1:]))
    return bool(words and _HEADING.fullmatch(words[0])) or has_unit


def find_headings(
    name: str, lines: dict[int, str], form: Form, like: list[int]
) -> tuple[list[str], int]:
    """The headings, joined to any row of units, and the line on which they end, or 0."""
    above = {k: line for k, line in lines.items() if k < like[0]}
    marks = {line.strip().upper(): k for k, line in above.items()}
    if "BEGIN HEADER" in marks and (end := marks.get("END HEADER")):
        listed = [line.strip() for k, line in above.items() if marks["BEGIN HEADER"] < k < end]
        return listed if len(listed) == form.width else [""] * form.width, end

    numbered = [re.match(r'#\s*(\d+):\s*"?([^"]+)', line) for line in above.values()]
    if [int(match[1]) for match in numbered if match] == list(range(1, form.width + 1)):
        return [match[2].strip() for match in numbered if match], max(above)  # As OpendTect writes.

    middle = min(like[len(like) // 2], like[0] + 1000)
    fitting = {k: c for k, line in lines.items() if k < middle and (c := form.as_headings(line))}
    scores = {k: form.familiar(cells) for k, cells in fitting.items()}
    if known := [k for k in fitting if k < like[0] and scores[k]]:
        at = max(known, key=lambda k: (scores[k], not COMMENT.match(lines[k]), k))
    elif below := [k for k in fitting if scores[k] > 1]:
        at = below[0]
        warn(f"{name}: its headings are at line {at}, and the numbers above them are left out.")
    else:
        texts = [k for k in above if not form.is_data(split(uncommented(lines[k]), form.delimiter))]
        near = [k for k in texts[-3:] if k in fitting]
        if not near:
            _doubt_headings(name, {k: lines[k] for k in texts[-2:]}, form)
            return [""] * form.width, 0
        at = next((k for k in reversed(near) if not form.is_units(fitting[k])), near[-1])

    titles = fitting[at]
    if not form.is_spaced:  # Columns that most rows leave off, such as remarks.
        titles = titles + split(uncommented(lines[at]), form.delimiter)[form.width :]
    after = next(k for k in lines if k > at)
    before = max((k for k in above if k < at), default=None)
    # Between spaces, only a row with a heading for each column has been taken for headings.
    for upper, lower in [(at, after)] * (not form.is_spaced) + ([(before, at)] if before else []):
        parts = split(uncommented(lines[upper]), form.delimiter), form.as_headings(lines[lower])
        if lower != max(lines) and (joined := _grouped(parts[0], parts[1] or [], form)):
            titles, at, after = joined, lower, next(k for k in lines if k > lower)
            break
    if after not in like and (units := _units(lines[after], form)):
        units += [""] * (len(titles) - len(units))
        return [f"{t} {unit}".strip() for t, unit in zip(titles, units, strict=True)], after
    return titles, at


def _grouped(upper: list[str], lower: list[str], form: Form) -> list[str] | None:
    """Headings that repeat, such as 0 45 90 0 45 90, joined to those of their groups above."""
    first = next((j for j, title in enumerate(lower) if title and title in lower[j + 1 :]), None)
    if first is None:
        return None
    size = lower.index(lower[first], first + 1) - first
    group, starts = lower[first : first + size], [first]
    while lower[first + len(starts) * size :][:size] == group:
        starts.append(first + len(starts) * size)
    if form.is_spaced:
        names, upper = upper, [""] * len(lower)
    else:
        upper = upper + [""] * len(lower)
        names = [cell for cell in upper[first : starts[-1] + size] if cell]
    if min(size, len(starts)) < 2 or len(names) != len(starts):
        return None
    upper[first : starts[-1] + size] = [name for name in names for _ in group]
    return [f"{above} {title}".strip() for above, title in zip(upper, lower, strict=False)]


def _units(line: str, form: Form) -> list[str] | None:
    cells, words = form.as_headings(line), uncommented(line).split()
    if cells is None and form.is_spaced and len(words) == len(form.numeric):
        # Between spaces, a column of names has nothing for its unit.
        cells = [
            words[form.numeric.index(j)] if j in form.numeric else "" for j in range(form.width)
        ]
    return cells if cells and form.is_units(cells) else None


def _doubt_headings(name: str, lines: dict[int, str], form: Form) -> None:
    for k, line in lines.items():
        if sum(map(_is_familiar, re.split(r"[\s,;]+", line))) > 1:
            warn(
                f"{name}, line {k} looks like headings, but not one for each of the {form.width} "
                "columns. It is not used, nor is any unit in it."
            )
