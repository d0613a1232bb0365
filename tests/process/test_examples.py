"""The example codes, coupled through the real coordinator, against exact solutions."""
import json
import subprocess

import numpy as np
import pytest
import yaml

from harness import BUILD, CONFIGS, ROOT, run, seam
from physics import relative_error
from swapping import drained_square

TWO_DOMAIN = {"mass": 2.7472379951e-2, "a": 9.0558679740e-2, "b": 6.7027212985e-2}


def refined(name, factor):
    case = yaml.safe_load((CONFIGS / name).read_text())
    for name, subdomain in case["subdomains"].items():
        subdomain["steps"] = factor * subdomain.get("steps", 100 if name == "left" else 40)
        for axis in "xy":
            subdomain[axis]["cells"] *= factor
    return case


def test_the_c_example_is_under_150_lines():
    assert len((ROOT / "subdomain/examples/minimal.c").read_text().splitlines()) < 150


def test_three_languages_conserve_mass_and_converge_at_first_order(tmp_path):
    errors = []
    for factor in (1, 2, 4):
        results = run(refined("three-codes.yaml", factor), tmp_path / str(factor))
        errors.append(relative_error(results, drained_square))
        _, volumes, values = results.field()
        lost = results.summary["mass"]["terms"]["boundary"]
        assert 0.4 * volumes @ values == pytest.approx(0.4 + lost, abs=1e-13)
    assert errors[0] < 0.03
    assert min(np.log2(np.divide(errors[:-1], errors[1:]))) >= 1


@pytest.mark.parametrize("name, velocity", [("example-c.yaml", (0, 0)),
                                            ("example-fortran.yaml", (0.5, -0.2))])
def test_compiled_examples_converge_to_the_exact_solution(tmp_path, name, velocity):
    errors = []
    for factor in (1, 2):
        results = run(refined(name, factor), tmp_path / str(factor))
        errors.append(relative_error(results, lambda *at: drained_square(*at, velocity=velocity)))
        assert results.summary["mass"]["error"] < 1e-13
    assert errors[1] < 0.02 and errors[1] < 0.55 * errors[0]


@pytest.mark.parametrize("code", ["c", "fortran", "python",
                                  pytest.param("fenicsx", marks=pytest.mark.slow)])
def test_examples_meet_the_accuracy_with_steps_that_seam_chooses(tmp_path, code):
    """The reference is extrapolated from given steps, at which each example is first order."""
    settings = [f"subdomains.right.command=seam-example-{code}", "subdomains.*.x.cells=4",
                "subdomains.*.y.cells=7", "time.end=0.05", "output.every=0.01",
                "time.accuracy=3e-3"]

    def probe(steps):
        results = run("example-c.yaml", tmp_path / str(steps), *settings,
                      f"subdomains.*.steps={steps}")
        table = results.table("probes")
        return np.interp(np.arange(1, 6) / 100, table["time"], table["right"]), results

    exact = 2 * probe(100)[0] - probe(50)[0]
    found, results = probe("auto")
    assert results.summary["accuracy"]["target"] == 3e-3 and "not controlled" not in results.stderr
    assert abs(found - exact).max() < 2 * 3e-3
    assert results.summary["mass"]["error"] < 1e-6


@pytest.mark.parametrize("name", ["example-python.yaml",
                                  pytest.param("example-fenicsx.yaml", marks=pytest.mark.slow)])
def test_another_code_replaces_the_right_half_of_two_domain(tmp_path, name):
    summary = run(name, tmp_path).summary
    assert summary["probes"]["a"] == pytest.approx(TWO_DOMAIN["a"], rel=1e-4)
    assert summary["probes"]["b"] == pytest.approx(TWO_DOMAIN["b"], rel=1e-2)
    assert summary["mass"]["final"] == pytest.approx(TWO_DOMAIN["mass"], rel=5e-3)
    assert summary["mass"]["error"] < 1e-8


@pytest.mark.slow
def test_fenicsx_converges_to_the_exact_solution(tmp_path):
    errors = []
    for factor in (2, 4):
        case = refined("example-fortran.yaml", factor)
        case["subdomains"]["right"].update(command="seam-example-fenicsx",
                                           options={"size": 0.03 / factor})
        mass = run(case, tmp_path / str(factor)).summary["mass"]["final"]
        centres = np.stack(np.meshgrid(*[np.arange(0.5, 200) / 200] * 2), axis=-1).reshape(-1, 2)
        errors.append(abs(mass / 0.4 / drained_square(*centres.T, velocity=(0.5, -0.2)).mean() - 1))
    assert errors[1] < 0.02 and errors[1] < 0.55 * errors[0]


