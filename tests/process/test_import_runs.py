"""Imported models run and are drawn. MF6 names MODFLOW 6 for the tests that compare with it."""
import os
import subprocess
import sys

import numpy as np
import pytest

import flow_models as models
from harness import ROOT, run, seam
from landfill import ACTIVE, Landfill, binary_array, blocks, numbers
from physics import last
from report import cli
from report.results import Run, cell_volumes

needs_modflow = pytest.mark.skipif(not os.environ.get("MF6"), reason="set MF6 to MODFLOW 6's mf6")


def test_the_landfill_leaks_its_time_series_and_keeps_its_outline(tmp_path):
    model = Landfill(tmp_path)
    model.run_import()
    results = run(model.path, tmp_path)
    assert last(results, "leachate") == pytest.approx(4 * 3000 * (730 + 730 / 2), rel=1e-12)
    fields = models.read_concentrations(results)
    assert list(fields) == pytest.approx(365 * np.arange(1, 21))
    assert (fields[7300] < 1e29).tolist() == ACTIVE.ravel().tolist()


def vertex_grid(grid):
    return blocks(
        DIMENSIONS=f"NLAY {grid.layers}; NCPL {grid.per_layer}; NVERT {len(grid.vertices)}",
        GRIDDATA="TOP; CONSTANT 8; BOTM LAYERED; CONSTANT 6; CONSTANT 4; CONSTANT 0",
        VERTICES=";".join(f"{k} {x} {y}" for k, (x, y) in enumerate(grid.vertices, 1)),
        CELL2D=";".join(f"{k + 1} {grid.centre[k, 0]} {grid.centre[k, 1]} {len(polygon)} " +
                        " ".join(str(vertex + 1) for vertex in polygon)
                        for k, polygon in enumerate(grid.polygons)))


def test_a_vertex_grid_is_imported_and_drawn_by_its_wet_layers_and_sections(tmp_path):
    grid = models.bricks(3, 12, (8, 6, 4, 0), convertible=True, origin=(5e5, 4e6), angle=30)
    models.write(tmp_path / "flow", grid, models.Step({}, {}, saturation=np.repeat(
        [0, 0.5, 1], grid.per_layer)))
    (tmp_path / "t.disv").write_text(vertex_grid(grid))
    for name, contents in {
        "mfsim.nam": dict(TIMING="TDIS6 t.tdis", MODELS="GWT6 t.nam t"),
        "t.tdis": dict(DIMENSIONS="NPER 1", PERIODDATA="10 1 1"),
        "t.nam": dict(PACKAGES=";".join(f"{kind}6 t.{kind}"
                                        for kind in "disv fmi ic adv mst src".split())),
        "t.fmi": dict(PACKAGEDATA="GWFBUDGET FILEIN flow/model.cbc"),
        "t.ic": dict(GRIDDATA="STRT; CONSTANT 0"),
        "t.adv": {},
        "t.mst": dict(GRIDDATA="POROSITY; CONSTANT 0.25"),
        "t.src": dict(PERIOD_1="2 2 3"),
    }.items():
        (tmp_path / name).write_text(blocks(**contents))
    seam("import", "modflow6", tmp_path, "-o", tmp_path / "case.yaml")
    results = run(tmp_path / "case.yaml", tmp_path)
    assert models.final(results)[grid.per_layer + 1] == pytest.approx(30 / (0.25 * 16 * 1))

    mesh = Run(results.folder, results.summary).mesh(0, results.snapshots()[10][0])
    nodes = mesh.properties["cell"].astype(int) - 1
    assert cell_volumes(mesh) == pytest.approx(grid.volume[nodes])
    assert cli.main(str(results.folder)) == 0
    page = (results.folder / "report.html").read_text()
    assert [view in page for view in ("Layer 1.", "Layer 2.", "Layer 3.", "Slice at y = 40000",
                                      "left out")] == [False, True, True, True, False]


