"""Darcy flow and wells, seen through the results of a run."""
import numpy as np
import pytest

from harness import run
from physics import METHODS, axis, halves, last

HEADS = {"boundary": [{"side": "xmin", "head": 10}, {"side": "xmax", "head": 9.998}]}


def test_layers_in_series_pass_the_flow_of_their_harmonic_mean(tmp_path):
    case = halves({"conductivity": "x<0.25 ? 1e-4 : 1e5"}, across={"y": axis(0, 1, 3)}, flow=HEADS)
    results = run(case, tmp_path)
    speed = (10 - 9.998) / (0.25 / 1e-4 + 0.75 / 1e5)
    assert results.field("velocity")[2][:, 0] == pytest.approx(speed, rel=1e-10)
    assert results.field("head")[2].ravel()[:3] == pytest.approx([9.9995, 9.9985, 9.998], abs=1e-10)


def test_the_near_field_passes_the_reference_flow(tmp_path):
    results = run("near-field.yaml", tmp_path, "time={end: 1e7, windows: 1}", "output={}",
                  "boundary=[{side: ymin, inflow: 1}]")
    assert last(results, "boundary ymin") / 1e7 == pytest.approx(1.00213728e-12, rel=1e-8)


@pytest.mark.parametrize("dimension", [2, 3])
def test_meshes_that_do_not_match_keep_a_constant_at_contrasts_of_1e9(tmp_path, dimension):
    # Any cell or overlap whose water did not balance would move the concentration away from 1.
    case = halves({"conductivity": "sin(9*x+1)*sin(11*y)>0.3 ? 1e-6 : 1e3", "diffusion": 1e-3},
                  flow=HEADS, initial=1, boundary=[{"side": "all", "inflow": 1}], tolerance=1e-12,
                  wells=[{"at": [0.3, 0.45, 0.5][:dimension], "rate": 0.01, "concentration": 1},
                         {"at": [0.5, 0.6, 0.1][:dimension], "rate": -0.02}])
    for name in "yz"[:dimension - 1]:
        case["subdomains"]["near"][name] = axis(0, 1, 7)
        case["subdomains"]["far"][name] = axis(0, 1, 5, ratio=1.2)
    results = run(case, tmp_path)
    assert abs(last(results, "boundary xmin")) > 1e-3
    assert last(results, "wells") == pytest.approx(-0.01, rel=1e-10)
    assert results.field()[2] == pytest.approx(1, abs=1e-10)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("corner_missing", [False, True])
def test_wells_on_a_cross_point_and_an_interface_act_as_in_one_domain(tmp_path, method,
                                                                      corner_missing):
    sides = axis(0, 0.5, 4), axis(0.5, 1, 4)
    case = halves({"conductivity": 1, "diffusion": 0.01, "half_life": 2}, method=method,
                  flow={"boundary": [{"side": "xmin", "head": 0}]},
                  wells=[{"at": [0.5, 0.5], "rate": 0.3, "concentration": "1+t"},
                         {"at": [0.5, 0.2], "rate": -0.1},
                         {"at": [1, 0], "rate": 0.05, "concentration": 4}])
    case["subdomains"] = {f"part{i}": {"x": sides[i % 2], "y": sides[i // 2], "steps": 10,
                                       "substeps": 2} for i in range(4 - corner_missing)}
    single = run(case, tmp_path, single=True)
    field, wells = single.field()[2], last(single, "wells")
    coupled = run(case, tmp_path)
    assert coupled.field()[2] == pytest.approx(field, abs=1e-8)
    assert last(coupled, "wells") == pytest.approx(wells, rel=1e-8)
    assert last(run(case, tmp_path, "wells.1.rate=0"), "wells") == pytest.approx(0.65, rel=1e-12)


def test_a_well_in_the_middle_spreads_alike_in_every_direction(tmp_path):
    case = halves({"conductivity": 1, "dispersivity": [0.05, 0.01]}, steps=(12, 12),
                  across={"y": axis(0, 1, 8), "z": axis(0, 1, 8)},
                  flow={"boundary": [{"side": "all", "head": 0}]},
                  wells=[{"at": [0.5, 0.5, 0.5], "rate": 0.1, "concentration": 1}])
    cube = run(case, tmp_path).field()[2].reshape(8, 8, 8)
    assert cube.max() > 0.5
    for image in cube[::-1], cube.transpose(1, 0, 2), cube.transpose(2, 1, 0):
        assert np.abs(image - cube).max() < 1e-8
