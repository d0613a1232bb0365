"""Transport on the grids of MODFLOW 6 flow models, in steady flow."""
import meshio
import numpy as np
import pytest

import flow_models as models
from flow_models import final
from harness import run
from physics import METHODS, fixed_inlet, gaussian, last


def case_on(flow, end, material, **keys):
    return {"time": {"end": end}, "flow": flow,
            "materials": {"sand": {"porosity": 0.25, **material}}, **keys}


def distance(values, wanted, weights=1):
    return np.sqrt(np.sum(weights * (values - wanted) ** 2) / np.sum(weights * wanted ** 2))


@pytest.mark.parametrize("real, method, entry", [
    ("d", "schwarz", {}), ("f", "schwarz", {"split": 3}), ("d", "schur", {"split": 3}),
    ("d", "schwarz", {"split": 2, "steps": 120})])
def test_a_turned_column_behind_a_fixed_cell_follows_ogata_and_banks(tmp_path, real, method, entry):
    grid = models.dis([1] * 100, [2], origin=(512000, 4100000), angle=35)
    flow = models.write(tmp_path / "flow", grid, models.uniform(grid, [0.25, 0, 0]), real=real)
    results = run(case_on(
        flow, 40, {"dispersivity": [4, 0.4]}, subdomains={"all": entry},
        coupling={"method": method}, scheme={"advection": "tvd" if "steps" in entry else "auto"},
        fixed=[{"name": "pond", "cells": [[1, 1, 1]], "concentration": 1}],
        output={"probes": {"point": grid.world(grid.centre[30]), "cell": {"cell": [1, 1, 31]}}}),
        tmp_path)
    values = final(results)
    assert values == pytest.approx(fixed_inlet(np.arange(100.0), 40, 1, 4), abs=3e-3)
    assert list(results.summary["probes"].values()) == pytest.approx([values[30]] * 2, rel=1e-12)
    assert last(results, "pond") + last(results, "CHD") == pytest.approx(0.5 * values.sum())
    assert results.summary["mass"]["error"] < 1e-12


@pytest.mark.parametrize("make, error", [
    (lambda: models.dis([1] * 40, [1] * 40), 0.02), (lambda: models.triangles(30, 40), 0.03),
    (lambda: models.bricks(36, 40), 0.045)], ids=["rectangles", "triangles", "bricks"])
def test_a_plume_in_oblique_flow_spreads_by_the_whole_tensor(tmp_path, make, error):
    grid, along = make(), np.array([0.8, -0.6])
    flow = models.write(tmp_path / "flow", grid, models.uniform(grid, [*0.25 * along, 0]))
    case = case_on(flow, 6, {"dispersivity": [1.5, 0.3]}, subdomains={"all": {"split": 3}},
                   initial="exp(-((x-17)^2+(y-22)^2)/12)")
    tensor = 0.3 * np.eye(2) + 1.2 * np.outer(along, along)
    wanted = gaussian(grid.centre.T, 6, [17, 22], 6, along, tensor)
    assert distance(final(run(case, tmp_path)), wanted, grid.volume) < error


@pytest.mark.parametrize("ratio", [pytest.param(10, marks=pytest.mark.slow), 100])
@pytest.mark.parametrize("make", [lambda n: models.dis([40 / n] * n, [40 / n] * n),
                                  lambda n: models.triangles(n, 40)], ids=["squares", "triangles"])
def test_a_narrow_tensor_is_second_order(tmp_path, make, ratio):
    along, errors = np.array([0.8, -0.6]), []
    tensor = np.eye(2) / ratio + (1 - 1 / ratio) * np.outer(along, along)
    for grid in make(24), make(48):
        flow = models.write(tmp_path / "flow", grid, models.uniform(grid, [*0.25e-6 * along, 0]))
        results = run(case_on(flow, 6, {"dispersivity": [1e6, 1e6 / ratio]},
                              initial="exp(-((x-20)^2+(y-20)^2)/12.5)"), tmp_path)
        wanted = gaussian(grid.centre.T, 6, [20, 20], 6.25, 0 * along, tensor)
        errors.append(distance(final(results), wanted, grid.volume))
    print(f"ratio {ratio}: errors of {errors[0]:.1%} and {errors[1]:.1%}")
    assert errors[1] < min(errors[0] / 3, 0.025)