@needs_modflow
@pytest.mark.slow
@pytest.mark.parametrize("method", ["stepwise", "linear"])
def test_a_model_that_uses_every_package_agrees_with_modflow(tmp_path, method):
    model, random = Landfill(tmp_path), np.random.default_rng(2)
    model.write("tdis", DIMENSIONS="NPER 3", PERIODDATA="400 400 1; 300 300 1; 300 300 1")
    model.write("dsp", OPTIONS="XT3D_OFF", GRIDDATA="DIFFC; CONSTANT 0.05; ALH; CONSTANT 30; "
                "ATH1; CONSTANT 3; ALV; CONSTANT 5; ATV; CONSTANT 1")
    model.file("porosity.bin").write_bytes(binary_array(random.uniform(1, 3, ACTIVE.shape)))
    model.write("mst", OPTIONS="SORPTION linear; FIRST_ORDER_DECAY", GRIDDATA=(
        "POROSITY; OPEN/CLOSE porosity.bin FACTOR 0.1 (BINARY); DECAY; CONSTANT 2e-3; "
        "DECAY_SORBED; CONSTANT 5e-4; BULK_DENSITY; CONSTANT 1600; DISTCOEF; CONSTANT 1e-4"))
    model.write("ts", ATTRIBUTES=f"NAMES leak stairs; METHODS {method} stepwise; SFACS 100 1",
                TIMESERIES="0 1 1; 250 4 3e30; 550 3e30 3; 800 0.5 2; 1000 2 2")
    model.file("pond.ts").write_text(model.file("ts").read_text())
    model.add("cnc", "pond", OPTIONS="AUXILIARY by; AUXMULTNAME by; TS6 FILEIN pond.ts",
              DIMENSIONS="MAXBOUND 2", PERIOD_2="1 5 3 leak 0.01; 2 8 4 2 stairs", PERIOD_3="")
    model.write("ssm", SOURCES="", FILEINPUT="RAIN SPC6 FILEIN rain.spc; "
                "RIVER SPC6 FILEIN river.spc; SUPPLY SPC6 FILEIN well.spc MIXED")
    model.write("rain.spc", OPTIONS="READASARRAYS; TAS6 FILEIN landfill.tas",
                PERIOD_1="CONCENTRATION TIMEARRAYSERIES salt",
                PERIOD_3=f"CONCENTRATION; INTERNAL; {numbers(random.uniform(0, 9, 240))}")
    model.write("tas", ATTRIBUTES=f"NAME salt; METHOD {method}", TIME_0="CONSTANT 1",
                TIME_300=f"INTERNAL; {numbers(random.integers(9, size=240))}",
                TIME_1000="CONSTANT 5")
    model.write("river.spc", DIMENSIONS="MAXBOUND 12", PERIOD_1="1 CONCENTRATION 9",
                PERIOD_3="2 CONCENTRATION 4")
    model.write("well.spc", DIMENSIONS="MAXBOUND 1", PERIOD_1="1 CONCENTRATION 0")
    subprocess.run([os.environ["MF6"]], cwd=model.folder, check=True, capture_output=True)
    model.run_import()
    results = run(model.path, tmp_path)
    ours = np.array(list(models.read_concentrations(results).values()))[:, ACTIVE.ravel()]
    model.file("ucn").replace(results.folder / "concentration.ucn")
    theirs = np.array(list(models.read_concentrations(results).values()))[:, ACTIVE.ravel()]
    assert np.linalg.norm(ours - theirs) < 0.005 * np.linalg.norm(theirs)


@needs_modflow
@pytest.mark.slow
@pytest.mark.skipif(not os.environ.get("MF6_EXAMPLES"),
                    reason="set MF6_EXAMPLES to the models of MODFLOW-ORG/modflow6-examples")
def test_examples_agree_with_modflow_or_are_refused_by_name():
    def rows(names):
        return subprocess.run([sys.executable, "-B", ROOT / "tools/bench/modflow_examples.py",
                               f"^({names})$"], check=True, capture_output=True,
                              text=True).stdout.splitlines()[2:]

    differences = [float(row.split(" | ")[4].split("%")[0]) for row in rows(
        "adv.*|keating|moc3d-p0(1.|2)|mt3dms-p(01.|0[35679]|04a|10)|mt3dsupp631|stallman")]
    assert len(differences) == 22 and max(differences) < 3
    refused = rows("gwtgwt-p10|henry-a|mt3dsupp82|prudic2004t2|rotate|saltlake|uzt-2d-a")
    assert ["Seam cannot represent" in row for row in refused] == [True] * 7
