"""Logs of Thomsen's parameters and the five stiffnesses, from the best source at each depth."""

import numpy as np
import xarray as xr

from .._arrays import Array
from .._errors import InputError, label, warn
from .._registry import Description, operator
from .._vocabulary import attrs
from ..inversion._closure import PUBLISHED, ClosureName
from ..physics._closures import stabilised
from ..physics._rock import Rock
from ..physics._stiffness import MODULI, THOMSEN, Stiffness
from ._inclination import STEEPEST_DEG, inclination
from ._logs import measured_depth, well_rock
from ._stoneley_solve import LOG_SD
from ._thomsen_calibration import calibrated, gamma_from_epsilon, pure_shale, shales
from ._thomsen_well import MEASURED, Note, Source, measured_thomsen, shale_volume, signed_curve

CURVES = (
    *(name + end for name in (*THOMSEN, *MODULI) for end in ("", "_sd")),
    "thomsen_source", "thomsen_flag", "shale_volume_used",
)  # fmt: skip


@operator(
    Description(
        "Thomsen's parameters and the five stiffnesses along a well, with errors and sources",
        {"well": "logs", "stiffness": "stiffness", "deviation": "deviation"},
        CURVES,
    )
)
def thomsen_logs(
    well: xr.Dataset,
    *stiffness: xr.Dataset,
    deviation: xr.Dataset | None = None,
    closure: ClosureName = "proportional",
    gr_limits_api: tuple[float, float] | None = None,
) -> xr.Dataset:
    """Add ε, δ, γ and the five stiffnesses to a well, each with its SD, as a stable rock.

    The well needs `vp` and `vs`, and `rho` for the stiffnesses. Its own `epsilon`, `delta` and
    `gamma` or `c66` are kept. Where it has no γ, that is in proportion to `shale_volume`, or to
    the gamma ray between the `gr_limits_api` of clean rock and shale. Where it has no ε or δ, the
    `closure` gives them from γ. The closure is calibrated on the tables in `stiffness`, from core
    or between wells, and otherwise on the shales of Thomsen (1986).

    `thomsen_source` and `thomsen_flag` say where each value came from. The sonic speeds are taken
    as vertical. Where `deviation`, or the well's `tvd` or `inclination`, puts the hole over 20°
    from that, the sample is flagged and a tube-wave γ is not used.
    """
    rock, tilt = well_rock(well), inclination(well, deviation)
    c44, deviated = rock.vpvs**-2, tilt > STEEPEST_DEG
    if np.isnan(c44).all():
        raise InputError(
            f"{label(well, 'The well')} has no depth with both a P-wave and a shear log. Name "
            "them, as in --curve vs=MNEMONIC, or predict shear with the operator condition_logs."
        )
    rocks = shales(stiffness)
    relation, is_calibrated = calibrated(closure, rocks)
    own, own_sd = measured_thomsen(well, rock)
    own[:, np.isnan(c44)] = np.nan
    own[2, deviated & np.isfinite(signed_curve(well, "c66"))] = np.nan
    measured = np.isfinite(own)

    inferred = gamma_from_epsilon(own[0])
    inferred_sd = gamma_from_epsilon(
        np.hypot(own_sd[0], PUBLISHED["proportional"].sd(c44, inferred)[0])
    )
    gamma, gamma_sd = np.where(measured[2], [own[2], own_sd[2]], [inferred, inferred_sd])
    gaps = np.isnan(gamma) & np.isfinite(c44)
    volume, gr_limits = shale_volume(well, gr_limits_api, gaps.any() or closure == "modified-annie")
    shale = pure_shale(gamma, gamma_sd, volume, rocks)
    filled = gaps & np.isfinite(volume)
    if shale.gamma < 0 and filled.any():
        warn(
            f"{label(well, 'The well')}: γ is negative in its shales, and so in the gaps that are "
            "filled from them. Real shale is seldom so: check the fluid and tool behind its c66."
        )
    gamma[filled], gamma_sd[filled] = shale.gamma * volume[filled], shale.gamma_sd(volume[filled])

    closed = np.vstack([relation.predict(c44, gamma, np.nan_to_num(volume, nan=1)), gamma])
    estimate = np.where(measured, own, closed) + 0 * gamma
    thomsen = stabilised(c44, estimate)
    sd = np.where(measured, own_sd, np.vstack([relation.sd(c44, gamma, gamma_sd), gamma_sd]))
    sd = np.hypot(sd, thomsen - estimate)

    tube_wave = Source.TUBE_WAVE_CALIBRATED if is_calibrated else Source.TUBE_WAVE
    source = np.select([measured[0], measured[2], filled], [Source.INPUT, tube_wave, shale.source])
    flag = np.sum(measured * MEASURED, 0) + Note.DEVIATED * deviated
    flag += Note.STABILISED * np.any(thomsen > estimate, 0)
    flag[source == Source.NONE] &= Note.DEVIATED
    _doubt(well, source, flag, np.isfinite(c44))
    if deviated.any():
        _doubt_deviation(well, tilt, thomsen)

    curves = dict(zip(THOMSEN, thomsen, strict=True))
    curves |= {f"{name}_sd": values for name, values in zip(THOMSEN, sd, strict=True)}
    curves |= _stiffnesses(rock, thomsen, sd)
    # The tube wave's own error of c66 knows how it is tied to that of the shear log.
    c66_sd = np.where(measured[2], signed_curve(well, "c66_sd"), np.nan)
    curves["c66_sd"] = np.where(np.isfinite(c66_sd), c66_sd, curves["c66_sd"])
    curves |= {"thomsen_source": source.astype(np.int8), "thomsen_flag": flag.astype(np.int8)}
    curves["shale_volume_used"] = volume
    if np.isnan(curves["c33"]).all():
        warn(f"{label(well, 'The well')} has no density log, so there are no stiffnesses.")
    result = well.drop_vars(CURVES, errors="ignore").assign(
        {n: ("md", curves[n], attrs(n)) for n in CURVES if np.isfinite(curves[n]).any()}
    )
    about = {
        "flag_values": [int(code) for code in Source],
        "flag_meanings": " ".join(code.name.lower() for code in Source),
        "closure": closure,
        "closure_coefficients": list(relation.coefficients),
        "calibration_rocks": rocks.c44.size,
        "shale_gamma": shale.gamma,
        "shale_gamma_sd": shale.sd,
        "greatest_inclination_deg": float(tilt.max()),
    }
    result["thomsen_source"].attrs |= about | ({"gr_limits_api": gr_limits} if gr_limits else {})
    return result