def test_the_mirrored_tensor_is_that_of_the_flow_to_the_north_and_is_warned_of(tmp_path):
    grid = models.dis([1] * 21, [1] * 21)

    def skew(north, **keys):
        flow = models.write(tmp_path / "flow", grid, models.uniform(grid, [1e-3, north * 1e-3, 0]))
        results = run(case_on({**flow, **keys}, 1, {"dispersivity": [200, 20]},
                              initial="abs(x-10.5)+abs(y-10.5) < 0.5 ? 1 : 0"), tmp_path)
        x, y = (grid.centre[:, :2] - 10.5).T
        return final(results) @ (x * y), "mirrored_dispersion" in results.stderr

    right = 2 * 180 * 4e-3 / np.sqrt(2)
    assert skew(-1) == (pytest.approx(-right, rel=0.01), False)
    assert skew(-1, mirrored_dispersion=True) == (pytest.approx(right, rel=0.01), True)
    assert skew(1, mirrored_dispersion=True) == (pytest.approx(right, rel=0.01), False)


@pytest.mark.parametrize("velocity, spreads", [([1, 0, 0], [5, 2, 1]), ([0, 0, -1], [3, 3, 4])])
def test_each_dispersivity_spreads_its_own_way(tmp_path, velocity, spreads):
    grid = models.dis([1] * 11, [1] * 11, levels=range(11, -1, -1))
    flow = models.write(tmp_path / "flow", grid, models.uniform(grid, 1e-5 * np.array(velocity)))
    case = case_on(flow, 1, {"dispersivity": [500, 200, 100, 400, 300]},
                   sources={"cells": [[6, 6, 6]], "rate": 0.25},
                   subdomains={"deep": {}, "top": {"cells": {"layers": [1, 6]}}})
    variances = final(run(case, tmp_path)) @ (grid.centre - 5.5) ** 2
    assert variances == pytest.approx(4e-3 * np.array(spreads), rel=0.01)


@pytest.mark.parametrize("saved", ["saturation", "heads"])
def test_recharge_flushes_a_water_table_aquifer_as_its_wet_volume_says(tmp_path, saved):
    # With recharge in proportion to the water, every cell has one residence time.
    bottom, heads = np.linspace(2, -3, 12), np.linspace(9, 4, 12) + np.sin(np.arange(12)) / 5
    grid = models.dis(np.linspace(1, 3, 12), [2], levels=(10, bottom), convertible=True)
    wet = grid.area * (heads - bottom)
    known = {"heads": heads} if saved == "heads" else {"saturation": wet / grid.volume}
    flows = {(k, k + 1): 0.1 * wet[:k + 1].sum() for k in range(11)}
    step = models.closed_by(grid, "RIV", flows, {"RCH": [(k, 0.1 * wet[k], 7) for k in range(12)]},
                            **known)
    results = run(case_on(models.write(tmp_path / "flow", grid, step), 5, {"dispersivity": [1, 1]},
                          initial=2, packages={"rch": {"auxiliary": "conc"}},
                          subdomains={"all": {"split": 2}}), tmp_path)
    assert final(results) == pytest.approx(7 - 5 * np.exp(-0.1 * 5 / 0.25), rel=1e-3)
    assert results.summary["mass"]["initial"] == pytest.approx(2 * 0.25 * wet.sum(), rel=1e-12)
    assert last(results, "rch") == pytest.approx(7 * 0.1 * 5 * wet.sum(), rel=1e-12)


def test_water_passes_through_a_pinched_out_cell_and_around_an_inactive_one(tmp_path):
    grid = models.dis([1, 1], [1], levels=(6, 4, 3, 0), domain=[1, 1, -1, 0, 1, 1])
    step = models.Step({(0, 4): 1}, {"WEL": [(0, 1), (4, -1)]})
    np.save(tmp_path / "start.npy", [[[0, 5]], [[np.nan] * 2], [[0, 6]]])
    results = run(case_on(models.write(tmp_path / "flow", grid, step), 2,
                          {"porosity": {"layers": [0.5, 0.9, 0.25]}}, initial={"file": "start.npy"},
                          packages={"WEL": {"concentration": 1}}), tmp_path, "time.accuracy=1e-5")
    tanks = 1 - (np.exp(-2) - 0.75 * np.exp(-2 / 0.75)) / 0.25
    assert final(results) == pytest.approx([1 - np.exp(-2), 5, 1e30, 1e30, tanks, 6], rel=1e-4)


