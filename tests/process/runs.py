"""A small case, runs in the background, and the comparison of two result folders."""
import os
import signal
import subprocess
import time
import uuid
from pathlib import Path

import numpy as np
import pytest

from harness import SEAM, case_path, overrides

MARK = "SEAM_TEST_RUN"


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


def wait_for(condition, what):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.002)


class Background:
    """`seam run` into folder/out. Its processes are known by a mark in their environment."""

    def __init__(self, case, folder, *settings, resume=False):
        self.out = folder / "out"
        self.mark = uuid.uuid4().hex
        self.log = folder / f"{self.mark}.log"
        words = [SEAM, "run", case_path(case, folder), "-o", self.out, *overrides(settings)]
        with open(self.log, "w") as log:
            self.process = subprocess.Popen(
                words + ["--resume"] * resume, stdin=subprocess.DEVNULL, stdout=log, stderr=log,
                env={**os.environ, MARK: self.mark}, start_new_session=True)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for pid in self.processes():
            self.send(pid, signal.SIGKILL)
        self.process.wait()

    def processes(self):
        """{id: command line} of those that are alive."""
        found = {}
        for entry in Path("/proc").glob("[0-9]*"):
            try:
                if f"{MARK}={self.mark}".encode() in (entry / "environ").read_bytes():
                    found[int(entry.name)] = (entry / "cmdline").read_text().split("\0")
            except OSError:
                pass
        return found

    def subdomain(self, name):
        return next((pid for pid, words in self.processes().items() if name in words), None)

    @staticmethod
    def send(pid, number):
        try:
            os.kill(pid, number)
        except ProcessLookupError:
            pass

    def hold(self, name="left"):
        """Freezes a subdomain once there is a checkpoint, so that the window cannot end."""
        wait_for(lambda: self.process.poll() is not None or self.subdomain(name), "the start")
        pid = self.subdomain(name)
        wait_for(lambda: self.process.poll() is not None or (self.out / "checkpoint.bin").exists(),
                 "a checkpoint")
        assert self.process.poll() is None, self.log.read_text()
        os.kill(pid, signal.SIGSTOP)
        return pid

    def finish(self, *statuses):
        """Waits until every process is gone, and returns what the run printed."""
        self.process.wait(timeout=600)
        assert self.process.returncode in statuses, self.log.read_text()
        wait_for(lambda: not self.processes(), "the subdomains to exit")
        return self.log.read_text()
