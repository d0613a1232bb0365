"""Diffusion and dispersion (DSP), as keys of a material."""
import re
from pathlib import Path
from typing import Any, Iterable

import numpy as np

from .arrays import Array
from .blocks import InputFile, Line
from .document import Document
from .grid import CellData, Grid

DEFAULTS = {"ATH2": "ATH1", "ALV": "ALH", "ATV": "ATH2"}  # a case has the same
LAST_MIRRORING_RELEASE = (6, 7)
MIRRORED = ("flow.mirrored_dispersion repeats a fault of MODFLOW up to 6.7, which mirrors the "
            "dispersion tensor where water flows towards the grid's south. It keeps the answer "
            "that the model gave; delete that line for the right tensor.")


def run_by_later_release(folders: Iterable[Path]) -> bool:
    """By the heading of the first listing file that is found."""
    for listing in (folder / "mfsim.lst" for folder in folders):
        if listing.is_file():
            with open(listing, "rb") as file:
                found = re.search(rb"VERSION +(\d+)\.(\d+)", file.read(2000))
            if found:
                return (int(found[1]), int(found[2])) > LAST_MIRRORING_RELEASE
    return False


class Dispersion:
    def __init__(self, entry: Line, grid: Grid) -> None:
        file = InputFile.named(entry, 1, ("GRIDDATA",))
        self.two_point = "XT3D_OFF" in file.options("XT3D_OFF", "XT3D_RHS")
        self.data = data = CellData(file, grid, "DIFFC", "ALH", "ATH1", *DEFAULTS)
        for name, values in data.arrays.items():
            data.refuse_where(name, values < 0, "it must be at least 0")
        self.lengths: dict[str, Array] = {}  # in the order of `dispersivity`
        if data.arrays.keys() - {"DIFFC"}:
            self.lengths = {name: data[name] for name in ("ALH", "ATH1")}
            for name, default in DEFAULTS.items():
                self.lengths[name] = data[name] if name in data else self.lengths[default]

    def differ(self, first: str, second: str) -> bool:
        return not np.array_equal(self.lengths[first], self.lengths[second])

    def can_be_mirrored(self) -> bool:
        """Only the cross terms with y change, which two points feel only at an oblique face."""
        shape = self.data.grid.shape
        felt = len(shape) == 2 or (shape[1] > 1 and not self.two_point)
        return felt and any(self.differ(name, "ALH") for name in self.lengths)

    def keys(self, water: Array, document: Document) -> dict[str, Any]:
        keys = {}
        if "DIFFC" in self.data and self.data["DIFFC"][document.grid.active].any():
            keys["diffusion"] = document.field("diffusion", self.data["DIFFC"] * water)
        if self.lengths:
            given = {name for name, default in DEFAULTS.items() if self.differ(name, default)}
            count = 5 if given & {"ALV", "ATV"} else 3 if given else 2
            keys["dispersivity"] = [document.field(name, values)
                                    for name, values in list(self.lengths.items())[:count]]
        return keys
