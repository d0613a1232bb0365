"""Kills any process of a run at any moment: the answer is always that of an unbroken run.

Each seed draws a case, a victim and a moment. SEAM_KILLS sets how many `make test-full` draws.
"""
import functools
import itertools
import os
import random
import signal
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest

import flow_models as models
from harness import Results, run, seam
from runs import Background, assert_same_results, small_case

CHAIN = {"U-234": {"decay": 2, "daughters": {"Th-230": 1}}, "U-238": {}, "Th-230": {"decay": 1}}


def given_steps(folder):
    return small_case(300)


def automatic_steps(folder):
    case = small_case(time={"end": 1, "accuracy": 1e-4})
    case["source"] = {"times": [0.2, 0.45, 0.7], "values": [1, 0, 2]}
    for subdomain in case["subdomains"].values():
        subdomain["steps"] = "auto"
    return case


def both_kinds_of_steps(folder):
    case = automatic_steps(folder) | {"time": {"end": 1, "windows": 50}}
    case["subdomains"]["right"]["steps"] = 200
    return case


def chain(folder):
    """Two isotopes that share a solubility in the waste, and a daughter with an immobile zone."""
    case = automatic_steps(folder) | {"time": {"end": 1, "accuracy": 0.02}, "species": CHAIN}
    del case["source"], case["initial"]
    sand = case["materials"]["sand"]
    sand.update(retardation={"Th-230": 3}, immobile={"porosity": 0.1, "exchange": {"Th-230": 1}})
    case["materials"]["waste"] = {**sand, "solubility": {"U": 1}, "initial": {"U": 2}}
    case["zones"].append({"material": "waste", "x": [0.125, 0.25], "y": [1 / 3, 2 / 3]})
    return case


def changing_flow(folder):
    """A plume that goes to and fro across the interface, while the water table rises and falls."""
    grid = models.dis([1] * 16, [1], convertible=True)
    periods = [models.uniform(grid, [speed, 0, 0], length=2, saturation=np.full(16, level),
                              released=np.full(16, 0.25 * (before - level) / 2))
               for speed, before, level in [(0.5, 0.8, 0.8), (-0.4, 0.8, 0.9), (0.2, 0.9, 0.6),
                                            (-0.3, 0.6, 0.7)]]
    return {"time": {"end": 8}, "flow": models.write(folder / "flow", grid, *periods),
            "materials": {"sand": {"porosity": 0.25, "dispersivity": [0.5, 0]}},
            "initial": "exp(-(x-6)^2/4)", "coupling": {"tolerance": 1e-10},
            "subdomains": {"left": {}, "right": {"cells": {"x": [8, 16]}}},
            "output": {"every": 3, "probes": {"a": {"cell": [1, 1, 9]}}}}


def chain_in_changing_flow(folder):
    species = {"a": {"decay": 0.2, "daughters": {"b": 1}}, "b": {}}
    return changing_flow(folder) | {"species": species}


# A case for each kind of state that a checkpoint must hold.
CASES = [given_steps, automatic_steps, both_kinds_of_steps, chain, changing_flow,
         chain_in_changing_flow]


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    @functools.cache
    def case_and_results(make_case):
        folder = tmp_path_factory.mktemp("unbroken")
        case = make_case(folder)
        return case, run(case, folder)
    return case_and_results


def wait_for(process, moment):
    """Moments are in processor time, which a busy machine does not stretch."""
    spent = Path(f"/proc/{process.pid}/schedstat")
    while process.poll() is None and int(spent.read_text().split()[0]) < 1e9 * moment:
        time.sleep(0.002)


def run_and_kill(case, folder, victim, pause, moment):
    """Whether the kill broke the run, which is then brought to its end.

    Checkpoints are saved by the clock, so the earlier pause makes even a short run save one.
    """
    folder.mkdir()
    with Background(case, folder, "network.timeout=60") as running:
        wait_for(running.process, pause)
        running.process.send_signal(signal.SIGSTOP)
        time.sleep(0.5 * (victim == "run"))
        running.process.send_signal(signal.SIGCONT)
        wait_for(running.process, moment)
        running.wait_until(lambda: running.find(victim))
        if pid := running.find(victim):
            with suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)
        running.finish(0, 4, -signal.SIGKILL)
    if running.process.returncode == 0:
        return Results(running.out).summary["restarts"] > 0
    seam("run", folder / "input.yaml", "-o", running.out, "--resume")
    return True


@pytest.mark.parametrize("seed", [
    pytest.param(seed, marks=[] if seed < len(CASES) else pytest.mark.slow)
    for seed in range(int(os.environ.get("SEAM_KILLS", 60)))])
def test_killing_any_process_at_any_moment_loses_nothing(seed, unbroken, tmp_path):
    chance = random.Random(seed)
    case, expected = unbroken(CASES[seed % len(CASES)])
    victim = chance.choice(["run", *case["subdomains"]])  # a word of its command line
    for attempt in itertools.count():
        folder = tmp_path / str(attempt)
        moment = chance.uniform(0, expected.summary["coordinator_seconds"]) / (1 + attempt)
        broken = run_and_kill(case, folder, victim, chance.uniform(0, moment), moment)
        assert_same_results(Results(folder / "out"), expected)
        if broken:
            break
