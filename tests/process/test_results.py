"""The files of a run, and the folder that holds them."""
import json
import os
import signal
import sys
import xml.etree.ElementTree as ElementTree

import meshio
import numpy as np
import pytest
import yaml

from harness import CONFIGS, Results, run, seam
from runs import Background, contents, small_case


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    return run(small_case(), tmp_path_factory.mktemp("small"))


def measures(mesh):
    """Each cell's signed size, from its corners in VTK's order."""
    corners = mesh.points[mesh.cells[0].data]
    if mesh.cells[0].type == "hexahedron":
        return np.linalg.det(corners[:, [1, 3, 4]] - corners[:, :1])
    x, y = (corners - corners[:, :1]).transpose(2, 0, 1)[:2]
    return (x * np.roll(y, -1, axis=1) - y * np.roll(x, -1, axis=1)).sum(axis=1) / 2


def capacity(mesh, results):
    """The example codes that give no such array are used with one uniform porosity."""
    for name in "capacity", "porosity":
        if name in mesh.cell_data:
            return mesh.cell_data[name][0]
    materials = yaml.safe_load((results.folder / "case.yaml").read_text())["materials"].values()
    porosity, = {material.get("porosity", 1) for material in materials}
    return porosity


def assert_budget_matches_fields(results):
    budget = results.table("budget")
    scale = max(np.abs(budget["storage"]).max(), 1e-300)
    for time, files in results.snapshots().items():
        mass = sum((np.abs(measures(mesh)) * capacity(mesh, results)
                    * mesh.cell_data["concentration"][0]).sum() for mesh in map(meshio.read, files))
        (row,), = np.nonzero(np.isclose(budget["time"], time, rtol=1e-11, atol=0))
        assert mass == pytest.approx(budget["storage"][row], abs=1e-11 * scale)
    assert np.abs(budget["error"]).max() < 1e-10 * max(np.abs(column).max() for name, column
                                                       in budget.items() if name != "time")


def test_the_summary_agrees_with_the_other_files(small):
    summary, budget, probes = small.summary, small.table("budget"), small.table("probes")
    assert (summary["version"], summary["status"], summary["time"]) == (1, "finished", 1)
    assert summary["probes"] == pytest.approx({"a": probes["a"][-1], "b": probes["b"][-1]}, 1e-14)
    assert [summary["mass"][key] for key in ("initial", "final")] == pytest.approx(
        budget["storage"][[0, -1]], 1e-14)
    values = small.field()[2]
    assert (summary["min"], summary["max"]) == (values.min(), values.max())
    assert [(each["name"], each["steps"]) for each in summary["subdomains"]] == [
        ("left", 12), ("right", 8)]
    assert all(0 < each["seconds"] < summary["seconds"] for each in summary["subdomains"])
    convergence = small.table("convergence")
    assert np.bincount(convergence["window"].astype(int))[1:].tolist() == summary["sweeps"]
    assert convergence["residual"][-1] <= 1e-10


def test_the_budget_has_a_row_at_each_output_and_window_end_and_balances(small):
    budget = small.table("budget")
    assert budget["time"].tolist() == [0, 0.25, 0.3, 0.5, 0.6, 0.75, 0.9, 1]
    entered = sum(budget[name] for name in small.summary["mass"]["terms"])
    np.testing.assert_allclose(budget["storage"] + budget["outstanding"],
                               budget["storage"][0] + entered, rtol=1e-13)
    assert_budget_matches_fields(small)


def test_the_interface_column_is_what_a_closed_subdomain_gains(tmp_path):
    results = run(small_case(boundary=[]), tmp_path, "materials.sand.velocity=[0, 0]")
    first, last = (meshio.read(results.snapshots()[time][1]) for time in (0, 1))
    gain = 0.3 * measures(last) @ (last.cell_data["concentration"][0]
                                   - first.cell_data["concentration"][0])
    assert gain > 1e-4
    assert results.table("budget")["left -> right"][-1] == pytest.approx(gain, rel=1e-8)


