"""Fails each allocation of a small run in turn: it gives its answer all the same, or a clean error.

`make test` fails a sample of them, and `make test-full` every one.
"""
import json
import os
import random
import shutil

import pytest

from harness import BUILD, case_path, seam
from watching import wait_until, working_in

pytestmark = pytest.mark.skipif("SEAM_SANITIZED" in os.environ,
                                reason="the sanitizers have their own allocator")

Y = {"from": 0, "to": 1, "cells": 2}
CASE = {"time": {"end": 0.01, "accuracy": 0.1}, "initial": "1+x",
        "materials": {"sand": {"porosity": 0.3, "diffusion": 0.1, "conductivity": 1}},
        "flow": {"boundary": [{"side": "xmin", "head": 1}, {"side": "xmax", "head": 0}]},
        "subdomains": {"left": {"x": {"from": 0, "to": 1, "cells": 2}, "y": Y},
                       "right": {"x": {"from": 1, "to": 2, "cells": 2}, "y": Y, "steps": 2}},
        "network": {"restarts": 0}, "output": {"probes": {"a": [0.3, 0.3]}}}
PROCESSES = {"coordinator": "run", "automatic steps": "left", "given steps": "right",
             "flow": "flow"}
SAMPLE = 8


def run_failing(folder, process, allocation):
    """How the run ended, its summary if it succeeded, and the allocations that were counted."""
    note = folder / "note"
    note.unlink(missing_ok=True)
    shutil.rmtree(folder / "out", ignore_errors=True)
    done = seam("run", folder / "input.yaml", "-q", "-o", folder / "out", status=None, cwd=folder,
                env={**os.environ, "LD_PRELOAD": BUILD / "tests/codes/scarce.so",
                     "SCARCE_IN": PROCESSES[process], "SCARCE_AT": str(allocation),
                     "SCARCE_NOTE": note})
    assert wait_until(lambda: not working_in(folder), 5)
    summary = json.loads((folder / "out/summary.json").read_text()) if done.returncode == 0 else {}
    return done, summary, int(note.read_text()) if note.exists() else None


def outline(tree):
    return {key: outline(value) for key, value in tree.items()} if isinstance(tree, dict) else None


def fault_with(folder, process, allocation, expected):
    done, summary, _ = run_failing(folder, process, allocation)
    if done.returncode == 0:
        right = (outline(summary) == outline(expected)
                 and summary["probes"] == pytest.approx(expected["probes"], rel=1e-5))
    else:
        right = done.returncode in (1, 4) and "memory" in done.stderr
    return None if right else f"allocation {allocation}: exit {done.returncode}: {done.stderr}"


@pytest.mark.parametrize("every", [False, pytest.param(True, marks=pytest.mark.slow)],
                         ids=["sample", "every"])
@pytest.mark.parametrize("process", PROCESSES)
def test_a_failed_allocation_is_a_clean_error(tmp_path, process, every):
    case_path(CASE, tmp_path)
    _, expected, count = run_failing(tmp_path, process, 0)
    allocations = range(1, count + 1)
    chosen = allocations if every else random.Random(1).sample(allocations, SAMPLE)
    faults = [fault_with(tmp_path, process, allocation, expected) for allocation in chosen]
    assert not any(faults), "\n".join(filter(None, faults))
