"""The built-in solver: the paper's reference values, and each term of the equation."""
import math
import re

import numpy as np
import pytest

from harness import case_path, run, seam
from physics import METHODS, axis, halves, last, relative_error, table_integral

BOTH_METHODS = pytest.mark.parametrize("method", METHODS)
SQUARE = {"y": axis(0, 1, 6)}


@pytest.mark.parametrize("substeps, scheme, expected", [
    (1, "rt0", [2.7469228524e-2, 1.0522378632e-1, 9.0558678216e-2, 6.7001427986e-2]),
    (2, "rt0", [2.7372453200e-2, 1.0488563115e-1, 9.0109859419e-2, 6.6591397721e-2]),
    ("auto", "rt0", [2.7372453200e-2, 1.0488563115e-1, 9.0109859419e-2, 6.6591397721e-2]),
    (2, "lumped", [2.7362395627e-2, 1.0497376975e-1, 9.0160366116e-2, 6.6579762644e-2])])
def test_one_domain_matches_the_reference_values(tmp_path, substeps, scheme, expected):
    results = run("two-domain.yaml", tmp_path, f"subdomains.left.substeps={substeps}",
                  f"subdomains.right.substeps={substeps}", f"scheme.diffusion={scheme}",
                  single=True)
    summary = results.summary
    assert [summary["mass"]["final"], summary["max"], *summary["probes"].values()] == pytest.approx(
        expected, rel=1e-8)
    assert ("Courant number is 1.5" in results.stderr) == (substeps == 1)
    assert "negative" not in results.stderr


@pytest.mark.slow
@pytest.mark.parametrize("case, mass, probes", [
    ("near-field", 1.6e-2, [1.1158572e-2, 1.1164080e-2, 1.1078811e-2]),
    ("surface-storage", 88.5797, [0.993643, 0.0853920, 0.0259386])])
def test_one_domain_matches_the_waste_cases(tmp_path, case, mass, probes):
    summary = run(f"{case}.yaml", tmp_path, single=True).summary
    assert summary["mass"]["final"] == pytest.approx(mass, rel=1e-5)
    assert list(summary["probes"].values()) == pytest.approx(probes, rel=1e-5)


@pytest.mark.parametrize("origin", [0, 512345.6])
def test_a_courant_number_of_one_moves_a_front_a_cell_a_step(tmp_path, origin):
    case = halves({"porosity": 0.3, "velocity": [0.3, 0]}, steps=(7, 7), end=7 * 0.7,
                  boundary=[{"side": "xmin", "inflow": 1}])
    case["subdomains"]["near"]["x"] = axis(origin, origin + 3.5, 5)
    case["subdomains"]["far"]["x"] = axis(origin + 3.5, origin + 7, 5)
    assert run(case, tmp_path).field()[2] == pytest.approx([1] * 7 + [0] * 3, abs=1e-8)


@BOTH_METHODS
@pytest.mark.parametrize("dimension", [2, 3])
def test_a_linear_field_is_exact_with_a_full_tensor(tmp_path, method, dimension):
    diffusion = np.array([[2, 0.7, -0.4], [0.7, 1, 0.3], [-0.4, 0.3, 1.5]])[:dimension, :dimension]
    slope = np.array([1, -2, 3])[:dimension]
    field = "5+x-2*y" + "+3*z" * (dimension == 3)
    across = {name: axis(0, 1, 4, ratio=1.3) for name in "yz"[:dimension - 1]}
    case = halves({"diffusion": diffusion.tolist()}, method=method, across=across, initial=field,
                  tolerance=1e-12,
                  boundary=[{"side": "all", "value": field},
                            {"side": "ymax", "flux": -float(diffusion[1] @ slope)}])
    assert relative_error(run(case, tmp_path), lambda x, y, z: 5 + x - 2 * y + 3 * z) < 1e-9


def test_dispersivities_give_the_tensor_of_the_darcy_velocity(tmp_path):
    # |u| = 0.5, so D = 0.01 + 0.5 (0.02 I + 0.18 n n') with n = (0.6, -0.8).
    fields = [
        run(halves({"porosity": 0.25, "velocity": [0.3, -0.4], **material}, across=SQUARE, end=0.2,
                   initial="x*y"), tmp_path).field()[2]
        for material in ({"diffusion": 0.01, "dispersivity": [0.2, 0.02]},
                         {"diffusion": [[0.0524, -0.0432], [-0.0432, 0.0776]]})]
    assert fields[0] == pytest.approx(fields[1], abs=1e-9)


def test_retardation_slows_the_clock(tmp_path):
    fields = [
        run(halves({"velocity": [0.5, 0], "diffusion": 0.05, "retardation": factor}, end=factor,
                   boundary=[{"side": "xmin", "value": 1}]), tmp_path).field()[2]
        for factor in (1, 7)]
    assert fields[0] == pytest.approx(fields[1], abs=1e-9)


