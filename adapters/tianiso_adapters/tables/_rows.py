"""Which lines of a table are its headings and which its data. No row is left out in silence."""

import re
from collections import Counter
from dataclasses import dataclass

from tianiso_plugin import InputError
from tianiso_plugin._errors import warn

from ._cells import is_missing, is_number, is_unit, plain
from ._split import SPACES, WIDE_SPACES, find_delimiter, split

_MARK = re.compile(r'[ \t"]*(?!#(N/A|[A-Z/0]+[!?]))([#!%*]|//)[#!%*/ ]*')
_NOISE = re.compile(r"[\W_]*|```\w*|(end|eo[df])( of \w+)?\W*", re.IGNORECASE)
_SUMMARY = re.compile(r"(grand |sub-?)?totals?:?|(sum|average|mean|count):?", re.IGNORECASE)

#: These words tell a row of headings from a first row of data that has text for a number.
_HEADING = re.compile(
    r"(md|tvd|dept|twt|owt|inc|azi|vel|vint|vrms)[a-z]*|measured|true|vertical|time|two|one|z|vp"
    r"|top|name|formation|surface|horizon|marker|well"
)


@dataclass(frozen=True)
class _Form:
    """What most rows of data look like: `numeric` lists the columns that hold numbers."""

    delimiter: str
    width: int
    numeric: tuple[int, ...]

    @property
    def is_spaced(self) -> bool:
        return self.delimiter in (SPACES, WIDE_SPACES)

    def as_headings(self, line: str) -> list[str] | None:
        """The cells of a line, if it can be split into one for each column."""
        line = _uncommented(line)
        cells = split(line, self.delimiter)
        if not self.is_spaced:
            return (cells + [""] * self.width)[: self.width] if cells[self.numeric[-1] :] else None
        forms = cells, split(line, WIDE_SPACES), re.split(r"\s+(?![\s(\[])", line.strip())
        return next((form for form in forms if len(form) == self.width), None)

    def is_data(self, row: list[str]) -> bool:
        """Whether a row has a number, or what is left of one, where the numbers are."""
        cells = [row[j] for j in self.numeric if j < len(row)]
        spoilt = (is_missing(c) or re.search(r"(?<![\w/])\d", c) for c in cells)
        return len(row) == self.width and (any(map(is_number, cells)) or all(spoilt))

    def is_units(self, cells: list[str]) -> bool:
        starts = [re.split(r"[ ,]", plain(cells[j]))[0] for j in self.numeric]
        return any(map(is_unit, starts)) and not any(map(is_number, starts))

    def familiar(self, cells: list[str]) -> int:
        """How many cells read like headings; none, unless one of them is over numbers."""
        known = [_is_familiar(cell) for cell in cells]
        return sum(known) if any(known[j] for j in self.numeric) else 0


def _uncommented(line: str) -> str:
    mark = _MARK.match(line)
    return '"' * mark[0].count('"') + line[mark.end() :] if mark else line


def _is_familiar(cell: str) -> bool:
    words = re.findall(r"[a-z]+", plain(cell).lower())
    has_unit = not re.search(r"(?<![\w/])\d", cell) and any(map(is_unit, words[1:]))
    return bool(words and _HEADING.fullmatch(words[0])) or has_unit


def find_rows(
    name: str, lines: dict[int, str], delimiter: str | None
) -> tuple[list[str], dict[int, list[str]]]:
    """The headings, blank if there are none, and each row of data by its line number."""
    lines = {k: line for k, line in lines.items() if not _NOISE.fullmatch(line.strip())}
    body = {k: line for k, line in lines.items() if not _MARK.match(line)}
    delimiter = delimiter or find_delimiter(list(body.values()))
    rows = {k: split(line, delimiter) for k, line in body.items()}
    shapes = {k: tuple(j for j, c in enumerate(row) if is_number(c)) for k, row in rows.items()}
    common = Counter(shape for shape in reversed(shapes.values()) if shape).most_common(1)
    if not common:
        raise InputError(f"{name} has no rows of numbers.")
    like = [k for k in rows if shapes[k] == common[0][0]]
    form = _Form(delimiter, Counter(len(rows[k]) for k in like).most_common(1)[0][0], common[0][0])

    titles, end = _headings(name, lines, form, like)
    if not end:
        end = max((k for k in rows if k < like[0] and not form.is_data(rows[k])), default=0)
    data, left_out = {}, []
    for k in (k for k in lines if k > end):
        if k not in rows:
            row = split(_uncommented(lines[k]), delimiter)
            if form.is_data(row) and any(map(is_number, row)):
                left_out.append(k)
        elif _is_remark(rows[k], form) or (
            k >= like[-1] and any(map(_SUMMARY.fullmatch, rows[k][: form.numeric[0] or 1]))
        ):
            left_out.append(k)
        # Between spaces, there is no telling which value is the one that is missing.
        elif len(rows[k]) != form.width if form.is_spaced else any(rows[k][len(titles) :]):
            raise InputError(
                f"{name}, line {k} has {len(rows[k])} values, and the other rows {form.width}."
            )
        else:
            data[k] = rows[k] + [""] * (len(titles) - len(rows[k]))
    if not data:
        raise InputError(f"{name} has no rows of numbers.")
    if left_out:
        warn(
            f"{name}: {len(left_out)} line(s) are taken as comments or totals and are left out, "
            f"the first at line {left_out[0]}: {lines[left_out[0]].strip()[:60]!r}."
        )
    return titles, data


