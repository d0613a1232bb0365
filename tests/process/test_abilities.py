"""Each optional ability, or its lack, through the real coordinator."""
import numpy as np
import pytest

from harness import Results, case_path, run, seam
from physics import relative_error
from swapping import drained_square, python_code

VARIANT = python_code("variants")
SOLVES = ["robin", "dirichlet", "neumann"]


def axis(low, high, cells):
    return {"from": low, "to": high, "cells": cells}


def halves(left=None, right=None, **changes):
    """The drained square. A half with options is the variant code, and any other is built in."""
    subdomains = {"left": {"x": axis(0, 0.5, 4), "y": axis(0, 1, 6), "steps": 8},
                  "right": {"x": axis(0.5, 1, 4), "y": axis(0, 1, 6), "steps": 8}}
    for subdomain, options in zip(subdomains.values(), (left, right)):
        if options is not None:
            subdomain.update(command=VARIANT, options=options)
    return {"time": {"end": 0.1, "windows": 2}, "scheme": {"diffusion": "lumped"}, "initial": 1,
            "materials": {"sand": {"porosity": 0.4, "diffusion": 0.2}},
            "boundary": [{"side": "all", "value": 0}], "subdomains": subdomains,
            "coupling": {"tolerance": 1e-10}, **changes}


def assert_same_field(results, reference):
    np.testing.assert_allclose(results.field()[2], reference.field()[2], rtol=0, atol=1e-8)


@pytest.mark.parametrize("abilities, settings", [
    (["robin"], []),
    pytest.param(["robin"], ["coupling.solver=jacobi"], marks=pytest.mark.slow),
    (SOLVES, ["coupling.method=schur"]),
    pytest.param(["dirichlet"], ["coupling.method=schur", "coupling.preconditioner=none"],
                 marks=pytest.mark.slow)])
def test_a_code_with_no_homogeneous_solve_gets_the_single_answer(tmp_path, abilities, settings):
    forcing = {"source": 3, "boundary": [{"side": "all", "value": 0.5}]}
    single = run(halves(**forcing), tmp_path / "single", single=True)
    coupled = run(halves(right={"abilities": abilities}, **forcing), tmp_path / "two", *settings)
    assert_same_field(coupled, single)


@pytest.mark.parametrize("options, setting, message", [
    ({"abilities": ["robin"]}, "coupling.method=schur", "use `method: schwarz`"),
    pytest.param({"abilities": ["dirichlet"]}, "coupling.method=schwarz", "use `method: schur`",
                 marks=pytest.mark.slow),
    ({"reaction": 5}, "coupling.solver=gmres", "anderson")])
def test_a_method_that_a_code_cannot_take_is_refused(tmp_path, options, setting, message):
    stderr = run(halves(right=options), tmp_path, setting, status=2).stderr
    assert message in stderr and '"right"' in stderr


def test_a_nonlinear_code_gets_its_single_answer_by_anderson_and_by_jacobi(tmp_path):
    options = {"reaction": 20}
    whole = {"x": axis(0, 1, 8), "y": axis(0, 1, 6), "steps": 8, "command": VARIANT,
             "options": options}
    single = run(halves(subdomains={"whole": whole}), tmp_path / "single")
    assert single.summary["mass"]["terms"]["sources"] < -0.05
    sweeps = {}
    for solver in ("auto", "jacobi"):
        coupled = run(halves(options, options), tmp_path / solver, f"coupling.solver={solver}")
        assert_same_field(coupled, single)
        sweeps[solver] = sum(coupled.summary["sweeps"])
    assert sweeps["auto"] < sweeps["jacobi"]


def test_a_mistake_in_options_is_shown_with_its_line(tmp_path):
    results = run(halves(right={"angel": 1}), tmp_path, status=2)
    lines = (tmp_path / "input.yaml").read_text().splitlines()
    line = 1 + next(at for at, text in enumerate(lines) if "angel" in text)
    assert f"input.yaml:{line}: subdomains.right.options.angel: is no option" in results.stderr


