"""Spikes's constraints on a VTI rock: three laws, a choice of sign, and four habits of shale."""

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

import numpy as np

from .._arrays import Array
from .._errors import InputError
from ._stiffness import Moduli, Stiffness, thomsen


class Rule(NamedTuple):
    """`margin` has no unit, and is negative where the rule is broken."""

    formula: str
    margin: Callable[[Moduli], Array]


def _over_delta(c: Moduli) -> Array:
    found = thomsen(c)
    return np.asarray(found["epsilon"] - found["delta"])


RULES: Mapping[str, Rule] = {
    "positive_c44": Rule("c44 > 0", lambda c: c.c44 / abs(c.c33)),
    "c11_over_c12": Rule("c11 > |c12|", lambda c: (c.c11 - abs(c.c11 - 2 * c.c66)) / abs(c.c33)),
    "bounded_c13": Rule(
        "(c11 + c12) c33 > 2 c13²", lambda c: ((c.c11 - c.c66) * c.c33 - c.c13**2) / c.c33**2
    ),
    "c13_sign": Rule("c13 + c44 > 0", lambda c: (c.c13 + c.c44) / abs(c.c33)),
    "least_delta": Rule(
        "δ ≥ −(1 − c44/c33)/2", lambda c: thomsen(c)["delta"] + (1 - c.c44 / c.c33) / 2
    ),
    "most_delta": Rule(
        "δ ≤ 2/(c33/c44 − 1)", lambda c: 2 * c.c44 / (c.c33 - c.c44) - thomsen(c)["delta"]
    ),
    "epsilon_over_delta": Rule("ε ≥ δ", _over_delta),
    "positive_gamma": Rule("γ ≥ 0", lambda c: (c.c66 - c.c44) / (2 * c.c44)),
}

#: Together these say that strain energy is positive. They cannot be switched off.
LAWS = tuple(RULES)[:3]
OPTIONAL = tuple(RULES)[3:]


def chosen_rules(names: Iterable[str]) -> tuple[str, ...]:
    """The optional rules among `names`, which may hold "all" or "none"."""
    asked = {names} if isinstance(names, str) else set(names)
    if unknown := sorted(asked - {*RULES, "all", "none"}):
        raise InputError(
            f"There is no constraint {unknown[0]!r}. Choose from {', '.join(OPTIONAL)}, or give "
            "all or none."
        )
    return tuple(name for name in OPTIONAL if asked & {name, "all"})


def broken_constraints(rock: Stiffness | Moduli) -> dict[str, Array]:
    """Each of Spikes's constraints by name, and where it is broken. NaN breaks none."""
    moduli = rock.moduli if isinstance(rock, Stiffness) else rock
    with np.errstate(divide="ignore", invalid="ignore"):
        margins = {name: np.asarray(rule.margin(moduli)) for name, rule in RULES.items()}
    # The rules that allow equality hold for an isotropic rock, however its δ is rounded.
    return {
        name: np.asarray(margin <= 0 if ">" in RULES[name].formula else margin < -1e-12)
        for name, margin in margins.items()
    }