def _is_remark(row: list[str], form: _Form) -> bool:
    """Text that does not fill a row. A name with no number beside it is one too."""
    filled = len(row) == form.width if form.is_spaced else sum(map(bool, row)) > 1
    return not filled and not any(map(is_number, row))


def _headings(
    name: str, lines: dict[int, str], form: _Form, like: list[int]
) -> tuple[list[str], int]:
    """The headings, joined to any row of units, and the line on which they end, or 0."""
    above = {k: line for k, line in lines.items() if k < like[0]}
    marks = {line.strip().upper(): k for k, line in above.items()}
    if "BEGIN HEADER" in marks and (end := marks.get("END HEADER")):
        listed = [line.strip() for k, line in above.items() if marks["BEGIN HEADER"] < k < end]
        return listed if len(listed) == form.width else [""] * form.width, end

    middle = like[len(like) // 2]
    fitting = {k: c for k, line in lines.items() if k < middle and (c := form.as_headings(line))}
    scores = {k: form.familiar(cells) for k, cells in fitting.items()}
    if known := [k for k in fitting if k < like[0] and scores[k]]:
        at = max(known, key=lambda k: (scores[k], not _MARK.match(lines[k]), k))
    elif below := [k for k in fitting if scores[k] > 1]:
        at = below[0]
        warn(f"{name}: its headings are at line {at}, and the numbers above them are left out.")
    else:
        texts = [
            k for k in above if not form.is_data(split(_uncommented(lines[k]), form.delimiter))
        ]
        near = [k for k in texts[-3:] if k in fitting]
        if not near:
            _doubt_headings(name, {k: lines[k] for k in texts[-2:]}, form)
            return [""] * form.width, 0
        at = next((k for k in reversed(near) if not form.is_units(fitting[k])), near[-1])

    titles = fitting[at]
    if not form.is_spaced:  # Columns that most rows leave off, such as remarks.
        titles = titles + split(_uncommented(lines[at]), form.delimiter)[form.width :]
    if before := [line for k, line in lines.items() if k < at]:
        titles = _grouped(titles, split(_uncommented(before[-1]), form.delimiter), form)
    after = next(k for k in lines if k > at)
    if after not in like and (units := _units(lines[after], form)):
        units += [""] * (len(titles) - len(units))
        return [f"{t} {unit}".strip() for t, unit in zip(titles, units, strict=True)], after
    return titles, at


def _grouped(titles: list[str], above: list[str], form: _Form) -> list[str]:
    """Join headings that repeat, such as 0 45 90 0 45 90, to those of their groups above."""
    first = next((title for title in titles if title and titles.count(title) > 1), None)
    starts = [j for j, title in enumerate(titles) if title == first]
    groups = [cell for cell in above if cell]
    if not starts or len(groups) != len(starts):
        return titles
    if not form.is_spaced and starts != [j for j, cell in enumerate(above) if cell]:
        return titles
    return titles[: starts[0]] + [
        f"{group} {title}"
        for group, start, end in zip(groups, starts, [*starts[1:], None], strict=True)
        for title in titles[start:end]
    ]


def _units(line: str, form: _Form) -> list[str] | None:
    cells, words = form.as_headings(line), _uncommented(line).split()
    if cells is None and form.is_spaced and len(words) == len(form.numeric):
        # Between spaces, a column of names has nothing for its unit.
        cells = [
            words[form.numeric.index(j)] if j in form.numeric else "" for j in range(form.width)
        ]
    return cells if cells and form.is_units(cells) else None


def _doubt_headings(name: str, lines: dict[int, str], form: _Form) -> None:
    for k, line in lines.items():
        if sum(map(_is_familiar, re.split(r"[\s,;]+", line))) > 1:
            warn(
                f"{name}, line {k} looks like headings, but not one for each of the {form.width} "
                "columns. It is not used, nor is any unit in it."
            )
