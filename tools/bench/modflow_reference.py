"""MODFLOW 6's answer to a transport simulation as its steps are doubled, and what each run costs.

The input is edited as text, with none of the importer's code, so that the two share no mistake.
Every run keeps its folder, and is not made again.
"""
import os
import re
import resource
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Sequence

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
COMPARED_TIMES = 4  # in each stress period, or over the run when it has more periods than this
SETTLED = 0.0025    # doubling stops once it moves the answer by less
SATURATION_HEADER = 124  # bytes of a budget file between DATA-SAT and its number of rows


def processor_seconds(command: Sequence[str | Path], folder: Path) -> float:
    """User and system time, summed over the command's processes."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=3600)
    if done.returncode != 0:
        raise RuntimeError(f"{command[0]} failed in {folder}:\n{done.stdout[-800:]}{done.stderr}")
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def run_once(folder: Path) -> float:
    record = folder / "seconds"
    if not record.exists():
        record.write_text(str(processor_seconds([os.environ["MF6"]], folder)))
    return float(record.read_text())


def read_concentrations(path: Path) -> dict[float, Array]:
    """{time: [cell]}, with NaN where a cell is inactive or dry."""
    header = np.dtype("<i4, <i4, <f8, <f8, S16, <i4, <i4, <i4")
    first = np.fromfile(path, header, count=1)[0]
    layers = np.fromfile(path, [("header", header), ("values", "<f8", (first[5] * first[6],))])
    times = layers["header"]["f3"]
    values = np.where(np.abs(layers["values"]) < 1e29, layers["values"], np.nan)
    return {float(time): values[times == time].ravel() for time in np.unique(times)}


def difference(values: Array, reference: Array) -> float:
    """Relative L2 over all the times and cells, [time][cell], that have both values."""
    both = np.isfinite(values) & np.isfinite(reference)
    return float(np.linalg.norm((values - reference)[both]) / np.linalg.norm(reference[both]))


def named(listing: Path, kind: str) -> Path | None:
    """The file of a kind, such as TDIS6, in a name file."""
    found = re.search(rf"(?im)^\s*{kind}\s+(\S+)", listing.read_text())
    return listing.parent / found[1] if found else None


def member(folder: Path, model: str, kind: str) -> Path:
    listing = named(folder / "mfsim.nam", model)
    found = named(listing, kind) if listing else None
    assert found, f"{folder} has no {model} model with {kind}"
    return found


def edit(path: Path, pattern: str, replacement: str) -> None:
    path.write_text(re.sub(pattern, replacement, path.read_text(), flags=re.I | re.M))


def period_data(folder: Path) -> Array:
    """[period][length, steps, multiplier]"""
    timing = named(folder / "mfsim.nam", "TDIS6")
    assert timing
    rows = re.split(r"(?i)(?:BEGIN|END) perioddata", timing.read_text())[1]
    return np.array(rows.split(), float).reshape(-1, 3)


def period_lengths(folder: Path) -> list[float]:
    return period_data(folder)[:, 0].tolist()


def flow_simulation(source: Path) -> Path:
    """The folder of the simulation that has the transport model's flow."""
    if named(source / "mfsim.nam", "gwf6"):
        return source
    budget = named(member(source, "gwt6", "FMI6"), r"GWFBUDGET\s+FILEIN")
    assert budget
    return budget.parent.resolve()


def copy_alone(source: Path, folder: Path, model: str, steps: int) -> None:
    """The simulation's one model of a kind, with so many equal steps in each period."""
    shutil.copytree(source, folder, dirs_exist_ok=True,
                    ignore=shutil.ignore_patterns("seconds", "*.lst", "*.cbc", "*.bud", "*.ucn"))
    listing = (folder / "mfsim.nam").read_text()
    (line, name), = re.findall(rf"(?im)^\s*({model}\s+\S+\s+(\S+))", listing)
    solver, = re.findall(rf"(?im)^\s*ims6\s+\S+\s+{name}\s*$", listing)
    (folder / "mfsim.nam").write_text(
        f"BEGIN options\nCONTINUE\nEND options\nBEGIN timing\nTDIS6 equal.tdis\nEND timing\n"
        f"BEGIN models\n{line}\nEND models\nBEGIN exchanges\nEND exchanges\n"
        f"BEGIN solutiongroup 1\n{solver}\nEND solutiongroup\n")
    rows = [f"{length!r} {steps} 1\n" for length in period_lengths(source)]
    (folder / "equal.tdis").write_text(f"BEGIN dimensions\nNPER {len(rows)}\nEND dimensions\n"
                                       f"BEGIN perioddata\n{''.join(rows)}END perioddata\n")


def replace_package(folder: Path, model: str, kind: str, text: str) -> None:
    listing = named(folder / "mfsim.nam", model)
    assert listing
    edit(listing, rf"^\s*{kind}\s.*$", "")
    edit(listing, r"^END packages", f"{kind} replaced.{kind}\nEND packages")
    (folder / f"replaced.{kind}").write_text(text)