@pytest.mark.parametrize("method", ["schwarz", pytest.param("schur", marks=pytest.mark.slow)])
def test_a_code_brings_its_own_mesh_and_unequal_steps(tmp_path, method):
    errors = []
    for factor in (2, 4):
        case = halves(right={"box": [[0.5, 1, 3 * factor], [0, 1, 7 * factor]],
                             "ticks": [1, 4, 2] * factor})
        case["subdomains"]["left"] = {"x": axis(0, 0.5, 4 * factor), "y": axis(0, 1, 6 * factor),
                                      "steps": 8 * factor}
        for key in ("x", "y", "steps"):
            del case["subdomains"]["right"][key]
        results = run(case, tmp_path / str(factor), f"coupling.method={method}")
        assert results.summary["mass"]["error"] < 1e-13
        errors.append(relative_error(results, drained_square))
    assert errors[1] < 0.03 and errors[1] < 0.55 * errors[0]


def test_the_imbalance_that_no_code_can_take_back_is_reported(tmp_path):
    plain = {"abilities": ["robin", "homogeneous"]}
    loose = {"boundary": [], "initial": "x", "coupling": {"tolerance": 0.05}}
    results = run(halves(plain, plain, **loose), tmp_path / "neither")
    mass = results.summary["mass"]
    assert abs(mass["outstanding"]) > 1e-7
    assert mass["final"] + mass["outstanding"] == pytest.approx(0.2, abs=1e-14)
    assert mass["error"] == pytest.approx(abs(mass["outstanding"]) / 0.2, rel=0.01)

    mass = run(halves(right=plain, **loose), tmp_path / "one").summary["mass"]
    assert mass["returned"] > 1e-7 and mass["final"] == pytest.approx(0.2, abs=1e-14)


def test_turning_the_domain_to_an_oblique_angle_changes_nothing(tmp_path):
    summaries = []
    for angle in (0, 0.61):
        rotation = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
        boxes = {"left": [[0, 0.5, 4], [0, 1, 5]], "right": [[0.5, 1, 3], [0, 1, 8]]}
        case = halves(output={"probes": {"left": ([0.45, 0.3] @ rotation).tolist(),
                                         "right": ([0.55, 0.8] @ rotation).tolist()}})
        case["subdomains"] = {
            name: {"command": VARIANT, "steps": 2 * box[1][2],
                   "options": {"box": box, "angle": angle, "stream": "2*y-x"}}
            for name, box in boxes.items()}
        summaries.append(run(case, tmp_path / str(angle)).summary)
    straight, turned = summaries
    assert turned["probes"] == pytest.approx(straight["probes"], abs=1e-8)
    assert turned["mass"]["final"] == pytest.approx(straight["mass"]["final"], abs=1e-9)
    assert turned["mass"]["error"] < 1e-13 and turned["sweeps"] == straight["sweeps"]


@pytest.mark.parametrize("coarse, fine, method", [
    (2, 9, "schwarz"),
    pytest.param(1, 6, "schwarz", marks=pytest.mark.slow),
    pytest.param(1, 6, "schur", marks=pytest.mark.slow),
    pytest.param(2, 8, "schwarz", marks=pytest.mark.slow),
    pytest.param(2, 9, "schur", marks=pytest.mark.slow)])
def test_a_coarse_face_meets_fine_faces_whose_water_flows_both_ways(tmp_path, coarse, fine, method):
    eddies = {"stream": "sin(pi*x)*sin(3*pi*y)"}
    case = halves(eddies, eddies, boundary=[], coupling={"tolerance": 1e-11, "method": method})
    case["subdomains"]["left"]["y"]["cells"] = coarse
    case["subdomains"]["right"].update(y=axis(0, 1, fine), steps=6)
    np.testing.assert_allclose(run(case, tmp_path / "constant").field()[2], 1, rtol=1e-9)

    _, volumes, values = run(case, tmp_path / "step", "initial=(x>0.5)*2*y").field()
    assert volumes @ values == pytest.approx(0.5, abs=1e-13)
    assert values.min() > 0.01 and values.max() < 2


@pytest.mark.slow
def test_a_python_code_resumes_from_its_checkpoint(tmp_path):
    longer = ["time.end=0.2", "time.windows=4", "subdomains.left.steps=16",
              "subdomains.right.steps=16"]
    unbroken = run(halves(right={}), tmp_path / "unbroken", *longer)
    first = run(halves(right={}), tmp_path)
    seam("run", case_path(halves(right={}), tmp_path), "-o", first.folder, "--resume",
         *[f"--set={setting}" for setting in longer])
    assert_same_field(Results(first.folder), unbroken)
