"""Invariants of the coupling, on decompositions of every shape."""
import copy
import random

import numpy as np
import pytest
from harness import case_path, run, seam
from patchwork import cut

METHODS = ["schwarz", "schur"]
# A vortex about (0.5, 0.5) on a drift: water crosses most interfaces both ways.
SWIRL = ["0.2-(y-0.5)", "0.1+(x-0.5)"]


def box(x, y, **keys):
    """A subdomain from two (from, to, cells)."""
    axes = [dict(zip(("from", "to", "cells"), axis)) for axis in (x, y)]
    return {"x": axes[0], "y": axes[1], **keys}


def plume(subdomains, tolerance=1e-11, windows=2, **material):
    return {
        "time": {"end": 0.5, "windows": windows},
        "materials": {"sand": {"porosity": 0.5, "diffusion": 0.02, "velocity": SWIRL, **material}},
        "initial": "exp(-30*((x-0.4)^2+(y-0.45)^2))",
        "source": "x*y",
        "boundary": [{"side": "xmin", "value": 0.3}, {"side": "ymin", "inflow": 0.1}],
        "subdomains": subdomains,
        "coupling": {"tolerance": tolerance},
    }


def halves(left=6, right=6, cells=(8, 8), **keys):
    return {"left": box((0, 0.5, 4), (0, 1, cells[0]), steps=left, **keys),
            "right": box((0.5, 1, 4), (0, 1, cells[1]), steps=right, **keys)}


def assert_same_field(one, other, tolerance):
    centres, _, values = one.field()
    other_centres, _, other_values = other.field()
    np.testing.assert_allclose(centres, other_centres, atol=1e-12)
    np.testing.assert_allclose(values, other_values, atol=tolerance * np.abs(values).max())


@pytest.mark.parametrize("seed", range(12))
def test_any_decomposition_with_equal_steps_gives_the_single_answer(tmp_path, seed):
    generator = random.Random(seed)
    edges = [np.cumsum([0] + [generator.uniform(1, 3) for _ in range(10)]) for _ in "xy"]
    boxes = cut(generator, [0, 0], [6, 10], 2) + cut(generator, [6, 0], [10, 5], 2)
    if seed % 3:  # otherwise the union is an L
        boxes += cut(generator, [6, 5], [10, 10], 1)
    generator.shuffle(boxes)
    case = plume({
        f"part{number}": {"steps": 6, "substeps": 8, **{
            name: [{"from": float(edge[i] / edge[-1]), "to": float(edge[i + 1] / edge[-1]),
                    "cells": 1} for i in range(low[axis], high[axis])]
            for axis, (name, edge) in enumerate(zip("xy", edges))}}
        for number, (low, high) in enumerate(boxes)},
        windows=generator.choice([1, 2, 6]),
        diffusion=generator.choice([0.02, "0.001*100^x", [0.05, 0.001], "y<0.5 ? 0.03 : 0"]),
        porosity=generator.choice([0.6, "0.5+0.4*x*y"]))
    case["scheme"] = {"diffusion": generator.choice(["rt0", "lumped"])}
    case["coupling"].update([
        {"method": "schwarz"}, {"method": "schur"}, {"solver": "anderson"},
        {"method": "schur", "preconditioner": "none"}][seed % 4])
    assert_same_field(run(case, tmp_path / "coupled"),
                      run(case, tmp_path / "single", single=True), 1e-9)


@pytest.mark.parametrize("method", METHODS)
def test_steps_in_the_ratio_3_to_7_conserve_mass_and_give_first_order(tmp_path, method):
    def solve(left, right):
        results = run(plume(halves(left, right, substeps=4), windows=1),
                      tmp_path / str(left), f"coupling.method={method}")
        # The projections conserve mass by themselves: next to nothing is left to return.
        assert results.table("budget")["returned"][-1] < 1e-10
        assert abs(results.summary["mass"]["error"]) < 1e-12
        return results.field()[2]

    exact = solve(3000, 3000)
    errors = [np.linalg.norm(solve(3 * k, 7 * k) - exact) for k in (4, 8, 16)]
    assert np.log2(np.divide(errors[:-1], errors[1:])) == pytest.approx(1, abs=0.1)


