"""Just enough of RP66 version 1 to write the layouts in which sonic waveforms come."""

import struct
from dataclasses import dataclass, field

import numpy as np

_CODES = {"f4": 2, "f8": 7, "i2": 13}
_UVARI, _IDENT, _ASCII, _OBNAME, _UNITS, _USHORT = 18, 19, 20, 23, 27, 15
_SEGMENT_BYTES = 8000


@dataclass
class Channel:
    """`values` has a row for each depth. An axis is (unit, coordinates, spacing)."""

    name: str
    values: np.ndarray
    unit: str = ""
    description: str = ""
    axes: tuple = ()


@dataclass
class LogicalFile:
    """`frames` maps names to channels, index first; `parameters` to (description, value, unit)."""

    frames: dict
    parameters: dict = field(default_factory=dict)
    index_type: str = "BOREHOLE-DEPTH"


def _uvari(number):
    return bytes([number]) if number < 128 else struct.pack(">I", number | 0xC0000000)


def _ident(text):
    return bytes([len(text)]) + text.encode("latin-1")


def _name(name, copy=0):
    return bytes([1, copy]) + _ident(name)


_ENCODE = {
    7: lambda value: struct.pack(">d", value),
    _USHORT: lambda value: bytes([value]),
    _UVARI: _uvari,
    _OBNAME: bytes,
    **dict.fromkeys((_IDENT, _ASCII, _UNITS), _ident),
}


def _attribute(code, values, unit=""):
    if not len(values):
        return b"\x00"
    return (
        b"\x2f"
        + _uvari(len(values))
        + bytes([code])
        + _ident(unit)
        + b"".join(map(_ENCODE[code], values))
    )


def _set(kind, labels, objects):
    body = b"\xf0" + _ident(kind) + b"".join(b"\x30" + _ident(label) for label in labels.split())
    for name, attributes in objects:
        body += b"\x70" + name + b"".join(_attribute(*attribute) for attribute in attributes)
    return body


def _record(kind, body, explicit):
    """A logical record, with a visible record around each of its segments."""
    for first in range(0, len(body), _SEGMENT_BYTES):
        part = body[first : first + _SEGMENT_BYTES]
        padding = max(12 - len(part), len(part) % 2)
        more = first + _SEGMENT_BYTES < len(body)
        bits = explicit << 7 | bool(first) << 6 | more << 5 | bool(padding)
        part += bytes([padding]) * padding
        yield struct.pack(">HBBHBB", len(part) + 8, 255, 1, len(part) + 4, bits, kind) + part


def _logical_file(file):
    channels, axes, frames = [], [], []
    for copy, (title, members) in enumerate(file.frames.items()):
        for channel in members:
            # RP66 lists the axis that varies fastest first.
            own = [_name(f"{channel.name}-{k}", copy) for k in range(len(channel.axes))]
            for name, (unit, coordinates, spacing) in zip(own, channel.axes, strict=True):
                axes.append(
                    (name, [(7, coordinates, unit), (7, [spacing] if spacing else [], unit)])
                )
            attributes = [
                (_ASCII, [channel.description]),
                (_USHORT, [_CODES[channel.values.dtype.str[1:]]]),
                (_UNITS, [channel.unit]),
                (_UVARI, channel.values.shape[:0:-1] or [1]),
                (_OBNAME, own[::-1]),
            ]
            channels.append((_name(channel.name, copy), attributes))
        names = [_name(channel.name, copy) for channel in members]
        frames.append((_name(title), [(_OBNAME, names), (_IDENT, [file.index_type])]))
    parameters = [
        (_name(name), [(_ASCII, [description]), (7, [value], unit)])
        for name, (description, value, unit) in file.parameters.items()
    ]
    sets = (
        (0, "FILE-HEADER", "ID", [(_name("0"), [(_ASCII, ["SONIC"])])]),
        (1, "ORIGIN", "WELL-NAME", [(_name("ORIGIN"), [(_ASCII, ["MODEL"])])]),
        (2, "AXIS", "COORDINATES SPACING", axes),
        (3, "CHANNEL", "LONG-NAME REPRESENTATION-CODE UNITS DIMENSION AXIS", channels),
        (4, "FRAME", "CHANNELS INDEX-TYPE", frames),
        (5, "PARAMETER", "LONG-NAME VALUES", parameters),
    )
    for kind, *about in sets:
        if about[-1]:
            yield from _record(kind, _set(*about), True)
    for title, members in file.frames.items():
        for row in range(len(members[0].values)):
            cells = (c.values[row : row + 1].astype(">" + c.values.dtype.str[1:]) for c in members)
            body = _name(title) + _uvari(row + 1) + b"".join(cell.tobytes() for cell in cells)
            yield from _record(0, body, False)


def write_dlis(path, *files):
    with path.open("wb") as out:
        out.write(b"   1V1.00RECORD 8192" + b"Modelled sonic waveforms".ljust(60))
        for file in files:
            out.writelines(_logical_file(file))
    return path


def by_receiver(records, name="WF{}", description="Monopole waveform"):
    """A channel for each receiver of `records`, which are (depth, receiver, time)."""
    return [
        Channel(name.format(k + 1), records[:, k], description=description)
        for k in range(records.shape[1])
    ]
