"""Kills any process of a run at any moment: the answer is always that of an unbroken run.

Each seed draws a case, a victim and a moment. SEAM_KILLS sets how many `make test-full` draws.
"""
import functools
import os
import random
import signal
import time
from contextlib import suppress

import pytest

from harness import Results, run, seam
from runs import Background, assert_same_results, small_case


def automatic_steps(**given):
    case = small_case(time={"end": 1, "accuracy": 1e-4})
    case["source"] = {"times": [0.2, 0.45, 0.7], "values": [1, 0, 2]}
    for name, subdomain in case["subdomains"].items():
        subdomain["steps"] = given.get(name, "auto")
    return case


# A case for each kind of state that a checkpoint must hold.
CASES = {"given steps": small_case(600), "automatic steps": automatic_steps(),
         "both kinds of steps": {**automatic_steps(right=400),
                                 "time": {"end": 1, "windows": 100}}}


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    return functools.cache(lambda name: run(CASES[name], tmp_path_factory.mktemp("unbroken")))


@pytest.mark.parametrize("seed", [
    pytest.param(seed, marks=[] if seed < len(CASES) else pytest.mark.slow)
    for seed in range(int(os.environ.get("SEAM_KILLS", 50)))])
def test_killing_any_process_at_any_moment_loses_nothing(seed, unbroken, tmp_path):
    chance = random.Random(seed)
    name = list(CASES)[seed % len(CASES)]
    victim = chance.choice(["run", *CASES[name]["subdomains"]])  # a word of its command line
    expected = unbroken(name)
    with Background(CASES[name], tmp_path, "network.timeout=10") as running:
        time.sleep(chance.uniform(0, expected.summary["seconds"]))
        running.wait_until(lambda: running.find(victim))
        if pid := running.find(victim):
            with suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)
        running.finish(0, 4, -signal.SIGKILL)
    if running.process.returncode != 0:
        seam("run", tmp_path / "input.yaml", "-o", running.out, "--resume")
    assert_same_results(Results(running.out), expected)
