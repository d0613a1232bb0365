"""Small sites drawn at random, and how far two runs of one are apart.

`python3 layered_sites.py FIRST LAST` tries many seeds, and prints a line for each.
"""
import sys
import tempfile
from pathlib import Path

import numpy as np
from harness import run

LENGTH, CELLS = 100, 12


def decades(rng, low, high):
    return float(10 ** rng.uniform(low, high))


def signal(rng, end):
    """Data of order 1 in time: steady, a pulse, a decline, or seasons."""
    start, span = end * decades(rng, -4, -0.3), end * decades(rng, -4, -0.5)
    return [1,
            {"times": [start, start + span], "values": [1, 0]},
            f"t < {span} ? 1 : 0",
            f"t > {start} && t < {start + span} ? 1 : 0",
            f"exp(-((t - {start})/{min(span, start / 3)})^2)",
            f"exp(-t/{span})",
            f"1 + sin(2*pi*t/{end * decades(rng, -0.7, 0)})"][rng.integers(7)]


def layer(rng, decay):
    material = {"conductivity": decades(rng, -4, 2), "porosity": float(rng.uniform(0.02, 0.4)),
                "diffusion": decades(rng, -5, -1), **decay}
    if rng.random() < 0.5:
        material["dispersivity"] = [decades(rng, -0.5, 1.3), decades(rng, -2, -0.5)]
    if rng.random() < 0.3:
        material["retardation"] = decades(rng, 0, 2)
    return material


def add_release(rng, case, edges, end):
    kind, where = rng.integers(4), int(rng.integers(len(edges) - 1))
    rows = [edges[where], edges[where + 1]]
    if kind == 0:
        case["boundary"] = [{"side": "xmin", "y": rows, "value": signal(rng, end)}]
    elif kind == 1:
        rate = 0.02 * case["materials"][f"layer{where}"]["conductivity"] * (rows[1] - rows[0])
        case["wells"] = [
            {"at": [30, 0.4 * rows[0] + 0.6 * rows[1]], "rate": rate,
             "concentration": signal(rng, end)},
            {"at": [80, 0.6 * rows[0] + 0.4 * rows[1]], "rate": -rate * float(rng.random())}]
    else:
        release = {"initial": 1} if kind == 2 else {"source": signal(rng, end)}
        case["materials"]["waste"] = {**case["materials"][f"layer{where}"], **release}
        case["zones"].append({"material": "waste", "x": [16, 34], "y": rows})


def draw(seed):
    """Two to four layers under a head gradient, with one release and three probes."""
    rng = np.random.default_rng(seed)
    end = decades(rng, -1, 7)
    edges = [0, *np.cumsum(np.round(rng.uniform(1, 10, rng.integers(2, 5)), 1)).tolist()]
    decay = {"half_life": end * decades(rng, -1.5, 1)} if rng.random() < 0.4 else {}
    names = [f"layer{k}" for k in range(len(edges) - 1)]
    case = {
        "time": {"end": end},
        "materials": {name: layer(rng, decay) for name in names},
        "zones": [{"material": name, "y": edges[k:k + 2]} for k, name in enumerate(names)],
        "flow": {"boundary": [{"side": "xmin", "head": 1}, {"side": "xmax", "head": 0}]},
        "scheme": {"diffusion": ["rt0", "lumped"][rng.integers(2)],
                   "advection": ["auto", "auto", "upwind"][rng.integers(3)]},
        "coupling": {"method": ["schwarz", "schwarz", "schur"][rng.integers(3)]},
        "subdomains": {name: {"x": {"from": 0, "to": LENGTH, "cells": CELLS},
                              "y": {"from": edges[k], "to": edges[k + 1], "cells": 3},
                              "split": [int(rng.integers(1, 3)), 1]}
                       for k, name in enumerate(names)},
        "output": {"probes": {name: [float(rng.uniform(20, LENGTH)),
                                     float(rng.uniform(0, edges[-1]))] for name in "abc"}}}
    if rng.random() < 0.3:
        case["flow"]["boundary"].append({"side": "ymax", "head": f"1.3 - x/{LENGTH}"})
    add_release(rng, case, edges, end)
    return case


def distance(found, reference):
    """The most by which a curve of `found`, joined by lines, misses one of `reference`.

    It is relative to that curve's peak, or to the least peak that the reference resolves.
    """
    ours, theirs = found.table("probes"), reference.table("probes")
    least = max(reference.summary["accuracy"]["least_peak"], 1e-300)
    return max(np.abs(np.interp(theirs["time"], ours["time"], ours[name]) - curve).max()
               / max(np.abs(curve).max(), least)
               for name, curve in theirs.items() if name != "time")


def compare(seed, folder):
    """A default run, and how far it and one to a later end are from a far more accurate one."""
    case = draw(seed)
    default = run(case, folder / "default")
    accurate = run(case, folder / "accurate", "time.accuracy=1e-5")
    longer = run(case, folder / "longer", f"time.end={case['time']['end'] * 7.3}")
    return default, distance(default, accurate), distance(longer, accurate)


def survey(seeds):
    for seed in seeds:
        with tempfile.TemporaryDirectory() as folder:
            try:
                default, error, shift = compare(seed, Path(folder))
            except AssertionError as failure:
                print(seed, "failed:", *str(failure).splitlines()[-2:], flush=True)
                continue
            summary = default.summary
            print(f"{seed} error {error:.1e} estimated {summary['accuracy']['error']:.1e} "
                  f"longer {shift:.1e} budget {summary['mass']['error']:.0e} "
                  f"steps {max(each['steps'] for each in summary['subdomains'])} "
                  f"windows {summary['windows']} sweeps {sum(summary['sweeps'])} "
                  f"seconds {summary['seconds']:.2f}", flush=True)


if __name__ == "__main__":
    survey(range(int(sys.argv[1]), int(sys.argv[2]) + 1))
