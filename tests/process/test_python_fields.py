"""The Python package's helpers: expressions, fields, materials, boundaries and meshes."""
import random

import numpy as np
import pytest

import seam
from harness import run

POINTS = np.array([[0.25, 0.5], [1.5, 0.75]])

EXPRESSIONS = [
    "-2^2", "2^3^2", "2^-1*4", "8/4/2", "1-2-3", "1+2<4", "3>2>1", "1||0&&0", "0?1:0?2:3",
    "1?0?4:5:6", "-(1<2)", "(1<2)+(2<3)", "2*-3", ".5e1+1.", "rint(2.5)+rint(-2.5)", "floor(-0.5)",
    "log(10)+ln(2)+log2(8)+log10(5)", "min(3,1,2)+max(1,5)+sum(1,2,3)+avg(1,2)", "atan2(1,-2)",
    "erf(0.3)-erfc(0.2)", "pi+_pi+_e", "sign(-3)*abs(-2)", "asin(.5)+acos(.1)+atan(2)+tan(1)",
    "sinh(1)+cosh(1)+tanh(1)+asinh(2)+acosh(2)+atanh(.5)", "1!=2==1", "SQRT(2)*Pi",
    "0.5&&1", "0||0.5", "max(0,sqrt(-1))", "max(sqrt(-1),2)", "min(ln(-1),2)", "sign(sqrt(-1))"]


def random_arithmetic(generator, depth):
    if depth == 0:
        return generator.choice(["1.5", "2", "0.25", "3"])
    left, right, third = (random_arithmetic(generator, generator.randrange(depth)) for _ in "abc")
    return generator.choice([f"{left}{sign}{right}" for sign in "+ - * + * < >= ==".split()] + [
        f"(-{left})", f"sin({left})^2", f"({left}?{right}:{third})",
        f"({left}||{right}&&{third})"])


def test_expressions_mean_what_they_do_in_the_built_in_solver(tmp_path):
    generator = random.Random(5)
    texts = EXPRESSIONS + [random_arithmetic(generator, 5) for _ in range(100)]
    texts = [f"0*x+({text})" for text in texts]  # so that the coordinator passes them on
    case = {"time": {"end": 1},
            "materials": {f"m{at}": {"porosity": 1, "diffusion": 0, "initial": text}
                          for at, text in enumerate(texts)},
            "zones": [{"material": f"m{at}", "x": [at, at + 1]} for at in range(len(texts))],
            "subdomains": {"row": {"x": {"from": 0, "to": len(texts), "cells": len(texts)},
                                   "y": {"from": 0, "to": 1, "cells": 1}, "steps": 1}}}
    built_in = run(case, tmp_path).field(time=0)[2]
    assert {text: seam.Field(text)(POINTS)[0] for text in texts} == pytest.approx(
        dict(zip(texts, built_in)), abs=1e-12)


def test_an_expression_takes_points_and_a_time():
    assert seam.Field("x < 1 ? x*y + t : z")(POINTS, 2).tolist() == [2.125, 0]


@pytest.mark.parametrize("text", [
    "", "1 +", "(1", "1)", "x y", "x = 1", "1, 2", "sin(1, 2)", "sin", "x.real", "x**2", "x[0]",
    "__import__('os')", "1 ? 2", "(" * 5000 + "1" + ")" * 5000, "1/(x-0.25)", "9^9^9^9"],
    ids=lambda text: text[:20])
def test_what_is_not_finite_arithmetic_is_rejected_with_its_key(text):
    with pytest.raises(seam.BadInput) as raised:
        seam.Field(text, "initial")(POINTS)
    assert raised.value.key == "initial"


@pytest.mark.parametrize("interpolation, total, at_2", [("step", 2 * 2 + 6 * 2, 2),
                                                        ("linear", 4 * 2 + 6 * 2, 4)])
def test_a_table_gives_exactly_its_mass_on_any_steps(interpolation, total, at_2):
    field = seam.Field({"times": np.array([1., 3.]), "values": np.array([2., 6.]),
                        "interpolation": interpolation})
    times = np.linspace(0, 5, 8)
    assert sum((end - start) * field(POINTS, end, start)[0]
               for start, end in zip(times, times[1:])) == pytest.approx(total, abs=1e-13)
    assert [field(POINTS, time)[0] for time in (0.5, 2, 9)] == [0, at_2, 6]


def test_a_grid_has_x_fastest_and_no_value_where_it_has_no_data():
    field = seam.Field({"file": "k.asc", "edges": [np.arange(3.), np.arange(3.)],
                        "values": np.arange(4.), "missing": np.array([0, 0, 0, 1])})
    assert field([[0.5, 0.5], [2, 0], [0, 1.5]]).tolist() == [0, 1, 2]
    for point, message in (([1.5, 1.5], "k.asc has no data"), ([3, 0], "has no cell")):
        with pytest.raises(seam.BadInput, match=message):
            field([point])


def test_zones_are_painted_in_order_and_the_case_fills_in():
    case = {"materials": {"a": {"initial": "y", "diffusion": [1, "x"]}, "b": {"diffusion": 3},
                          "unused": {"decay": 1}}, "initial": 7,
            "zones": [{"material": "a"}, {"material": "b", "x": [1, 2]}]}
    materials = seam.Materials(case, POINTS)
    assert materials.values("initial").tolist() == [0.5, 7]
    assert materials.values("retardation", default=1).tolist() == [1, 1]
    assert materials.by_axis("diffusion").tolist() == [[1, 0.25], [3, 3]]
    materials.accept_only("initial", "diffusion")
    with pytest.raises(seam.BadInput, match="materials.a.initial"):
        materials.accept_only("diffusion")
    with pytest.raises(seam.BadInput, match="no zone holds"):
        seam.Materials({**case, "zones": case["zones"][1:]}, POINTS)


def test_later_boundary_entries_win():
    faces = seam.TensorMesh([[0, 1, 2], [0, 1]]).boundary
    walls = seam.Boundary({"boundary": [{"side": "all", "value": "x"},
                                        {"side": "ymax", "x": [1, 2], "flux": 5}]},
                          faces.centres, faces.normal)
    assert walls.fixed.tolist() == [True] * 5 + [False]
    assert walls.values("value").tolist() == [0, 2, 0.5, 1.5, 0.5, 0]
    assert walls.values("flux").tolist() == [0] * 5 + [5]
    walls.accept_only("value", "flux")
    with pytest.raises(seam.BadInput, match="boundary.1.flux"):
        walls.accept_only("value")


@pytest.mark.parametrize("dimension", [2, 3])
def test_boundary_faces_satisfy_the_divergence_theorem(dimension):
    mesh = seam.TensorMesh([[0, 1, 3], [1, 1.5, 2, 4], [-1, 0, 0.5, 1, 2]][:dimension])
    faces = mesh.boundary
    np.testing.assert_allclose((faces.area * faces.normal.T) @ faces.centres,
                               mesh.volume.sum() * np.eye(dimension), atol=1e-13)
    np.testing.assert_allclose(faces.centres - faces.normal * faces.width[:, None] / 2,
                               mesh.centres[faces.cell])
    sides = np.linalg.norm(np.diff(faces.corners, axis=1), axis=2)
    np.testing.assert_allclose(sides[:, :2].prod(axis=1), faces.area)
