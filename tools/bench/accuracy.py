"""Time to an accuracy: Seam's automatic steps against MODFLOW 6 with steps that suit the case.

Both use two-point diffusion and upwind advection on the same cells. The error is the largest
relative L2 error at the output times, each code against its own steps refined to convergence.
"""
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable

import numpy as np

import modflow
from modflow import Blocks, Model, Period, cell_rows, grid_data, stresses
from runs import WORK, Array, Box, Run, Timing, last_box, last_fields, show, write_case

TARGETS = (1e-2, 1e-3)
ACCURACIES = (3e-2, 1e-2, 3e-3, 1e-3, 3e-4, 1e-4, 3e-5)
DEFAULT_ACCURACY = 1e-3
FARTHEST = 7  # MODFLOW's steps over those that its limit is extrapolated from, to keep that right
ATTEMPTS = 3  # each with a closure ten times tighter, since its error adds up over the steps
YEAR = 3.15576e7
SAME_SCHEME = ["scheme.diffusion=lumped", "scheme.advection=upwind"]


@dataclass
class Site:
    case: Path
    settings: list[str]
    prepare: Callable[[Model], dict[str, Blocks]]  # runs the flow, and gives transport's packages
    outputs: list[float]
    breaks: list[float]  # other times at which a stress period ends
    offset: float        # MODFLOW's steps are equal in log(t + offset)
    pilot: int           # steps that bring MODFLOW within a few percent
    least_gain: float = 0
    unit: float = 1      # of MODFLOW's time

    def periods(self, steps: int) -> list[Period]:
        times = np.array([0, *sorted(self.outputs + self.breaks)])
        spans = np.diff(np.log(times + self.offset))
        counts = np.maximum(np.round(steps * spans / spans.sum()), 1)
        return [(length / self.unit, int(count), np.exp(span / count))
                for length, count, span in zip(np.diff(times), counts, spans)]


def error_of(box: Box, found: Array, exact: Array) -> float:
    return max(box.norm(own - right) / box.norm(right) for own, right in zip(found, exact))


def race_modflow(site: Site, model: Model, ours: Array) -> dict[float, Timing]:
    """Its error is first order in the step, so two runs give the limit and the steps needed. Its
    times are cut in proportion to any accuracy that it has to spare."""
    packages = site.prepare(model)
    kept = np.isin(sorted(site.outputs + site.breaks), site.outputs)

    def solve(periods: list[Period]) -> tuple[Timing, Array]:
        timing, found = model.transport(periods, **packages)
        return timing, found[kept]

    def limit(steps: int) -> tuple[Array, float]:
        """And the steps times their error."""
        periods = site.periods(steps)
        coarse = solve(periods)[1]
        fine = solve([(length, 2 * count, ratio ** 0.5) for length, count, ratio in periods])[1]
        return 2 * fine - coarse, steps * error_of(model.box, coarse, 2 * fine - coarse)

    exact, constant = limit(site.pilot)
    timings = {}
    for target in TARGETS:
        for attempt in range(ATTEMPTS):
            model.closure /= 10 if attempt else 1
            if attempt or constant / target > FARTHEST * site.pilot:
                exact, constant = limit(max(site.pilot, int(constant / target / FARTHEST)))
            steps = int(1.05 * constant / target) + 1
            timing, found = solve(site.periods(steps))
            error = error_of(model.box, found, exact)
            show_run(f"MODFLOW 6, {steps} steps, closure {model.closure:.0e}", timing, error)
            if error <= target:
                break
        else:
            print("  that misses the target, so the ratio below understates its time")
        timings[target] = timing._replace(seconds=timing.seconds * min(error / target, 1))
    show("the two converged answers differ by", 100 * error_of(model.box, ours, exact), "%")
    return timings


def show_run(what: str, timing: Timing, error: float) -> None:
    show(f"{what}: {100 * error:.2g}% on {timing.cores:.1f} cores", timing.seconds, "s")


def race_seam(site: Site, box: Box, exact: Array, single: bool) -> dict[float, Timing]:
    """The loosest `time.accuracy` that meets each target, and the default whatever it meets."""
    timings: dict[float, Timing] = {}
    for accuracy in ACCURACIES:
        run = Run(site.case, [*site.settings, *SAME_SCHEME, f"time.accuracy={accuracy}"], single)
        timing = run.measure(repeats=1).timing
        error = error_of(box, last_fields(box)[1:], exact)
        met = [target for target in TARGETS if error <= target and target not in timings]
        if met or accuracy == DEFAULT_ACCURACY:
            timing = run.measure().timing if timing.seconds < 2 else timing
            timings.update({target: timing for target in met})
            show_run(f"{'--single' if single else 'Seam'}, accuracy {accuracy:g}", timing, error)
        if len(timings) == len(TARGETS) and accuracy <= DEFAULT_ACCURACY:
            break
    return timings


def race(site: Site) -> None:
    tight = [*site.settings, *SAME_SCHEME, "time.accuracy=1e-5", "output.probes=null"]
    Run(site.case, tight, single=True).measure(repeats=1)
    box = last_box()
    exact = last_fields(box)[1:]
    ours = {"Seam": race_seam(site, box, exact, False),
            "--single": race_seam(site, box, exact, True)}
    if program := modflow.find_program():
        theirs = race_modflow(site, Model(program, box, WORK / "modflow"), exact)
        for target in TARGETS:
            for name, timings in ours.items():
                gain = theirs[target].seconds / timings[target].seconds if target in timings else 0
                show(f"to {100 * target:g}%: MODFLOW's time over that of {name}", gain, "times",
                     least=site.least_gain if (name, target) == ("Seam", TARGETS[-1]) else 0)


