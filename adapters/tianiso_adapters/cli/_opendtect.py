"""`tianiso opendtect`: write the launchers or, when one of them calls, answer OpendTect."""

import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from functools import partial
from types import SimpleNamespace as Flags

from tianiso_plugin import InputError

from ..hosts import _external_attribute as protocol
from ..hosts import _opendtect as opendtect
from . import _survey_inputs as inputs
from ._inputs import given
from ._results import results

_SUMMARIES = {
    "avo": "Elastic contrasts with error bars from PP angle stacks",
    "avo_ps": "Elastic contrasts with error bars from PP and PS angle stacks",
}


def run(flags: Flags) -> None:
    wanted = flags.attributes and [name.strip().lower() for name in flags.attributes.split(",")]
    makers = (_surveyed if flags.gathers else _stated)(flags, wanted)
    if flags.serve is not None:
        if flags.serve not in makers:
            raise InputError(f"There is no attribute {flags.serve}. Run 'tianiso opendtect' again.")
        # OpendTect would read anything that is printed as samples.
        pipe = sys.stdout.buffer
        with redirect_stdout(sys.stderr):
            attribute = makers[flags.serve]()
            values = protocol.filled_in(attribute.form, flags.form or "{}")
            protocol.serve(attribute.start(values), attribute.form, values, sys.stdin.buffer, pipe)
        return

    flags.no_report = True
    with results(flags, "Attributes for OpendTect", [f"{name}.py" for name in makers]) as made:
        forms = {name: make().form for name, make in makers.items()}
        offered = {output for form in forms.values() for output in form["Output"]}
        if unknown := [name for name in wanted or [] if name not in offered]:
            raise InputError(f"There is no attribute {unknown[0]!r}. See 'tianiso operators avo'.")
        if not forms["avo"]["Output"]:
            raise InputError("--attributes must name one that PP alone gives, such as dpoisson.")
        for name, form in forms.items():
            script = protocol.launcher(name, _SUMMARIES[name], form)
            (made.folder / f"{name}.py").write_text(script, encoding="utf-8")
        made.figures |= {"interpreter": sys.executable, "forms": forms}
    print(f"In OpendTect's External Attribute, choose the interpreter {sys.executable}")
    print(f"and the script {' or '.join(str(flags.output.absolute() / f'{n}.py') for n in forms)}.")
    if " " in str(flags.output.absolute()):
        print("OpendTect may fail on a path with spaces: if it does, move the folder.")


_Makers = dict[str, Callable[[], opendtect.Attribute]]


def _surveyed(flags: Flags, wanted: list[str] | None) -> _Makers:
    options = inputs.options(
        flags, "at", "calibrated", "scale", "vpvs", "signal_to_noise", "isotropic"
    )
    options["well"] = inputs.well(flags)
    if flags.stack_angles_deg is None:
        raise InputError("Give each partial stack's angle, with --stack-angles-deg.")
    pp = inputs.seismic(flags)
    makers: _Makers = {"avo": partial(opendtect.surveyed, [pp], options, wanted)}
    if flags.ps_stack:
        angles = flags.ps_stack_angles_deg or flags.stack_angles_deg
        ps = inputs.seismic(
            Flags(**vars(flags) | {"gathers": flags.ps_stack, "stack_angles_deg": angles})
        )
        options = options | inputs.options(flags, "max_warp_ms")
        makers["avo_ps"] = partial(opendtect.surveyed, [pp, ps], options, wanted)
    return makers


def _stated(flags: Flags, wanted: list[str] | None) -> _Makers:
    if flags.ps_stack or flags.at or inputs.well(flags) is not None:
        raise InputError("A well or PS stacks calibrate PP partial stacks: give those too.")
    if flags.calibrated and flags.scale is not None:
        raise InputError("--scale excludes --calibrated.")
    texts = flags.stack_angles_deg or "10,20,30"
    pp, ps = (
        [inputs._stack_angle(text) for text in angles.split(",")]
        for angles in (texts, flags.ps_stack_angles_deg or texts)
    )
    labels = {"vpvs": opendtect.VPVS, "scale": opendtect.SCALE, "signal_to_noise": opendtect.NOISE}
    defaults = {labels[name]: value for name, value in given(flags, *labels).items()}
    warp = inputs.options(flags, "max_warp_ms")
    return {
        "avo": partial(opendtect.stated, [pp], defaults, {}, wanted),
        "avo_ps": partial(opendtect.stated, [pp, ps], defaults, warp, wanted),
    }
