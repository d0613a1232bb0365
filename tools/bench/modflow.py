"""A model on a tensor mesh as MODFLOW 6 input: writes it, runs it and reads its concentrations.

Arrays are [z][y][x], as Seam's are. MODFLOW's rows run along y and its layers along z, so its model
is the mirror image of ours, which changes no result.
"""
import os
import shutil
from pathlib import Path
from typing import Any, Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from runs import Array, Box, Timing, clocked

Blocks = dict[str, Iterable[str]]
Period = tuple[float, int, float]  # its length, its steps, and the ratio of each to the one before


def find_program() -> str | None:
    found = shutil.which(os.environ.get("MF6", "mf6"))
    if not found:
        print("  skipping MODFLOW 6: set MF6 to its program")
    return found and os.path.abspath(found)


def write_blocks(path: Path, blocks: Blocks) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with open(path, "w") as file:
        for heading, lines in blocks.items():
            print(f"BEGIN {heading}", *lines, f"END {heading.split()[0]}", sep="\n", file=file)


def grid_data(**arrays: Array | float) -> list[str]:
    lines = []
    for name, given in arrays.items():
        values = np.atleast_1d(given)
        if values.min() == values.max():
            lines += [name, f"CONSTANT {values.min():.17g}"]
        else:
            lines += [name, "INTERNAL", *(" ".join(f"{value:.17g}" for value in row)
                                          for row in values.reshape(-1, values.shape[-1]))]
    return lines


def cell_rows(where: NDArray[Any], *columns: NDArray[Any]) -> list[str]:
    return [" ".join([*(str(index + 1) for index in cell),
                      *(f"{column[tuple(cell)]:.17g}" for column in columns)])
            for cell in np.argwhere(where)]


def stresses(periods: dict[int, list[str]]) -> Blocks:
    """Each list of rows holds from its period, counted from 1, until the next one's."""
    return {"DIMENSIONS": [f"MAXBOUND {max(map(len, periods.values()))}"],
            **{f"PERIOD {number}": rows for number, rows in periods.items()}}


class Model:
    def __init__(self, program: str, box: Box, folder: Path) -> None:
        self.program, self.box, self.folder = program, box, folder
        self.closure = 1e-7  # of the concentrations, for a peak of about 1

    def run(self, kind: str, periods: Sequence[Period], krylov: str,
            packages: dict[str, Blocks]) -> Timing:
        x, y, z = self.box.edges
        folder = self.folder / kind
        packages["dis"] = {
            "DIMENSIONS": [f"{name} {count}"
                           for name, count in zip(("NLAY", "NROW", "NCOL"), self.box.shape)],
            "GRIDDATA": grid_data(DELR=np.diff(x), DELC=np.diff(y), TOP=-z[0],
                                  BOTM=np.broadcast_to(-z[1:, None, None], self.box.shape))}
        for name, blocks in packages.items():
            write_blocks(folder / f"box.{name}", blocks)
        write_blocks(folder / "box.nam", {"OPTIONS": ["SAVE_FLOWS"] if kind == "gwf" else [],
                                          "PACKAGES": [f"{name}6 box.{name}" for name in packages]})
        write_blocks(folder / "box.tdis", {
            "DIMENSIONS": [f"NPER {len(periods)}"],
            "PERIODDATA": [f"{length:.17g} {steps} {ratio:.17g}"
                           for length, steps, ratio in periods]})
        closure = 1e-8 if kind == "gwf" else self.closure
        write_blocks(folder / "box.ims", {
            "NONLINEAR": ["OUTER_MAXIMUM 20",
                          f"OUTER_DVCLOSE {1e-6 if kind == 'gwf' else 10 * closure}"],
            "LINEAR": [f"LINEAR_ACCELERATION {krylov}", "INNER_MAXIMUM 2000", "INNER_RCLOSE 1e-3",
                       f"INNER_DVCLOSE {closure}"]})
        write_blocks(folder / "mfsim.nam", {
            "TIMING": ["TDIS6 box.tdis"], "MODELS": [f"{kind}6 box.nam box"], "EXCHANGES": [],
            "SOLUTIONGROUP 1": ["IMS6 box.ims box"]})
        return clocked([self.program], folder)

    def face_heads(self, conductivity: Array, sides: dict[str, Array | float]) -> Blocks:
        """Heads on the faces of sides such as "xmin", as general heads. NaN leaves one closed."""
        rows = []
        for side, given in sides.items():
            axis = "xyz".index(side[0])
            index = np.indices(self.box.shape)[2 - axis]
            head = np.broadcast_to(given, self.box.shape)
            link = 2 * conductivity * self.box.volume / self.box.widths[axis] ** 2
            rows += cell_rows((index == (0 if side.endswith("min") else index.max()))
                              & ~np.isnan(head), head, link)
        return stresses({1: rows})

    def flow(self, conductivity: dict[str, Array | float], **packages: Blocks) -> None:
        self.run("gwf", [(1, 1, 1)], "CG", {
            "ic": {"GRIDDATA": grid_data(STRT=0)},
            "npf": {"OPTIONS": ["SAVE_SATURATION", "SAVE_SPECIFIC_DISCHARGE"],
                    "GRIDDATA": grid_data(ICELLTYPE=0, **conductivity)},
            "oc": {"OPTIONS": ["HEAD FILEOUT heads", "BUDGET FILEOUT flows"],
                   "PERIOD 1": ["SAVE HEAD LAST", "SAVE BUDGET LAST"]}, **packages})

    def transport(self, periods: Sequence[Period], **packages: Blocks) -> tuple[Timing, Array]:
        """Upstream weighting in the last flow. Returns c as [period][z][y][x], at their ends."""
        timing = self.run("gwt", periods, "BICGSTAB", {
            "fmi": {"PACKAGEDATA": ["GWFHEAD FILEIN ../gwf/heads",
                                    "GWFBUDGET FILEIN ../gwf/flows"]},
            "adv": {"OPTIONS": ["SCHEME UPSTREAM"]}, "ssm": {"SOURCES": []},
            "oc": {"OPTIONS": ["CONCENTRATION FILEOUT c"],
                   "PERIOD 1": ["SAVE CONCENTRATION LAST"]}, **packages})
        layer = np.dtype([("header", "V52"), ("c", "<f8", self.box.shape[1:])])
        layers = np.fromfile(self.folder / "gwt" / "c", layer)["c"]
        return timing, layers.reshape(-1, *self.box.shape)