def unrelated_meshes():
    return {"west": box((0, 0.5, 4), (0, 1, 3), steps=6),
            "southeast": box((0.5, 1, 3), (0, 0.45, 7), steps=14),
            "northeast": box((0.5, 1, 5), (0.45, 1, 4), steps=10)}


@pytest.mark.parametrize("method", METHODS)
def test_unrelated_meshes_and_steps_keep_constants(tmp_path, method):
    case = {**plume(unrelated_meshes()), "initial": 2, "source": 0,
            "boundary": [{"side": "all", "inflow": 2}]}
    values = run(case, tmp_path, f"coupling.method={method}").field()[2]
    np.testing.assert_allclose(values, 2, rtol=1e-9)


@pytest.mark.parametrize("method", METHODS)
def test_unrelated_meshes_and_steps_conserve_mass_with_none_returned(tmp_path, method):
    results = run(plume(unrelated_meshes(), diffusion="0.01*(1+5*y)"), tmp_path,
                  f"coupling.method={method}")
    assert results.table("budget")["returned"][-1] < 1e-10
    assert abs(results.summary["mass"]["error"]) < 1e-12


@pytest.mark.parametrize("method", METHODS)
def test_units_change_nothing(tmp_path, method):
    def solve(metre, second, mole):
        x, y = f"(x/{metre})", f"(y/{metre})"
        case = plume({"left": box((0, 0.5 * metre, 8), (0, metre, 16), steps=12),
                      "right": box((0.5 * metre, metre, 8), (0, metre, 16), steps=28)},
                     tolerance=1e-5, diffusion=f"0.02*{metre ** 2 / second}*(1+9*({x}>0.5))",
                     velocity=[f"({u.replace('x', x).replace('y', y)})*{metre / second}"
                               for u in SWIRL])
        case.update(initial=f"{mole}*exp(-30*(({x}-0.4)^2+({y}-0.45)^2))", source=0, boundary=[])
        results = run(case, tmp_path / str(metre), f"time.end={second / 2}",
                      f"coupling.method={method}")
        return results.table("convergence")["residual"], results.field()[2] / mole

    residuals, values = solve(1, 1, 1)
    other_residuals, other_values = solve(1e-3, 3e10, 1e-15)
    np.testing.assert_allclose(other_residuals, residuals, rtol=1e-3)
    np.testing.assert_allclose(other_values, values, atol=1e-9)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("diffusion", [0, "x<0.5 ? 0.02 : 0", "x<0.5 ? 1e-30 : 0.02"])
def test_zero_diffusion_gives_the_single_answer(tmp_path, method, diffusion):
    case = plume(halves(substeps=3), diffusion=diffusion)
    assert_same_field(run(case, tmp_path / "coupled", f"coupling.method={method}"),
                      run(case, tmp_path / "single", single=True), 1e-9)


@pytest.mark.parametrize("method", METHODS)
def test_a_case_that_is_zero_everywhere_takes_one_sweep_a_window(tmp_path, method):
    case = {**plume(halves()), "initial": 0, "source": 0, "boundary": []}
    summary = run(case, tmp_path, f"coupling.method={method}").summary
    assert summary["sweeps"] == [1, 1]
    assert (summary["min"], summary["max"], summary["mass"]["error"]) == (0, 0, 0)


def test_reuse_survives_a_steady_state_and_a_source_that_starts_late(tmp_path):
    case = plume(halves(900, 1500), tolerance=1e-8, windows=300)
    case.update(source="t>45 ? exp(-9*x) : 0", output={"probes": {"p": [0.55, 0.5]}})
    kept, fresh = (run(case, tmp_path / reuse, "time.end=60", f"coupling.reuse={reuse}")
                   for reuse in ("true", "false"))
    np.testing.assert_allclose(kept.table("probes")["p"], fresh.table("probes")["p"], atol=1e-6)
    assert sum(kept.summary["sweeps"]) < sum(fresh.summary["sweeps"]) / 3
    assert min(kept.summary["sweeps"]) == 1


