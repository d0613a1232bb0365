"""Mistakes in a case get a warning, sound cases get none, and what cannot fit is refused."""
import json
import os
import resource
import signal
import subprocess
import time

import pytest

from harness import CONFIGS, SEAM, Results, case_path, overrides, run, seam
from swapping import python_code

SITE = {
    "time": {"end": 400},
    "materials": {"sand": {"porosity": 0.25, "conductivity": 10, "dispersivity": [10, 5]},
                  "clay": {"porosity": 0.4, "conductivity": 1, "diffusion": 1}},
    "zones": [{"material": "sand"}, {"material": "clay", "x": [60, 90], "y": [0, 20]}],
    "flow": {"boundary": [{"side": "xmin", "head": 1}, {"side": "xmax", "head": 0}]},
    "wells": [{"at": [80, 40], "rate": -1}],
    "boundary": [{"side": "all", "flux": 0}, {"side": "xmin", "y": [20, 50], "inflow": 1}],
    "scheme": {"diffusion": "lumped"},
    "subdomains": {"all": {"x": {"from": 0, "to": 100, "cells": 10}, "split": [2, 1],
                           "y": {"from": 0, "to": 60, "cells": 6}, "steps": 40}},
    "output": {"probes": {"p": [50, 30]}}}


def warnings_of(folder, *settings, single=False):
    return [text for text in run(SITE, folder, *settings, single=single).summary["warnings"]
            if "negative" not in text and "too coarse" not in text]


@pytest.mark.parametrize("settings", [
    [], ["source=exp(-((x-33)^2+(y-27)^2)/200)", "initial='x < 30 && y > 10 ? 1 : 0'"],
    ["zones=[{material: sand}, {material: sand, y: [0, 30]}, {material: clay, y: [30, 60]}]"],
    ["boundary.1.inflow={times: [0, 500], values: [0, 1], interpolation: linear}"]])
def test_a_sound_case_gets_no_warning(tmp_path, settings):
    assert warnings_of(tmp_path, *settings) == []


@pytest.mark.parametrize("setting, words", [
    ("boundary.1.inflow={times: [0, 2019], values: [0, 1]}", "the table is 0 until time 2019"),
    ("source={times: [-9, -5], values: [1, 0]}", "before the run starts"),
    ("source='t > 2019 ? 1 : 0'", "source: is 0 everywhere"),
    ("initial='x > 440000'", "initial: is 0 everywhere"),
    ("boundary.1.side=xmax", "boundary.1.inflow: no water enters"),
    ("boundary.1.inflow=0", "the result is zero everywhere"),
    ("boundary=[{side: xmin, inflow: 1}, {side: all, y: [0, 30]}, {side: xmin, y: [30, 60]}]",
     "boundary.0: later entries cover all of it"),
    ("flow.boundary=[{side: ymin, head: 5}, {side: all, head: 1-x/100}]",
     "flow.boundary.0: later entries cover"),
    ("boundary.1.y=[24, 26]", "are 5 times its size"),
    ("zones=[{material: clay, x: [0, 50]}, {material: sand, y: [0, 20]}, "
     "{material: sand, y: [20, 60]}]", '"clay" is in no cell'),
    ("zones.1={material: clay, x: [54, 56], y: [24, 26]}", "are 25 times its size"),
    ("zones.1.material=sand", "materials.clay: is in no zone"),
    ("source='abs(x-55) < 1.5 && abs(y-25) < 1.5'", "takes 0% of its amount"),
    ("materials.sand.initial=(x-53.3)^2+(y-23.3)^2 < 0.25", "is smaller than a cell"),
    ("boundary.1.inflow=exp(-((y-35)/0.2)^2)", "is smaller than a cell"),
    ("wells.0.concentration=5", "a rate of -1 injects no water"),
    ("output.probes.p=[80, 40]", "one of the 4 cells that share the well"),
    ("materials.clay={porosity: 0.4, conductivity: 1e-6}", None),
    ("sources={at: [5, 5], rate: 1, during: [2019, 2020]}", "starts after the end at 400"),
    ("output.times=[2020, 2021]", "all are after the end"),
    ("output.observations.p={times: [2020], values: [1]}", "none of its times"),
], ids=lambda text: str(text)[:30])
def test_input_that_misses_its_aim_is_warned_of(tmp_path, setting, words):
    more = [] if words else ["output.probes.p=[70, 20]"]
    found = warnings_of(tmp_path, setting, *more)
    assert any((words or "lies between 4 cells") in text for text in found), found


def test_the_sides_of_an_l_shaped_single_domain_are_told_apart(tmp_path):
    wing = "{x: {from: 50, to: 100, cells: 5}, y: {from: 60, to: 80, cells: 2}, steps: 40}"
    found = warnings_of(tmp_path, f"subdomains.wing={wing}", "boundary.1.y=[60, 80]",
                        "output=null", single=True)
    assert found == []


@pytest.mark.parametrize("command", ["check", "run"])
@pytest.mark.parametrize("settings, words", [
    (["subdomains.all.x.cells=9000", "subdomains.all.y.cells=9000"],
     "flow: solving it takes at least 24.3 GB of memory, which is over the 2 GB that ulimit -v"),
    (["subdomains.all.x.cells=9000", "subdomains.all.y.cells=9000", "output.every=0.004"],
     "the fields at 100001 times take about 346 TB")])
def test_a_case_that_cannot_fit_is_refused(tmp_path, command, settings, words):
    if "ulimit" in words and "SEAM_SANITIZED" in os.environ:
        pytest.skip("the sanitizers reserve terabytes")
    limit = 2_000_000_000 if "ulimit" in words else resource.RLIM_INFINITY
    done = seam(command, case_path(SITE, tmp_path), "-o", tmp_path / "out", *overrides(settings),
                status=2, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (limit, limit)))
    assert words in done.stderr


def test_ctrl_c_stops_the_writing_of_thousands_of_files(tmp_path):
    settings = overrides(["output.every=0.01", "time.windows=1"])
    out = tmp_path / "out"
    with subprocess.Popen([SEAM, "run", case_path(SITE, tmp_path), "-q", "-o", out, *settings],
                          stderr=subprocess.DEVNULL) as process:
        while process.poll() is None and not (out / "fields/all-1-1-0010.vtu").exists():
            time.sleep(0.005)
        process.send_signal(signal.SIGINT)
        assert process.wait() in (130, -signal.SIGINT)
    assert len(list((out / "fields").iterdir())) < 40000
    assert Results(out).summary["status"] == "interrupted" and not Results(out).snapshots()


SHOW_OPTIONS = """import sys, seam
class Code(seam.Subdomain):
    def describe(self, case):
        raise seam.BadInput(repr(case["subdomain"]["options"]))
    solve = None
seam.serve(Code())
"""


def test_options_arrive_untouched(tmp_path):
    options = "[2d1, 3.0, 3, 1e3, 9007199254740993, -9007199254740993, 123456789012345678901234]"
    command = json.dumps([*python_code("variants")[:-1], "-c", SHOW_OPTIONS])
    stderr = run(CONFIGS / "example-python.yaml", tmp_path, f"subdomains.right.options={options}",
                 f"subdomains.right.command={command}", status=2).stderr
    assert ("['2d1', 3.0, 3, 1000.0, 9007199254740993, -9007199254740993, "
            "'123456789012345678901234']") in stderr
