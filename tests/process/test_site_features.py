"""On boxes: changing wells, recharge, closed and inactive parts, point sources and fixed cells."""
import numpy as np
import pytest

from harness import run
from physics import METHODS, axis, fixed_inlet, halves, last

AUTO = ("auto", "auto")


def aquifer(steps=AUTO, material=(), **keys):
    return halves({"conductivity": 1, **dict(material)}, steps=steps, windows="auto", **keys)


@pytest.mark.parametrize("steps", [AUTO, (200, 100)])
@pytest.mark.parametrize("method", METHODS)
def test_a_well_that_injects_and_then_pumps_moves_a_plume_there_and_back(tmp_path, method, steps):
    rate = {"times": [0.2, 1, 1.5], "values": [0.25, -0.3, 0]}
    case = aquifer(steps, {"diffusion": 5e-4}, cells=100, end=2, method=method, tolerance=1e-8,
                   flow={"boundary": {"side": "xmax", "head": 0}}, initial="exp(-(x-0.4)^2/0.005)",
                   wells={"at": [0, 0.5], "rate": rate}, scheme={"advection": "tvd"},
                   output={"times": [1]})
    results = run(case, tmp_path)
    for time, centre in (1, 0.6), (2, 0.45):
        points, _, values = results.field(time=time)
        assert values @ points[:, 0] / values.sum() == pytest.approx(centre, abs=1e-3)
    assert results.field("velocity", 1)[2][50, 0] == pytest.approx(0.25)
    assert results.summary["mass"]["error"] < 1e-12


def test_a_rate_that_changes_smoothly_is_refused(tmp_path):
    rate = {"times": [0, 1], "values": [0, 1], "interpolation": "linear"}
    case = aquifer(flow={"boundary": {"side": "xmax", "head": 0}},
                   wells={"at": [0, 0.5], "rate": rate})
    assert "interpolation: step" in run(case, tmp_path, status=2).stderr


@pytest.mark.parametrize("steps", [AUTO, (400, 400)])
def test_recharge_raises_a_mound_and_flushes_every_cell_alike(tmp_path, steps):
    case = aquifer(steps, initial=1, source=0.5 * 3,
                   flow={"recharge": 0.5, "boundary": {"side": "xmax", "head": 0}})
    results = run(case, tmp_path)
    points, _, heads = results.field("head")
    assert heads.ravel() == pytest.approx(0.25 * (1 - points[:, 0] ** 2 - 1 / 8 ** 2 / 12))
    assert results.field()[2] == pytest.approx(3 - 2 * np.exp(-0.5), rel=1e-3)


def test_a_closed_aquifer_needs_only_wells_that_balance(tmp_path):
    case = aquifer(flow={"boundary": []}, across={"y": axis(0, 1, 5)}, initial=2,
                   wells=[{"at": [0.1, 0.3], "rate": 0.3, "concentration": 2},
                          {"at": [0.9, 0.7], "rate": -0.1}, {"at": [0.8, 0.1], "rate": -0.2}])
    results = run(case, tmp_path)
    assert results.field()[2] == pytest.approx(2, rel=1e-9)
    assert results.field("velocity")[2][3::8, 0].mean() == pytest.approx(0.3)
    assert last(results, "boundary xmin") == 0
    assert "gains 0.05 of water" in run(case, tmp_path, "wells.1.rate=-0.05", status=2).stderr


@pytest.mark.parametrize("steps", [AUTO, (20, 20)])
def test_inactive_cells_leave_the_domain_that_boxes_would(tmp_path, steps):
    case = aquifer(steps, {"diffusion": 0.05}, across={"y": axis(0, 1, 4)},
                   scheme={"advection": "upwind"}, active="x < 0.75 || y < 0.5",
                   boundary={"side": "xmin", "value": 1},
                   flow={"boundary": [{"side": "xmin", "head": 1}, {"side": "xmax", "head": 0}]})
    masked = run(case, tmp_path / "masked").field()
    assert "not active" in run(case, tmp_path, "wells={at: [0.9, 0.9], rate: 1}", status=2).stderr
    del case["active"]
    case["flow"]["boundary"][1]["y"] = [0, 0.5]
    case["subdomains"]["far"]["x"] = axis(0.5, 0.75, 2)
    case["subdomains"]["end"] = {"x": axis(0.75, 1, 2), "y": axis(0, 0.5, 2), "steps": steps[1]}
    boxes = run(case, tmp_path / "boxes").field()
    assert masked[0] == pytest.approx(boxes[0])
    assert masked[2] == pytest.approx(boxes[2], abs=2e-3)


@pytest.mark.parametrize("steps", [AUTO, (12, 8)])
def test_point_sources_add_their_mass_to_the_cells_around_them(tmp_path, steps):
    case = halves({}, steps=steps, windows="auto", source="2*t", sources=[
        {"name": "tank", "at": [0.5, 0.5], "rate": {"times": [0, 0.25], "values": [4, 0]}},
        {"at": [0.45, 0.5], "rate": 1, "during": [0.5, 7]}])
    results = run(case, tmp_path)
    assert results.field()[2].ravel() == pytest.approx([1, 1, 1, 9, 5, 1, 1, 1])
    assert [last(results, "tank"), last(results, "sources")] == pytest.approx([1, 1.5])


@pytest.mark.parametrize("steps", [AUTO, (150, 100)])
def test_fixed_cells_act_as_a_boundary_value(tmp_path, steps):
    case = halves({"velocity": [0.1, 0], "diffusion": 0.02}, cells=100, steps=steps, windows="auto",
                  fixed={"x": [0, 0.1], "concentration": 1}, tolerance=1e-8,
                  scheme={"advection": "tvd", "diffusion": "lumped"})
    results = run(case, tmp_path)
    points, _, values = results.field()
    wanted = fixed_inlet(np.maximum(points[:, 0] - 0.095, 0), 1, 0.1, 0.02)
    assert values.ravel() == pytest.approx(wanted, abs=4e-3)
    assert results.summary["mass"]["error"] < 1e-12


def test_the_vertical_dispersivity_spreads_a_plume_along_z(tmp_path):
    line = axis(-5.5, 5.5, 11)
    results = run({"time": {"end": 1}, "subdomains": {"box": {"x": line, "y": line, "z": line}},
                   "materials": {"sand": {"porosity": 1, "velocity": [1e-5, 0, 0],
                                          "dispersivity": [5000, 2000, 500]}},
                   "scheme": {"diffusion": "lumped"}, "sources": {"at": [0, 0, 0], "rate": 1}},
                  tmp_path)
    points, _, values = results.field()
    assert values.ravel() @ points ** 2 == pytest.approx([0.05, 0.02, 0.005], rel=0.01)


def test_fixed_ranges_that_hold_no_cell_are_warned_of(tmp_path):
    results = run(halves({}, fixed={"x": [0, 0.01], "concentration": 1}), tmp_path)
    assert "fixed.0: holds the centre of no cell" in results.stderr