def test_without_flow_the_numpy_code_is_the_lumped_scheme_in_3d(tmp_path):
    axes = {"y": {"from": 0, "to": 1, "cells": 4, "ratio": 1.3},
            "z": {"from": 0, "to": 2, "cells": 3}, "steps": 6}
    case = {"time": {"end": 1, "windows": 2}, "scheme": {"diffusion": "lumped"},
            "materials": {"a": {"porosity": 0.3, "diffusion": [0.1, 0.2, 0.05], "initial": 2},
                          "b": {"porosity": 0.2, "diffusion": 0.02, "retardation": 3}},
            "zones": [{"material": "a"}, {"material": "b", "y": [0.4, 1]}],
            "source": {"times": [0.1, 0.55], "values": [2, 0]},
            "boundary": [{"side": "xmax", "value": 1}, {"side": "zmin", "flux": -0.1}],
            "subdomains": {"left": {"x": {"from": 0, "to": 1, "cells": 3}, **axes},
                           "right": {"x": {"from": 1, "to": 2, "cells": 4}, **axes}},
            "coupling": {"tolerance": 1e-11}}
    single = run(case, tmp_path / "single", single=True)
    coupled = run(case, tmp_path / "coupled", "subdomains.right.command=seam-example-python")
    np.testing.assert_allclose(coupled.field()[2], single.field()[2], rtol=1e-9)


@pytest.mark.slow
def test_the_numpy_code_takes_computed_flows_and_keeps_a_constant(tmp_path):
    results = run("example-c.yaml", tmp_path, "subdomains.right.command=seam-example-python",
                  "materials.sand.conductivity=exp(3*x*y)", "boundary=[{side: all, inflow: 1}]",
                  "flow.boundary=[{side: xmin, head: 1+y}, {side: ymax, head: 0}]",
                  "coupling.tolerance=1e-10", "subdomains.*.steps=40")
    np.testing.assert_allclose(results.field()[2], 1, rtol=1e-8)


@pytest.mark.slow
def test_the_time_order_study_works_on_other_codes(tmp_path):
    done = seam("study", "time-order", CONFIGS / "three-codes.yaml", "--json", "-o", tmp_path / "a")
    assert min(grid["order_c"] for grid in json.loads(done.stdout)["grids"]) > 0.75


@pytest.mark.parametrize("reuse, most", [("false", 26.4), ("true", 8)])
def test_partitioned_heat_is_accurate_in_few_sweeps(tmp_path, reuse, most):
    results = run("partitioned-heat.yaml", tmp_path, f"coupling.reuse={reuse}")
    error = relative_error(
        results, lambda x, y, z: 2.2 + (np.sin(1) + np.cos(1)) * x**2 + 3 * y**2)
    assert error < 5e-4
    assert len(results.summary["sweeps"]) == 32 and np.mean(results.summary["sweeps"]) <= most


UNSUPPORTED = {
    "materials.sand.dispersivity=[1, 0.1]": "materials",
    "materials.sand.half_life=2": "materials",
    "materials.sand.diffusion=[[1, 0.1], [0.1, 1]]": "materials",
    "wells=[{at: [0.7, 0.5], rate: 0}]": "wells",
    "subdomains.right.substeps=3": "subdomains.right.substeps",
    "subdomains.right.options={order: 2}": "subdomains.right.options"}
NEEDS_FIELDS = {"initial=x": "initial", "source=x": "source", "boundary.0.value=t": "boundary.0",
                "boundary.0.side=xmax": "boundary.0", "boundary.0.y=[0, 0.5]": "boundary.0",
                "materials.sand.porosity=0.1+x": "materials"}


@pytest.mark.parametrize("code, setting, key", [
    *[(code, *item) for code in ("c", "fortran") for item in (UNSUPPORTED | NEEDS_FIELDS).items()],
    ("c", "materials.sand.velocity=[1, 0]", "materials"),
    ("fortran", "scheme.advection=tvd", "scheme.advection"),
    ("python", "materials.sand.dispersivity=[1, 0.1]", "materials.sand.dispersivity"),
    *[pytest.param(code, *item, marks=pytest.mark.slow)
      for code in ("python", "fenicsx") for item in UNSUPPORTED.items()
      if code != "python" or "half_life" not in item[0]]])
def test_examples_reject_what_they_do_not_support(tmp_path, code, setting, key):
    results = run("example-c.yaml", tmp_path, f"subdomains.right.command=seam-example-{code}",
                  setting, status=2)
    assert f": {key}" in results.stderr


@pytest.mark.parametrize("code", ["c", "fortran", "python"])
def test_an_example_run_by_hand_says_what_it_needs(code):
    done = subprocess.run([BUILD / "bin" / f"seam-example-{code}"], capture_output=True, text=True)
    assert done.returncode == 2 and "--connect" in done.stderr
