"""Flow models whose flow changes: stress periods, storage, and cells that dry."""
import numpy as np
import pytest

import flow_models as models
from flow_models import final, read_concentrations
from harness import Results, case_path, run, seam
from physics import METHODS, gaussian, last
from swapping import python_code


def there_and_back(folder, **keys):
    """A plume that goes along x for 6, and then back at half the speed."""
    grid = models.dis([0.5] * 120, [1])
    flow = models.write(folder / "flow", grid, models.uniform(grid, [0.5, 0, 0], length=6),
                        [models.uniform(grid, [-0.25, 0, 0], length=2)] * 4)
    return grid, {"time": {"end": 14}, "flow": flow, "initial": "exp(-(x-24)^2/8)",
                  "materials": {"sand": {"porosity": 0.25, "dispersivity": [0.5, 0]}},
                  "output": {"every": 2, "probes": {"middle": {"cell": [1, 1, 62]}}},
                  "subdomains": {"all": {"split": 2}}, **keys}


@pytest.mark.parametrize("settings", [["coupling.method=" + method] for method in METHODS]
                         + [["subdomains.all.steps=280", "scheme.advection=tvd"]])
def test_a_plume_turns_back_with_the_second_stress_period(tmp_path, settings):
    grid, case = there_and_back(tmp_path)
    results = run(case, tmp_path, *settings)
    for time, (shift, path) in {6: (12, 12), 14: (4, 20)}.items():
        wanted = gaussian(grid.centre.T, 1, [24], 4, [shift], [[0.5 * path]])
        assert read_concentrations(results)[time] == pytest.approx(wanted, abs=3e-3)
    assert results.summary["mass"]["error"] < 1e-12


def test_the_case_may_give_the_periods_other_lengths(tmp_path):
    grid, case = there_and_back(tmp_path)
    values = final(run(case, tmp_path, "flow.periods=[2, 12]"))
    assert values @ grid.centre[:, 0] / values.sum() == pytest.approx(24 + 4 - 12, abs=0.02)


def test_given_steps_must_end_where_the_flow_changes(tmp_path):
    done = run(there_and_back(tmp_path)[1], tmp_path, "subdomains.all.steps=100", status=2)
    assert "change at time 6" in done.stderr and "leave out `steps`" in done.stderr


@pytest.mark.parametrize("stop", [4, 6, 10])
def test_a_run_resumes_in_any_period_or_between_two(tmp_path, stop):
    _, case = there_and_back(tmp_path)
    whole = read_concentrations(run(case, tmp_path / "whole"))
    run(case, tmp_path, f"time.end={stop}")
    seam("run", case_path(case, tmp_path), "-o", tmp_path / "out", "--resume")
    resumed = Results(tmp_path / "out")
    assert list(read_concentrations(resumed)) == list(whole)
    assert final(resumed) == pytest.approx(whole[14], abs=1e-3)
    assert resumed.summary["mass"]["error"] < 1e-12


def test_a_run_does_not_resume_on_another_flow(tmp_path):
    grid, case = there_and_back(tmp_path)
    run(case, tmp_path, "time.end=4")
    models.write(tmp_path / "flow", grid, models.uniform(grid, [0.4, 0, 0]))
    done = seam("run", case_path(case, tmp_path), "-o", tmp_path / "out", "--resume", status=2)
    assert "flow.modflow6" in done.stderr


def filling(folder, levels):
    """Two cells whose water tables follow `levels`, fed by a well in the first."""
    grid = models.dis([1, 1], [1], levels=(10, 0), convertible=True)
    steps = [models.Step({(0, 1): 0.2 * rise}, {"WEL": [(0, 0.4 * rise)]},
                         released=np.full(2, -0.2 * rise), saturation=np.full(2, level / 10))
             for level, rise in zip(levels[1:], np.diff(levels))]
    return {"time": {"end": len(steps)}, "flow": models.write(folder / "flow", grid, steps),
            "materials": {"sand": {"porosity": 0.2}}, "output": {"every": 1},
            "subdomains": {"all": {"split": 2}}}


def test_water_that_fills_storage_mixes_with_what_is_there(tmp_path):
    results = run(filling(tmp_path, [1, 3, 6]), tmp_path, "packages.WEL.concentration=1")
    # With W the water, (W c)' = 2 W' - W' c in the first cell.
    for time, level in (1, 3), (2, 6):
        first = 1 - level ** -2.0
        second = (level - 2 + 1 / level) / level
        assert read_concentrations(results)[time] == pytest.approx([first, second], rel=3e-3)
    assert results.summary["mass"]["error"] < 1e-12


def test_a_uniform_concentration_stays_so_while_storage_fills_and_drains(tmp_path):
    results = run(filling(tmp_path, [4, 7, 5, 1, 2]), tmp_path, "packages.WEL.concentration=3",
                  "initial=3", "materials.sand.retardation=2", "coupling.tolerance=1e-12")
    assert np.array(list(read_concentrations(results).values())) == pytest.approx(3, rel=1e-10)
    assert last(results, "WEL") == pytest.approx(3 * 0.4 * (2 - 4))
    assert results.summary["mass"]["error"] < 1e-12


