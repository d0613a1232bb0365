"""Cases at the limits of the coupling, with right answers that do not come from it."""
import numpy as np
import pytest
from harness import run
from patchwork import examine, overshoot, patchwork_site
from test_coupling import METHODS, box

GIVEN = ["subdomains.*.steps=100", "time.windows=1"]
STEPS = pytest.mark.parametrize("steps", [GIVEN, []], ids=["given", "automatic"])
TOLERANCE = 1e-6  # the default
EACH_METHOD = pytest.mark.parametrize("method", METHODS)


def solve(case, folder, method, *settings):
    return run(case, folder, f"coupling.method={method}", *settings)


@EACH_METHOD
@STEPS
def test_a_closed_box_runs_to_equilibrium(tmp_path, method, steps):
    case = {"time": {"end": 50}, "materials": {"a": {"porosity": 0.3, "diffusion": 1}},
            "initial": "x < 0.2",
            "subdomains": {"left": box((0, 0.5, 5), (0, 1, 4)),
                           "right": box((0.5, 1, 5), (0, 1, 4))}}
    summary = solve(case, tmp_path, method, *steps).summary
    assert [summary["min"], summary["max"]] == pytest.approx([0.2, 0.2], rel=1e-5)


@EACH_METHOD
def test_a_pulse_may_come_and_go_within_a_window(tmp_path, method):
    case = {"time": {"end": 1500}, "output": {"probes": {"well": [25, 0.5]}},
            "materials": {"sand": {"porosity": 0.3, "velocity": [0.1, 0], "diffusion": 0.01}},
            "boundary": [{"side": "xmin", "inflow": {"times": [0, 30], "values": [1, 0]}}],
            "subdomains": {"near": box((0, 20, 10), (0, 1, 1)),
                           "far": box((20, 40, 10), (0, 1, 1))}}
    coupled = solve(case, tmp_path / "coupled", method, *GIVEN)
    single = run(case, tmp_path / "single", *GIVEN, single=True).table("probes")["well"]
    assert single.max() > 0.1 and max(coupled.summary["sweeps"]) <= 40
    np.testing.assert_allclose(coupled.table("probes")["well"], single, atol=1e-6)


@EACH_METHOD
@STEPS
def test_returned_mass_does_not_outlive_35_half_lives(tmp_path, method, steps):
    case = {"time": {"end": 35}, "initial": "x < 1",
            "materials": {"clay": {"porosity": 0.2, "diffusion": "x < 2 ? 10 : 1", "half_life": 1}},
            "subdomains": {"near": box((0, 2, 10), (0, 5, 1)), "far": box((2, 40, 38), (0, 5, 1))}}
    summary = solve(case, tmp_path, method, *steps).summary
    assert summary["mass"]["final"] == pytest.approx(2 ** -35, rel=1e-3 if steps else 1e-2, abs=0)


@pytest.mark.parametrize("method, most", [("schwarz", 40), ("schur", 80)])
@pytest.mark.parametrize("cells, split", [
    ([24, 24], [6, 6]),
    pytest.param([48, 48], [16, 16], marks=pytest.mark.slow),
    pytest.param([128, 4], [64, 1], marks=pytest.mark.slow)])
def test_diffusion_may_cross_every_subdomain_in_a_step(tmp_path, method, most, cells, split):
    case = {"time": {"end": 2, "windows": 1}, "materials": {"a": {"porosity": 1, "diffusion": 1}},
            "boundary": [{"side": "xmin", "y": [0.5, 1], "value": 1}, {"side": "xmax", "value": 0}],
            "subdomains": {"all": box((0, 1, cells[0]), (0, 1, cells[1]), split=split, steps=5)},
            "output": {"probes": {"middle": [0.51, 0.51], "corner": [0.9, 0.1]}}}
    summary = solve(case, tmp_path / "coupled", method).summary
    assert summary["sweeps"][0] <= most
    single = run(case, tmp_path / "single", single=True).summary
    assert summary["probes"] == pytest.approx(single["probes"], rel=1e-4)


def flat_layers(upper_cells):
    """The answer is the same at every height."""
    return {"time": {"end": 1e6}, "materials": {"clay": {"porosity": 0.15, "diffusion": 1.5e-4}},
            "initial": "x < 200", "scheme": {"diffusion": "lumped"},
            "subdomains": {"low": box((0, 800, 32), (0, 10, 5), steps=50),
                           "high": box((0, 800, upper_cells), (10, 20, 5), steps=50)},
            "output": {"probes": {"tail": [387.5, 9]}}}


@pytest.mark.parametrize("setting", ["time.windows=1", "time.windows=50", "coupling.method=schur",
                                     "coupling.robin=[3e-4, 3e-4]"])
def test_unmatched_faces_spread_nothing_along_the_interface(tmp_path, setting):
    matching = run(flat_layers(32), tmp_path / "matching", single=True).summary["probes"]
    unmatched = run(flat_layers(28), tmp_path / "unmatched", setting).summary["probes"]
    assert unmatched == pytest.approx(matching, rel=0.05)