def test_entries_choose_their_cells_and_times(tmp_path):
    grid = models.dis([1] * 4, [1])
    step = models.Step({}, {"RCH": [(k, 1e-6) for k in range(4)],
                            "EVT": [(k, -1e-6) for k in range(4)]})
    (tmp_path / "marks.txt").write_text("0 0 1 1\n")
    results = run({
        "time": {"end": 4}, "flow": models.write(tmp_path / "flow", grid, step),
        "materials": {"sand": {"porosity": 0.5}, "clay": {"porosity": 0.25}},
        "zones": [{"material": "sand"}, {"material": "clay", "cells": {"columns": [4, 4]}}],
        "packages": {"EVT": {"evaporates": True}, "RCH": [
            {"concentration": 1e6}, {"cells": {"file": "marks.txt"}, "during": [1, 3]}]},
        "sources": [{"name": "tank", "at": [0.5, 0.5, 0.5], "rate": "t", "during": [2, 9]},
                    {"name": "tank", "cells": {"x": [0, 2]}, "rate": 0.5}]}, tmp_path)
    assert final(results) == pytest.approx([24, 12, 4, 8], rel=1e-9)
    assert [last(results, term) for term in ("tank", "RCH", "EVT")] == pytest.approx([10, 12, 0])


@pytest.mark.parametrize("method", METHODS)
def test_flows_that_balance_only_to_a_tolerance_keep_a_uniform_concentration(tmp_path, method):
    grid = models.triangles(5, 10, levels=(3, 1, 0))
    step = models.uniform(grid, [0.3, 0.2, -0.01])
    noise = np.random.default_rng(1)
    step.flows = {pair: flow * (1 + 1e-3 * noise.uniform(-1, 1))
                  for pair, flow in step.flows.items()}
    flow = models.write(tmp_path / "flow", grid, step)
    results = run(case_on(flow, 50, {"dispersivity": [1, 0.1]},
                          initial=3, packages={"CHD": {"concentration": 3}},
                          coupling={"method": method, "tolerance": 1e-12},
                          subdomains={"all": {"split": 3}}), tmp_path)
    assert final(results) == pytest.approx(3, rel=1e-9)
    assert last(results, "stored water") == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("make, kinds", [(models.triangles, {"wedge"}),
                                         (models.bricks, {"polyhedron8", "polyhedron12"})])
def test_field_files_hold_the_real_cells_where_they_are_in_the_world(tmp_path, make, kinds):
    grid = make(3, 6, levels=(5, 2, 0), origin=(100, 200), angle=90)
    flow = models.write(tmp_path / "flow", grid, models.uniform(grid, [1e-9, 0, 0]))
    results = run(case_on(flow, 1, {}, initial="x + 1000*z"), tmp_path)
    mesh = meshio.read(results.snapshots()[0][0])
    assert {block.type for block in mesh.cells} == kinds
    nodes = np.concatenate(mesh.cell_data["cell"]).ravel().astype(int) - 1
    assert sorted(nodes) == list(range(grid.nodes))
    x, _, z = np.array([grid.world(centre) for centre in grid.centre[nodes]]).T
    assert np.concatenate(mesh.cell_data["concentration"]).ravel() == pytest.approx(x + 1000 * z)
    assert [*mesh.points.min(0), *mesh.points.max(0)] == pytest.approx([94, 200, 0, 100, 206, 5])
    assert mesh.cell_data["velocity"][0][0] == pytest.approx([0, 1e-9, 0], abs=1e-15)


def test_the_fast_cells_around_a_well_can_be_a_subdomain(tmp_path):
    grid = models.dis([0.01] * 3 + [1] * 60, [1])
    step = models.uniform(grid, [0.25, 0, 0])
    case = case_on(models.write(tmp_path / "flow", grid, step), 30, {"dispersivity": [2, 0]},
                   packages={"CHD": {"concentration": 1}})
    whole = run(case, tmp_path / "whole")
    cut = run({**case, "subdomains": {"rest": {}, "well": {"cells": "fast"}}}, tmp_path)
    assert [part["cells"] for part in whole.summary["subdomains"]] == [63]
    assert [part["cells"] for part in cut.summary["subdomains"]] == [58, 5]
    assert final(cut) == pytest.approx(final(whole), abs=2e-3)


@pytest.mark.parametrize("method", METHODS)
def test_islands_and_single_cells_may_be_subdomains(tmp_path, method):
    grid = models.dis([1] * 7, [1] * 3, domain=[1, 1, 1, 1, 0, 1, 1] * 3)
    case = case_on(models.write(tmp_path / "flow", grid, models.uniform(grid, [0.1, 0.05, 0])), 4,
                   {"dispersivity": [2, 2]}, initial="x", scheme={"advection": "upwind"},
                   fixed={"cells": [[1, 2, 3]], "concentration": "1 + t"},
                   coupling={"method": method}, subdomains={
                       "rest": {}, "island": {"cells": {"columns": [6, 7]}},
                       "one": {"cells": [[1, 2, 2]]}, "held": {"cells": [[1, 2, 3]]}})
    results = run(case, tmp_path)
    single = run(case, tmp_path / "one", single=True)
    assert final(results) == pytest.approx(final(single), abs=0.01)
    assert results.summary["mass"]["error"] < 1e-12
