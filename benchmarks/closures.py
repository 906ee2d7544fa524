"""The errors of each closure on the measured shales of Thomsen (1986, Geophysics 51, Table 1).

    python benchmarks/closures.py thomsen-1986.csv [OTHER.csv]

The table has the columns sample, vp0_m_s, vs0_m_s, epsilon, delta and gamma, in the paper's
order. Whatever is fitted is tested on a formation that was left out of the fit. OTHER.csv has
the stiffnesses of other shales, on which the closures are tried as they are shipped.
"""

import sys
from dataclasses import replace

import numpy as np
import pandas as pd

import tianiso_plugin as tianiso
from tianiso_plugin.inversion._closure import PUBLISHED, Closure
from tianiso_plugin.physics import Stiffness

#: The rows after these are a tuff, crystals and modelled composites.
MEASURED_ROWS = 43


def read(path, rock):
    table = pd.read_csv(path)[:MEASURED_ROWS]
    table = table[table["sample"].str.contains(rock, case=False)]
    formation = table["sample"].str.split().str[0].to_numpy()
    c44 = (table["vs0_m_s"] / table["vp0_m_s"]).to_numpy() ** 2
    return formation, c44, table[["epsilon", "delta", "gamma"]].to_numpy().T


def fit(name, c44, thomsen):
    """A closure that owes nothing to any other rocks: its scatter is that of its own misses."""
    unit = replace(Closure(name, (1, 1), (1, 1)).fitted(c44, thomsen), scatter=(1, 1))
    misses = (thomsen[:2] - unit.predict(c44, thomsen[2])) / unit.sd(c44, thomsen[2])
    return replace(unit, scatter=tuple(np.sqrt(np.mean(misses**2, axis=1))))


def formation_left_out(name, formation, c44, thomsen, gamma_known=True):
    """The misses in ε and δ, and their stated SDs."""
    found = np.empty((2, 2, c44.size))
    for left in set(formation):
        out = formation == left
        closure, others = fit(name, c44[~out], thomsen[:, ~out]), thomsen[2, ~out]
        gamma = thomsen[2, out] if gamma_known else np.full(out.sum(), others.mean())
        sd = closure.sd(c44[out], gamma, 0 if gamma_known else others.std(ddof=1))
        found[..., out] = closure.predict(c44[out], gamma) - thomsen[:2, out], sd
    return found


def own_formation(name, formation, c44, thomsen):
    """Each shale from the other samples of its formation, as when there is core."""
    found = []
    for k, own in enumerate(formation):
        same = formation == own
        core = same & (np.arange(c44.size) != k) & (thomsen[2] >= 0.05)
        if core.any():
            closure = fit(name, c44[~same], thomsen[:, ~same]).fitted(c44[core], thomsen[:, core])
            miss = closure.predict(c44[k], thomsen[2, k]) - thomsen[:2, k]
            found.append([miss, closure.sd(c44[k], thomsen[2, k])])
    return np.moveaxis(found, 0, -1)


def row(title, misses, sd):
    cells = [
        f"{np.median(abs(m)):.3f} | {np.sqrt(np.mean(m**2)):.3f} | {np.sum(abs(m) <= 2 * s)}"
        for m, s in zip(misses, sd, strict=True)
    ]
    print(f"| {title} | {misses.shape[1]} | {' | '.join(cells)} |")


def other_shales(path):
    table = tianiso.read_stiffness(path)[["c11", "c33", "c13", "c44", "c66"]].dropna("row")
    rock = Stiffness(**table, rho=1)
    for name, closure in PUBLISHED.items():
        known = rock.c44 / rock.c33, rock.gamma
        misses = closure.predict(*known) - [rock.epsilon, rock.delta]
        row(f"{name}, other shales", misses, closure.sd(*known))


def main(path, other=None):
    shales = formation, c44, thomsen = read(path, "shale")
    print("| Method | Shales | ε: median miss | RMS | in 2 SD | δ: median miss | RMS | in 2 SD |")
    row("isotropy", thomsen[:2], np.zeros(2))
    for name in PUBLISHED:
        row(name, *formation_left_out(name, *shales))
    row("shale volume", *formation_left_out("proportional", *shales, gamma_known=False))
    for name in ("proportional", "modified-annie"):
        row(f"{name}, on its own formation", *own_formation(name, *shales))
    if other:
        other_shales(other)

    print(f"\nFitted on all {c44.size} shales, of {len(set(formation))} formations:")
    for name in PUBLISHED:
        closure = fit(name, c44, thomsen)
        print(name, np.round(closure.coefficients, 2), "scatter", np.round(closure.scatter, 2))
    print(f"γ of shale: {thomsen[2].mean():.2f} ± {thomsen[2].std(ddof=1):.2f}")
    print(f"RMS γ of sandstone: {np.sqrt(np.mean(read(path, 'sandstone')[2][2] ** 2)):.2f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
