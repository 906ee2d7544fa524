"""Which lines of a table are its data. No row is left out in silence."""

import re
from collections import Counter

from tianiso_plugin import InputError
from tianiso_plugin._errors import warn

from ._cells import are_plain, is_number
from ._headings import COMMENT, Form, find_headings, uncommented
from ._split import find_delimiter, split

_NOISE = re.compile(r"[\W_]*|```\w*|(end|eo[df])( of \w+)?\W*", re.IGNORECASE)
_SUMMARY = re.compile(r"(grand |sub-?)?totals?:?|(sum|average|mean|count):?", re.IGNORECASE)

MOST_CELLS = 5 * 10**7


def find_rows(
    name: str, lines: dict[int, str], delimiter: str | None
) -> tuple[list[str], dict[int, list[str]]]:
    """The headings, blank if there are none, and each row of data by its line number."""
    lines = {k: line for k, line in lines.items() if not _NOISE.fullmatch(line.strip())}
    body = {k: line for k, line in lines.items() if not COMMENT.match(line)}
    if not any(re.search(r"(?<![\w/])\d", line) for line in body.values()):
        # With no other rows, #1 and #2 are the names of samples.
        body = {k: line for k, line in lines.items() if k in body or re.match(r"#\d", line)}
    delimiter = delimiter or find_delimiter(list(body.values()))
    rows = {k: split(line, delimiter) for k, line in body.items()}
    shapes = {k: _numeric(row) for k, row in rows.items()}
    common = Counter(shape for shape in reversed(shapes.values()) if shape).most_common(1)
    if not common:
        raise InputError(f"{name} has no rows of numbers.")
    like = [k for k in rows if shapes[k] == common[0][0]]
    form = Form(delimiter, Counter(len(rows[k]) for k in like).most_common(1)[0][0], common[0][0])

    titles, end = find_headings(name, lines, form, like)
    if not end:
        end = max((k for k in rows if k < like[0] and not form.is_data(rows[k])), default=0)
    while len(titles) > form.width and not titles[-1]:
        titles.pop()
    if len(titles) * len(rows) > MOST_CELLS:
        raise InputError(f"{name} has over 50 million cells, the limit for a table. Thin it out.")
    data: dict[int, list[str]] = {}
    last = end - 1 if any(titles) else end
    left_out = [k for k, row in rows.items() if k <= last and 1 < len(row) == len(shapes[k])]
    # Each page of a listing may have the headings again.
    above = {line for k, line in lines.items() if k <= end and not shapes.get(k)}
    for k in (k for k, line in lines.items() if k > end and line not in above):
        if k < like[-1] and shapes.get(k) == form.numeric and len(rows[k]) == len(titles):
            data[k] = rows[k]
        elif k not in rows:
            row = split(uncommented(lines[k]), delimiter)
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


def _numeric(row: list[str]) -> tuple[int, ...]:
    places = range(len(row))
    return tuple(places if are_plain(row) else (j for j in places if is_number(row[j])))


def _is_remark(row: list[str], form: Form) -> bool:
    """Text that does not fill a row. A name with no number beside it is one too."""
    filled = len(row) == form.width if form.is_spaced else sum(map(bool, row)) > 1
    return not filled and not any(map(is_number, row))
