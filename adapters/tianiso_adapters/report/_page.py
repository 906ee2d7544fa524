"""Sections to one page that needs no other file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Section:
    """`table` has its headings as its first row. `pictures` are PNG files, in base 64."""

    title: str
    text: str = ""
    table: Sequence[Sequence[str]] = ()
    pictures: Sequence[str] = ()
    links: Mapping[str, str] = field(default_factory=dict)


def render(title: str, sections: Sequence[Section], about: Mapping[str, Any]) -> str:
    import jinja2

    loader = jinja2.PackageLoader("tianiso_adapters.report", ".")
    environment = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True)
    return environment.get_template("page.html").render(title=title, sections=sections, **about)
