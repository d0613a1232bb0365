"""`seam report`: the page, and how Python is found."""
import base64
import json
import os
import shutil
import sys
from html.parser import HTMLParser

import numpy as np
import pytest

from harness import ROOT, SEAM, run, seam
from runs import small_case

sys.path.insert(0, str(ROOT / "tools"))
from report import cli, maps, plume  # noqa: E402
from report.results import Mesh  # noqa: E402
from report.section import Plane, Section, sections  # noqa: E402

VERSION_1 = ROOT / "tests" / "fixtures" / "v1" / "results"
HOSTILE = '<script>alert("x")</script> & $\\frac{$'


class Page(HTMLParser):
    def __init__(self, folder):
        super().__init__()
        self.tags, self.captions, self.links, self.text = set(), [], [], ""
        self.scripts, self.in_caption = 0, False
        self.feed((folder / "report.html").read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        self.tags.add(tag)
        self.links += [given[key] for key in ("src", "href") if key in given]
        self.scripts += tag == "script"
        if tag == "img":
            assert base64.b64decode(given["src"].split(",")[1]).startswith(b"\x89PNG")
        self.in_caption = tag == "figcaption"

    def handle_data(self, data):
        self.text += data + "\n"
        self.captions += [data] * self.in_caption
        self.in_caption = False


def report(folder):
    assert cli.main(str(folder)) == 0
    return Page(folder)


def test_the_page_of_a_run_is_whole_self_contained_and_keeps_names_as_text(tmp_path):
    case = small_case(title=HOSTILE, zones=[{"material": HOSTILE}])
    case["time"]["unit"] = "$<u>$_"
    case["materials"] = {HOSTILE: case["materials"]["sand"]}
    case["subdomains"] = dict(zip(["<i>$^$", "right"], case["subdomains"].values()))
    case["output"] = {"probes": {HOSTILE: [0.3, 0.45]}}
    results = run(case, tmp_path)
    # Neither a Python without matplotlib nor a folder called `report` may get in the way.
    (tmp_path / "python3").write_text(f'#!/bin/sh\nexec {sys.executable} -S "$@"\n')
    (tmp_path / "python3").chmod(0o755)
    (tmp_path / "report").mkdir()
    (tmp_path / "report" / "__init__.py").write_text("exit(9)")
    done = seam("report", "out", cwd=tmp_path, env={**os.environ, "PATH": str(tmp_path)})
    assert "out/report.html" in done.stdout and done.stderr == ""

    page = Page(results.folder)
    assert page.text.count(HOSTILE) == 3 and page.scripts == 1
    assert not page.tags & {"i", "u", "link"}
    assert all(link.startswith(("data:", "#")) for link in page.links)
    subjects = ["probe", "fixed scales", "linear scales", "Materials", "streamlines", "Mass rates",
                "Imbalance", "residual", "spent solving"]
    assert len(page.captions) == len(subjects)
    assert all(subject in caption for subject, caption in zip(subjects, page.captions))
    assert f"{results.summary['mass']['final']:.6g}" in page.text
    run(case, tmp_path)
    assert not (results.folder / "report.html").exists()


def test_the_page_of_a_failed_run_says_why_and_shows_what_there_is(tmp_path):
    folder = run(small_case(), tmp_path, "coupling.max_iterations=1", status=3).folder
    page = report(folder)
    assert "coupling.max_iterations" in page.text and "Convergence" in page.text
    run(small_case(), tmp_path / "early", "subdomains.left.command=[/bin/false]", status=4)
    assert "This run failed" in report(tmp_path / "early" / "out").text


@pytest.mark.slow
@pytest.mark.parametrize("settings, figures", [
    (["initial=0", "source=0", "boundary=[]", "materials.sand.velocity=[0, 0]"], 7),
    (["initial=-1", "source=0", "boundary=[]", "output=null"], 8),
    (["subdomains.*.z={from: 0, to: 1, cells: 3}", "materials.sand.velocity=[0.2, 0, 0]",
      "output=null"], 14)], ids=["zero", "negative", "3D"])
def test_unusual_runs_have_pages(settings, figures, tmp_path):
    assert len(report(run(small_case(), tmp_path, *settings).folder).captions) == figures


@pytest.mark.slow
def test_results_of_format_version_1_have_a_whole_page(tmp_path):
    page = report(shutil.copytree(VERSION_1, tmp_path / "out"))
    assert len(page.captions) == 9 and "left out" not in page.text


def test_missing_edited_and_torn_files_cost_only_their_parts(tmp_path):
    folder = shutil.copytree(VERSION_1, tmp_path / "out")
    shutil.rmtree(folder / "fields")
    with open(folder / "probes.csv", "a") as file:
        file.write("1.5,0.")
    budget = folder / "budget.csv"
    budget.write_text(budget.read_text().replace("time,storage", "storage,time"))
    page = report(folder)
    assert "cannot read" in page.text and "budget.csv was changed" in page.text
    assert len(page.captions) == 3


STUDIES = {
    "iterations": {"method": HOSTILE, "sweeps": None, "flux_sweeps": None,
                   "curve": [{"sweeps": n, "c": 0.125**n, "flux": None} for n in range(4)]},
    "robin": {"iterations": 15, "alpha12": [0.1, 1, 10], "alpha21": [1, 2],
              "c": [[1, None, 0.5], [0.25, 0.015625, 1]], "flux": [[None] * 3] * 2,
              "optimised": {"alpha12": 1.5, "alpha21": 1.5, "c": 0.02, "flux": None}},
    "time-order": {"reference_steps": 64, "reference_size": {"c": 0.5, "flux": None},
                   "grids": [
        {"name": HOSTILE, "order_c": 1.0, "order_flux": None,
         "levels": [{"steps": {"a": n, "b": n}, "c": 0.125 / n, "flux": None} for n in (4, 8)]}]},
}


@pytest.mark.parametrize("kind", STUDIES)
def test_each_study_has_a_page(kind, tmp_path):
    study = {"version": 1, "study": kind, "title": HOSTILE, **STUDIES[kind]}
    (tmp_path / "study.json").write_text(json.dumps(study))
    page = report(tmp_path)
    assert len(page.captions) == 1 and "0.015625" in page.text and "script" not in page.tags
    assert kind != "time-order" or "3.12%" in page.text


@pytest.mark.parametrize("files, message", [
    ({}, "holds no summary.json"),
    ({"summary.json": "{"}, "is damaged"),
    ({"summary.json": '{"version": 2}'}, "format version 2"),
    ({"summary.json": '{"version": 1}'}, "not as Seam writes them"),
    ({"report.html": "mine", "study.json": json.dumps(
        {"version": 1, "study": "time-order", "title": "", "reference_steps": 1, "grids": []})},
     "not written by Seam"),
])
def test_a_folder_that_cannot_be_reported_is_explained(files, message, tmp_path, capsys):
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    assert cli.main(str(tmp_path)) == 2
    assert message in capsys.readouterr().err
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == files


def test_without_matplotlib_or_the_package_the_remedy_is_named(tmp_path):
    (tmp_path / "matplotlib.py").write_text("raise ImportError")
    done = seam("report", tmp_path, status=1, env={**os.environ, "PYTHONPATH": str(tmp_path)})
    assert "install python3-matplotlib" in done.stderr
    done = seam("report", tmp_path, status=1, executable=shutil.copy(SEAM, tmp_path))
    assert "report package is missing" in done.stderr


def areas(polygons):
    x, y = polygons[..., 0], polygons[..., 1]
    return (x * np.roll(y, -1, axis=1) - y * np.roll(x, -1, axis=1)).sum(axis=1) / 2


@pytest.mark.parametrize("cells", [
    [[0, 1, 3, 2, 4, 5, 7, 6]],
    [[0, 1, 3, 7], [0, 1, 5, 7], [0, 2, 3, 7], [0, 2, 6, 7], [0, 4, 5, 7], [0, 4, 6, 7]],
], ids=["hexahedron", "tetrahedra"])
def test_a_slice_of_a_box_has_its_area_and_its_outline(cells):
    points = np.array([[x, y, z] for z in (0, 5) for y in (0, 3) for x in (0, 2)], dtype=float)
    mesh = Mesh("box", 1, points, np.array(cells), {})
    for normal, area, perimeter in (0, 15, 16), (1, 10, 14), (2, 6, 10):
        piece, = Section([mesh], Plane(normal, 0.7)).pieces
        assert areas(piece.polygons).sum() == pytest.approx(area)
        length = np.linalg.norm(np.diff(piece.outline, axis=1), axis=2).sum()
        assert length == pytest.approx(perimeter)


def test_a_small_plume_on_triangles_is_zoomed_in_on():
    x, y = (axis.ravel() for axis in np.meshgrid(np.arange(21.0), np.arange(21.0)))
    first = np.flatnonzero((x < 20) & (y < 20))[:, None]
    cells = np.concatenate([first + [0, 1, 22], first + [0, 22, 21]])
    mesh = Mesh("square", 1, np.stack([x, y], axis=1), cells, {})
    field = [1.0 * (np.abs(mesh.points[cells].mean(axis=1) - [5, 15]).max(axis=1) < 1)]
    figure, caption = plume.snapshots(sections([mesh], [field])[0], {"now": field}, maps.Site())
    assert "Zoomed" in caption
    assert figure.axes[0].axis() == pytest.approx((3.8, 6.2, 13.8, 16.2))
