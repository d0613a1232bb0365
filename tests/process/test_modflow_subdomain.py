"""MODFLOW 6's own library as a subdomain. LIBMF6 must name it, or these tests are skipped."""
import os
import re

import numpy as np
import pytest

from harness import run, seam

MODFLOW = "seam-example-modflow6"
needs_modflow = pytest.mark.skipif(not os.environ.get("LIBMF6"),
                                   reason="set LIBMF6 to MODFLOW 6's libmf6.so")


def site(dimension):
    """Zones, fields and a computed flow, on a graded mesh."""
    axes = {"y": {"from": 0, "to": 1, "cells": 5, "ratio": 1.3}, "steps": 12,
            **({"z": {"from": 0, "to": 2, "cells": 3, "ratio": 0.7}} if dimension == 3 else {})}
    z = "+z" * (dimension == 3)
    return {"time": {"end": 1, "windows": 3}, "scheme": {"diffusion": "lumped"},
            "materials": {"a": {"porosity": "0.2+x/10", "diffusion": 0.02, "initial": f"2*y{z}",
                                "conductivity": f"exp(x*y{z})", "half_life": 0.7},
                          "b": {"porosity": 0.2, "diffusion": "0.01+y/20", "retardation": 3,
                                "conductivity": 0.3}},
            "zones": [{"material": "a"}, {"material": "b", "y": [0.4, 1], "x": [0, 1.5]}],
            "flow": {"boundary": [{"side": "xmin", "head": "1+y"}, {"side": "ymax", "head": 0}]},
            "source": {"times": [0.1, 0.55], "values": [2, 0]},
            "boundary": [{"side": "xmax", "value": 1}, {"side": "ymin", "flux": -0.1}],
            "subdomains": {"left": {"x": {"from": 0, "to": 1, "cells": 3}, **axes},
                           "right": {"x": {"from": 1, "to": 2, "cells": 4}, **axes,
                                     "command": MODFLOW}},
            "coupling": {"tolerance": 1e-11}}


def saved_concentrations(results, name, window=0):
    """The records of MODFLOW's own binary file."""
    path = results.folder / f"logs/{name}.scratch/from-window-{window}/model.ucn"
    header = [("kstp", "i4"), ("kper", "i4"), ("pertim", "f8"), ("totim", "f8"), ("text", "S16"),
              ("ncol", "i4"), ("nrow", "i4"), ("layer", "i4")]
    first = np.fromfile(path, header, 1)[0]
    return np.fromfile(path, [*header, ("c", "f8", (first["nrow"], first["ncol"]))])


@needs_modflow
@pytest.mark.slow
def test_it_conforms():
    printed = seam("conform", "--", MODFLOW).stdout
    assert re.findall(r"^skipped +([a-z ]+)", printed, re.M) == ["species", "new flow"]


@needs_modflow
@pytest.mark.parametrize("dimension, method", [(2, "schur"), (3, "schwarz")])
def test_it_agrees_with_the_numpy_code_and_writes_each_step_once(tmp_path, dimension, method):
    modflow, numpy = (run(site(dimension), tmp_path / code, f"coupling.method={method}",
                          f"subdomains.right.command={code}")
                      for code in (MODFLOW, "seam-example-python"))
    centres, _, values = modflow.field()
    np.testing.assert_allclose(values, numpy.field()[2], rtol=1e-8)
    assert modflow.summary["mass"]["error"] < 1e-11

    layers = 3 if dimension == 3 else 1
    saved = saved_concentrations(modflow, "right")
    np.testing.assert_allclose(saved["totim"], np.repeat(np.arange(1, 13) / 12, layers))
    np.testing.assert_allclose(saved["c"][-layers:][::-1, ::-1].ravel(), values[centres[:, 0] > 1],
                               rtol=1e-8)


@needs_modflow
def test_a_resumed_run_keeps_the_earlier_output(tmp_path):
    first = run(site(2), tmp_path)
    seam("run", tmp_path / "input.yaml", "-o", first.folder, "--resume", "--set", "time.end=2")
    assert saved_concentrations(first, "right")["totim"][[0, -1]] == pytest.approx([1 / 12, 1])
    assert saved_concentrations(first, "right", 3)["totim"][[0, -1]] == pytest.approx([13 / 12, 2])


@needs_modflow
@pytest.mark.slow
def test_it_replaces_the_repository_of_the_near_field(tmp_path):
    """Both take the same steps and the same scheme in space; only the splitting differs."""
    settings = ["scheme.diffusion=lumped", "time={end: 2e10, windows: 20}", "output.times=[1e10]",
                "subdomains.*.dt=1e7"]
    built_in = run("near-field.yaml", tmp_path / "built-in", *settings).table("probes")
    modflow = run("near-field.yaml", tmp_path / "modflow", *settings,
                  f"subdomains.repository.command={MODFLOW}").table("probes")
    for probe in "waste", "edz", "rock":
        assert abs(modflow[probe] - built_in[probe]).max() < 2e-3 * built_in[probe].max()


@needs_modflow
@pytest.mark.parametrize("setting, words", [
    ("subdomains.right.options={packages: [model.ist]}", "cannot be rewound"),
    ("materials.a.diffusion=[1, 2]", "the same in every direction"),
    ("scheme.advection=tvd", "scheme.advection")])
def test_it_rejects_what_it_cannot_do(tmp_path, setting, words):
    assert words in run(site(2), tmp_path, setting, status=2).stderr


def test_a_missing_library_is_explained(tmp_path, monkeypatch):
    monkeypatch.setenv("LIBMF6", str(tmp_path / "none.so"))
    assert "set LIBMF6 to the path" in run(site(2), tmp_path, status=4).stderr
