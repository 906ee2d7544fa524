import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import laboratory as lab
from laboratory import FIVE, GREENHORN, MODULI, RHO, SHALE, THOMSEN
from tianiso_plugin import InputError
from tianiso_plugin.physics import (
    CrackedRock,
    Stiffness,
    broken_constraints,
    compliances,
    stiffness_from_speeds,
)
from tianiso_plugin.physics._stiffness import Moduli


def rock_of(c, rho=RHO):
    return Stiffness(**dict(zip(MODULI, c, strict=True)), rho=rho)


def five_of(rock):
    return np.transpose([getattr(rock, name) for name in MODULI])


def in_pa(entry):
    return np.transpose([entry[f"{name}_Pa"] for name in MODULI])


rocks = st.builds(
    Stiffness.from_thomsen,
    st.just(3500),
    st.floats(1500, 2100),
    st.just(RHO),
    epsilon=st.floats(0.1, 0.5),
    delta=st.floats(-0.1, 0.2),
    gamma=st.floats(-0.1, 0.3),
)


@pytest.fixture(scope="module")
def reference(shared):
    return json.loads((shared / "known/ti/reference.json").read_text())


@given(rocks, st.floats(0, 2), st.floats(0, 50), st.floats(0, 100))
def test_cracks_add_the_compliance_of_sayers_and_kachanovs_tensors(closed, b, eta, mpa):
    rock = CrackedRock(closed, snbt=2e-11, b=b, eta=eta, pc=2e7)
    expected = lab.stiffness_at([mpa], five_of(closed), 2e-11, b, eta, 2e7)[0]
    assert five_of(rock.at(mpa * 1e6)) == pytest.approx(expected, rel=1e-10, abs=1)
    excess = rock.excess_compliance(0)
    assert excess.s12 * 1e11 == pytest.approx(2 * lab.crack_matrix(b, eta)[0, 1], abs=1e-10)


def test_cracks_with_no_alignment_leave_an_isotropic_rock_isotropic():
    rock = CrackedRock(Stiffness.from_thomsen(4000, 2300, RHO), snbt=5e-11, b=0.4, eta=0, pc=1e7)
    found = rock.at([0, 1e7, 1e9])
    assert np.all(np.diff(found.c33) > 0) and found.vp[-1] == pytest.approx(4000)
    assert np.abs([found.epsilon, found.delta, found.gamma]).max() < 1e-12
    assert not np.any(list(broken_constraints(found).values()))


@given(rocks)
def test_five_speeds_give_back_the_rock(rock):
    c = five_of(rock)
    found = stiffness_from_speeds(**{name: lab.speed(c, name) for name in FIVE}, rho=RHO)
    assert five_of(found) == pytest.approx(c, rel=1e-9, abs=10)
    assert np.array(compliances(found)) * 1e9 == pytest.approx(
        lab.five(np.linalg.inv(lab.matrix(c / 1e9)))
    )


def test_a_group_speed_gives_back_c13_and_one_taken_for_phase_does_not():
    speeds = {name: lab.speed(GREENHORN, name) for name in FIVE} | {
        "vp45": lab.ray_speed(GREENHORN)
    }
    assert stiffness_from_speeds(**speeds, rho=RHO, group=True).c13 == pytest.approx(10.7e9)
    assert stiffness_from_speeds(**speeds, rho=RHO).c13 == pytest.approx(8.2532e9, rel=1e-4)


@pytest.mark.parametrize("group", [False, True])
@pytest.mark.parametrize("vp45", [2500, 1850], ids=["negative radicand", "the root of qSV"])
def test_a_vp45_that_no_c13_gives_is_refused(vp45, group):
    speeds = {name: lab.speed(GREENHORN, name) for name in FIVE} | {"vp45": [np.nan, vp45]}
    with pytest.raises(InputError, match=r"vp45 at index \[1\] does not fit"):
        stiffness_from_speeds(**speeds, rho=RHO, group=group)


def test_unphysical_cracks_and_tension_are_refused():
    cracks = {name: SHALE[name] for name in ("snbt", "b", "eta", "pc")}
    with pytest.raises(InputError, match="pc must be finite, and above zero"):
        CrackedRock(rock_of(GREENHORN), **cracks | {"pc": 0})
    with pytest.raises(InputError, match="compression is positive"):
        CrackedRock(rock_of(GREENHORN), **cracks).at(-1)


@pytest.mark.parametrize(
    ("gpa", "expected"),
    [
        ((34.1, 22.7, 10.7, 5.4, 10.6), set()),
        ((34.1, 22.7, -21.5, 5.4, 10.6), {"c13_sign"}),
        ((30, 28, 21.5, 6, 7.5), {"epsilon_over_delta"}),
        ((36, 26, 9, 9, 8), {"positive_gamma"}),
        ((60, 20, 21, 4, 9), {"most_delta"}),
        ((20, 18, 3, 6, 21), {"c11_over_c12", "bounded_c13"}),
    ],
)
def test_each_constraint_is_broken_by_its_own_rock(gpa, expected):
    broken = broken_constraints(Moduli(*np.multiply(gpa, 1e9), RHO))
    assert {name for name, where in broken.items() if where} == expected


def test_the_reference_constraint_cases(reference):
    for case in reference["constraint_cases"]:
        broken = broken_constraints(Moduli(*in_pa(case), RHO))
        assert [not where for where in broken.values()] == list(case["passes"].values())


def test_the_reference_laboratory_speeds(reference):
    for medium in reference["media"].values():
        known, rho = medium["laboratory"], medium["density_kg_m3"]
        speeds = {name: known[f"{name}_m_s"] for name in FIVE if name != "vp45"} | {"rho": rho}
        phase, ray = known["vp45_phase_m_s"], known["vp_group_along_45deg_ray_m_s"]
        for options in ({"vp45": phase}, {"vp45": ray, "group": True}):
            found = stiffness_from_speeds(**speeds, **options)
            assert five_of(found) == pytest.approx(in_pa(medium), rel=1e-8)
        mistaken = stiffness_from_speeds(**speeds, vp45=ray).c13
        assert mistaken == pytest.approx(known["c13_if_group_mistaken_for_phase_Pa"], rel=1e-8)


def test_the_reference_stress_model(reference):
    known = reference["stress_model"]
    closed = rock_of(in_pa(known["crack_free_stiffness"]), known["density_kg_m3"])
    rock = CrackedRock(
        closed, snbt=known["snBT_1_Pa"], b=known["B"], eta=known["eta"], pc=known["Pc_Pa"]
    )
    found, excess = rock.at(known["pressure_Pa"]), rock.excess_compliance(known["pressure_Pa"])
    pairs = [(five_of(found), in_pa(known["stiffness"]))]
    pairs += [(getattr(found, name), known["thomsen"][name]) for name in THOMSEN]
    pairs += [(getattr(excess, k[1:4].lower()), v) for k, v in known["excess_compliance"].items()]
    pairs += zip(compliances(closed), known["crack_free_compliance"].values(), strict=True)
    for name, expected in known["velocities"].items():
        speeds = [lab.speed(c, name.split("_")[0]) for c in five_of(found)]
        pairs.append((np.sqrt(RHO / closed.rho) * np.array(speeds), expected))
    for ours, theirs in pairs:
        np.testing.assert_allclose(ours, theirs, rtol=1e-8)