def separate_flow(source: Path) -> str:
    """Runs a flow model alone, with one step in each period, and returns the FMI input for it.

    Transport can then take any steps, and they cost no flow. The examples' flows are steady.
    """
    folder = source.with_name(source.name + ".flow")
    if not (folder / "seconds").exists():
        copy_alone(source, folder, "gwf6", 1)
        edit(member(folder, "gwf6", "NPF6"), r"^END options",
             "SAVE_FLOWS\nSAVE_SPECIFIC_DISCHARGE\nSAVE_SATURATION\nEND options")
        replace_package(folder, "gwf6", "OC6", "BEGIN options\nBUDGET FILEOUT flow.cbc\n"
                        "HEAD FILEOUT flow.hds\nEND options\n"
                        "BEGIN period 1\nSAVE HEAD ALL\nSAVE BUDGET ALL\nEND period\n")
        run_once(folder)
    return (f"BEGIN packagedata\nGWFHEAD FILEIN ../{folder.name}/flow.hds\n"
            f"GWFBUDGET FILEIN ../{folder.name}/flow.cbc\nEND packagedata\n")


def compared_times(source: Path) -> Array:
    lengths = np.array(period_lengths(source))
    ends = np.cumsum(lengths)
    parts = np.arange(1, COMPARED_TIMES + 1) / COMPARED_TIMES
    if len(lengths) > COMPARED_TIMES:
        return ends[np.round(parts * len(ends)).astype(int) - 1]
    return (ends[:, None] + np.outer(lengths, parts - 1)).ravel()


def background(source: Path) -> float:
    """A uniform start, such as a temperature in kelvins, would hide the differences."""
    found = re.search(r"(?i)STRT\s+CONSTANT\s+(\S+)", member(source, "gwt6", "IC6").read_text())
    return float(found[1]) if found else 0


def dry_cells(source: Path) -> NDArray[np.int32]:
    """Under Newton's method they stay active, and MODFLOW leaves stray values in them."""
    flow = flow_simulation(source)
    budget = named(member(flow, "gwf6", "OC6"), r"BUDGET\s+FILEOUT")
    assert budget
    _, found, rest = budget.read_bytes().rpartition(b"DATA-SAT")
    count = np.frombuffer(rest, "<i4", 1, SATURATION_HEADER)[0] if found else 0
    rows = np.frombuffer(rest, "<i4, <i4, <f8, <f8", count, SATURATION_HEADER + 4)
    return rows["f0"][rows["f3"] == 0] - 1


def compared_values(source: Path, path: Path) -> Array:
    """[time][cell] of a concentration file for the simulation, less the background."""
    fields, times = read_concentrations(path), compared_times(source)
    nearest = [min(fields, key=lambda saved: abs(saved - time)) for time in times]
    assert np.allclose(nearest, times, rtol=1e-6), f"saved at {nearest}, not {times}"
    values = np.array([fields[time] for time in nearest]) - background(source)
    values[:, dry_cells(source)] = np.nan
    return values


@dataclass
class Level:
    steps: int
    seconds: float
    values: Array  # [time][cell]


def run_level(source: Path, scheme: str, steps: int) -> Level:
    folder = source.with_name(f"{source.name}.{scheme}.{steps}")
    periods = len(period_lengths(source))
    if not (folder / "seconds").exists():
        copy_alone(source, folder, "gwt6", steps)
        flow = flow_simulation(source)
        if flow == source or period_data(flow)[:, 1].max() > 1:
            replace_package(folder, "gwt6", "FMI6", separate_flow(flow))
        if background(source):  # which a flow's imbalance would otherwise turn into noise
            edit(member(folder, "gwt6", "FMI6"), r"\A(?:#.*\n)?(?:BEGIN options\nEND options\n)?",
                 "BEGIN options\nFLOW_IMBALANCE_CORRECTION\nEND options\n")
        every = steps // COMPARED_TIMES if periods <= COMPARED_TIMES else steps
        replace_package(folder, "gwt6", "OC6",
                        "BEGIN options\nCONCENTRATION FILEOUT answer.ucn\nEND options\n"
                        f"BEGIN period 1\nSAVE CONCENTRATION FREQUENCY {every}\nEND period\n")
        replace_package(folder, "gwt6", "ADV6", f"BEGIN options\nSCHEME {scheme}\nEND options\n")
    seconds = run_once(folder)
    return Level(steps * periods, seconds, compared_values(source, folder / "answer.ucn"))


def refine(source: Path, scheme: str, longest: float) -> list[Level]:
    """Doubles the steps until the answer settles, or the next run would pass `longest` seconds."""
    steps = COMPARED_TIMES if len(period_lengths(source)) <= COMPARED_TIMES else 1
    levels = [run_level(source, scheme, steps)]
    while len(levels) < 2 or (2 * levels[-1].seconds <= longest and
                              difference(levels[-2].values, levels[-1].values) > SETTLED):
        steps *= 2
        levels.append(run_level(source, scheme, steps))
    return levels


def extrapolate(levels: Sequence[Level]) -> Array:
    """Richardson's limit from the last two, for backward Euler's first order."""
    return 2 * levels[-1].values - levels[-2].values


def errors_in_time(levels: Sequence[Level]) -> list[float]:
    return [difference(level.values, extrapolate(levels)) for level in levels]
