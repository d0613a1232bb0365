"""The built-in solver tells of a coarse mesh, of long split steps and of harmful undershoots."""
import math
import re

import numpy as np
import pytest
from harness import run
from physics import axis, fixed_inlet, gaussian, halves

AUTO = ("auto", "auto")


def figures(results, about):
    """The errors that the warnings with these words give, as shares of the peak."""
    return [float(re.search(r"about (\d+)%", text)[1]) / 100
            for text in results.summary["warnings"] if about in text]


def true_error(results, exact):
    centres, _, values = results.field()
    wanted = exact(centres.T)
    return np.abs(values - wanted).max() / wanted.max()


def column(diffusion, steps, advection, **keys):
    """Cells of width 1, and water that crosses 100 of them."""
    case = halves({"velocity": [1, 0], "diffusion": diffusion}, length=200, cells=200, end=100,
                  steps=steps, windows="auto", tolerance=1e-5,
                  scheme={"advection": advection, "diffusion": "lumped"}, **keys)
    case["time"]["accuracy"] = 0.01
    case["subdomains"]["near"]["x"] = axis(0, 10, 10)
    case["subdomains"]["far"]["x"] = axis(10, 200, 190)
    return case


@pytest.mark.parametrize("diffusion, steps, advection, warned", [
    (0.05, AUTO, "auto", True), (0.5, AUTO, "auto", False), (1, AUTO, "upwind", True),
    (0.05, (400, 400), "tvd", True), (0.5, (400, 400), "upwind", True),
    (0, (100, 100), "upwind", False)])
def test_a_smeared_pulse_is_told_with_its_error(tmp_path, diffusion, steps, advection, warned):
    results = run(column(diffusion, steps, advection, initial="exp(-(x-40)^2/32)"), tmp_path)
    error = true_error(results, lambda x: gaussian(x, 100, [40], 16, [1], [[diffusion]]))
    if warned:
        assert error / 2 < max(figures(results, "too coarse")) < 2 * error
        assert "seam study mesh" in results.stderr
    else:
        assert error < 0.01 and figures(results, "too coarse") == []


@pytest.mark.parametrize("diffusion, end, warned", [(0.5, 15, True), (0.1, 100, True),
                                                    (2, 100, False)])
def test_the_error_of_centred_faces_is_told(tmp_path, diffusion, end, warned):
    case = column(diffusion, AUTO, "auto", initial="exp(-(x-40)^2/8)")
    results = run(case, tmp_path, "coupling.solver=gmres", f"time.end={end}", "time.accuracy=1e-3")
    error = true_error(results, lambda x: gaussian(x, end, [40], 4, [1], [[diffusion]]))
    told = figures(results, "too coarse")
    assert error / 2 < max(told) < 2 * error if warned else error < 0.01 and told == []


@pytest.mark.parametrize("diffusion, warned", [(0.02, True), (0.5, False)])
def test_a_smeared_front_is_told_with_its_error(tmp_path, diffusion, warned):
    case = column(diffusion, AUTO, "auto", boundary=[{"side": "xmin", "value": 1}])
    results = run(case, tmp_path, single=True)
    error = true_error(results, lambda x: fixed_inlet(x[0], 100, 1, diffusion))
    told = figures(results, "too coarse")
    assert error / 2 < told[0] < 2 * error if warned else error < 0.01 and told == []


def test_the_figure_does_not_depend_on_the_subdomains_that_a_pulse_has_crossed(tmp_path):
    case = column(0, AUTO, "auto", initial="exp(-(x-40)^2/32)")
    case["subdomains"]["far"]["split"] = [10, 1]
    whole, parts = (figures(run(case, tmp_path, single=single), "too coarse")
                    for single in (True, False))
    assert whole[0] / 2 <= max(parts) <= 2 * whole[0]


def test_smearing_across_an_oblique_flow_is_told(tmp_path):
    case = halves({"velocity": [1, 1], "dispersivity": [2, 0.1]}, length=50, cells=50, end=16,
                  steps=(64, 64), across={"y": axis(0, 50, 50)}, tolerance=1e-4,
                  initial="exp(-((x-12)^2+(y-12)^2)/12)")
    results = run(case, tmp_path, single=True)
    tensor = np.array([[1.05, 0.95], [0.95, 1.05]]) * np.sqrt(2)
    error = true_error(results, lambda x: gaussian(x, 16, [12, 12], 6, [1, 1], tensor))
    assert error / 2 < figures(results, "too coarse")[0] < 2 * error