@BOTH_METHODS
@pytest.mark.parametrize("steps, diffusion", [((2, 2), 0.3), ((3, 2), 0)])
def test_decay_with_a_source_is_exact_over_many_half_lives_a_step(tmp_path, method, steps,
                                                                  diffusion):
    case = halves({"porosity": 0.2, "retardation": 3, "half_life": 0.1, "diffusion": diffusion},
                  steps=steps, method=method, tolerance=1e-12, initial=1000, source=0.6)
    results = run(case, tmp_path)
    exact = 1000 / 2 ** 10 + (1 - 2 ** -10) * 0.1 / math.log(2)
    assert results.field()[2] == pytest.approx(exact, rel=1e-9)
    assert last(results, "decay") == pytest.approx(0.6 * (exact - 1000) - 0.6, rel=1e-11)
    assert ("longer than the half-life" in results.stderr) == (diffusion > 0)


def test_long_steps_reach_the_steady_state_of_diffusion_with_decay(tmp_path):
    case = halves({"diffusion": 1, "decay": 9}, cells=80, steps=(6, 4), end=20,
                  boundary=[{"side": "xmin", "value": 1}])
    assert relative_error(run(case, tmp_path),
                          lambda x, *_: np.cosh(3 * (1 - x)) / np.cosh(3)) < 5e-4


def test_long_steps_reach_the_steady_state_of_advection_with_decay(tmp_path):
    case = halves({"velocity": [1, 0], "decay": 3}, cells=128, steps=(4, 4), end=2,
                  boundary=[{"side": "xmin", "inflow": 1}])
    results = run(case, tmp_path, single=True)
    assert relative_error(results, lambda x, *_: np.exp(-3 * x)) < 1e-4
    assert last(results, "boundary xmin") == pytest.approx(2, rel=1e-13)
    assert abs(results.summary["mass"]["error"]) < 1e-13


@BOTH_METHODS
@pytest.mark.parametrize("interpolation", ["step", "linear"])
def test_a_table_off_every_time_grid_injects_exactly_its_mass(tmp_path, method, interpolation):
    times, values = [0.0731, 0.0842, 0.4177, 0.9013], [40, 1, 3, 0.5]
    table = {"times": times, "values": values, "interpolation": interpolation}
    case = halves({"conductivity": 1, "diffusion": 0.01, "decay": 0.3}, steps=(7, 3), method=method,
                  across=SQUARE, source=table,
                  flow={"boundary": [{"side": "xmin", "flux": -0.25}, {"side": "xmax", "head": 0}]},
                  wells=[{"at": [0.5, 0.3], "rate": 0.125, "concentration": table}],
                  boundary=[{"side": "xmin", "inflow": table}, {"side": "ymax", "flux": table}])
    results = run(case, tmp_path)
    mass = table_integral(times, values, 1, interpolation)
    terms = [last(results, term) for term in ("sources", "wells", "boundary xmin", "boundary ymax")]
    assert terms == pytest.approx([mass, mass / 8, mass / 4, -mass], rel=1e-12)
    assert abs(results.summary["mass"]["error"]) < 1e-12


def test_boundary_values_and_sources_follow_time(tmp_path):
    exact = "1+x+y+t+t*x+t*y"
    case = halves({"diffusion": 1}, steps=(5, 5), across=SQUARE, initial="1+x+y", source="1+x+y",
                  boundary=[{"side": "all", "value": exact}])
    assert relative_error(run(case, tmp_path), lambda x, y, _: 2 * (1 + x + y)) < 1e-9
    results = run(halves({"diffusion": 1}, source="6*t*x"), tmp_path)
    assert results.summary["mass"]["final"] == pytest.approx(1.5, rel=1e-12)


def test_a_grid_keeps_its_mass_on_a_mesh_that_it_does_not_fit(tmp_path):
    np.savetxt(tmp_path / "start.txt", [[1, 2, 4], [8, 16, 32]])
    grid = {"file": "start.txt", "x": axis(0, 1, 3), "y": axis(0, 1, 2)}
    results = run(halves({}, across={"y": axis(0, 1, 5)}, initial=grid), tmp_path)
    assert results.summary["mass"]["initial"] == pytest.approx(63 / 6, rel=1e-14)
    assert results.field()[2][[0, 7, 39]] == pytest.approx([1, 4, 32])


def test_a_swirl_keeps_a_constant_constant(tmp_path):
    swirl = ["sin(pi*x)*cos(pi*y)", "-cos(pi*x)*sin(pi*y)"]
    results = run(halves({"velocity": swirl}, cells=4, across={"y": axis(0, 1, 3)}, initial=1),
                  tmp_path)
    assert results.field()[2] == pytest.approx(1, abs=1e-9)


