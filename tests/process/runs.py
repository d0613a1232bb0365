"""A small case, runs in the background, and the comparison of two result folders."""
import os
import re
import signal
import subprocess

import numpy as np
import pytest

from flow_models import read_concentrations
from harness import SEAM, Results, case_path, overrides
from watching import wait_until, working_in


def small_case(windows=4, **changes):
    """Two subdomains with 3 and 2 steps in each window."""
    y = {"from": 0, "to": 1, "cells": 6}
    return {
        "time": {"end": 1, "windows": windows},
        "materials": {"sand": {"porosity": 0.3, "diffusion": 0.02, "velocity": [0.2, 0.05]}},
        "zones": [{"material": "sand"}],
        "initial": "exp(-30*((x-0.4)^2+(y-0.5)^2))",
        "source": "0.1*(1+sin(9*t))*(x<0.25)",
        "boundary": [{"side": "xmin", "value": 0.2}],
        "subdomains": {
            "left": {"x": {"from": 0, "to": 0.5, "cells": 4}, "y": y, "steps": 3 * windows},
            "right": {"x": {"from": 0.5, "to": 1, "cells": 5}, "y": dict(y), "steps": 2 * windows}},
        "coupling": {"tolerance": 1e-10},
        "output": {"every": 0.3, "probes": {"a": [0.3, 0.45], "b": [0.65, 0.55]}},
        **changes}


def contents(folder):
    return {path.relative_to(folder): path.read_bytes()
            for path in folder.rglob("*") if path.is_file()}


def assert_same_results(actual, expected, tolerance=1e-8):
    assert actual.summary["status"] == "finished"
    species = [f"species/{name}" for name in expected.summary.get("species", [])]
    for part in species or ["."]:
        assert_same_solute(Results(actual.folder / part), Results(expected.folder / part),
                           tolerance)


def assert_same_solute(actual, expected, tolerance):
    assert len(actual.summary["sweeps"]) == len(expected.summary["sweeps"])
    assert actual.summary["probes"] == pytest.approx(expected.summary["probes"], abs=tolerance)
    assert actual.summary["mass"]["error"] < 1e-11
    for name in "probes", "budget":
        ours, theirs = actual.table(name), expected.table(name)
        assert list(ours) == list(theirs)
        for column in ours.keys() - {"returned"}:  # which grows with each window's residual
            np.testing.assert_allclose(ours[column], theirs[column], rtol=0, atol=tolerance)
    windows = actual.table("convergence")["window"].astype(int)
    assert np.bincount(windows)[1:].tolist() == actual.summary["sweeps"]
    assert list(actual.snapshots()) == pytest.approx(list(expected.snapshots()))
    assert (sorted(path.name for path in (actual.folder / "fields").iterdir())
            == sorted(path.name for path in (expected.folder / "fields").iterdir()))
    for moment in expected.snapshots():
        np.testing.assert_allclose(actual.field(time=moment)[2], expected.field(time=moment)[2],
                                   rtol=0, atol=tolerance)
    if (expected.folder / "concentration.ucn").exists():
        ours, theirs = read_concentrations(actual), read_concentrations(expected)
        assert list(ours) == list(theirs)
        np.testing.assert_allclose(list(ours.values()), list(theirs.values()), rtol=0,
                                   atol=tolerance)


class Background:
    """`seam run` into folder/out, whose output can be read while it goes on."""

    def __init__(self, case, folder, *settings):
        self.folder, self.out, self.log = folder, folder / "out", folder / "printed"
        with open(self.log, "w") as log:
            self.process = subprocess.Popen(
                [SEAM, "run", case_path(case, folder), "-o", self.out, *overrides(settings)],
                stdin=subprocess.DEVNULL, stdout=log, stderr=log, cwd=folder,
                start_new_session=True)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()

    def wait_until(self, condition):
        """Or until the run ends."""
        wait_until(lambda: self.process.poll() is not None or condition())

    def find(self, word):
        """The process of the run that has this word in its command line."""
        return next((pid for pid, words in working_in(self.folder).items() if word in words), None)

    def wait_for_a_sweep(self, after=""):
        self.wait_until(lambda: re.search(f"{after}.*, sweep ", self.log.read_text(), re.S))

    def hold(self, name="left"):
        """Freezes a subdomain once there is a checkpoint, so that the window cannot end."""
        self.wait_until((self.out / "checkpoint.bin").exists)
        assert (pid := self.find(name)), self.log.read_text()
        os.kill(pid, signal.SIGSTOP)
        return pid

    def finish(self, *statuses):
        """Waits until every process is gone, and returns what the run printed."""
        self.process.wait(timeout=600)
        assert self.process.returncode in statuses, self.log.read_text()
        wait_until(lambda: not working_in(self.folder))
        return self.log.read_text()
