"""`seam study mesh` finds the true error in space of cases with exact solutions."""
import json
from math import cos, exp, pi, sqrt

import pytest
from harness import case_path, overrides, run, seam

X, Y = 0.31, 0.77  # at no cell's centre, on any level
WAVE = {"time": {"end": 0.05, "accuracy": 1e-5},
        "materials": {"sand": {"porosity": 1, "diffusion": 1}},
        "initial": "cos(pi*x/2)*(2+cos(pi*y))", "boundary": [{"side": "xmax", "value": 0}],
        "subdomains": {"all": {"x": {"from": 0, "to": 1, "cells": 6, "ratio": 1.1},
                               "y": {"from": 0, "to": 1, "cells": 6}, "split": [2, 1]}},
        "scheme": {"diffusion": "lumped"}, "output": {"probes": {"well": [X, Y]}}}
PULSE = {"time": {"end": 0.8},
         "materials": {"sand": {"porosity": 1, "diffusion": 0.01, "velocity": [1, 0]}},
         "initial": "exp(-(x-0.5)^2/0.02)",
         "subdomains": {"all": {"x": {"from": 0, "to": 2, "cells": 100}, "steps": 800,
                                "y": {"from": 0, "to": 1, "cells": 1}, "substeps": 1}},
         "output": {"probes": {"well": [1, 0.5]}}}


def study(case, folder, *words, status=0):
    return seam("study", "mesh", case_path(case, folder), "-o", folder / "study", *words,
                status=status)


def quantities(folder):
    found = json.loads((folder / "study" / "study.json").read_text())
    return {(each["name"], each["kind"]): each for each in found["quantities"]}


def test_diffusion_is_extrapolated_to_the_exact_values(tmp_path):
    printed = json.loads(study(WAVE, tmp_path, "--json").stdout)
    found = quantities(tmp_path)
    assert printed["cells"] == [36, 144, 576] and printed["quantities"] == list(found.values())
    left = exp(-pi**2 / 4 * 0.05)
    exact = {("well", "final"): cos(pi * X / 2) * left * (2 + cos(pi * Y) * exp(-pi**2 * 0.05)),
             ("mass", "final"): 4 / pi * left, ("boundary xmax", "total"): -4 / pi * (1 - left)}
    assert set(found) == {("well", "peak"), *exact}
    for key, value in exact.items():
        assert abs(found[key]["extrapolated"] - value) < 0.05 * abs(found[key]["as_run"] - value)
    assert found["mass", "final"]["order"] == pytest.approx(2, abs=0.1)
    mass = found["mass", "final"]
    assert mass["error"] == pytest.approx(mass["as_run"] / exact["mass", "final"] - 1, rel=0.05)
    summary = run(WAVE, tmp_path).summary
    assert found["well", "final"]["as_run"] == pytest.approx(summary["probes"]["well"], rel=1e-4)


def test_upwind_shows_first_order_and_its_lowered_peak(tmp_path):
    table = study(PULSE, tmp_path).stdout
    peak = quantities(tmp_path)["well", "peak"]
    exact = max(exp(-(0.5 - t)**2 / (0.02 + 0.04 * t)) / sqrt(1 + 2 * t)
                for t in (n / 1000 for n in range(800)))
    assert peak["order"] == pytest.approx(0.9, abs=0.2)
    assert peak["error"] == pytest.approx(peak["as_run"] / exact - 1, abs=0.02)
    assert peak["error"] < -0.1 and f"{100 * peak['error']:+.2g}%" in table
    seam("report", tmp_path / "study")
    assert "well, peak" in (tmp_path / "study" / "report.html").read_text()


def test_two_levels_give_no_order_and_say_so(tmp_path):
    table = study(PULSE, tmp_path, "--levels", 2).stdout
    peak = quantities(tmp_path)["well", "peak"]
    assert peak["order"] is peak["extrapolated"] is None and "may be larger" in table
    assert peak["error"] == pytest.approx(peak["as_run"] / peak["values"][1] - 1)


@pytest.mark.parametrize("words, message", [
    (["--levels", 12], "take fewer --levels"),
    (overrides(["subdomains.all={command: [other]}"]), "no mesh to refine")])
def test_a_mesh_that_cannot_be_refined_is_refused(tmp_path, words, message):
    assert message in study(PULSE, tmp_path, *words, status=2).stderr
