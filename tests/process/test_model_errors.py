"""Physics that makes no sense is refused with its key, the value, the place and a remedy."""
import numpy as np
import pytest

from harness import run
from physics import axis, halves

SOIL = "materials.ground"
HEAD = "flow={boundary: [{side: xmin, head: 1}]}"


@pytest.mark.parametrize("settings, words", [
    ([f"{SOIL}.diffusion=0.5-x"], [f"{SOIL}.diffusion", "-0.0625 at (0.5625, 0.125)", "0 or more"]),
    ([f"{SOIL}.porosity=30"], [f"{SOIL}.porosity", "30", "percentage"]),
    ([f"{SOIL}={{diffusion: 1}}"], [SOIL, "no `porosity`"]),
    ([f"{SOIL}.retardation=x<0.5"], [f"{SOIL}.retardation", "is zero", "above 0"]),
    ([f"{SOIL}.half_life=-1-x"], [f"{SOIL}.half_life", "negative"]),
    ([f"{SOIL}.dispersivity=[1, -y]"], [f"{SOIL}.dispersivity.1", "negative"]),
    ([f"{SOIL}.diffusion=[[1, 2], [2, 1]]"], [f"{SOIL}.diffusion", "xy = 2", "smaller"]),
    ([f"{SOIL}.velocity=[x, 0]"], [f"{SOIL}.velocity", "not divergence-free", "`flow`"]),
    (["materials.clay={porosity: 1, velocity: [1, 0]}",
      "zones=[{material: ground}, {material: clay, x: [0.75, 1]}]"],
     ["not divergence-free", "border with clay"]),
    (["initial=sqrt(x-0.1)"], ["initial", "sqrt(x-0.1)", "not a number around (0.0625, 0.125)"]),
    (["source=sqrt(0.5-t)"], ["source", "not a number at t = 0.5"]),
    (["boundary=[{side: xmin, value: 1/x}]"], ["boundary.0.value", "infinite around (0, 0.125)"]),
    (["zones=[{material: gruond}]"], ["zones.0.material", 'did you mean "ground"']),
    (["zones=[{material: basalt}]"], ['unknown material "basalt"', "one of ground"]),
    (["zones=[{material: ground, x: [0, 0.8]}]"], ["(0.8125, 0.125) is in no zone"]),
    (["boundary=[{side: xmin, y: [2, 3], value: 1}]"], ["boundary.0", "no part", "to (1, 1)"]),
    (["boundary=[{side: xmax, x: [0.4, 0.6], value: 1}]"], ["boundary.0", "no part"]),
    (["boundary=[{side: xmin, y: [0.2, 0.3], value: 1}]"], ["boundary.0", "centre of no face"]),
    (["wells=[{at: [0.2, 0.2], rate: 1}]"], ["wells", "`flow`"]),
    ([f"{SOIL}.velocity=[1e12, 0]"], ["too many sub-steps", "units"]),
    ([f"{SOIL}.diffusion=1+x*y", "linear_solver=separable"], ["linear_solver", "separable"]),
    ([HEAD], [SOIL, "no `conductivity`"]),
    ([HEAD, f"{SOIL}.conductivity=x-0.5"], [f"{SOIL}.conductivity", "negative"]),
    ([HEAD, f"{SOIL}.conductivity=1", "wells=[{at: [1.5, 0.2], rate: 1}]"],
     ["wells.0.at", "(1.5, 0.2) is outside the domain"]),
    (["flow={boundary: [{side: xmin, flux: 1}]}", f"{SOIL}.conductivity=1"],
     ["flow", "touches no boundary with a head"]),
])
def test_bad_physics_is_refused(tmp_path, settings, words):
    case = halves({"diffusion": 1}, across={"y": axis(0, 1, 4)})
    message = run(case, tmp_path, *settings, status=2).stderr
    assert [word for word in words if word not in message] == [], message


def test_a_grid_must_cover_the_cells_that_use_it(tmp_path):
    np.savetxt(tmp_path / "porosity.txt", [[0.1, 0.2], [0.3, 0.4]])
    case = halves({"porosity": {"file": "porosity.txt", "x": axis(0, 0.75, 2), "y": axis(0, 1, 2)}})
    message = run(case, tmp_path, status=2).stderr
    assert "input.yaml:" in message and "porosity.txt" in message and "(0.8125, 0.5)" in message
    run(case, tmp_path, "materials.clay={porosity: 0.5}",
        "zones=[{material: ground}, {material: clay, x: [0.75, 1]}]")


def test_boundary_data_is_not_evaluated_on_an_interface(tmp_path):
    run(halves({"diffusion": 1}, boundary=[{"side": "xmax", "value": "1/(x-0.5)"}]), tmp_path)
