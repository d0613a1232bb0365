"""The figures of docs/validation.md: coupled runs with unequal steps against exact solutions.

Run with -s to see them.
"""
import numpy as np
import pytest

import physics
from harness import run
from physics import METHODS, axis, halves, relative_error

pytestmark = pytest.mark.parametrize("method", METHODS)

COLUMNS = {
    "fixed inlet": ({}, "value", lambda x, *_: physics.fixed_inlet(x, 1, 1, 0.05)),
    "flux inlet": ({}, "inflow", lambda x, *_: physics.flux_inlet(x, 1, 1, 0.05)),
    "retardation and decay": ({"retardation": 1.25, "decay": 0.8}, "value",
                              lambda x, *_: physics.fixed_inlet(x, 1, 0.8, 0.04, 0.8)),
}


def show(name, method, figures, style=".2%"):
    print(f"\n{name}, {method}:", *(format(figure, style) for figure in figures))


@pytest.mark.parametrize("column", COLUMNS)
def test_ogata_banks_converges_at_first_order(tmp_path, method, column):
    material, inlet, exact = COLUMNS[column]
    errors = []
    for scale in 1, 2, 4:
        case = halves({"porosity": 0.4, "velocity": [0.4, 0], "diffusion": 0.02, **material},
                      steps=(80 * scale, 60 * scale), windows=4, method=method, tolerance=1e-8,
                      boundary=[{"side": "xmin", inlet: 1}])
        case["subdomains"]["near"]["x"] = axis(0, 0.6, 24 * scale)
        case["subdomains"]["far"]["x"] = axis(0.6, 2.5, 76 * scale)
        errors.append(relative_error(run(case, tmp_path), exact))
    orders = -np.diff(np.log2(errors))
    show(column, method, errors)
    show("orders", method, orders, ".2f")
    assert min(orders) > 0.9 and errors[-1] < 0.01


@pytest.mark.parametrize("scale, published", [
    (1, 0.0076), pytest.param(2, 0.0038, marks=pytest.mark.slow),
    pytest.param(4, 0.0020, marks=pytest.mark.slow)])
def test_wexlers_strip_is_as_accurate_as_one_domain(tmp_path, method, scale, published):
    def exact(x, y, _=None):
        return 1000 * physics.finite_strip(x, y, 1500, 1, 200, 60, 3000, 400, 2000)
    assert exact(np.array([750, 1350]), np.array([100, 500])) == pytest.approx(
        [144.48110, 423.82109], abs=1e-5)
    case = halves({"velocity": [1, 0], "diffusion": [200, 60]}, steps=(75 * scale, 60 * scale),
                  end=1500, windows=15, method=method, across={"y": axis(0, 3000, 60 * scale)},
                  tolerance=1e-7, boundary=[{"side": "xmin", "value": 0},
                                            {"side": "xmin", "y": [400, 2000], "value": 1000}])
    case["subdomains"]["near"]["x"] = axis(0, 1000, 20 * scale)
    case["subdomains"]["far"]["x"] = axis(1000, 6000, 100 * scale)
    error = relative_error(run(case, tmp_path), exact)
    show(f"Wexler, cells of {50 / scale}", method, [error], ".3%")
    assert error <= published


def plume(dimension, cells, method, diffusion, advection, variance=0.005, speed=1):
    """A Gaussian that crosses the interface at an angle to every axis, and its exact solution."""
    velocity = [speed * part for part in (0.3, 0.24, 0.16)[:dimension]]
    start = [0.5 - part / 2 for part in velocity]
    square = "+".join(f"({name}-{at})^2" for name, at in zip("xyz", start))
    case = halves({"velocity": velocity, "diffusion": diffusion}, cells=cells,
                  steps=(2 * cells, 3 * cells // 2), windows=cells // 4, method=method,
                  across={name: axis(0, 1, cells) for name in "yz"[:dimension - 1]},
                  tolerance=1e-6, initial=f"exp(-({square})/{2 * variance})",
                  scheme={"advection": advection})
    return case, lambda *x: physics.gaussian(x, 1, start, variance, velocity, diffusion)


def tensor(dimension, size):
    return (size * np.array([[1, 0.5, 0.3], [0.5, 0.8, 0.2], [0.3, 0.2, 0.6]])
            )[:dimension, :dimension].tolist()


@pytest.mark.parametrize("dimension, advection, speed, meshes, order", [
    (2, "upwind", 0.2, (24, 48), 0.8), (2, "tvd", 1, (24, 48), 1.8),
    pytest.param(3, "upwind", 0.2, (16, 32), 0.8, marks=pytest.mark.slow),
    pytest.param(3, "tvd", 1, (16, 32), 1.8, marks=pytest.mark.slow)])
def test_an_oblique_plume_with_a_full_tensor_converges(tmp_path, method, dimension, advection,
                                                       speed, meshes, order):
    errors = []
    for cells in meshes:
        case, exact = plume(dimension, cells, method, tensor(dimension, 0.003), advection,
                            speed=speed)
        errors.append(relative_error(run(case, tmp_path), exact))
    show(f"plume in {dimension}D, {advection}, {meshes} cells", method, errors)
    assert np.log2(errors[0] / errors[1]) > order


@pytest.mark.parametrize("dimension, cells", [(2, 40), pytest.param(3, 28, marks=pytest.mark.slow)])
def test_tvd_has_a_third_of_upwinds_error_at_peclet_10(tmp_path, method, dimension, cells):
    errors = []
    for advection in "upwind", "tvd":
        case, exact = plume(dimension, cells, method, tensor(dimension, 0.3 / cells / 10),
                            advection, variance=0.008)
        errors.append(relative_error(run(case, tmp_path), exact))
    show(f"Peclet 10 in {dimension}D, upwind and tvd", method, errors)
    assert errors[1] <= errors[0] / 3


@pytest.mark.parametrize("dimension, cells", [(2, 32), (3, 12)])
def test_tvd_makes_no_new_extrema_in_pure_advection(tmp_path, method, dimension, cells):
    case, _ = plume(dimension, cells, method, 0, "tvd")
    case["initial"] = "abs(x-0.3)<0.17 && abs(y-0.35)<0.17 ? 1 : 0"
    case["coupling"]["tolerance"] = 1e-10
    case["output"] = {"every": 0.25}
    results = run(case, tmp_path)
    values = np.array([results.field(time=time)[2] for time in results.snapshots()])
    show(f"pure advection in {dimension}D, min and max - 1", method,
         [values.min(), values.max() - 1], ".1e")
    assert -1e-9 <= values.min() and values.max() <= 1 + 1e-9
    assert values[-1].max() > 0.7


def test_mt3dms_problem_3_is_matched_along_the_plume(tmp_path, method):
    # Metres downstream of the well: MT3DMS's result in its cell of 10 m, from FloPy's test data.
    published = {80: 14.55, 100: 10.76, 120: 7.414, 150: 3.536}
    values = run("injection-well.yaml", tmp_path, f"coupling.method={method}").field()[2]
    on_axis = values.reshape(61, 91)[30]
    ours = [on_axis[30 + distance // 5] for distance in published]
    show("MT3DMS problem 3", method, ours, ".4g")
    assert ours == pytest.approx(list(published.values()), rel=0.05)