@BOTH_METHODS
def test_one_masked_mesh_gives_the_answer_of_an_l_shaped_union(tmp_path, method):
    case = halves({"conductivity": "1+x", "diffusion": 0.02}, steps=(40, 40), across=SQUARE,
                  method=method, initial="x+y", boundary=[{"side": "ymax", "value": 2}],
                  flow={"boundary": [{"side": "xmin", "head": 1}, {"side": "xmax", "head": 0}]})
    case["subdomains"]["far"]["y"] = axis(0, 0.5, 3)
    for subdomain in case["subdomains"].values():
        subdomain["substeps"] = 3
    single = run(case, tmp_path, single=True).field()[2]
    assert len(single) == 36
    assert run(case, tmp_path).field()[2] == pytest.approx(single, abs=1e-8)


@BOTH_METHODS
def test_rt0_warns_once_of_negative_values_and_lumped_keeps_the_bounds(tmp_path, method):
    case = halves({"diffusion": 1e-3, "velocity": [0.01, 0]}, cells=16, windows=4, across=SQUARE,
                  method=method, initial="abs(x-0.5)<0.25 ? 1 : 0", output={"every": 0.25})
    results = run(case, tmp_path)
    assert results.summary["min"] < -1e-3
    assert results.stderr.count("negative") == 1 and "lumped" in results.stderr
    assert "negative" not in run(case, tmp_path, "initial=x-0.5").stderr
    results = run(case, tmp_path, "scheme.diffusion=lumped")
    values = np.array([results.field(time=time)[2] for time in results.snapshots()])
    assert -1e-10 <= values.min() and values.max() <= 1 + 1e-10
    assert "negative" not in results.stderr


@BOTH_METHODS
def test_corrections_on_strips_give_the_answer_of_one_domain(tmp_path, method):
    case = halves({"diffusion": 1e-3, "velocity": [0.1, -0.05], "decay": 0.5}, cells=160,
                  steps=(40, 40), windows=10, across={"y": axis(0, 1, 20)}, method=method,
                  initial="exp(-50*(x-0.5)^2)*y")
    single = run(case, tmp_path, single=True).field()[2]
    results = run(case, tmp_path)
    assert results.field()[2] == pytest.approx(single, abs=1e-9)
    cells = re.findall(r"corrections to \S+ are solved on (\d+) of 1600",
                       (results.folder / "logs/near.log").read_text())
    assert cells and max(map(int, cells)) < 600


def test_a_preview_with_the_real_data_leaves_one_full_sweep_a_window(tmp_path):
    """A preview that lacked any of these data would miss, and its full sweep with it."""
    case = halves({"diffusion": 1e-3, "velocity": [0.1, 0], "decay": 0.5}, cells=160,
                  steps=(40, 40), windows=10, across={"y": axis(0, 1, 20)},
                  initial="exp(-50*(x-0.5)^2)*y", source="x*y*(1+sin(20*t))",
                  boundary=[{"side": "ymin", "value": "x*(1+t)"}, {"side": "ymax", "flux": -0.01}])
    single = run(case, tmp_path, single=True).field()[2]
    results = run(case, tmp_path, "coupling.tolerance=1e-6")
    assert results.field()[2] == pytest.approx(single, abs=1e-5)
    log = (results.folder / "logs/near.log").read_text()
    assert int(re.search(r"previews to \S+ are solved on (\d+) of 1600", log)[1]) < 800
    history = results.table("convergence")
    for window in range(1, 11):
        assert (np.diff(history["residual"][history["window"] == window]) < 0).all()


def test_too_few_substeps_end_in_a_blow_up_with_the_remedy(tmp_path):
    case = halves({"velocity": [40, 0]}, cells=40, boundary=[{"side": "xmin", "inflow": 1}])
    results = run(case, tmp_path, "subdomains.near.substeps=1", "subdomains.far.substeps=1",
                  single=True, status=3)
    assert re.search("blew up.*Courant number of 133.*substeps: auto", results.stderr)


def test_constant_coefficients_keep_the_separable_solver_beside_varying_ones(tmp_path):
    case = halves({"diffusion": "x<0.5 ? 1 : 1+9*y"}, cells=40, across={"y": axis(0, 1, 20)})
    plan = seam("check", case_path(case, tmp_path)).stdout
    assert len(re.findall(r"\bseparable:", plan)) == 1


def test_the_field_files_hold_each_cells_properties(tmp_path):
    case = halves({"porosity": 0.5, "velocity": [0.25, 0]})
    case["materials"]["clay"] = {"porosity": 0.1, "retardation": 4, "velocity": [0.25, 0]}
    case["zones"] = [{"material": "clay"}, {"material": "ground", "x": [0.2, 0.6]}]
    results = run(case, tmp_path)
    clay = np.array([1, 1, 0, 0, 0, 1, 1, 1])
    assert results.field("material")[2].ravel() == pytest.approx(clay)
    assert results.field("porosity")[2].ravel() == pytest.approx(0.5 - 0.4 * clay)
    assert results.field("capacity")[2].ravel() == pytest.approx(0.5 - 0.1 * clay)
    assert results.field("velocity")[2][:, 0] == pytest.approx(0.25)
