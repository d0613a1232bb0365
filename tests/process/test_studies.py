"""The three studies reproduce the paper's findings."""
import json

import numpy as np
import pytest
from harness import CONFIGS, overrides, seam

METHODS = [["coupling.method=schur", "coupling.preconditioner=none"], ["coupling.method=schur"],
           ["coupling.solver=gmres"], ["coupling.solver=jacobi"]]
TABLE_2 = {50: [25, 40, 13, 14], 100: [36, 48, 15, 16], 200: [52, 54, 15, 17],
           400: [76, 58, 16, 18]}


def square(cells):
    return [f"subdomains.*.x.cells={cells // 2}", f"subdomains.*.y.cells={cells}",
            f"subdomains.left.steps={cells}", f"subdomains.right.steps={round(0.75 * cells)}"]


def study(kind, case, folder, *settings, flags=()):
    done = seam("study", kind, CONFIGS / case, "-o", folder, "--json", *overrides(settings), *flags)
    return json.loads(done.stdout)


@pytest.mark.parametrize("cells", [50, 100, pytest.param(200, marks=pytest.mark.slow),
                                   pytest.param(400, marks=pytest.mark.slow)])
def test_no_method_takes_more_sweeps_than_in_the_paper(tmp_path, cells):
    for method, published in zip(METHODS, TABLE_2[cells]):
        printed = study("iterations", "two-domain.yaml", tmp_path, *square(cells), *method)
        curve = json.loads((tmp_path / "study.json").read_text())["curve"]
        assert printed == {"sweeps": next(row["sweeps"] for row in curve if row["c"] <= 1e-6)}
        assert printed["sweeps"] <= published, method
        assert curve[-1]["flux"] <= 1e-6


def test_the_optimised_robin_pair_lies_in_the_best_region(tmp_path):
    found = study("robin", "two-domain.yaml", tmp_path, *square(50))
    for quantity in ("c", "flux"):
        errors = np.array(found[quantity])
        assert found["optimised"][quantity] <= min(np.quantile(errors, 0.1), 10 * errors.min())
    assert seam("report", tmp_path) and (tmp_path / "report.html").exists()


def test_the_error_in_time_is_first_order_on_every_grid(tmp_path):
    found = study("time-order", "two-domain.yaml", tmp_path, *square(16),
                  "subdomains.*.substeps=auto", flags=["--levels", 3])
    assert [grid["levels"][0]["steps"] for grid in found["grids"]] == [
        {"left": left, "right": right} for left, right in [(8, 8), (8, 6), (6, 8), (6, 6)]]
    assert [grid["order_c"] for grid in found["grids"]] == pytest.approx([1] * 4, abs=0.1)


@pytest.mark.slow
def test_near_field_needs_fine_steps_only_in_the_repository(tmp_path):
    found = study("time-order", "near-field.yaml", tmp_path,
                  flags=["--levels", 2, "--reference", 4000])
    errors = [grid["levels"][0]["c"] for grid in found["grids"]]
    assert errors == pytest.approx([2.03e-3, 2.06e-3, 8.34e-3, 8.35e-3], abs=0.005e-3)
    assert errors[1] <= 1.05 * errors[0]


@pytest.mark.parametrize("arguments, words", [
    (["speed", "two-domain.yaml"], "choose iterations, robin, time-order or mesh"),
    (["time-order", "two-domain.yaml", "--levels", "1"], "--levels 1"),
    (["time-order", "two-domain.yaml", "--reference", "810"], "multiple of 25 above 800"),
    (["iterations", "two-domain.yaml", "--set", "subdomains.right=null", "--set",
      "output=null"], "no iteration to study"),
])
def test_a_study_that_cannot_be_made_is_refused(tmp_path, arguments, words):
    assert words in seam("study", *arguments, "-o", tmp_path, status=2, cwd=CONFIGS).stderr