def test_robin_parameters_do_not_change_the_answer_on_unmatched_square_cells(tmp_path):
    case = {"time": {"end": 0.01}, "initial": "x < 0.5 && y < 0.5",
            "scheme": {"diffusion": "lumped"},
            "materials": {"a": {"porosity": 0.3, "diffusion": "y < 0.7 ? 0.1 : 1e-7"}},
            "coupling": {"tolerance": 1e-10},
            "subdomains": {"left": box((0, 0.5, 4), (0, 1, 8), steps=4),
                           "right": box((0.5, 1, 4), (0, 1, 11), steps=4)}}
    one, other = (run(case, tmp_path / str(alpha), f"coupling.robin=[{alpha}, 1]").field()[2]
                  for alpha in (0.3, 5))
    np.testing.assert_allclose(one, other, atol=1e-8)
    assert one.min() > -1e-9


@EACH_METHOD
def test_the_conductive_side_of_unmatched_faces_carries_the_unknown(tmp_path, method):
    case = {"time": {"end": 1e5}, "initial": "x < 30 && y > 2 && y < 4",
            "materials": {"rock": {"porosity": 0.15, "diffusion": "y < 5 ? 1e-5 : 10"}},
            "boundary": [{"side": "xmax", "y": [5, 15], "value": 0}],
            "scheme": {"diffusion": "lumped"},
            "subdomains": {"clay": box((0, 100, 13), (0, 5, 10), steps=30),
                           "lime": box((0, 100, 8), (5, 15, 3), steps=30)}}
    summary = solve(case, tmp_path, method).summary
    assert max(summary["sweeps"]) <= 20 and summary["min"] > 0


@pytest.mark.parametrize("seed, round_off", [(9, 0), (92, 0), (159, 0), (195, 0), (101, 1e-15)])
def test_what_the_mortar_pushes_out_of_bounds_is_repaired_with_its_mass(tmp_path, seed, round_off):
    """Without the repair these reach -0.04, -0.004, -0.07, 1.01, and -6e-5 in a whole subdomain.

    The last keeps so little of its mass that the round-off of the rest shows.
    """
    results = run(patchwork_site(seed), tmp_path)
    assert overshoot(results) < 1e-14
    _, volumes, values = results.field()
    mass = results.summary["mass"]
    assert (results.field("capacity")[2] * volumes * values).sum() == pytest.approx(mass["final"])
    assert abs(mass["error"]) < 1e-12
    assert abs(mass["outstanding"]) < 1e-12 * mass["final"] + round_off * mass["initial"]


@pytest.mark.parametrize("data", [
    {"source": "x < 0.2 && t > 0.2 && t < 0.3 ? 50 : 0"},
    {"source": "x > 0.8 ? -5 : 0"},
    {"boundary": [{"side": "ymin", "flux": -2}]},
    {"boundary": [{"side": "ymin", "value": "t > 0.1 && t < 0.3 ? 9 : 0"}]},
    {"boundary": [{"side": "xmin", "inflow": {"times": [0.11, 0.12], "values": [900, 0]}}]}])
def test_the_repair_leaves_alone_what_the_data_explain(tmp_path, data):
    case = {"time": {"end": 0.4, "windows": 1}, "initial": 0.5, "scheme": {"diffusion": "lumped"},
            "materials": {"a": {"porosity": 0.3, "diffusion": 0.05, "velocity": [1, 0]}},
            "subdomains": {"left": box((0, 0.5, 10), (0, 1, 2), steps=8),
                           "right": box((0.5, 1, 10), (0, 1, 2), steps=8)}, **data}
    matching = run(case, tmp_path / "matching").summary
    unmatched = run(case, tmp_path / "unmatched", "subdomains.right.steps=16").summary
    assert matching["max"] > 0.7 or matching["min"] < -0.1
    for key in ("min", "max"):
        assert unmatched[key] == pytest.approx(matching[key], rel=0.2, abs=0.05)


@pytest.mark.parametrize("seed", [*range(3), *(pytest.param(seed, marks=pytest.mark.slow)
                                               for seed in range(3, 40))])
def test_the_settings_of_the_coupling_do_not_change_the_answer(tmp_path, seed):
    found = examine(seed, tmp_path)
    assert found["budget"] < 1e-11 and found["overshoot"] <= TOLERANCE
    assert max(found["tolerance"], found["solver"]) <= 1e-4
    assert found["windows"] <= max(1e-4, found["discretisation"])
    if seed not in (4, 9):  # whose windows change them by more than their error in time
        assert found["windows"] <= max(1e-4, found["in_time"])


@pytest.mark.parametrize("seed", [39, 61, 83, 137, 182])
def test_the_iterative_solver_takes_steps_that_it_solves_almost_at_once(tmp_path, seed):
    """Small subdomains of these sites leave it nothing but round-off after one iteration."""
    direct = run(patchwork_site(seed), tmp_path / "direct").field()[2]
    found = run(patchwork_site(seed), tmp_path, "linear_solver=iterative").field()[2]
    assert np.abs(found - direct).max() <= 1e-4 * np.abs(direct).max()
