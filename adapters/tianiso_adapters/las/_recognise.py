"""Which curves of a LAS file are which quantities: by mnemonic, unit and range together."""

import re
from collections.abc import Mapping

import numpy as np

from tianiso_plugin import VOCABULARY, InputError, Quantity
from tianiso_plugin._arrays import Array
from tianiso_plugin._errors import warn
from tianiso_plugin._vocabulary import attrs

from .._units import to_si
from ._header import Item

#: A doubt about one of these is an error. Any other curve in doubt is left as it is.
_ESSENTIAL = ("vp", "vs", "rho")

#: A curve under an unknown mnemonic is recognised by its description, and its unit and values.
_DESCRIBED = {
    "vp": r"compressional|\bp[- ]?(wave|sonic)|^\W*\d*\W*(sonic|acoustic) (interval )?tra\w+ time",
    "vs": r"shear|\bs[- ]?(wave|sonic)",
    "rho": r"bulk density",
}

#: What is added to a usual mnemonic when its curve is edited or run again.
_SUFFIX = r"[-_](LOG|ED|EDIT|EDITED|FIN|FINAL|MERGED|MRG|SPLICED|RAW|\d+)"

#: Fewer samples than this may all lie in one odd bed, and do not convict their unit.
_FEW_SAMPLES = 5

_USUAL_UNITS = {"m/s": ("us/ft", "us/m", "m/s", "km/s"), "kg/m3": ("g/cm3", "kg/m3")}

Curves = Mapping[str, tuple[Item, Array]]


def recognise(
    file: str, curves: Curves, chosen: Mapping[str, str | None], units: Mapping[str, str]
) -> dict[str, tuple[str, Array, dict[str, object]]]:
    """The variables, in SI, of the quantities that `curves` hold."""
    readable = {name: quantity for name, quantity in VOCABULARY.items() if quantity.aliases}
    if unknown := sorted(set(chosen) - set(readable)):
        raise InputError(f"{unknown[0]!r} is not one of the logs {', '.join(readable)}.")
    units = {mnemonic.upper(): unit for mnemonic, unit in units.items()}
    known = {*curves, *(item.mnemonic for item, _ in curves.values())}
    for mnemonic in (*units, *(m.upper() for m in chosen.values() if m)):
        if mnemonic not in known:
            raise InputError(f"{file} has no curve {mnemonic} of numbers: {', '.join(curves)}.")
    unit_of = {
        m: units.get(m, units.get(item.mnemonic, item.unit)) for m, (item, _) in curves.items()
    }

    variables, problems = {}, []
    for name, quantity in readable.items():
        candidates = _candidates(quantity, curves, unit_of, chosen)
        if not candidates:
            continue
        try:
            mnemonic = _choose(quantity, candidates, curves)
            values = _convert(file, quantity, mnemonic, curves[mnemonic][1], unit_of[mnemonic])
        except InputError as error:
            if name in _ESSENTIAL or name in chosen:
                problems.append(str(error))
            continue
        usual = quantity.revised or curves[mnemonic][0].mnemonic in quantity.aliases
        if name not in chosen and not usual:
            warn(
                f"{file}: {name} is read from {mnemonic}, which is not a usual mnemonic for it. "
                f"Use --curve {name}={mnemonic} to confirm that, or --curve {name}= to read none."
            )
        others = [m for m in candidates if _differs(values, curves[m][1], unit_of[m], name)]
        if others and name in _ESSENTIAL:
            warn(
                f"{file}: {name} is read from {mnemonic}, and not from {', '.join(others)}. To "
                f"choose, use --curve {name}={others[0]}."
            )
        possible = (values >= quantity.limits[0]) & (values <= quantity.limits[1])
        count = int(np.sum(np.isfinite(curves[mnemonic][1]) & ~possible))
        if count and name in _ESSENTIAL:
            warn(
                f"{file}: {count} sample(s) of {mnemonic} are impossible for {name}, and are null."
            )
        source = {"las_source": mnemonic, "las_source_unit": unit_of[mnemonic]}
        about = attrs(name, **source, out_of_range_samples=count)
        variables[name] = ("md", np.where(possible, values, np.nan), about)
    if problems:
        raise InputError(f"{file}: {' '.join(problems)}")
    return variables