def _stiffnesses(logs: Rock, thomsen: Array, sd: Array) -> dict[str, Array]:
    """The five stiffnesses, and their SDs to first order in the errors of logs and anisotropy."""
    epsilon, delta, gamma = thomsen
    rock = Stiffness.from_thomsen(
        logs.vp, logs.vs, logs.rho, epsilon=epsilon, delta=delta, gamma=gamma
    )
    c33, c44, vp_sd, vs_sd = rock.c33, rock.c44, 2 * LOG_SD["vp"], 2 * LOG_SD["vs"]
    # (c13 + c44)² is the product of these two.
    gap, wider = c33 - c44, c33 * (1 + 2 * delta) - c44
    twice_root = 2 * (rock.c13 + c44)
    errors = {
        "c11": [rock.c11 * vp_sd, 2 * c33 * sd[0]],
        "c33": [c33 * vp_sd],
        "c13": [
            c33 * vp_sd * (wider + gap * (1 + 2 * delta)) / twice_root,
            c44 * vs_sd * (1 + (wider + gap) / twice_root),
            2 * c33 * gap * sd[1] / twice_root,
        ],
        "c44": [c44 * vs_sd],
        "c66": [rock.c66 * vs_sd, 2 * c44 * sd[2]],
    }
    curves = {name: getattr(rock, name) for name in MODULI}
    return curves | {
        f"{name}_sd": np.linalg.norm([*parts, curves[name] * LOG_SD["rho"]], axis=0)
        for name, parts in errors.items()
    }


def _doubt(well: xr.Dataset, source: Array, flag: Array, logged: Array) -> None:
    name, md = label(well, "The well"), measured_depth(well)
    if not source.any():
        raise InputError(
            f"{name} has nothing that tells its anisotropy. It needs a c66 from 'tianiso stoneley' "
            f"in a hole within {STEEPEST_DEG:g}° of the vertical, a shale volume (--curve "
            "shale_volume=MNEMONIC), or a gamma ray (--curve gr=MNEMONIC, --gr-limits-api)."
        )
    doubts = {
        "have no c66, shale volume or gamma ray, and are null": logged & (source == Source.NONE),
        "rest on shale volume and on published shales alone, and may be wrong by their whole "
        "size. Calibrate them with --stiffness": source == Source.SHALE_VOLUME,
        "would be no stable rock, and their anisotropy is raised until they are": (
            flag & Note.STABILISED > 0
        ),
    }
    for text, where in doubts.items():
        if where.any():
            warn(f"{name}: {where.sum()} sample(s), the first at {md[where][0]:.2f} m, {text}.")


def _doubt_deviation(well: xr.Dataset, tilt: Array, thomsen: Array) -> None:
    sin2, deviated = np.sin(np.radians(tilt)) ** 2, tilt > STEEPEST_DEG
    excess = np.nan_to_num(thomsen[1] * sin2 * (1 - sin2) + thomsen[0] * sin2**2)
    warn(
        f"{label(well, 'The well')} is over {STEEPEST_DEG:g}° from the vertical in "
        f"{deviated.sum()} sample(s), and at most {tilt.max():.0f}°. Its sonic speeds are not "
        f"corrected, and Vp may be {100 * excess.max():.1f} % above the vertical speed there, and "
        "Vs more. The stiffnesses share that error, and a tube-wave c66 is not used there."
    )
