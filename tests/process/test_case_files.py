"""Data files, `split` and the version 1 fixture, through whole runs."""
import os

import numpy as np
import pytest

from harness import ROOT, case_path, run, seam

# Nothing moves, so the field files show the data as it was read.
VALUES = np.arange(24).reshape(2, 3, 4) * 3 - 5
AXES = {name: {"from": 0, "to": cells, "cells": cells} for name, cells in zip("xyz", (4, 3, 2))}


def still_case(dimension, **initial):
    axes = dict(list(AXES.items())[:dimension])
    return {"time": {"end": 1}, "materials": {"rock": {"porosity": 1}},
            "initial": {**axes, **initial},
            "subdomains": {"block": {**axes, "steps": 1, "split": [2] + [1] * (dimension - 1)}}}


@pytest.mark.parametrize("array", [
    VALUES[0].astype("<f8"), VALUES[0].astype(">f4"), VALUES[0].astype("i1"),
    np.asfortranarray(VALUES[0].astype(">i8")), np.asfortranarray(VALUES.astype(float)),
    (VALUES[0] + 200).astype("u1"), VALUES[0] > 0, VALUES[0].ravel(), VALUES[:1],
], ids=lambda array: f"{array.dtype.str}{array.shape}{'F' * np.isfortran(array)}")
def test_an_npy_array_lands_on_its_cells(tmp_path, array):
    np.save(tmp_path / "c.npy", array)
    case = still_case(3 if array.size == VALUES.size else 2, file="c.npy")
    assert run(case, tmp_path).field(time=0)[2].tolist() == array.ravel().tolist()


@pytest.mark.parametrize("array, cut, message", [
    (VALUES[0].T, 0, "its shape is (4, 3), but the axes need (3, 4)"),
    (VALUES[0].astype(complex), 0, '"<c16", is not a plain float or integer'),
    (VALUES[0].astype(object), 0, '"|O", is not a plain float or integer'),
    (VALUES[0], 8, "it has 88 bytes of values where its header promises 96"),
    (VALUES[0], 150, "header is damaged"),
    (np.where(VALUES[0] > 0, np.inf, 0), 0, "value number 3 is infinite"),
    (np.where(VALUES[0] > 25, np.nan, 0), 0, "c.npy has no data around"),
], ids=["transposed", "complex", "pickled", "short", "headless", "infinite", "gap"])
def test_an_npy_array_that_does_not_fit_is_refused(tmp_path, array, cut, message):
    np.save(tmp_path / "c.npy", array)
    os.truncate(tmp_path / "c.npy", (tmp_path / "c.npy").stat().st_size - cut)
    assert message in seam("check", case_path(still_case(2, file="c.npy"), tmp_path),
                           status=2).stderr


def test_a_spreadsheets_table_reads_the_same_under_a_comma_locale(tmp_path):
    folder = tmp_path / "données du site"
    folder.mkdir()
    rows = [";".join(f"{value / 8}".replace(".", ",") for value in row) for row in VALUES[0]]
    (folder / "état 1.csv").write_text("\r\n".join(["État initial;;;", ";;;", *rows]), "utf-16")
    path = case_path(still_case(2, file="état 1.csv"), folder)
    seam("run", path, "-o", tmp_path / "out", env={**os.environ, "LC_ALL": "de_DE.UTF-8"})
    again = run(tmp_path / "out/case.yaml", tmp_path / "again")
    assert again.field(time=0)[2].tolist() == (VALUES[0].ravel() / 8).tolist()


def test_a_case_runs_in_a_folder_whose_name_is_not_utf_8(tmp_path):
    folder = tmp_path / os.fsdecode(b"d\xe9p\xf4t")
    path = case_path(still_case(2, file="c.npy"), folder)
    np.save(folder / "c.npy", VALUES[0])
    assert run(path, tmp_path).summary["max"] == pytest.approx(VALUES[0].max())


def test_a_grid_with_one_axis_makes_layers(tmp_path):
    (tmp_path / "layers.txt").write_text("7 8 9")
    case = still_case(2)
    case["initial"] = {"file": "layers.txt", "y": AXES["y"], "top_first": True}
    assert run(case, tmp_path).field(time=0)[2].tolist() == [9] * 4 + [8] * 4 + [7] * 4


def test_split_gives_the_answer_of_the_whole(tmp_path):
    case = {"time": {"end": 1}, "initial": "exp(-9*((x-1)^2+(y-0.5)^2))",
            "materials": {"sand": {"porosity": 0.5, "diffusion": 0.02, "velocity": [0.3, -0.1]}},
            "subdomains": {"all": {"x": {"from": 0, "to": 2, "cells": 14, "ratio": 1.05},
                                   "y": {"from": 0, "to": 1, "cells": 7},
                                   "steps": 10, "substeps": 1}},
            "coupling": {"tolerance": 1e-11}}
    whole = run(case, tmp_path / "whole")
    pieces = run(case, tmp_path / "pieces", "subdomains.all.split=[4, 2]")
    assert len(pieces.snapshots()[1]) == 8
    np.testing.assert_allclose(pieces.field()[2], whole.field()[2], atol=1e-9)


def test_a_version_1_case_keeps_its_meaning(tmp_path):
    case = ROOT / "tests/fixtures/v1/case/case.yaml"
    single = run(case, tmp_path / "single", single=True).summary
    # The silt, 4 by 1 around x = 6, holds 0.1 x at porosity 0.25 and retardation 2.
    assert single["mass"]["initial"] == pytest.approx(4 * 0.6 * 0.25 * 2, rel=1e-12)
    assert single["mass"]["terms"]["sources"] == pytest.approx(4 * 1e-3 * 10, rel=1e-12)
    # These were recorded from the first release.
    assert single["mass"]["final"] == pytest.approx(1.57844975, rel=1e-6)
    assert single["probes"] == pytest.approx({"near": 0.04778419, "far": 0.09825570}, rel=1e-6)
    coupled = run(case, tmp_path / "coupled").summary  # with a longer step downstream
    assert coupled["probes"] == pytest.approx(single["probes"], rel=0.01)