def _candidates(
    quantity: Quantity, curves: Curves, units: Mapping[str, str], chosen: Mapping[str, str | None]
) -> list[str]:
    """The curves that could be a quantity, best first."""
    if quantity.name in chosen:
        wanted = (chosen[quantity.name] or "").upper()
        return [m for m, (item, _) in curves.items() if wanted and wanted in (m, item.mnemonic)]
    taken = {mnemonic.upper() for mnemonic in chosen.values() if mnemonic}
    free = {m: item for m, (item, v) in curves.items() if m not in taken and np.isfinite(v).any()}
    revision = rf"{quantity.mnemonic}(_TI)+"
    if quantity.revised and (later := [m for m in curves if re.fullmatch(revision, m)]):
        # Even an empty revision stands, lest the curve that it replaced come back unnoticed.
        return [m for m in [max(later, key=len)] if m in free]
    named = [m for alias in quantity.aliases for m, item in free.items() if item.mnemonic == alias]
    if named or quantity.name not in _DESCRIBED:
        return named
    edited = rf"({'|'.join(quantity.aliases)}){_SUFFIX}"
    other_wave = "shear|stoneley|mud|fluid" if quantity.name == "vp" else "stoneley|mud|fluid"
    return [
        mnemonic
        for mnemonic, item in free.items()
        if re.fullmatch(edited, item.mnemonic)
        or re.search(_DESCRIBED[quantity.name], item.description, re.IGNORECASE)
        if not re.search(other_wave, item.description, re.IGNORECASE)
        and _is_typical(quantity, to_si(curves[mnemonic][1], units[mnemonic], quantity.units))
    ]


def _choose(quantity: Quantity, candidates: list[str], curves: Curves) -> str:
    item, values = curves[candidates[0]]
    twins = [m for m in candidates if curves[m][0].mnemonic == item.mnemonic]
    if any(not np.array_equal(curves[m][1], values, equal_nan=True) for m in twins):
        raise InputError(
            f"Different curves are named {item.mnemonic}. Choose one of {', '.join(twins)}, as in "
            f"--curve {quantity.name}={twins[0]}."
        )
    return candidates[0]


def _is_typical(quantity: Quantity, values: Array | None) -> bool:
    known = np.empty(0) if values is None else values[np.isfinite(values) & (values != 0)]
    if values is None or not known.size:
        return values is not None
    if quantity.limits[0] > 0 and np.any(known > 0):
        known = known[known > 0]
    return bool(quantity.typical[0] <= np.median(known) <= quantity.typical[1])


def _convert(file: str, quantity: Quantity, mnemonic: str, raw: Array, unit: str) -> Array:
    values = to_si(raw, unit, quantity.units)
    if values is not None and _is_typical(quantity, values):
        return values
    usual = _USUAL_UNITS.get(quantity.units, ())
    likely = [u for u in usual if _is_typical(quantity, to_si(raw, u, quantity.units))]
    known = np.empty(0) if values is None else values[np.isfinite(values)]
    is_possible = np.all((known >= quantity.limits[0]) & (known <= quantity.limits[1]))
    if (
        values is not None
        and quantity.name in _ESSENTIAL
        and known.size < _FEW_SAMPLES
        and is_possible
    ):
        warn(
            f"{file}: the few values of {mnemonic} are near {np.nanmedian(raw):.4g}, which is "
            f"unusual in its unit, {unit}. If that is wrong, give the right one with --unit."
        )
        return values
    if values is not None:
        cause = (
            f"{mnemonic} is near {np.nanmedian(raw):.4g}, which is impossible in its unit, {unit}"
        )
    else:
        cause = f"{mnemonic} has the unknown unit {unit!r}" if unit else f"{mnemonic} has no unit"
    hint = f"; its values fit {' or '.join(likely)}" if likely else ""
    raise InputError(
        f"{cause}{hint}. Give the right one, as in --unit {mnemonic}={next(iter(likely), 'UNIT')}."
    )


def _differs(values: Array, raw: Array, unit: str, name: str) -> bool:
    """Whether another curve would give other values, or more of them."""
    other = to_si(raw, unit, VOCABULARY[name].units)
    return other is not None and bool(np.any((other > 0) & ~(abs(other - values) < 1e-3 * other)))
