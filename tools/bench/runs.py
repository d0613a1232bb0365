"""Timing a command, and measuring the memory of all its processes."""
import json
import os
import subprocess
import time
import xml.etree.ElementTree as ElementTree
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Sequence

import meshio
import numpy as np
from numpy.typing import NDArray

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("SEAM_BUILD", ROOT / "build"))
WORK = BUILD / "bench"
Array = NDArray[np.float64]


def timed(command: Sequence[str | Path], folder: Path = ROOT) -> float:
    began = time.perf_counter()
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    if done.returncode != 0:
        raise SystemExit(f"{command[0]} failed:\n{done.stdout[-2000:]}{done.stderr[-2000:]}")
    return time.perf_counter() - began


def resident_bytes(process: int) -> int:
    """Of a process and its descendants. Shared libraries count once in each."""
    try:
        pages = int(Path(f"/proc/{process}/statm").read_text().split()[1])
        children = [int(child) for task in Path(f"/proc/{process}/task").iterdir()
                    for child in (task / "children").read_text().split()]
    except OSError:
        return 0
    return pages * os.sysconf("SC_PAGE_SIZE") + sum(map(resident_bytes, children))


@dataclass
class Run:
    """One `seam run`. Memory is watched in a run of its own, so that it disturbs no timing."""
    case: Path
    settings: Sequence[str] = ()
    single: bool = False

    def command(self, verb: str = "run") -> list[str]:
        words = [str(BUILD / "bin" / "seam"), verb, str(ROOT / "configs" / self.case)]
        words += [word for setting in self.settings for word in ("--set", setting)]
        words += ["--single"] if self.single else []
        return words + (["--quiet", "-o", str(WORK / "results")] if verb == "run" else [])

    def measure(self, repeats: int = 3) -> "Outcome":
        """The median wall time, from starting the command to its exit."""
        seconds = float(np.median([timed(self.command()) for _ in range(repeats)]))
        return Outcome(seconds, json.loads((WORK / "results" / "summary.json").read_text()))

    def megabytes(self) -> float:
        peak = 0
        with subprocess.Popen(self.command(), stdout=subprocess.DEVNULL,
                              stderr=subprocess.DEVNULL) as process:
            while process.poll() is None:
                peak = max(peak, resident_bytes(process.pid))
                time.sleep(0.005)
        return peak / 1e6


@dataclass
class Outcome:
    seconds: float
    summary: dict[str, Any]

    @property
    def sweeps(self) -> float:
        return float(np.mean(self.summary["sweeps"]))

    def probe_gap(self, other: "Outcome") -> float:
        return max(abs(value / other.summary["probes"][name] - 1)
                   for name, value in self.summary["probes"].items())


def last_square(cells: int) -> Array:
    """The last run's final concentrations on the unit square, as [y][x]."""
    folder = WORK / "results"
    entries = list(ElementTree.parse(folder / "fields.pvd").iter("DataSet"))
    square = np.zeros((cells, cells))
    for entry in entries:
        if entry.attrib["timestep"] == entries[-1].attrib["timestep"]:
            mesh = meshio.read(folder / entry.attrib["file"])
            index = (mesh.points[mesh.cells[0].data].mean(axis=1) * cells).astype(int)
            square[index[:, 1], index[:, 0]] = mesh.cell_data["concentration"][0]
    return square
