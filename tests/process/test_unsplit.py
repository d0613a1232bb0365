"""With its steps left to Seam, the built-in solver is right where the split scheme is far off.

Run with -s to see the figures of docs/validation.md.
"""
import math

import numpy as np
import pytest
from harness import run
from physics import METHODS, axis, flux_inlet, gaussian, halves, last, relative_error
from scipy import special

AUTO = {"steps": ("auto", "auto"), "windows": "auto", "tolerance": 1e-6}
BOTH_METHODS = pytest.mark.parametrize("method", METHODS)
BOTH_ELEMENTS = pytest.mark.parametrize("element", ["rt0", "lumped"])


def checked(case, folder, *settings, **options):
    """A run whose budget closes, and which has nothing to warn of."""
    results = run(case, folder, *settings, **options)
    assert results.summary["mass"]["error"] < 1e-12
    assert results.summary["warnings"] == []
    return results


def shown(name, figure):
    print(f"\n{name}: {figure:.4g}")
    return figure


def steps_of(results):
    return max(subdomain["steps"] for subdomain in results.summary["subdomains"])


@BOTH_METHODS
@BOTH_ELEMENTS
def test_a_steady_source_reaches_its_exact_plateau(tmp_path, method, element):
    case = halves({"velocity": [0.5, 0], "diffusion": 0.5, "source": "x>12 && x<16 ? 0.25 : 0"},
                  length=40, cells=80, end=1e9, method=method, scheme={"diffusion": element},
                  output={"probes": {"source": [14.25, 0.5], "outlet": [39.75, 0.5]}}, **AUTO)
    results = checked(case, tmp_path)
    probes = results.summary["probes"]
    assert shown("plateau", abs(probes["outlet"] / 2 - 1)) < 1e-5
    within = (3.25 - math.exp(-1.75)) / 2
    assert shown(f"source, {element}", abs(probes["source"] / within - 1)) < 0.01
    assert steps_of(results) < 2000


@pytest.mark.parametrize("method", ["schwarz", pytest.param("schur", marks=pytest.mark.slow)])
def test_a_flushed_aquifer_carries_off_what_the_clay_gives(tmp_path, method):
    """Steady diffusion through 10 m of clay, into water that is renewed every 50 years."""
    along = axis(0, 200, 20)
    case = {"time": {"end": 1e7},
            "materials": {"clay": {"porosity": 0.2, "diffusion": [0, 1e-4]},
                          "sand": {"porosity": 0.25, "diffusion": 0.01, "velocity": [1, 0]}},
            "zones": [{"material": "clay"}, {"material": "sand", "y": [10, 12]}],
            "boundary": [{"side": "ymin", "x": [40, 100], "value": 1}],
            "scheme": {"diffusion": "lumped"}, "coupling": {"method": method},
            "subdomains": {"clay": {"x": along, "y": axis(0, 10, 4)},
                           "sand": {"x": along, "y": axis(10, 12, 1)}},
            "output": {"probes": {"outlet": [195, 11]}}}
    results = checked(case, tmp_path)
    conductance = 1 / (10 / 1e-4 + 1 / 0.01)
    assert shown("outlet", abs(results.summary["probes"]["outlet"] / (30 * conductance) - 1)) < 2e-3
    assert steps_of(results) < 2000


def test_a_fracture_breaks_through_as_matrix_diffusion_allows(tmp_path):
    """Neretnieks's solution, for a half-aperture of 1 mm."""
    along = axis(0, 40, 20)
    case = {"time": {"end": 3000},
            "materials": {"rock": {"porosity": 0.1, "diffusion": [0, 1e-5]},
                          "crack": {"porosity": 1, "diffusion": [0, 1], "velocity": [10, 0]}},
            "zones": [{"material": "rock"}, {"material": "crack", "y": [-1e-3, 0]}],
            "boundary": [{"side": "xmin", "y": [-1e-3, 0], "inflow": 1}],
            "subdomains": {"crack": {"x": along, "y": axis(-1e-3, 0, 1)},
                           "rock": {"x": along, "y": axis(0, 3, 24, ratio=1.3)}},
            "output": {"probes": {"outlet": [39, -5e-4]}}}
    curve = checked(case, tmp_path).table("probes")
    exact = special.erfc(1.95 / np.sqrt(np.maximum(curve["time"] - 3.9, 1e-9)))
    assert shown("fracture", np.abs(curve["outlet"] - exact).max()) < 0.01


def test_a_slowly_fading_plume_in_a_winding_flow_takes_long_steps(tmp_path):
    """Its limiter must neither oscillate nor lag, though each step flushes it many times."""
    case = halves({"conductivity": "exp(2*sin(x/3+sin(y/2))*cos(y/2))", "dispersivity": [0.1, 0.01],
                   "source": "(x>2 && x<4 && abs(y-6)<1 ? 1 : 0)*exp(-t/1e7)"},
                  length=16, cells=16, end=3e7, across={"y": axis(0, 12, 12)},
                  flow={"boundary": [{"side": "xmin", "head": 16}, {"side": "xmax", "head": 0}]},
                  scheme={"diffusion": "lumped"}, output={"times": [1e7]}, **AUTO)
    results = run(case, tmp_path, single=True)
    early, late = (results.field(time=time)[2] for time in (1e7, 3e7))
    assert late == pytest.approx(early * math.exp(-2), abs=1e-3 * late.max())
    assert results.summary["subdomains"][0]["schemes"]["implicit TVD advection"] < 600


