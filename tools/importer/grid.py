"""The transport model's grid (DIS or DISV), and the arrays that packages give on it."""
import math
from dataclasses import dataclass

import numpy as np

from .arrays import Array, Mask, read_griddata
from .blocks import InputFile, Line

MOST_CELLS = 100_000_000  # as for any data file of a case
UNITS = {"METERS": "m", "FEET": "ft", "CENTIMETERS": "cm"}
PLACEMENT_OPTIONS = ("LENGTH_UNITS", "NOGRB", "GRB6", "XORIGIN", "YORIGIN", "ANGROT", "CRS", "NCF6")


@dataclass
class Grid:
    file: InputFile
    shape: tuple[int, ...]      # layers, rows and columns, or layers and cells
    active: Mask                # [cell]
    geometry: dict[str, Array]  # by their names in the binary grid file
    unit: str | None            # of length

    @property
    def axes(self) -> tuple[str, ...]:
        return ("layer", "row", "column") if len(self.shape) == 3 else ("layer", "cell")

    def cell(self, node: int) -> list[int]:
        return [int(index) + 1 for index in np.unravel_index(node, self.shape)]

    def node(self, line: Line, first: int = 0) -> int:
        """Of the cell that the line names from its word `first` on."""
        node = 0
        for index, (axis, count) in enumerate(zip(self.axes, self.shape), first):
            node = node * count + line.integer(index, f"the {axis}", count) - 1
        if not self.active[node]:
            raise line.refuse(f"cell {self.cell(node)} is inactive")
        return node


class CellData:
    """The GRIDDATA of a package whose arrays have a value for each cell."""

    def __init__(self, file: InputFile, grid: Grid, *names: str) -> None:
        self.file, self.grid = file, grid
        self.arrays = read_griddata(file, dict.fromkeys(names, grid.shape))
        for name, values in self.arrays.items():
            values[~grid.active] = 1  # often a mark such as 1e30, which would upset arithmetic
            self.refuse_where(name, ~np.isfinite(values), "give a number")

    def __contains__(self, name: str) -> bool:
        return name in self.arrays

    def __getitem__(self, name: str) -> Array:
        if name not in self.arrays:
            raise self.file.refuse(f"{name} is missing from the block GRIDDATA")
        return self.arrays[name]

    def refuse_where(self, name: str, faulty: Mask, reason: str) -> None:
        for node in np.flatnonzero(faulty & self.grid.active)[:1]:
            raise self.file.refuse(f"{name} is {self[name][node]:g} in cell "
                                   f"{self.grid.cell(node)}; {reason}")


def read_points(file: InputFile, block: str, count: int) -> Array:
    """The x and y of VERTICES or CELL2D, as [point][2]."""
    rows = file.rows(block)
    if len(rows) != count:
        raise file.refuse(f"the block {block} has {len(rows)} rows and needs {count}")
    return np.array([[row.number(1, "x"), row.number(2, "y")] for row in rows])


def read_grid(entry: Line) -> Grid:
    """`entry` is the grid's line in the name file."""
    file = InputFile.named(entry, 1, ("DIMENSIONS", "GRIDDATA", "VERTICES", "CELL2D"))
    line = file.options(*PLACEMENT_OPTIONS).get("LENGTH_UNITS")
    unit = UNITS.get(line.word(1, "the unit").upper()) if line else None
    regular = entry.keyword == "DIS6"
    shape = tuple(map(file.dimension, ("NLAY", "NROW", "NCOL") if regular else ("NLAY", "NCPL")))
    if math.prod(shape) > MOST_CELLS:
        raise file.refuse(f"the grid has {math.prod(shape):,} cells; the most is {MOST_CELLS:,}")
    shapes = {"TOP": (1, *shape[1:]), "BOTM": shape, "IDOMAIN": shape}
    if regular:
        shapes |= {"DELR": (1, shape[2]), "DELC": (1, shape[1])}
    geometry = read_griddata(file, shapes)
    domain = geometry.setdefault("IDOMAIN", np.ones(math.prod(shape)))
    if missing := sorted(shapes.keys() - geometry.keys()):
        raise file.refuse(f"{missing[0]} is missing from the block GRIDDATA")
    if not (domain > 0).any():
        raise file.refuse("IDOMAIN leaves no cell active")
    if not regular:
        geometry["VERTICES"] = read_points(file, "VERTICES", file.dimension("NVERT")).ravel()
        geometry["CELLX"], geometry["CELLY"] = read_points(file, "CELL2D", shape[1]).T
    return Grid(file, shape, domain > 0, geometry, unit)
