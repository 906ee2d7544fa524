"""The protocol of OpendTect's External Attribute plugin: a form as JSON, and traces on pipes."""

import json
import pprint
import struct
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, BinaryIO
from urllib.parse import unquote

import numpy as np

from tianiso_plugin import InputError
from tianiso_plugin._arrays import Array
from tianiso_plugin._errors import warn

RELEASE = "Plugin release"
_DETECT, _NEW, _OLD = "Detect", "7.0.9 or later", "Before 7.0.9"
RELEASE_FIELD = {"Type": "Select", "Options": [_DETECT, _NEW, _OLD], "Value": _DETECT}

_SURVEY, _REQUEST = struct.Struct("=5i5f"), struct.Struct("=4i")
_MOST_SAMPLES = 2**17

#: The bits of a float32 that is neither zero nor denormal make an integer at least this large.
_LEAST_FLOAT_BITS = 2**23

_LAUNCHER = '''\
"""{summary}, for OpendTect's External Attribute plugin.

Written by 'tianiso opendtect'. Keep it beside its run.toml. Any Python 3 can start it.
"""

import json
import os
import subprocess
import sys
from urllib.parse import quote

PYTHON = {python!a}
FORM = {form}

option, *values = "=".join(sys.argv[1:]).split("=", 1)
if option in ("-g", "--getpar"):
    print(quote(json.dumps(FORM)))
elif option in ("-c", "--compute") and values:
    if not os.path.exists(PYTHON):
        sys.exit("Error: " + PYTHON + " is gone. Run 'tianiso opendtect' again.")
    folder = os.path.dirname(os.path.realpath(__file__))
    # -E keeps OpendTect's PYTHONPATH out, and -P the folder that it happens to be in.
    command = [PYTHON, "-E", "-P", "-c", "from tianiso_adapters.cli import main; main()"]
    command += ["opendtect", "--parameters", os.path.join(folder, "run.toml"), "-o", folder]
    command += ["--serve", {name!a}, "--form=" + values[0]]
    sys.exit(subprocess.call(command, stdin=sys.stdin, stdout=sys.stdout, stderr=sys.stderr))
else:
    sys.exit("Choose this file in OpendTect's External Attribute. It takes -g, or -c FORM.")
'''


def launcher(name: str, summary: str, form: Mapping[str, Any]) -> str:
    """A script that needs only the standard library, and hands the work to this Python."""
    shown = pprint.pformat(dict(form), width=92, compact=True, sort_dicts=False)
    shown = shown.replace("\n", "\n" + " " * len("FORM = "))
    return _LAUNCHER.format(summary=summary, python=sys.executable, form=shown, name=name)


def filled_in(form: Mapping[str, Any], text: str) -> dict[str, Any]:
    """The value of each field of a form: from the host's `text`, or else its default."""
    fields = {label: f for label, f in form.items() if isinstance(f, dict) and "Value" in f}
    try:
        sent = json.loads(unquote(text))
        values = {label: sent.get(label, field)["Value"] for label, field in fields.items()}
        values["ZSampMargin"] = [int(end) for end in values["ZSampMargin"]]
    except (ValueError, TypeError, KeyError, AttributeError) as error:
        raise InputError(f"The form from OpendTect cannot be read: {error!r}.") from None
    for label, field in fields.items():
        value = values[label]
        is_number = type(value) in (int, float) and np.isfinite(value)
        if (field.get("Type") == "Number" and not is_number) or (
            value not in field.get("Options", [value])
        ):
            raise InputError(f"{value!r} is not a value for '{label}'.")
    return values


@dataclass(frozen=True)
class Request:
    """`traces` is (input, sample), margins and all. Its first is at `first` times `interval` s."""

    traces: Array
    first: int
    interval: float


def serve(
    compute: Callable[[Request], Array],
    form: Mapping[str, Any],
    values: Mapping[str, Any],
    source: BinaryIO,
    sink: BinaryIO,
) -> None:
    """Answer each request with the (output, sample) traces of `compute`, until the input ends."""
    if len(start := source.read(_SURVEY.size)) < _SURVEY.size:
        return
    block, inputs, outputs, _, _, step, *_ = _SURVEY.unpack(start)
    if (block, inputs, outputs) != (1, len(form["Inputs"]), len(form["Output"])):
        raise InputError(
            f"OpendTect sends {inputs} input(s) of {block} trace(s) and expects {outputs} "
            "output(s), which is not what this attribute has. Choose its script again."
        )
    if not 0 < step < 0.1:
        raise InputError(f"The survey's Z step is {step:g}. It must be in time, and not in depth.")
    interval, ahead = round(step, 7), _after_header(source, values[RELEASE])

    def read(count: int) -> bytes:
        nonlocal ahead
        taken, ahead = ahead[:count], ahead[count:]
        return taken + source.read(count - len(taken))

    while len(head := read(_REQUEST.size)) == _REQUEST.size:
        samples, wanted, inline, crossline = _REQUEST.unpack(head)
        if not 0 < samples <= _MOST_SAMPLES:
            raise InputError(f"OpendTect asks for {samples} samples. Check '{RELEASE}'.")
        if len(body := read(4 * inputs * samples)) < 4 * inputs * samples:
            return
        traces = np.frombuffer(body, np.float32).reshape(inputs, samples)
        try:
            reply = compute(Request(traces, wanted + values["ZSampMargin"][0], interval))
        except (ArithmeticError, np.linalg.LinAlgError) as error:
            # The host would take whatever came next for the rest of a short reply.
            warn(f"Inline {inline}, crossline {crossline} is left undefined: {error}")
            reply = np.full((outputs, samples), np.nan)
        sink.write(reply.astype(np.float32).tobytes())
        sink.flush()


def _after_header(source: BinaryIO, release: str) -> bytes:
    """Pass the eleventh word of the header, if it has one. Return what was read beyond it.

    Five words on is the first request's crossline if it has, and a sample if it has not. Only
    zero could be either, and a muted sample is far more usual than a crossline 0.
    """
    ahead = source.read(4 + _REQUEST.size)
    fifth = int.from_bytes(ahead[_REQUEST.size :], sys.byteorder, signed=True)
    looks_new = 0 < abs(fifth) < _LEAST_FLOAT_BITS
    if (release == _NEW and abs(fifth) >= _LEAST_FLOAT_BITS) or (release == _OLD and looks_new):
        raise InputError(f"'{RELEASE}' is set to {release}, but what OpendTect sends is not.")
    return ahead[4:] if release == _NEW or looks_new else ahead