@pytest.mark.parametrize("inflow, mass", [
    ("t < 3 ? 100 : 0", 300), ("100*exp(-t/2)", 200), ("(y+t)*exp(-t)", 1.5),
    ("exp(-(t-900)^2/50)", math.sqrt(50 * math.pi)),
    ({"times": [500, 501, 503], "values": [0, 8, 0], "interpolation": "linear"}, 12)])
def test_a_short_spill_injects_its_mass(tmp_path, inflow, mass):
    case = halves({"velocity": [0.01, 0], "diffusion": 0.05}, length=100, cells=20, end=3000,
                  boundary=[{"side": "xmin", "inflow": inflow}], **AUTO)
    assert last(run(case, tmp_path), "boundary xmin") == pytest.approx(0.01 * mass, rel=1e-5)


def test_stiff_cells_follow_a_boundary_value_that_changes(tmp_path):
    case = halves({"diffusion": 1e6}, end=10, boundary=[{"side": "xmin", "value": "2+sin(t)"}],
                  initial=2, output={"probes": {"p": [0.9, 0.5]}}, **AUTO)
    curve = checked(case, tmp_path).table("probes")
    assert curve["p"] == pytest.approx(2 + np.sin(curve["time"]), abs=3e-3)


@pytest.mark.parametrize("diffusion", [0, 0.02])
def test_a_pulse_keeps_its_peak_and_its_bounds_across_many_interfaces(tmp_path, diffusion):
    def peak(parts):
        width = 96 // parts
        case = {"time": {"end": 60, "accuracy": 0.01}, "initial": "x>8 && x<16 ? 1 : 0",
                "materials": {"m": {"porosity": 1, "velocity": [1, 0], "diffusion": diffusion}},
                "scheme": {"diffusion": "lumped"}, "output": {"every": 10},
                "subdomains": {f"s{k}": {"x": axis(k * width, (k + 1) * width, width),
                                         "y": axis(0, 1, 1)} for k in range(parts)}}
        results = run(case, tmp_path)
        values = np.array([results.field(time=time)[2] for time in results.snapshots()])
        assert shown("beyond the bounds", max(-values.min(), values.max() - 1)) < 1e-3
        return shown(f"peak in {parts}, diffusion {diffusion}", results.summary["max"])
    assert peak(8) == pytest.approx(peak(1), rel=0.015)


@pytest.mark.parametrize("method, element", zip(METHODS, ["rt0", "lumped"]))
def test_an_oblique_plume_in_3d_converges_at_second_order(tmp_path, method, element):
    velocity, tensor = [1, 0.5, 0], [[1, 0.3, 0], [0.3, 0.8, 0], [0, 0, 0.6]]

    def error(cells):
        case = halves({"velocity": velocity, "diffusion": tensor, "decay": 0.3}, length=20, end=2,
                      cells=cells, across={"y": axis(0, 20, cells), "z": axis(0, 10, cells // 2)},
                      initial="exp(-((x-9)^2+(y-9.5)^2+z^2)/12)", scheme={"diffusion": element},
                      method=method, **AUTO)
        results = run(case, tmp_path, "time.accuracy=0.003", "coupling.tolerance=1e-4")
        assert results.summary["mass"]["error"] < 1e-12
        return shown(f"{element}, {cells} cells", relative_error(
            results, lambda *x: math.exp(-0.6) * gaussian(x, 2, [9, 9.5, 0], 6, velocity, tensor)))
    assert error(10) / error(20) > 3.2


def test_gmres_keeps_the_scheme_linear_and_second_order(tmp_path):
    case = halves({"velocity": [1, 0], "diffusion": 1}, length=100, cells=100, end=50,
                  boundary=[{"side": "xmin", "inflow": 1}], **AUTO)
    results = checked(case, tmp_path, "coupling.solver=gmres")
    assert all("centred" in name for subdomain in results.summary["subdomains"]
               for name in subdomain["schemes"])
    assert relative_error(results, lambda x, y, z: flux_inlet(x, 50, 1, 1)) < 5e-3


@pytest.mark.parametrize("solver", ["iterative", "umfpack"])
@BOTH_ELEMENTS
def test_mass_balances_at_courant_and_diffusion_numbers_of_1e10(tmp_path, solver, element):
    case = halves({"velocity": [1, 0.3], "diffusion": 0.05, "decay": 1e-3}, cells=16, end=1e10,
                  across={"y": axis(0, 1, 12)}, scheme={"diffusion": element}, source="x*y",
                  boundary=[{"side": "xmin", "value": "y"}], **AUTO)
    results = run(case, tmp_path, f"subdomains.*.linear_solver={solver}", single=True)
    assert results.summary["mass"]["error"] < 1e-13
    assert results.summary["subdomains"][0]["courant"] > 1e9
    assert results.field()[2] == pytest.approx(
        run(case, tmp_path, "time.end=100", single=True).field()[2], abs=1e-4)


@BOTH_ELEMENTS
def test_upwind_has_the_limit_of_given_steps(tmp_path, element):
    case = halves({"velocity": [1, 0.3], "dispersivity": [0.1, 0.02], "decay": 0.2}, end=3,
                  across={"y": axis(0, 1, 6)}, scheme={"advection": "upwind", "diffusion": element},
                  source="x*y", boundary=[{"side": "xmin", "value": "y"},
                                          {"side": "xmax", "value": 0.1},
                                          {"side": "ymax", "flux": 0.05}], **AUTO)
    given = run(case, tmp_path, "subdomains.*.steps=30000", single=True).field()[2]
    results = run(case, tmp_path)
    assert results.field()[2] == pytest.approx(given, abs=1e-3 * given.max())