def test_probes_share_the_finest_grid_and_coarser_ones_are_interpolated(tmp_path):
    both = run(small_case(), tmp_path).table("probes")
    np.testing.assert_allclose(both["time"], np.linspace(0, 1, 13), atol=1e-15)
    results = run(small_case(), tmp_path, "output.probes={b: [0.65, 0.55]}", "output.every=0.125")
    coarse = results.table("probes")
    np.testing.assert_allclose(coarse["time"], np.linspace(0, 1, 9), atol=1e-15)
    np.testing.assert_allclose(both["b"], np.interp(both["time"], coarse["time"], coarse["b"]),
                               rtol=1e-12)
    centres, _, values = results.field(time=0.375)
    cell = np.linalg.norm(centres - [0.65, 0.55, 0], axis=1).argmin()
    assert coarse["b"][3] == pytest.approx(values[cell], rel=1e-14)


@pytest.mark.parametrize("dimension", [2, 3])
def test_field_files_hold_just_the_cells_of_an_l_shape_in_their_places(dimension, tmp_path):
    def box(x, y):
        axes = {"x": {"from": x, "to": x + 1, "cells": 3, "ratio": 1.3},
                "y": {"from": y, "to": y + 1, "cells": 2}, "z": {"from": 0, "to": 2, "cells": 4}}
        return {**{name: axes[name] for name in "xyz"[:dimension]}, "steps": 2}

    case = {"time": {"end": 1}, "materials": {"sand": {"porosity": 0.5, "diffusion": 1}},
            "zones": [{"material": "sand"}], "initial": "x + 10*y" + " + 100*z" * (dimension == 3),
            "subdomains": {"corner": box(0, 0), "east": box(1, 0), "north": box(0, 1)}}
    for single in False, True:
        results = run(case, tmp_path, single=single)
        sizes = np.concatenate([measures(meshio.read(file)) for file in results.snapshots()[1]])
        assert sizes.min() > 0 and sizes.sum() == pytest.approx(3 * (dimension - 1))
        centres, _, values = results.field(time=0)
        np.testing.assert_allclose(values, centres @ [1, 10, 100], rtol=1e-13)
        assert_budget_matches_fields(results)


def test_arrays_of_several_blocks_read_back(tmp_path):
    case = small_case(1, initial="x + y", source=0, output={}, subdomains={
        "all": {"x": {"from": 0, "to": 1, "cells": 16}, "y": {"from": 0, "to": 1, "cells": 8192},
                "steps": 1}})
    centres, _, values = run(case, tmp_path, "materials.sand.velocity=[0, 0]").field(time=0)
    np.testing.assert_allclose(values, centres.sum(axis=1), rtol=1e-13)


def test_a_case_that_is_zero_everywhere_has_no_mass_error(tmp_path):
    summary = run(small_case(initial=0, source=0, boundary=[]), tmp_path).summary
    assert summary["mass"]["error"] == summary["min"] == summary["max"] == 0


def test_names_stay_text(tmp_path):
    name, title = "<a & \"b\">, é", "</title>\x1b[2J \"x\""
    case = small_case(title=title)
    case["subdomains"] = dict(zip([name, "=right"], case["subdomains"].values()))
    case["output"]["probes"] = {"=1+1": [0.1, 0.1], "a,\"b\"": [0.7, 0.7], "time": [0.2, 0.2]}
    results = run(case, tmp_path)
    assert list(results.table("probes")) == ["time", "'=1+1", "a,\"b\"", "time (4)"]
    assert f"{name} -> =right" in results.table("budget")
    listed = ElementTree.parse(results.folder / "fields.pvd").iter("DataSet")
    assert {entry.get("name") for entry in listed} == {name, "=right"}
    assert len(results.field()[2]) == 54
    assert list(results.summary["probes"]) == list(case["output"]["probes"])
    assert results.summary["title"] == title.replace("\x1b", " ")


def test_the_case_as_run_gives_the_same_answer_again(tmp_path):
    first = run(small_case(), tmp_path / "first", "materials.sand.diffusion=1/75")
    again = run(first.folder / "case.yaml", tmp_path / "again")
    assert again.summary["probes"] == first.summary["probes"]


