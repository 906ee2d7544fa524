"""Which channels of a DLIS are sonic arrays, and what the file says of their geometry."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from tianiso_plugin import InputError
from tianiso_plugin._arrays import Array
from tianiso_plugin.inversion._array_waves import LEAST_RECEIVERS

from .._units import size
from ._array import Geometry

_MOST_RECEIVERS, _LEAST_SAMPLES = 32, 64
#: How a parameter's mnemonic and description, joined, name each part of the geometry.
_FIRST_OFFSET = r"(transmitter|source).*receiver.*(offset|spacing|distance)|first.receiver.offset"
_SPACING = r"^(?!.*(transmitter|source)).*receiver.(spacing|separation|interval)"
_INTERVAL = (
    r"^DSI[\dN] |(digiti[sz]|waveform|sonic).*(interval|period)|^\S+ sampl\w+ (interval|period)"
)


@dataclass(frozen=True)
class Channels:
    """One array: a channel for each receiver, or one with a receiver axis.

    `logical_file` and `frame` count from 0, and `columns` are positions in the frame.
    """

    name: str
    description: str
    logical_file: int
    frame: int
    columns: tuple[int, ...]
    receivers: Array
    samples: int
    geometry: Geometry
    offsets: Array | None


def text(value: object) -> str:
    """dlisio gives bytes for what is not UTF-8, and an object for a structured long name."""
    if isinstance(value, bytes):
        return value.decode("latin-1")
    return value if isinstance(value, str) else ""


def unit_size(unit: object, si: str) -> float | None:
    """The size of a unit, which DLIS may lead with a factor, as in "0.1 in" or "0.5 ms"."""
    factor, name = re.fullmatch(r"\s*(\d*\.?\d+)?(.*)", text(unit), re.DOTALL).groups()  # type: ignore[union-attr]
    found = size(name, si)
    return found and found * float(factor or 1)


def _in_si(item: Any, label: str, si: str) -> Array:
    """An attribute's numbers; none if it is absent, or is not in a unit of that kind."""
    if label not in item.attic.keys():  # noqa: SIM118 (It is not a dict, and has no `in`.)
        return np.empty(0)
    attribute = item.attic[label]
    factor, values = unit_size(attribute.units, si), np.ravel(attribute.value or [])
    return values * factor if factor and values.dtype.kind in "iuf" else np.empty(0)


def _along_axis(channel: Any, si: str, count: int) -> Array | None:
    """The coordinates of the channel's axis whose unit is of this kind."""
    for axis in filter(None, channel.axis):
        start, spacing = _in_si(axis, "COORDINATES", si), _in_si(axis, "SPACING", si)
        if start.size == count:
            return start
        if spacing.size and start.size <= 1:
            return np.asarray(start.sum() + spacing[0] * np.arange(count))
    return None


def _parameter(file: Any, pattern: str, si: str, array: str) -> float | None:
    """The one value of the matching parameters. Tools number them by source: DSI3 is for PWF3."""
    found = [
        (text(parameter.name), float(f"{value:.7g}"))
        for parameter in file.parameters
        if re.search(pattern, f"{text(parameter.name)} {text(parameter.long_name)}", re.IGNORECASE)
        for value in _in_si(parameter, "VALUES", si)
    ]
    digits = re.findall(r"\d", array)[-1:]
    own = {value for name, value in found if digits and name.endswith(digits[0])}
    values = own or {value for _, value in found}
    return values.pop() if len(values) == 1 else None


def _geometry(
    file: Any, channel: Any, name: str, receivers: Array, samples: int
) -> tuple[Geometry, Array | None]:
    """From the channel's AXIS objects, or else from the parameters."""
    time, offsets = _along_axis(channel, "s", samples), _along_axis(channel, "m", receivers.size)
    interval = _parameter(file, _INTERVAL, "s", name) if time is None else time[1] - time[0]
    if offsets is not None:
        return Geometry(offsets[0] or None, np.median(np.diff(offsets)), interval), offsets
    spacing = _parameter(file, _SPACING, "m", name)
    places = [_parameter(file, rf"^RX{number}G ", "m", "") for number in receivers]
    if spacing is None and None not in places:
        offsets = np.abs(np.array(places) - places[0])
        spacing = np.median(np.diff(offsets))
    return Geometry(_parameter(file, _FIRST_OFFSET, "m", name), spacing, interval), offsets


