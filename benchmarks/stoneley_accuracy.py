"""c66 and its error bar in random modelled wells: python benchmarks/stoneley_accuracy.py [WELLS].

Each well has its own mud, hole, tool, array, source and attenuation, and eight rocks. The logs,
and the fluid that the inversion is told of, are wrong by the errors that it assumes.
"""

import sys
import warnings
from collections import defaultdict
from pathlib import Path

import numpy as np

import tianiso_plugin as tianiso
from tianiso_plugin.physics import Borehole, Stiffness

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from sonic import Sonic


def random_rocks(random, vs, vp):
    epsilon = random.uniform(0, 0.3, vs.size) * (random.random(vs.size) > 0.25)
    return Stiffness.from_thomsen(
        vp,
        vs,
        310 * vp**0.25,
        epsilon=epsilon,
        delta=epsilon * random.uniform(-0.2, 0.8, vs.size),
        gamma=epsilon * random.uniform(0.7, 1.5, vs.size),
    )


def random_hole(random):
    radius = random.choice([6.125, 8.5, 9.875, 12.25]) * 0.0127
    return Borehole(
        radius=radius,
        fluid_velocity=random.uniform(1300, 1650),
        fluid_density=random.uniform(1000, 1500),
        tool_radius=random.choice([0, 0.035, 0.046]),
    )


def random_offsets(random):
    spacing = random.choice([0.1016, 0.1524, 0.2])
    return random.uniform(2.5, 3.6) + spacing * np.arange(random.choice([6, 8, 12, 13]))


def as_logged(well, random):
    errors = {"vp": 0.01, "vs": 0.015, "rho": 0.01, "caliper": 0.02}
    size = well.sizes["md"]
    return well.assign({n: well[n] * (1 + e * random.normal(size=size)) for n, e in errors.items()})


def faulty(sonic, seed):
    """One receiver dead, and another wired backwards."""
    waveforms = sonic.noisy(0.02, seed, gains=0.1)
    dead, backwards = np.random.default_rng(seed).choice(waveforms.sizes["receiver"], 2, False)
    waveforms["amplitude"][:, dead] = 0
    waveforms["amplitude"][:, backwards] *= -1
    return waveforms


def c66_logs(wells):
    found = defaultdict(list)
    for seed in range(wells):
        random = np.random.default_rng(seed)
        hole = random_hole(random)
        vs = random.uniform(0.95 * hole.fluid_velocity, 3000, 8)
        rock = random_rocks(random, vs, vs * random.uniform(1.6, 2.0, 8))
        step = random.choice([10e-6, 20e-6, 40e-6])
        sonic = Sonic.model(
            rock,
            hole,
            random_offsets(random),
            np.arange(0, random.choice([0.008, 0.012]), step),
            frequency=random.uniform(1200, 3400),
            fluid_quality=random.uniform(80, 400),
            rock_quality=random.uniform(30, 150),
        )
        well, told = as_logged(sonic.well, random), sonic.known
        told["fluid_velocity_m_s"] *= 1 + 0.003 * random.normal()
        told["fluid_density_kg_m3"] *= 1 + 0.01 * random.normal()
        cases = {
            "1 % noise, exact fluid": (sonic.noisy(0.01, seed, 0.05), sonic.known),
            "1 % noise": (sonic.noisy(0.01, seed, 0.05), told),
            "10 % noise": (sonic.noisy(0.1, seed, 0.05), told),
            "30 % noise": (sonic.noisy(0.3, seed, 0.05), told),
            "2 % noise, two bad receivers": (faulty(sonic, seed), told),
        }
        for case, (waveforms, fluid) in cases.items():
            result = tianiso.stoneley(well, waveforms, smoothing_m=0, **fluid)
            error = result["c66"].values - rock.c66
            found[case].append([error / rock.c66, error / result["c66_sd"].values])
    print(f"{'':30} solved  rms error  within 2 SD  beyond 4 SD")
    for case, parts in found.items():
        share, score = np.concatenate(parts, axis=1)
        solved = np.isfinite(share)
        score, rms = np.abs(score[solved]), np.sqrt(np.mean(share[solved] ** 2))
        print(
            f"{case:30} {solved.mean():6.0%} {rms:10.1%} {np.mean(score < 2):12.0%} "
            f"{np.mean(score > 4):12.1%}"
        )


def fluid_speeds(wells):
    errors = []
    for seed in range(wells):
        random = np.random.default_rng(2000 + seed)
        hole, quality = random_hole(random), random.uniform(60, 400)
        vs = np.full(3, random.uniform(450, 1100))
        rock = random_rocks(random, vs[:1], 1.16 * vs[:1] + 1360)[np.zeros(3, int)]
        time, losses = np.arange(0, 0.007, 16e-6), {"fluid_quality": quality, "rock_quality": 60}
        sonic = Sonic.model(rock, hole, random_offsets(random), time, frequency=8000, **losses)
        told = sonic.known
        true = told.pop("fluid_velocity_m_s") * (2250 / 8000) ** (1 / (np.pi * quality))
        try:
            well, waveforms = as_logged(sonic.well, random), sonic.noisy(0.003, seed, 0.05)
            about = tianiso.leaky_p_fluid_velocity(well, waveforms, **told).attrs
        except tianiso.InputError:
            continue
        error = about["fluid_velocity_m_s"] - true
        errors.append((error / true, error / about["fluid_velocity_sd_m_s"]))
    share, score = np.abs(errors).T
    print(
        f"Leaky P gives a speed in {share.size} of {wells} wells: rms error "
        f"{np.sqrt(np.mean(share**2)):.2%}, worst {share.max():.2%}, "
        f"{np.mean(score < 2):.0%} within 2 SD"
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore", tianiso.InputWarning)
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 60
    c66_logs(count)
    fluid_speeds(count)
