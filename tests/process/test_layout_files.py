"""Axes as lists of edges, and zones from a grid file."""
import numpy as np
import pytest

from harness import case_path, overrides, run, seam
from swapping import python_code

EDGES = [0, 1, 1.5, 3, 4]
FACIES = """ncols 3
nrows 2
xllcorner 0
yllcorner 0
cellsize 1
7 7 -9999
2 0 2
"""
CASE = {"time": {"end": 1},
        "materials": {name: {"porosity": 1, "diffusion": 1e-12, "initial": value}
                      for value, name in enumerate(["rock", "sand", "clay"], 1)},
        "zones": [{"material": "rock"},
                  {"grid": {"file": "facies.asc"}, "materials": {0: "none", 2: "clay", 7: "sand"}}],
        "subdomains": {"all": {"x": EDGES, "y": [0, 1, 2], "steps": 1, "split": [2, 1]}}}


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "facies.asc").write_text(FACIES)
    return tmp_path


@pytest.mark.parametrize("command", [None, python_code("variants")], ids=["built in", "Python"])
def test_a_grid_of_codes_paints_cells_between_listed_edges(folder, command):
    own = {**CASE["subdomains"]["all"], **({"command": command} if command else {})}
    results = run({**CASE, "subdomains": {"all": own}}, folder)
    _, volumes, values = results.field(time=0)
    assert volumes.tolist() == 2 * np.diff(EDGES).tolist()
    assert values.tolist() == pytest.approx([3, 1, 3, 1, 2, 2, 1, 1])
    assert results.summary["warnings"] == []


@pytest.mark.parametrize("setting, message", [
    ("subdomains.all.x=[0, 2, 2, 3]", "2 is not above 2"),
    ("subdomains.all.x=[0]", "or a list of rising edges"),
    ("subdomains.all.x=[0, {from: 0, to: 1, cells: 2}]", "x.1: a map does not fit here"),
    ("zones.1.materials={2: clay, 7: sand}", "holds the code 0"),
    ("zones.1.materials.7=silt", 'unknown material "silt"'),
    ("zones.1.materials={sand: 7}", "write the code first"),
    ("zones.1.x=[0, 1]", 'with any axes beside "file"'),
])
def test_edges_and_codes_that_do_not_fit_are_refused(folder, setting, message):
    assert message in seam("check", case_path(CASE, folder), *overrides([setting]), status=2).stderr
