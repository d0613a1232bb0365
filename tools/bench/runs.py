"""Running a command: its time, the memory of all its processes, and the fields that it leaves."""
import json
import os
import resource
import subprocess
import time
import xml.etree.ElementTree as ElementTree
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, Sequence

import meshio
import numpy as np
from numpy.typing import NDArray

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("SEAM_BUILD", ROOT / "build"))
WORK = BUILD / "bench"
Array = NDArray[np.float64]


def show(what: str, value: float, unit: str = "", most: float = np.inf, least: float = 0) -> None:
    target = f"at most {most:g}" if most < np.inf else f"at least {least:g}" if least else ""
    verdict = f"{'met' if least <= value <= most else 'MISSED'}: {target}" if target else ""
    print(f"  {what:<58}{value:>9.3g} {unit:<6}{verdict}", flush=True)


def write_case(name: str, case: dict[str, Any]) -> Path:
    path = WORK / f"{name}.yaml"
    path.write_text(json.dumps({"version": 1, **case}))
    return path


class Timing(NamedTuple):
    seconds: float  # from starting a command to its exit
    cores: float    # the processor time of all its processes over that


def clocked(command: Sequence[str | Path], folder: Path = ROOT) -> Timing:
    began, used = time.perf_counter(), sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    if done.returncode != 0:
        raise SystemExit(f"{command[0]} failed:\n{done.stdout[-2000:]}{done.stderr[-2000:]}")
    seconds = time.perf_counter() - began
    return Timing(seconds, (sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - used) / seconds)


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
        """The run with the median wall time."""
        timing = sorted(clocked(self.command()) for _ in range(repeats))[repeats // 2]
        return Outcome(timing, json.loads((WORK / "results" / "summary.json").read_text()))

    def watch(self) -> tuple[float, float]:
        """Seconds and megabytes."""
        began, peak = time.perf_counter(), 0
        with subprocess.Popen(self.command(), stdout=subprocess.DEVNULL,
                              stderr=subprocess.DEVNULL) as process:
            while process.poll() is None:
                peak = max(peak, resident_bytes(process.pid))
                time.sleep(0.005)
        if process.returncode != 0:
            raise SystemExit(f"{' '.join(self.command())} failed")
        return time.perf_counter() - began, peak / 1e6

    def megabytes(self) -> float:
        return self.watch()[1]


@dataclass
class Outcome:
    timing: Timing
    summary: dict[str, Any]

    @property
    def seconds(self) -> float:
        return self.timing.seconds

    @property
    def sweeps(self) -> float:
        return float(np.mean(self.summary["sweeps"]))

    def probe_gap(self, other: "Outcome") -> float:
        return max(abs(value / other.summary["probes"][name] - 1)
                   for name, value in self.summary["probes"].items())


class Box:
    """A tensor mesh, from its edges along x, y and z. Its arrays are [z][y][x]."""

    def __init__(self, edges: list[Array]) -> None:
        self.edges = edges
        self.centres = np.meshgrid(*((e[1:] + e[:-1]) / 2 for e in edges[::-1]),
                                   indexing="ij")[::-1]
        self.widths = np.meshgrid(*map(np.diff, edges[::-1]), indexing="ij")[::-1]
        self.volume = np.prod(self.widths, axis=0)
        self.shape = self.volume.shape

    def norm(self, field: Array) -> float:
        return float(np.sqrt(np.sum(self.volume * field ** 2)))


def last_outputs() -> list[list[Path]]:
    """The files of the last run's fields, as [time][subdomain]."""
    files: dict[str, list[Path]] = {}
    for entry in ElementTree.parse(WORK / "results" / "fields.pvd").iter("DataSet"):
        files.setdefault(entry.attrib["timestep"], []).append(WORK / "results"
                                                              / entry.attrib["file"])
    return list(files.values())


def last_box() -> Box:
    """The mesh of the last run, which had one subdomain. In 2D it is one unit thick."""
    edges = [np.unique(along) for along in meshio.read(last_outputs()[0][0]).points.T]
    return Box([along if len(along) > 1 else np.arange(2.0) for along in edges])


def last_fields(box: Box) -> Array:
    """The last run's concentrations, as [time][z][y][x]."""
    outputs = last_outputs()
    fields = np.zeros((len(outputs), *box.shape))
    for field, files in zip(fields, outputs):
        for mesh in map(meshio.read, files):
            centres = mesh.points[mesh.cells[0].data].mean(axis=1).T
            index = [np.searchsorted(edges, at, "right") - 1
                     for edges, at in zip(box.edges, centres)]
            field[tuple(index[::-1])] = mesh.cell_data["concentration"][0]
    return fields
