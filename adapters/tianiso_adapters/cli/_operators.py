"""`tianiso operators`."""

import inspect
import textwrap
from types import SimpleNamespace as Flags

from tianiso_plugin import Operator, get_operator, list_operators


def usage(operator: Operator) -> str:
    """The operator's call, without its types."""
    parameters = inspect.signature(operator.function).parameters.values()
    bare = inspect.Signature([p.replace(annotation=p.empty) for p in parameters])
    return f"{operator.name}{bare}"


def run(flags: Flags) -> None:
    if flags.name is None:
        found = list_operators()
        width = max(len(operator.name) for operator in found)
        for operator in found:
            print(f"{operator.name:{width}}  {operator.description.summary} ({operator.package})")
        return
    operator = get_operator(flags.name)
    print(textwrap.fill(usage(operator), 100, subsequent_indent="    "), end="\n\n")
    print(inspect.getdoc(operator.function) or operator.description.summary, end="\n\n")
    inputs = (f"{name} ({kind})" for name, kind in operator.description.inputs.items())
    for title, items in (("Reads", list(inputs)), ("Gives", operator.description.outputs)):
        if items:
            print(textwrap.fill(f"{title}: {', '.join(items)}", 100, subsequent_indent="    "))