def test_a_rerun_replaces_seams_files_and_no_others(tmp_path):
    out = tmp_path / "out"
    ours = [out / "notes.txt", out / "fields" / "left-9999.vtu", out / "logs" / "mine.log"]
    for path in ours:
        path.parent.mkdir(exist_ok=True)
        path.write_text("mine")
    run(small_case(), tmp_path)
    (out / "logs" / "left.log").write_text("from the first run")
    run(small_case(), tmp_path, "output.every=1", single=True)
    assert all(path.read_text() == "mine" for path in ours)
    assert len(list(out.glob("fields/*"))) == 3 and len(list(out.glob("logs/*"))) == 2
    assert b"from the first run" not in b"".join(contents(out).values())


@pytest.mark.parametrize("name", ["case.yaml", "summary.json", "probes.csv"])
def test_a_file_in_the_way_is_named_and_kept(name, tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / name).write_text("mine")
    assert f"{name} that Seam did not write" in run(small_case(), tmp_path, status=2).stderr
    assert [path.read_text() for path in (tmp_path / "out").iterdir()] == ["mine"]


def test_a_list_of_files_cannot_reach_outside_its_folder(tmp_path):
    (tmp_path / "out" / "fields").mkdir(parents=True)
    outside = tmp_path / "outside"
    outside.write_text("mine")
    (tmp_path / "out" / ".seam-files").write_text(f"../outside\n{outside}\nfields/../../outside\n")
    run(small_case(), tmp_path)
    assert outside.exists()


@pytest.mark.parametrize("setting, status", [
    ("stpes=1", 2), ("materials.sand.porosity=x-0.7", 2), ("output.probes.a=[5, 5]", 2),
    ("subdomains.left.command=[/bin/false]", 4)])
def test_a_run_that_cannot_start_leaves_earlier_results_alone(setting, status, tmp_path):
    out = run(small_case(), tmp_path).folder
    (out / "logs" / "left.log").write_text("from the first run")
    before = contents(out)
    said = run(small_case(), tmp_path, setting, status=status).stderr
    assert status == 2 or "earlier results" in said
    assert contents(out) == before


def test_a_bad_case_leaves_no_folder_and_a_failed_start_a_summary(tmp_path):
    run(small_case(), tmp_path, "output.probes.a=[5, 5]", status=2)
    assert not (tmp_path / "out").exists()
    command = json.dumps([sys.executable, "-c", "exit('no licence')"])
    results = run(small_case(), tmp_path, f"subdomains.right.command={command}", status=4)
    assert results.summary["status"] == "failed" and "right" in results.summary["message"]
    assert "no licence" in (results.folder / "logs" / "right.log").read_text()


def test_an_output_folder_that_is_a_file_is_refused(tmp_path):
    (tmp_path / "out").write_text("mine")
    assert "Not a directory" in run(small_case(), tmp_path, status=2).stderr


def test_two_runs_cannot_share_a_folder_and_ctrl_c_keeps_the_finished_windows(tmp_path):
    with Background(small_case(10**6), tmp_path) as first:
        frozen = first.hold()
        for more in [], ["--resume"]:
            second = seam("run", tmp_path / "input.yaml", "-o", first.out, *more, status=2)
            assert "in use by another run" in second.stderr
        os.kill(frozen, signal.SIGCONT)
        os.killpg(first.process.pid, signal.SIGINT)
        assert "--resume" in first.finish(130)
    results = Results(first.out)
    summary = results.summary
    assert summary["status"] == "interrupted" and summary["sweeps"]
    for name in "probes", "budget":
        assert results.table(name)["time"][-1] == pytest.approx(summary["time"], rel=1e-13)
    assert_budget_matches_fields(results)


def examples():
    quick = {"two-domain.yaml", "injection-well.yaml", "three-codes.yaml"}
    return [pytest.param(path.name, marks=[] if path.name in quick else pytest.mark.slow)
            for path in sorted(CONFIGS.glob("*.yaml"))]


@pytest.mark.parametrize("name", examples())
def test_in_every_example_the_budget_agrees_with_the_field_files(name, tmp_path):
    shorter = {"repository-3d.yaml": ["time.end=2e4", "output.times=null"],
               "layered-far-field.yaml": ["time.end=2e4", "output.times=null"]}
    results = run(name, tmp_path, *shorter.get(name, []))
    if "species" in results.summary:  # the one that forms no solid, which fields do not show
        results = Results(results.folder / "species" / "I-129")
    assert_budget_matches_fields(results)
