"""Write docs/reference.md from the commands, the registry, the public API and the vocabulary."""

import inspect
import re
import typing
from pathlib import Path

import tianiso_plugin as tianiso
from tianiso_adapters.cli._operators import usage
from tianiso_adapters.cli.usage import COMMANDS

PAGE = Path(__file__).with_name("reference.md")


def table(head, rows):
    rows = [head, ["---"] * len(head), *rows]
    return "\n".join("| " + " | ".join(c.replace("|", "\\|") for c in row) + " |" for row in rows)


def flags(function):
    rows = []
    for name, parameter in inspect.signature(function).parameters.items():
        about = typing.get_args(parameter.annotation)[1]
        if about.hidden:
            continue
        is_argument = type(about).__name__ == "ArgumentInfo"
        option = f"--{name.replace('_', '-')} {about.metavar or ''}"
        flag = (about.metavar or name.upper()) if is_argument else option
        default = parameter.default
        shown = "" if default in (None, parameter.empty) or default is False else str(default)
        rows.append([f"`{flag.strip()}`", shown, about.help or ""])
    return table(["Flag", "Default", "Meaning"], rows) if rows else ""


def title(group):
    return group.__name__.replace("_", " ")


def commands():
    yield "## Commands"
    for command, groups in COMMANDS.items():
        yield from (f"### `tianiso {command.__name__}`", inspect.getdoc(command), flags(command))
        links = (f"[{title(group)}](#flags-{title(group).replace(' ', '-')})" for group in groups)
        yield f"And the flags for: {', '.join(links)}." if groups else ""
    for group in dict.fromkeys(group for groups in COMMANDS.values() for group in groups):
        yield from (f"### Flags: {title(group)}", flags(group))


def entry(name, thing):
    parameters = inspect.signature(thing).parameters.values()
    bare = inspect.Signature([p.replace(annotation=p.empty) for p in parameters])
    return (
        f"### `{name}`",
        f"`{name}{re.sub(r'<factory>', '...', str(bare))}`",
        inspect.getdoc(thing),
    )


def api():
    yield "## Operators"
    yield "Each is `tianiso_plugin.<name>`, `dataset.tianiso.<name>` and `tianiso run <name>`."
    ours = [found for found in tianiso.list_operators() if found.package == "tianiso-plugin"]
    rows = [[f"[`{one.name}`](#{one.name})", one.description.summary] for one in ours]
    yield table(["Operator", "Gives"], rows)
    for one in ours:
        yield from (f"### `{one.name}`", f"`{usage(one)}`", inspect.getdoc(one.function))
    for module in (tianiso, tianiso.physics, tianiso.inversion, tianiso.plot):
        yield f"## `{module.__name__.replace('adapters', 'plugin')}`"
        for name in module.__all__:
            thing = getattr(module, name)
            is_error = inspect.isclass(thing) and issubclass(thing, Exception)
            if is_error:
                yield from (f"### `{name}`", inspect.getdoc(thing))
            elif callable(thing) and not hasattr(thing, "description"):
                yield from entry(name, thing)


def vocabulary():
    yield "## Vocabulary"
    yield "These are the LAS curves. `tianiso_plugin.VOCABULARY` has every quantity."
    rows = [
        [f"`{q.name}`", q.long_name, q.units, q.mnemonic, q.las_unit, " ".join(q.aliases)]
        for q in tianiso.VOCABULARY.values()
        if q.mnemonic and not q.name.endswith(("_bandlimited", "_seismic", "_sd"))
    ]
    yield table(["Variable", "Meaning", "Unit", "LAS", "LAS unit", "Read from"], rows)


def reference():
    head = "# Reference", "This page is written by `make docs`. Change the code, and not the page."
    return "\n\n".join(part for part in (*head, *commands(), *api(), *vocabulary()) if part) + "\n"


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8")