@pytest.mark.parametrize("robin", [1e-5, 1e4])
def test_poor_robin_parameters_do_not_end_the_iteration_early(tmp_path, robin):
    case = plume(halves(substeps=3), tolerance=1e-5)
    assert_same_field(run(case, tmp_path / "coupled", f"coupling.robin=[{robin}, {robin}]",
                          "coupling.max_iterations=2000"),
                      run(case, tmp_path / "single", single=True), 1e-4)


def well_mixed(diffusion):
    """Between closed walls, a residual that looks small stands for much mass."""
    return {**plume(halves(substeps=3), tolerance=1e-6, diffusion=diffusion), "boundary": []}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("diffusion", [1e2, 1e5, 1e9])
def test_fast_diffusion_gives_the_single_answer(tmp_path, method, diffusion):
    assert_same_field(run(well_mixed(diffusion), tmp_path / "coupled", f"coupling.method={method}"),
                      run(well_mixed(diffusion), tmp_path / "single", single=True), 1e-4)


@pytest.mark.parametrize("diffusion", [1e14, 1e22])
def test_diffusion_too_fast_for_schwarz_is_not_taken_for_convergence(tmp_path, diffusion):
    results = run(well_mixed(diffusion), tmp_path / "coupled", status=None)
    if "method: schur" not in results.stderr:
        assert_same_field(results, run(well_mixed(1e9), tmp_path / "single", single=True), 1e-4)


def test_schur_converges_on_modes_that_its_preconditioner_misses(tmp_path):
    """Only the side that hardly diffuses can see the difference between its faces."""
    case = plume(halves(cells=(8, 1)), tolerance=1e-9, velocity=[0, 0],
                 diffusion="x<0.5 ? 1e-8 : 0.05")
    assert_same_field(run(case, tmp_path / "with", "coupling.method=schur"),
                      run(case, tmp_path / "without", "coupling.method=schur",
                          "coupling.preconditioner=none"), 1e-6)


def test_auto_steps_fit_common_windows(tmp_path):
    case = plume(halves("auto", 35), windows="auto")
    case["subdomains"]["left"]["x"]["cells"] = 40
    results = run(case, tmp_path / "auto")
    fine = run(case, tmp_path / "fine", "subdomains.*.steps=1400")
    assert 35 % len(results.summary["sweeps"]) == 0
    assert_same_field(results, fine, 0.05)


@pytest.mark.parametrize("settings, words", [
    (["coupling.max_iterations=2"], ["did not converge in 2 iterations", "max_iterations"]),
    (["coupling.tolerance=1e-19"], ["stops at", "coupling.tolerance"]),
    (["coupling.solver=jacobi", "coupling.robin=[30, 0.01]",
      "materials.sand.diffusion=1e-4+(x<0.5)"], ["diverged", "solver: gmres"]),
])
def test_an_iteration_that_fails_exits_3_with_advice(tmp_path, settings, words):
    results = run(plume(halves()), tmp_path, *settings, status=3)
    assert all(word in results.stderr for word in words), results.stderr


def moved(**changes):
    case = plume(halves())
    case["subdomains"]["right"] = {**copy.deepcopy(case["subdomains"]["right"]), **changes}
    return case


@pytest.mark.parametrize("case, words", [
    (moved(x={"from": 0.501, "to": 1, "cells": 4}),
     ["subdomains.right:", "touches no other", "is 0.001;"]),
    (moved(y={"from": 0, "to": 0.7, "cells": 4}), ["subdomains.left:", "60%", "cell edge"]),
    ({**moved(), "output": {"probes": {"far": [1.5, 0.5]}}},
     ["output.probes.far:", "(1.5, 0.5) is outside"]),
    ({**moved(), "materials": {"a": {"porosity": 1, "velocity": [1, 0]},
                               "b": {"porosity": 1, "velocity": [2, 0]}},
      "zones": [{"material": "a"}, {"material": "b", "x": [0.5, 1]}]},
     ["flows disagree", "0.125 leaves", "0.25 enters"]),
    ({**moved(), "scheme": {"advection": "tvd"}, "coupling": {"solver": "gmres"}},
     ["coupling.solver:", "nonlinear", "anderson"]),
])
def test_subdomains_that_do_not_fit_are_refused(tmp_path, case, words):
    message = seam("check", case_path(case, tmp_path), status=2).stderr
    assert all(word in message for word in ["input.yaml:", *words]), message
