"""The packages that list cells: constant concentrations (CNC) and mass sources (SRC)."""
from typing import Iterator

import numpy as np

from .blocks import Block, InputFile, Line, Refused
from .entries import Stress
from .grid import Grid
from .observations import observed_boundaries
from .series import Series, read_time_series, value_or_series
from .timing import Timing

Piece = tuple[float, float, float, Series | None]  # start, end, factor, and what it multiplies


def product(row: Line, start: float, end: float, first: float | Series,
            second: float | Series) -> Iterator[Piece]:
    if not isinstance(first, Series):
        yield (start, end, first, second) if isinstance(second, Series) else \
            (start, end, first * second, None)
    elif not isinstance(second, Series):
        yield start, end, second, first
    elif first.linear and second.linear:
        raise row.refuse(f"Seam cannot represent the product of two linear time series, "
                         f"{first.name} and {second.name} (AUXMULTNAME); make it one series")
    else:
        stepwise, other = (first, second) if second.linear else (second, first)
        stepwise.check_covers(start, end)
        for low, high, factor in stepwise.pieces(start, end):
            yield low, high, float(factor), other


class CellList:
    def __init__(self, name: str, entry: Line, grid: Grid, confined: bool) -> None:
        self.name, self.kind, self.grid = name, entry.keyword[:-1], grid
        self.file = InputFile.named(entry, 1, ("DIMENSIONS", "PERIOD"))
        harmless = ["HIGHEST_SATURATED"] if confined else []  # no cell ever dries
        options = self.file.options("AUXILIARY", "AUX", "AUXMULTNAME", "BOUNDNAMES", "TS6", "OBS6",
                                    *harmless)
        auxiliary = [word.upper() for line in options.values()
                     if line.keyword in ("AUXILIARY", "AUX") for word in line.words[1:]]
        self.value_column = len(grid.shape)
        self.columns = self.value_column + 1 + len(auxiliary)
        self.factor_column = None
        if line := options.get("AUXMULTNAME"):
            if line.word(1, "the variable").upper() not in auxiliary:
                raise line.refuse(f"{line.words[1]} is not among the AUXILIARY variables")
            self.factor_column = self.value_column + 1 + auxiliary.index(line.words[1].upper())
        self.has_names = "BOUNDNAMES" in options
        self.series = read_time_series(self.file)
        self.observed = observed_boundaries(options.get("OBS6"), self.kind, grid)

    def rows(self, block: Block) -> list[Line]:
        if not (block.lines and block.lines[0].has("(BINARY)")):
            return block.rows()
        path = block.lines[0].file(1)
        kind = np.dtype([("cell", "<i4", (self.value_column,)),
                         ("values", "<f8", (self.columns - self.value_column,))])
        if path.stat().st_size % kind.itemsize:
            raise Refused(f"{path} does not hold whole rows of a cell and "
                          f"{self.columns - self.value_column} values in double precision")
        return [Line(block.header.folder, path, position, "", [*map(str, cell), *map(str, values)])
                for position, (cell, values) in enumerate(np.fromfile(path, kind), 1)]

    def budget_name(self, row: Line, node: int) -> str:
        """The package's name, unless an observation picks the row."""
        name = row.words[self.columns].upper() if self.has_names and row.words[self.columns:] \
            else ""
        found = [line for line in (self.observed.get(name), self.observed.get(node)) if line]
        if len(found) > 1:
            raise found[1].refuse(f"Seam cannot represent the observations {found[0].words[0]} and "
                                  f"{found[1].words[0]}, which share a cell; keep one")
        return found[0].words[0] if found else self.name

    def pieces(self, row: Line, start: float, end: float) -> Iterator[Piece]:
        row.ends_at(self.columns + self.has_names)
        value = value_or_series(row, self.value_column, "the value", self.series)
        factor = 1.0 if self.factor_column is None else \
            value_or_series(row, self.factor_column, "the multiplier", self.series)
        return product(row, start, end, value, factor)

    def stresses(self, timing: Timing) -> dict[str, list[Stress]]:
        """By the name of their column in the budget."""
        stresses: dict[str, list[Stress]] = {}
        for block, periods in timing.blocks(self.file):
            groups: dict[tuple[str, float, float, Series | None], dict[int, float]] = {}
            seen = set()
            for row in self.rows(block):
                node = self.grid.node(row)
                if self.kind == "CNC" and node in seen:
                    raise row.refuse(f"cell {self.grid.cell(node)} is held twice in this period")
                seen.add(node)
                for start, end, factor, series in self.pieces(row, *timing.span(periods)):
                    cells = groups.setdefault((self.budget_name(row, node), start, end, series), {})
                    cells[node] = cells.get(node, 0) + factor
            for (name, start, end, series), cells in groups.items():
                stresses.setdefault(name, []).append(
                    Stress(start, end, np.array([*cells]), np.array([*cells.values()]), series))
        return stresses