def _groups(channels: Sequence[Any]) -> Iterator[tuple[str, dict[int, int], int]]:
    """Each array's name, with # for the receiver; the column of each receiver; and its samples."""
    families: dict[tuple[str, int, int], dict[int, int]] = defaultdict(dict)
    for column, channel in enumerate(channels):
        shape = sorted(length for length in channel.dimension if length > 1)
        numbered = re.fullmatch(r"(.*?)(\d+)(\D*)", text(channel.name))
        if not shape or shape[-1] < _LEAST_SAMPLES:
            continue
        if len(shape) == 2 and LEAST_RECEIVERS <= shape[0] <= _MOST_RECEIVERS:
            yield text(channel.name), dict.fromkeys(range(1, shape[0] + 1), column), shape[1]
        elif len(shape) == 1 and numbered:
            name = f"{numbered[1]}#{numbered[3]}"
            families[name, shape[0], channel.copynumber][int(numbered[2])] = column
    for (name, samples, _), columns in families.items():
        parts = {name: columns}
        # WF11 to WF18 and WF41 to WF48 are receivers 1 to 8 of sources 1 and 4.
        if min(columns) > 10 and all(number % 10 for number in columns):
            parts = defaultdict(dict)
            for number, column in columns.items():
                parts[name.replace("#", f"{number // 10}#")][number % 10] = column
        for title, part in parts.items():
            if len(part) >= LEAST_RECEIVERS:
                yield title, dict(sorted(part.items())), samples


def find_arrays(files: Sequence[Any]) -> list[Channels]:
    found = []
    for number, file in enumerate(files):
        for position, frame in enumerate(file.frames):
            for name, members, samples in _groups(frame.channels):
                columns, receivers = tuple(dict.fromkeys(members.values())), np.array(list(members))
                first = frame.channels[columns[0]]
                geometry, offsets = _geometry(file, first, name, receivers, samples)
                about = (name, text(first.long_name), number, position, columns)
                found.append(Channels(*about, receivers, samples, geometry, offsets))
    return found


def choose(file: str, arrays: list[Channels], wanted: Sequence[str]) -> list[Channels]:
    """The arrays of the names or numbers `wanted`, or else those that are plainly monopole."""
    if not arrays:
        raise InputError(
            f"{file} holds no sonic array: no {LEAST_RECEIVERS} or more numbered waveform "
            "channels, and no channel with a receiver axis. 'tianiso info' lists what it has."
        )
    listing = "; ".join(f"{k}: {a.name} ({a.description})" for k, a in enumerate(arrays, 1))
    chosen: dict[int, Channels] = {}
    for word in wanted:
        named = {
            k: array
            for k, array in enumerate(arrays, 1)
            if word.upper() in (str(k), array.name.upper(), array.name.upper().replace("#", ""))
        }
        if not named:
            raise InputError(f"{file} has no array {word}. Its arrays are {listing}.")
        chosen |= named
    if chosen:
        return list(chosen.values())

    def described(pattern: str) -> list[Channels]:
        return [array for array in arrays if re.search(pattern, array.description, re.IGNORECASE)]

    # A dipole's flexural wave can be as slow as a tube wave, and would give a plausible c66.
    likely = described("stoneley") or described("^(?!.*(dipole|flexural|quadrupole))")
    if len({array.name for array in likely}) == 1:
        return likely
    if likely and all(re.search("stoneley|monopole", a.description, re.IGNORECASE) for a in likely):
        return likely
    raise InputError(
        f"{file} does not say which arrays are monopole. Choose with --channels from {listing}."
    )