def test_a_cell_that_has_been_dry_is_wetted_by_the_water_that_reaches_it(tmp_path):
    grid = models.dis([1], [1], levels=(2, 1, 0), convertible=True)
    wet = models.Step({(1, 0): 1e-9}, {"CHD": [(1, 1e-9), (0, -1e-9)]}, heads=[1.5, 1.6])
    dry = models.Step({}, {"CHD": []}, heads=[-1e30, 0.5])
    results = run({"time": {"end": 3}, "flow": models.write(tmp_path / "flow", grid, wet, dry, wet),
                   "materials": {"sand": {"porosity": 0.2}}, "initial": {"layers": [1, 5]},
                   "output": {"every": 1}}, tmp_path)
    assert np.array(list(read_concentrations(results).values())) == pytest.approx(
        np.array([[1, 5], [-1e30, 5], [5, 5]]), rel=1e-6)
    assert last(results, "stored water") == pytest.approx(0.2 * 0.5 * (5 - 1), rel=1e-6)
    assert results.summary["mass"]["error"] < 1e-12


@pytest.mark.parametrize("subdomains", ["auto", {"dry": {"cells": {"layers": [1, 2]}}, "wet": {}}])
def test_recharge_falls_at_once_through_dry_cells(tmp_path, subdomains):
    grid = models.dis([1], [1], levels=(3, 2, 1, 0), convertible=True)
    step = models.Step({(0, 1): 0.1, (1, 2): 0.1}, {"RCH": [(0, 0.1)], "DRN": [(2, -0.1)]},
                       saturation=[0, 0, 0.5])
    results = run({"time": {"end": 1}, "flow": models.write(tmp_path / "flow", grid, step),
                   "materials": {"sand": {"porosity": 0.2, "diffusion": 1}},
                   "packages": {"RCH": {"concentration": 1}}, "subdomains": subdomains}, tmp_path)
    assert final(results) == pytest.approx([1, 1, 1 - np.exp(-1)], rel=2e-3)


def test_another_program_takes_its_part_of_the_grid_through_both_periods(tmp_path):
    _, case = there_and_back(tmp_path, scheme={"advection": "upwind"}, subdomains={
        "west": {"steps": 70}, "east": {"cells": {"x": [30, 60]}, "steps": 700}})
    case["time"]["windows"] = 7
    case["materials"]["sand"] = {"porosity": 0.25, "diffusion": 0.2}
    built_in = run(case, tmp_path / "own", single=True)
    case["subdomains"]["east"]["command"] = python_code("on_grid")
    mixed = run(case, tmp_path)
    assert final(mixed) == pytest.approx(final(built_in), abs=4e-3)
    assert mixed.summary["probes"] == pytest.approx(built_in.summary["probes"], rel=0.01)
    assert mixed.summary["mass"]["error"] < 1e-12
    case["subdomains"]["east"]["command"].append("--steady")
    assert "lacks the ability \"change_flow\"" in run(case, tmp_path, status=2).stderr


@pytest.mark.parametrize("stores", [
    {"bulk_density": 2, "freundlich": {"kf": 0.3, "exponent": 0.7}},
    {"bulk_density": 2, "langmuir": {"kl": 0.5, "sites": 1}},
    {"bulk_density": 2, "immobile": {"porosity": 0.1, "kd": 0.2, "exchange": 1, "initial": 3}}])
def test_a_moving_water_table_keeps_a_uniform_concentration_with_any_storage(tmp_path, stores):
    case = filling(tmp_path, [4, 7, 5, 1, 2])
    case["materials"]["sand"] |= stores
    results = run(case, tmp_path, "packages.WEL.concentration=3", "initial=3")
    assert np.array(list(read_concentrations(results).values())) == pytest.approx(3, rel=1e-5)
    assert results.summary["mass"]["error"] < 1e-10


def test_an_immobile_zone_fills_the_whole_cell_and_exchanges_with_its_wet_part(tmp_path):
    grid = models.dis([1], [1], levels=(4, 0), convertible=True)
    flow = models.write(tmp_path / "flow", grid, models.Step({}, {"CHD": []}, saturation=[0.25]))
    results = run({"time": {"end": 1}, "flow": flow, "materials": {"sand": {
        "porosity": 0.2, "immobile": {"porosity": 0.1, "exchange": 0.1, "initial": 1}}}}, tmp_path)
    assert final(results) == pytest.approx([2 / 3 * (1 - np.exp(-0.1 / 0.2 - 0.1 / 0.4))], rel=2e-3)


def test_a_source_waits_while_its_cell_is_dry_and_the_run_says_so(tmp_path):
    grid = models.dis([1], [1], levels=(2, 1, 0), convertible=True)
    wet, dry = (models.Step({}, {"CHD": []}, saturation=[top, 1]) for top in (0.5, 0))
    results = run({"time": {"end": 2}, "flow": models.write(tmp_path / "flow", grid, dry, wet),
                   "materials": {"sand": {"porosity": 0.2}},
                   "sources": [{"name": "tank", "cells": [[1, 1, 1]], "rate": 0.3}],
                   "output": {"probes": {"well": {"cell": [1, 1, 1]}}}}, tmp_path)
    assert final(results) == pytest.approx([3, 0])
    assert last(results, "tank") == pytest.approx(0.3)
    assert results.stderr.count("cell [1, 1, 1] is dry for some of the run") == 2