def test_a_plume_that_has_passed_a_probe_and_left_is_still_told(tmp_path):
    case = column(0, (1600, 1600), "upwind", initial="exp(-(x-40)^2/32)")
    assert figures(run(case, tmp_path, "time.end=400"), "too coarse") == []
    assert figures(run(case, tmp_path, "time.end=400", "output.probes.p=[120, 0.5]"), "too coarse")


def test_a_plume_that_has_left_by_an_outlet_is_still_told(tmp_path):
    """The outlet's exact peak is 0.282, and this mesh gives 0.250."""
    case = {"time": {"end": 2000},
            "materials": {"s": {"porosity": 0.25, "velocity": [0.05, 0], "dispersivity": [1, 0.1]}},
            "boundary": [{"side": "xmin", "inflow": {"times": [0, 50], "values": [1, 0]}}],
            "subdomains": {"a": {"x": axis(0, 100, 20), "y": axis(0, 1, 1)}}}
    (told,) = figures(run(case, tmp_path), "too coarse")
    assert 0.11 / 2 < told < 0.11 * 2


@pytest.mark.parametrize("steps, warned", [(20, True), (500, False)])
def test_steps_that_flush_a_source_are_told(tmp_path, steps, warned):
    case = halves({"velocity": [1, 0], "diffusion": 0.1, "source": "x>10 && x<20 ? 0.1 : 0"},
                  length=50, cells=50, end=500, steps=(steps, steps), tolerance=1e-6,
                  scheme={"diffusion": "lumped"}, output={"probes": {"p": [22.5, 0.5]}})
    results = run(case, tmp_path)
    assert (abs(results.summary["probes"]["p"] - 1) > 0.05) == warned
    assert bool(figures(results, "splitting")) == warned


def test_an_undershoot_that_is_gone_before_any_output_is_not_told(tmp_path):
    case = halves({"diffusion": 1e-2}, cells=16, steps=(200, 200), end=4, tolerance=1e-6,
                  initial="abs(x-0.5)<0.125 ? 1 : 0")
    assert "negative" not in run(case, tmp_path).stderr
    early = run(case, tmp_path, "output.times=[0.02]")
    assert early.field(time=0.02)[2].min() < -0.01 and "negative" in early.stderr


def test_a_faint_probe_that_shows_only_undershoot_is_told(tmp_path):
    case = halves({"diffusion": 1e-2}, cells=32, steps=(40, 40), end=0.02, tolerance=1e-9,
                  initial="exp(-(x/0.05)^2)")
    assert "negative" not in run(case, tmp_path).stderr
    results = run(case, tmp_path, "output.probes.p=[0.203125, 0.5]")
    curve = results.table("probes")["p"]
    assert curve.min() < -0.1 * curve.max() and "negative" in results.stderr


@pytest.mark.parametrize("cells, warned", [(80, True), (320, False)])
@pytest.mark.parametrize("diffusion", ["rt0", "lumped"])
def test_a_probe_in_a_steep_tail_is_told_with_its_error(tmp_path, diffusion, cells, warned):
    at = 5 + 10 / cells
    case = {"time": {"end": 1}, "materials": {"clay": {"porosity": 1, "diffusion": 1}},
            "boundary": [{"side": "xmin", "value": 1}], "scheme": {"diffusion": diffusion},
            "subdomains": {"clay": {"x": axis(0, 20, cells), "y": axis(0, 1, 1)}},
            "output": {"probes": {"bright": [0.5, 0.5], "faint": [at, 0.5]}}}
    results = run(case, tmp_path)
    error = abs(results.table("probes")["faint"][-1] / math.erfc(at / 2) - 1)
    told = figures(results, f"the probe at [{at}, 0.5] lies in a tail")
    assert error / 2 < told[0] < 2 * error if warned else error < 0.02 and told == []
