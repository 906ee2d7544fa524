"""Every quantity's name, unit and LAS spelling, for readers, writers and plots alike."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from types import MappingProxyType


@dataclass(frozen=True)
class Quantity:
    """One row of the vocabulary.

    `aliases` are the LAS mnemonics that are read as this quantity, best first. A sample outside
    `limits` is impossible; a curve whose median is outside `typical` has the wrong unit. Both
    are in `units`. `symbol` is for plots. A `revised` curve is one that later steps write again,
    with _TI after its mnemonic, and the latest is read.
    """

    name: str
    units: str
    long_name: str
    mnemonic: str = ""
    las_unit: str = ""
    symbol: str = ""
    aliases: tuple[str, ...] = ()
    limits: tuple[float, float] = (-float("inf"), float("inf"))
    typical: tuple[float, float] = (-float("inf"), float("inf"))
    revised: bool = False

    @property
    def attrs(self) -> dict[str, str]:
        """The attributes of an xarray variable that holds this quantity."""
        return {"units": self.units, "long_name": self.long_name}


def _words(text: str) -> tuple[str, ...]:
    return tuple(text.split())


_AXES = (
    Quantity("iline", "1", "inline number"),
    Quantity("xline", "1", "crossline number"),
    Quantity("cdp", "1", "CDP number"),
    Quantity("cdp_x", "m", "CDP X"),
    Quantity("cdp_y", "m", "CDP Y"),
    Quantity("trace", "1", "trace in gather"),
    Quantity("offset", "m", "offset"),
    Quantity("angle", "degree", "angle of incidence"),
    Quantity("time", "s", "two-way time"),
    Quantity("ray_time", "s", "two-way time from the datum down"),
    Quantity("depth", "m", "depth below the seismic datum"),
    Quantity("md", "m", "measured depth", "DEPT", "M"),
)

_MEASURED = (
    Quantity(
        "vp", "m/s", "P-wave speed", "VP", "M/S", "Vp",
        _words("DTCO DTC DT DTP DT4P BATC AC DT24 DTLN DTL SONIC VP PVEL VELP"),
        limits=(300, 9000), typical=(1400, 7500),
    ),
    Quantity(
        # Dipole shear comes before monopole (DT4S), which fails in slow rock.
        "vs", "m/s", "S-wave speed", "VS", "M/S", "Vs",
        _words("DTSM DTS DTSH ACS DTSD DT2R DT1R DT4S VS SVEL VELS"),
        limits=(50, 5500), typical=(100, 4500),
    ),
    Quantity(
        "rho", "kg/m3", "bulk density", "RHO", "G/C3", "ρ",
        _words("RHOB RHOZ DEN DENS ZDEN RHOM RHO8 DENB RHO"),
        limits=(900, 6000), typical=(1200, 4000),
    ),
    Quantity(
        "caliper", "m", "hole diameter", "CALI", "IN", "Caliper",
        _words("CALI CAL HCAL CALR CALS CALX HDAR"), limits=(0.01, 2), typical=(0.04, 1),
    ),
    Quantity(
        "gr", "gAPI", "gamma ray", "GR", "GAPI", "GR", _words("GR GRC GRD SGR ECGR GAMMA"),
        limits=(0, 10_000),
    ),
    *(
        Quantity(
            name, "1", f"Thomsen's {name}", mnemonic, "", symbol, (mnemonic, name.upper()),
            limits=(-0.5, 3), typical=(-0.3, 1), revised=True,
        )
        for name, mnemonic, symbol in (
            ("epsilon", "TH_EPS", "ε"), ("delta", "TH_DELTA", "δ"), ("gamma", "TH_GAMMA", "γ")
        )
    ),
    Quantity("twt", "s", "two-way time", "TWT", "MS", "TWT", ("TWT",), (-1, 20), (0.01, 12)),
)  # fmt: skip

_DERIVED = (
    Quantity("tvd", "m", "true vertical depth below the depth reference", "TVD", "M"),
    Quantity("tvdss", "m", "true vertical depth below sea level", "TVDSS", "M"),
    Quantity("twt_relative", "s", "two-way time from the top of the sonic log", "TWT_REL", "MS"),
    Quantity("x", "m", "X of the well", "X", "M"),
    Quantity("y", "m", "Y of the well", "Y", "M"),
    Quantity("ps_time", "s", "PS time", "PS_TIME", "MS", "PS time"),
    Quantity("log_flag", "1", "1 spike, 2 gap, filled 4 density, 8 shear", "LOG_FLAG", "", "Flag"),
    Quantity("vpvs", "1", "Vp/Vs", "VPVS", "", "Vp/Vs"),
    Quantity("vpvs_average", "1", "transit-time average of Vp/Vs", "VPVS_AVG", "", "Mean Vp/Vs"),
    Quantity("vpvs_least", "1", "least Vp/Vs in that average", "VPVS_MIN", "", "Least"),
    Quantity("vpvs_greatest", "1", "greatest Vp/Vs in that average", "VPVS_MAX", "", "Greatest"),
    Quantity("poisson", "1", "Poisson's ratio", "PR", "", "σ"),
    Quantity("lame_lambda", "Pa", "Lame's lambda", "LAMBDA", "GPA", "λ"),
    Quantity("shear_modulus", "Pa", "shear modulus", "MU", "GPA", "μ"),
    Quantity("bulk_modulus", "Pa", "bulk modulus", "KAPPA", "GPA", "κ"),
    Quantity("young_modulus", "Pa", "Young's modulus", "YOUNG", "GPA", "E"),
    Quantity("p_impedance", "kg/m2/s", "P-wave impedance", "AI", "M/S*G/C3", "Zp"),
    Quantity("s_impedance", "kg/m2/s", "S-wave impedance", "SI", "M/S*G/C3", "Zs"),
    Quantity(
        "dpoisson_trend", "1", "contrast in Poisson's ratio on a Vp-Vs trend", "DPR_TREND", "",
        "Δσ/σ on trend",
    ),
    Quantity(
        "inclination", "degree", "inclination from the vertical",
        aliases=_words("DEVI DEV HDEV SDEV INCL INC"), limits=(0, 180),
    ),
    Quantity("azimuth", "degree", "azimuth"),
    Quantity("traveltime", "s", "checkshot time, one-way or two-way"),
    Quantity("vrms", "m/s", "RMS velocity"),
    Quantity("amplitude", "1", "seismic amplitude"),
    Quantity("reflectivity", "1", "amplitude as a reflection coefficient"),
    Quantity("fit", "1", "reflection coefficient predicted by the inversion"),
    Quantity("incidence_angle", "degree", "angle of incidence at each sample"),
    Quantity("background_vp", "m/s", "background P-wave speed"),
    Quantity("ray_vp", "m/s", "background P-wave speed from the datum down"),
    Quantity("background_vpvs", "1", "background Vp/Vs"),
    Quantity("misfit", "1", "RMS misfit over the gather", symbol="Misfit"),
)  # fmt: skip

_TIE = (
    Quantity("lag", "s", "time from the middle of the wavelet"),
    Quantity("range_angle", "degree", "mean angle of a range"),
    Quantity("range_edges", "degree", "first and last angle of a range"),
    Quantity("seismic", "1", "seismic at the well", symbol="Seismic"),
    Quantity("synthetic", "1", "synthetic seismogram", symbol="Synthetic"),
    Quantity("range_seismic", "1", "seismic at the well, stacked over a range of angles"),
    Quantity("range_synthetic", "1", "synthetic seismogram of a range of angles"),
    Quantity("range_correlation", "1", "correlation of a range with its synthetic"),
    Quantity("range_scale", "1", "amplitude of a unit reflection coefficient in a range"),
    Quantity("range_phase", "degree", "constant phase of a range"),
    Quantity("range_shift", "s", "shift of a range"),
    Quantity("wavelet", "1", "wavelet, with its phase and scale"),
    Quantity("unit_wavelet", "1", "zero-phase wavelet, 1 at its middle"),
    Quantity("chance_correlation", "1", "correlation of the same search on unrelated logs"),
    Quantity("seismic_log", "1", "seismic at the well, stacked", "SEIS", "", "Seismic"),
    Quantity("synthetic_log", "1", "synthetic seismogram, stacked", "SYNTH", "", "Synthetic"),
    Quantity("tie_shift", "s", "time added by the tie", "TIE_SHIFT", "MS", "Added by the tie"),
    Quantity("drift", "s", "two-way time less the integrated sonic", "DRIFT", "MS", "Drift"),
)

_CONVERTED = (
    Quantity("horizon", "1", "horizon"),
    Quantity("pick_time", "s", "time of a horizon"),
    Quantity("pick_depth", "m", "depth of a horizon"),
    Quantity("pp_time", "s", "PP time"),
    Quantity("ps_time_sd", "s", "standard deviation of the PS time", symbol="PS time"),
    Quantity("vpvs_interval", "1", "interval Vp/Vs", symbol="Interval Vp/Vs"),
    Quantity(
        "ps_correlation",
        "1",
        "local correlation of PS with what PP predicts",
        symbol="PS correlation",
    ),
    Quantity("ps_weight", "1", "share of its full weight that PS is given", symbol="PS weight"),
    Quantity("ps_misfit", "1", "RMS misfit over the PS gather", symbol="PS misfit"),
    Quantity("trim_shift", "s", "time by which a sample was moved up"),
)
_TUBE_WAVE = (
    Quantity(
        "tube_velocity", "m/s", "tube-wave (Stoneley) speed", "VST", "M/S", "Vst",
        _words("DTST DT_ST DTSTON DTSTONELEY VST"), limits=(100, 10_000), typical=(600, 2000),
    ),
    Quantity("c66_raw", "Pa", "c66 before smoothing", "C66_RAW", "GPA", "Raw c66"),
    Quantity(
        "c66_posterior_sd", "Pa", "standard deviation of c66 from picks and prior alone",
        "C66_POST_SD", "GPA", "c66, posterior",
    ),
    Quantity(
        "c66_flag", "1",
        "0 solved, 1 no data, 2 missing log, 3 washout, 4 permeable, 5 very slow, 6 few picks, "
        "7 outlier, 8 unresolved", "C66_FLAG", "", "Flag",
    ),
    Quantity("shear_anisotropy", "%", "S-wave anisotropy", "S_ANISO", "%"),
    Quantity("c66_error", "Pa", "standard deviation of c66 from each cause"),
    Quantity("assumed", "SI", "rock, prior c66, fluid and hole that the inversion assumed"),
    Quantity("receiver", "1", "receiver number"),
    Quantity("receiver_used", "1", "whether the picks rest on the receiver"),
    Quantity("wavenumber", "rad/m", "wavenumber of the tube wave"),
    Quantity("wavenumber_sd", "rad/m", "standard deviation of the wavenumber"),
    Quantity("wavenumber_fit", "rad/m", "fitted wavenumber, at the picks that were used"),
    Quantity("wave_amplitude", "1", "RMS spectral amplitude over the array"),
    Quantity("wave_attenuation", "1/m", "attenuation along the array, in nepers"),
    Quantity("picked_velocity", "m/s", "phase velocity of a pick"),
    Quantity("picked_velocity_sd", "m/s", "standard deviation of a pick's phase velocity"),
    Quantity("pick_used", "1", "whether the fit rests on the pick"),
    Quantity("sensitivity", "1", "relative change in wavenumber over that in a modulus"),
    Quantity("cost", "1", "term of the inversion's cost"),
    Quantity("leaky_fluid_velocity", "m/s", "fluid speed that a leaky P pick gives"),
)  # fmt: skip

_CONTRASTS = (
    Quantity("dvp", "1", "contrast in P-wave speed", "DVP_VP", "", "Δα/α"),
    Quantity("dvs", "1", "contrast in S-wave speed", "DVS_VS", "", "Δβ/β"),
    Quantity("drho", "1", "contrast in density", "DRHO_RHO", "", "Δρ/ρ"),
    Quantity("dpoisson", "1", "contrast in Poisson's ratio", "DPR_PR", "", "Δσ/σ"),
    Quantity("dlambda", "1", "contrast in Lame's lambda", "DLAM_LAM", "", "Δλ/λ"),
    Quantity("dkappa", "1", "contrast in bulk modulus", "DK_K", "", "Δκ/κ"),
    Quantity("dmu", "1", "contrast in shear modulus", "DMU_MU", "", "Δμ/μ"),
)
_VTI_CONTRASTS = (
    Quantity("depsilon", "1", "change in Thomsen's epsilon", "DEPS", "", "Δε"),
    Quantity("ddelta", "1", "change in Thomsen's delta", "DDELTA", "", "Δδ"),
)
_AVO_TERMS = (
    Quantity("intercept", "1", "AVO intercept", symbol="Intercept"),
    Quantity("gradient", "1", "AVO gradient", symbol="Gradient"),
    Quantity("fluid_factor", "1", "fluid factor", symbol="Fluid factor"),
)
_STIFFNESSES = tuple(
    Quantity(name, "Pa", f"stiffness {name}", name.upper(), "GPA", name)
    for name in ("c11", "c33", "c13", "c44", "c66")
)

_QUALITIES = tuple(
    Quantity(f"q{c.name[1:]}", "1", f"quality factor of {c.name}", symbol=f"Q{c.name[1:]}")
    for c in _STIFFNESSES
)
_WAVES = (
    Quantity("sigma", "1", "(c33/c44)(epsilon - delta)"),
    Quantity("anellipticity", "1", "anellipticity, (epsilon - delta)/(1 + 2 delta)", symbol="η"),
    Quantity("c13_elliptical", "Pa", "c13 that would make the rock elliptical"),
    Quantity("mode", "1", "wave mode"),
    Quantity("phase_angle", "degree", "angle of the wavefront's normal from the vertical"),
    Quantity("ray_angle", "degree", "angle of the ray from the vertical"),
    Quantity("cusp_ray_angle", "degree", "ray angle of a tip of a qSV cusp"),
    Quantity("polarisation", "degree", "angle of the motion from the vertical"),
    Quantity("polarisation_sd", "degree", "standard deviation of the polarisation"),
    Quantity("phase_velocity", "m/s", "phase speed"),
    Quantity("group_velocity", "m/s", "group speed"),
    Quantity("file_line", "1", "line of the file"),
    *(
        Quantity(f"{point}_{axis}", "m", f"{point} {axis}")
        for point in ("source", "receiver", "near", "far") for axis in "xyz"
    ),
    Quantity("traveltime_sd", "s", "standard deviation of the traveltime"),
    Quantity("residual", "s", "picked less fitted traveltime"),
    Quantity("residual_sd", "s", "noise in the traveltime, as the fit took it"),
    Quantity("outlier", "1", "whether the pick is far from the fit"),
    Quantity("used", "1", "whether the result rests on this row"),
    Quantity("near_time", "s", "time of the arrival in the near well"),
    Quantity("far_time", "s", "time of the arrival in the far well"),
    Quantity("frequency", "Hz", "frequency"),
    Quantity("log_ratio", "1", "logarithm of the spectral ratio"),
    Quantity("log_ratio_fit", "1", "fitted logarithm of the spectral ratio"),
    Quantity("q", "1", "quality factor"),
    Quantity("q_sd", "1", "standard deviation of the quality factor"),
    Quantity("q_fit", "1", "quality factor of the fitted rock"),
    Quantity("top", "m", "top of the layer"),
    Quantity("base", "m", "base of the layer"),
    *(
        Quantity(f"{kind}_{level}", "m", f"{kind} {level}")
        for kind in ("true", "migrated") for level in ("top", "depth")
    ),
    Quantity("former_depth", "m", "depth before the stretch"),
    Quantity("v11", "m/s", "horizontal P-wave speed"),
    Quantity("v33", "m/s", "vertical P-wave speed"),
    Quantity("ratio", "1", "v33/v11"),
)  # fmt: skip

_CORE = (
    Quantity(
        "effective_stress", "Pa", "effective stress", "SIG_EFF", "MPA", "Effective stress",
        _words("SIG_EFF SIGEFF SEFF PEFF P_EFF EFFSTRESS EFF_STRESS ESTRESS EFFP VES"),
        limits=(0, 2e9), typical=(1e5, 3e8),
    ),
    Quantity("confining_pressure", "Pa", "confining pressure"),
    Quantity("pore_pressure", "Pa", "pore pressure"),
    Quantity("vp0", "m/s", "P-wave speed along the symmetry axis", "VP0", "M/S", "Vp0"),
    Quantity("vs0", "m/s", "S-wave speed along the symmetry axis", "VS0", "M/S", "Vs0"),
    *(Quantity(f"s{q.name[1:]}", "1/Pa", f"compliance s{q.name[1:]}") for q in _STIFFNESSES),
    *(
        Quantity(f"{q.name}_closed", "Pa", f"{q.name} with cracks shut", symbol=f"{q.name} closed")
        for q in _STIFFNESSES
    ),
    Quantity("snbt", "1/Pa", "crack area per volume, times tangential compliance", symbol="snBT"),
    Quantity("b", "1", "ratio of normal to tangential crack compliance", symbol="B"),
    Quantity("eta", "1", "alignment of the cracks", symbol="η"),
    Quantity("pc", "Pa", "pressure scale of crack closure", symbol="Pc"),
)  # fmt: skip
_THOMSEN_LOGS = (
    Quantity(
        "shale_volume", "1", "shale volume", "VSH", "V/V", "Vsh",
        _words("VSH VSHALE VSH_GR VSHGR VCL VCLAY"), limits=(-0.2, 1.5), typical=(-0.1, 1.05),
    ),
    Quantity("shale_volume_used", "1", "shale volume behind the Thomsen logs", "TH_VSH", "V/V"),
    Quantity(
        "thomsen_source", "1",
        "0 none, 1 input, measured gamma 2 calibrated 3 not, shale volume 4 fitted in the well "
        "5 calibrated 6 not", "TH_SOURCE", "", "Source",
    ),
    Quantity(
        "thomsen_flag", "1", "measured 1 epsilon 2 delta 4 gamma, 8 stabilised, 16 deviated",
        "TH_FLAG", "", "Flag",
    ),
    Quantity("backus_coverage", "1", "share of the Backus window that is logged", "BK_COVER"),
)  # fmt: skip
#: Curves that one command writes and another reads, under their own mnemonics alone.
_READ_BACK = {
    "c66": (1e6, 3e11),
    "c66_sd": (0, 3e11),
    "c66_flag": (0, 99),
    "epsilon_sd": (0, 10),
    "delta_sd": (0, 10),
    "gamma_sd": (0, 10),
    "thomsen_source": (0, 99),
    "thomsen_flag": (0, 99),
}


def _variant(base: Quantity, suffix: str, las_suffix: str, long_name: str) -> Quantity:
    return replace(
        base,
        name=base.name + suffix,
        long_name=long_name.format(base.long_name),
        mnemonic=base.mnemonic + las_suffix if las_suffix else "",
    )


def _quantities() -> Iterator[Quantity]:
    yield from (*_AXES, *_MEASURED, *_DERIVED, *_TIE, *_CONVERTED, *_TUBE_WAVE, *_WAVES, *_CORE)
    for base in (*_CONTRASTS, *_VTI_CONTRASTS, *_AVO_TERMS, *_QUALITIES):
        yield from (base, _variant(base, "_sd", "", "standard deviation of the {}"))
    for base in _STIFFNESSES:
        yield from (base, _variant(base, "_imag", "", "imaginary part of {}"))
        yield _variant(base, "_imag_sd", "", "standard deviation of the imaginary part of {}")
    for base in (*_STIFFNESSES, *(q for q in _MEASURED if q.mnemonic.startswith("TH_"))):
        yield replace(_variant(base, "_sd", "_SD", "standard deviation of {}"), aliases=())
    for base in (*_CONTRASTS, *_VTI_CONTRASTS):
        yield _variant(base, "_bandlimited", "_BL", "{} of the logs, in the seismic band")
        yield _variant(base, "_seismic", "_SEIS", "{} from the seismic")
        yield _variant(base, "_seismic_sd", "_SEIS_SD", "standard deviation of the seismic {}")
    yield from _THOMSEN_LOGS
    thomsen = [q for q in _MEASURED if q.mnemonic.startswith("TH_")]
    logs = [q for q in _MEASURED if q.name in ("vp", "vs", "rho")]
    for bases, suffix, las_suffix, long_name in (
        ((*logs, *_STIFFNESSES, *thomsen), "_backus", "_BK", "{}, Backus average"),
        (thomsen, "_backus_sd", "_BK_SD", "standard deviation of {}, Backus average"),
        (thomsen, "_layering", "_LAY", "{} from layering alone"),
        (thomsen, "_intrinsic", "_INT", "{} from the layers' own anisotropy"),
    ):
        for base in bases:
            yield replace(_variant(base, suffix, las_suffix, long_name), aliases=())


def _readable(quantity: Quantity) -> Quantity:
    if (limits := _READ_BACK.get(quantity.name)) is None:
        return quantity
    aliases = (quantity.mnemonic,)
    return replace(quantity, aliases=aliases, limits=limits, typical=limits, revised=True)


VOCABULARY: Mapping[str, Quantity] = MappingProxyType({q.name: _readable(q) for q in _quantities()})

CONTRASTS = tuple(q.name for q in _CONTRASTS)
VTI_CONTRASTS = tuple(q.name for q in _VTI_CONTRASTS)
AVO_ATTRIBUTES = CONTRASTS + tuple(q.name for q in _AVO_TERMS)

#: The dimensions of seismic that say where a gather is, and those that run across one.
POSITION_DIMS = ("iline", "xline", "cdp")
GATHER_DIMS = ("offset", "angle", "trace")


def attrs(name: str, **more: object) -> dict[str, object]:
    """The attributes of the variable `name`."""
    return {**VOCABULARY[name].attrs, **more}
