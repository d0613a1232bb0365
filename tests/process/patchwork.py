"""Random sites that are hard to couple: unmatched meshes, unequal steps and high contrasts.

`python3 patchwork.py FIRST LAST` tries many seeds, and prints a line for each.
"""
import copy
import random
import sys
import tempfile
from pathlib import Path

import numpy as np
from harness import run

LATTICE = 6  # subdomains and zones end on these parts of each axis


def cut(generator, low, high, depth):
    """Random boxes of indices that tile a box, with T-junctions and cross points."""
    axis = int(high[1] - low[1] > high[0] - low[0])
    if depth == 0 or high[axis] - low[axis] < 2:
        return [(low, high)]
    middle = generator.randrange(low[axis] + 1, high[axis])
    lower, upper = list(high), list(low)
    lower[axis] = upper[axis] = middle
    return (cut(generator, low, lower, depth - 1)
            + cut(generator, upper, high, generator.randrange(depth)))


def decades(generator, low, high):
    return float(f"{10 ** generator.uniform(low, high):.3g}")


def span(generator, length):
    return [length * at / LATTICE for at in sorted(generator.sample(range(LATTICE + 1), 2))]


def draw_subdomains(generator, size):
    matching = generator.random() < 0.3
    equal = generator.random() < 0.3
    middle = generator.randrange(1, LATTICE)
    boxes = (cut(generator, [0, 0], [LATTICE, middle], generator.randrange(4))
             + cut(generator, [0, middle], [LATTICE, LATTICE], generator.randrange(4)))
    return {f"part{number}": {
        "steps": 16 if equal else 4 * generator.choice([1, 2, 3, 4, 7, 12]),
        **{name: {"from": size[axis] * low[axis] / LATTICE, "to": size[axis] * high[axis] / LATTICE,
                  "cells": (high[axis] - low[axis]) * 2
                  + (0 if matching else generator.randint(-1, 5))}
           for axis, name in enumerate("xy")}} for number, (low, high) in enumerate(boxes)}


def patchwork_site(seed):
    """The run lasts one unit of time, and its data lie between 0 and 1."""
    generator = random.Random(seed)
    size = [6 * generator.choice([1, 1, 10, 100]), 6]
    fastest = decades(generator, -1.5, 2) * generator.choice(size) ** 2
    decay = generator.choice([0, 0, 2, 20])
    materials = {}
    for name, weakest in (("host", -generator.choice([0, 3])), ("one", -6), ("two", -6)):
        share = generator.choice([10.0 ** weakest, decades(generator, weakest, 0), 1])
        materials[name] = {"porosity": decades(generator, -1.3, -0.3), "decay": decay,
                           "diffusion": fastest * share * 0.1, "conductivity": share}
    x, y = span(generator, size[0]), span(generator, size[1])
    case = {
        "time": {"end": 1, "windows": generator.choice([1, 2])},
        "materials": materials,
        "zones": [{"material": "host"}, {"material": "one", "y": span(generator, size[1])},
                  {"material": "two", "x": span(generator, size[0]),
                   "y": span(generator, size[1])}],
        "initial": f"x > {x[0]} && x < {x[1]} && y > {y[0]} && y < {y[1]}",
        "boundary": generator.choice([
            [], [{"side": "xmax", "value": 0}],
            [{"side": "xmin", "value": 1}, {"side": "ymax", "value": 0}]]),
        "scheme": {"diffusion": generator.choice(["lumped", "lumped", "rt0"]),
                   "advection": "upwind"},
        "subdomains": draw_subdomains(generator, size),
        "coupling": {"method": generator.choice(["schwarz", "schwarz", "schur"])},
        "output": {"every": 0.5}}
    if generator.random() < 0.6:
        head = decades(generator, -2, 0) * size[0] ** 2
        case["flow"] = {"boundary": [{"side": "xmin", "head": head}, {"side": "xmax", "head": 0}]}
    else:
        for material in materials.values():
            del material["conductivity"]
    return case


def overshoot(results):
    """The most by which a site's concentrations leave the bounds of its data, at either output."""
    values = np.concatenate([results.field(time=time)[2] for time in (0.5, 1)])
    return max(-values.min(), values.max() - 1, 0)


def discretisation_error(case, results, folder):
    """Over the last field's peak. With cells and steps cut in three, the old centres are centres
    still, and a first-order scheme loses two thirds of its error."""
    finer = copy.deepcopy(case)
    for subdomain in finer["subdomains"].values():
        subdomain["steps"] *= 3
        subdomain["x"]["cells"] *= 3
        subdomain["y"]["cells"] *= 3
    centres, _, values = results.field()
    fine_centres, _, fine = run(finer, folder / "finer").field()
    same = [np.abs(fine_centres - centre).sum(axis=1).argmin() for centre in centres]
    return 1.5 * np.abs(fine[same] - values).max() / np.abs(values).max()


def examine(seed, folder):
    """A site's faults, and by how much of its peak each setting changes the last field."""
    case = patchwork_site(seed)
    usual = run(case, folder / "usual")
    values = usual.field()[2]

    def change(*settings):
        other = run(case, folder / "other", *settings).field()[2]
        return np.abs(other - values).max() / np.abs(values).max()

    found = {
        "peak": np.abs(values).max(),
        "sweeps": max(usual.summary["sweeps"]),
        "budget": abs(usual.summary["mass"]["error"]),
        "overshoot": overshoot(usual) if case["scheme"]["diffusion"] == "lumped" else 0,
        "tolerance": change("coupling.tolerance=1e-8", "coupling.reuse=false",
                            "coupling.max_iterations=500"),
        "solver": change(f"linear_solver={['umfpack', 'iterative'][seed % 2]}"),
        "windows": change("time.windows=4")}
    # The windows change the Robin parameters of unequal steps, and the times of the repair.
    # Halving the steps of a first-order scheme removes half of its error.
    found["in_time"] = found["windows"] > 1e-4 and 2 * change(*(
        f"subdomains.{name}.steps={2 * subdomain['steps']}"
        for name, subdomain in case["subdomains"].items()))
    found["discretisation"] = found["windows"] > 1e-4 and discretisation_error(case, usual, folder)
    return found


def survey(seeds):
    for seed in seeds:
        with tempfile.TemporaryDirectory() as folder:
            try:
                found = examine(seed, Path(folder))
            except AssertionError as failure:
                print(seed, "failed:", *str(failure).splitlines()[-2:], flush=True)
                continue
            print(seed, *(f"{name} {value:.3g}" for name, value in found.items()), flush=True)


if __name__ == "__main__":
    survey(range(int(sys.argv[1]), int(sys.argv[2]) + 1))