def medium(porosity: Array | float, diffusion: Array | float, **more: Array | float
           ) -> dict[str, Blocks]:
    """MODFLOW's diffusion is in the pore water, and ours in the whole medium."""
    return {"mst": {"GRIDDATA": grid_data(POROSITY=porosity)},
            "dsp": {"OPTIONS": ["XT3D_OFF"],
                    "GRIDDATA": grid_data(DIFFC=np.divide(diffusion, porosity), **more)}}


def near_field_model(model: Model) -> dict[str, Blocks]:
    """In years: MODFLOW's solver does not converge on coefficients as small as those in seconds."""
    x, y, _ = model.box.centres
    reach = np.maximum(abs(x - 5), abs(y - 50))
    material = (reach < 0.5).astype(int) + (reach < 0.2)
    conductivity, porosity, diffusion = np.array(
        [[1e-13, 5e-11, 1e-8], [0.06, 0.2, 0.1], [6e-13, 2e-11, 1e-11]])[:, material]
    conductivity, diffusion = YEAR * conductivity, YEAR * diffusion
    model.flow({"K": conductivity}, ghb=model.face_heads(conductivity, {"ymin": 100, "ymax": 0}))
    return {"ic": {"GRIDDATA": grid_data(STRT=1.0 * (material == 2))},
            **medium(porosity, diffusion)}


def accuracy_near_field() -> None:
    """Time to an accuracy: near-field, with MODFLOW's steps equal in log(t + 1e8 s)"""
    race(Site(Path("near-field.yaml"), ["subdomains.*.dt=null", "time.windows=auto"],
              near_field_model, [1e9, 5e10, 1e11, 2e11], [], offset=1e8, pilot=300, least_gain=15,
              unit=YEAR))


PLUME: dict[str, Any] = {
    "time": {"end": 1000}, "initial": "exp(-((x-100)^2+(y-100)^2)/900)",
    "materials": {"sand": {"conductivity": 10, "porosity": 0.25, "dispersivity": [10, 1]}},
    "flow": {"boundary": [{"side": "xmin", "head": 3}, {"side": "xmax", "head": 0}]},
    "subdomains": {"aquifer": {"x": {"from": 0, "to": 600, "cells": 120}, "split": [1, 2],
                               "y": {"from": 0, "to": 200, "cells": 40}}},
    "output": {"every": 250}}


def plume_model(model: Model) -> dict[str, Blocks]:
    x, y, _ = model.box.centres
    model.flow({"K": 10}, ghb=model.face_heads(np.array(10.0), {"xmin": 3, "xmax": 0}))
    return {"ic": {"GRIDDATA": grid_data(STRT=np.exp(-((x - 100)**2 + (y - 100)**2) / 900))},
            **medium(0.25, 0, ALH=10, ATH1=1)}


def accuracy_plume() -> None:
    """Time to an accuracy: a plume that moves 40 of 120 by 40 cells, split in two"""
    race(Site(write_case("plume", PLUME), [], plume_model, [250, 500, 750, 1000], [], offset=250,
              pilot=300))


def far_field_model(model: Model) -> dict[str, Blocks]:
    x, y, _ = model.box.centres
    layer = (y > 200).astype(int) + (y > 295 + 55 * x / 25000) + (y > 595)
    conductivity, porosity, diffusion, dispersive = np.array(
        [[25.2288, 3.1536e-6, 6.3072, 3.1536e-5], [0.1, 0.001, 0.1, 0.1],
         [5e-4, 9.48e-7, 5e-4, 5e-4], [1, 0, 1, 0]])[:, layer]
    model.flow({"K": conductivity}, ghb=model.face_heads(conductivity, {
        "xmin": np.select([y < 200, (y > 295) & (y < 595)], [286, 200], np.nan),
        "xmax": np.select([y < 200, (y > 350) & (y < 595)], [289, 310], np.nan),
        "ymax": 180 + 160 * x / 25000}))
    model.closure *= 0.01  # about the peak
    waste = (x > 18440) & (x < 21680) & (y > 244) & (y < 250)
    return {"ic": {"GRIDDATA": grid_data(STRT=0)},
            **medium(porosity, diffusion, ALH=50 * dispersive, ATH1=dispersive),
            "mst": {"OPTIONS": ["FIRST_ORDER_DECAY"],
                    "GRIDDATA": grid_data(POROSITY=porosity, DECAY=np.log(2) / 1.57e7)},
            "src": stresses({2: cell_rows(waste, model.box.volume / (3240 * 6 * 1e5)), 6: []})}


def accuracy_far_field() -> None:
    """Time to an accuracy: layered-far-field, with MODFLOW's steps equal in log(t + 1e4 yr)"""
    race(Site(Path("layered-far-field.yaml"), [], far_field_model, [10110, 50110, 1e5, 2e5, 1e6],
              [1000, 101000], offset=1e4, pilot=150))
