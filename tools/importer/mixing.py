"""The concentration of the water that the flow's packages bring in (SSM, with its SPC files)."""
from typing import Any, Iterator

import numpy as np

from .arrays import Array, Nodes, read_array
from .blocks import InputFile, Line
from .document import Document
from .entries import Stress, entries_of
from .flow import Flow
from .grid import Grid
from .series import Series, read_array_series, read_time_series, value_or_series
from .timing import Timing


def inflows(flow: Flow, package: str, period: int) -> set[tuple[int, int]]:
    """The number and the cell of each of a package's boundaries that brings water in."""
    found: set[tuple[int, int]] = set()
    for record in flow.boundaries(package, period):
        rows = record.rows()
        entering = np.flatnonzero(rows["flow"] > 0)
        found.update(zip(entering + 1, rows["node"][entering] - 1))
    return found


def listed_stresses(file: InputFile, package: str, grid: Grid, timing: Timing,
                    flow: Flow) -> Iterator[Stress]:
    """A boundary keeps its value until a later period gives it another."""
    series, most = read_time_series(file), file.dimension("MAXBOUND")
    changes = {periods[0]: block.rows() for block, periods in timing.blocks(file)}
    values: dict[int, float | Series] = {}
    for index, period in enumerate(timing.periods):
        for row in changes.get(index, []):
            if row.word(1, "CONCENTRATION").upper() != "CONCENTRATION":
                raise row.refuse(f"Seam cannot represent {row.words[1].upper()}")
            row.ends_at(3)
            values[row.integer(0, "BNDNO", most)] = value_or_series(row, 2, "the value", series)
        by_cell: dict[int, float | Series] = {}
        for boundary, node in inflows(flow, package, index):
            if by_cell.setdefault(node, values.get(boundary, 0)) != values.get(boundary, 0):
                raise file.refuse(f"Seam cannot represent two concentrations for {package} in one "
                                  f"cell, {grid.cell(node)}; give them as an auxiliary variable")
        groups: dict[Series | None, dict[int, float]] = {}
        for node, value in by_cell.items():
            curve, factor = (value, 1.0) if isinstance(value, Series) else (None, value)
            groups.setdefault(curve, {})[node] = factor
        for curve, cells in groups.items():
            yield Stress(period.start, period.end, np.array([*cells]), np.array([*cells.values()]),
                         curve)


def array_series_stresses(series: Series, start: float, end: float, nodes: Nodes,
                          columns: Nodes) -> Iterator[Stress]:
    series.check_covers(start, end)
    if not series.linear:
        for low, high, values in series.pieces(start, end):
            yield Stress(low, high, nodes, values[columns])
        return
    histories, which = np.unique(series.values[:, columns], axis=1, return_inverse=True)
    for index, history in enumerate(histories.T):
        alike = nodes[which.ravel() == index]
        yield Stress(start, end, alike, np.ones(len(alike)),
                     Series(series.name, series.origin, series.times, history, linear=True))


def array_stresses(file: InputFile, grid: Grid, timing: Timing) -> Iterator[Stress]:
    """An array has a value for each column of cells. A block without one keeps the last."""
    size = len(grid.active) // grid.shape[0]
    nodes, series = np.flatnonzero(grid.active), read_array_series(file, size)
    value: Array | Series = np.zeros(size)
    for block, periods in timing.blocks(file):
        lines = iter(block.rows())
        for line in lines:
            if line.keyword != "CONCENTRATION":
                raise line.refuse(f"Seam cannot represent {line.keyword}")
            if not line.has("TIMEARRAYSERIES"):
                value = read_array(line, lines, line.keyword, size)
            elif line.word(2, "the series' name").upper() in series:
                value = series[line.words[2].upper()]
            else:
                raise line.refuse(f"no time-array series is called {line.words[2]}")
        if isinstance(value, Series):
            yield from array_series_stresses(value, *timing.span(periods), nodes, nodes % size)
        else:
            yield Stress(*timing.span(periods), nodes, value[nodes % size])


def from_file(row: Line, document: Document, timing: Timing, flow: Flow) -> Any:
    file = InputFile.named(row, 3, ("DIMENSIONS", "PERIOD"))
    stresses = array_stresses(file, document.grid, timing) \
        if "READASARRAYS" in file.options("READASARRAYS", "TS6", "TAS6") else \
        listed_stresses(file, row.keyword, document.grid, timing, flow)
    entries = entries_of(document, row.keyword, list(stresses), "concentration", timing.end,
                         zero_is_none=True)
    return entries or {"concentration": 0}


def check_package(row: Line, mixed: bool, flow: Flow, auxiliary: str | None = None) -> None:
    """Mixing changes only what leaves, so it is harmless for a package that takes no water."""
    records = [record for period in flow.saved for record in flow.boundaries(row.keyword, period)]
    if not records:
        raise row.refuse(f"{flow.files['budget']} has no flows of a package {row.keyword}; if "
                         "there is one, add SAVE_FLOWS to the flow model's name file")
    if auxiliary and auxiliary not in records[0].auxiliary:
        raise row.refuse(f"{row.keyword} has no auxiliary variable {auxiliary} in "
                         f"{flow.files['budget']}")
    if mixed and any((record.rows()["flow"] < 0).any() for record in records):
        raise row.refuse(f"Seam cannot represent {'AUXMIXED' if auxiliary else 'MIXED'}: the water "
                         f"that leaves by {row.keyword} carries its cell's concentration")


def read_mixing(entry: Line | None, document: Document, timing: Timing,
                flow: Flow) -> dict[str, Any]:
    """The case's `packages`."""
    if not entry:
        return {}
    file = InputFile.named(entry, 1, ("SOURCES", "FILEINPUT"))
    file.options()
    sources, inputs = file.rows("SOURCES"), file.rows("FILEINPUT")
    packages = {}
    for row in sources:
        kind, auxiliary = (row.word(index, "AUX and its name").upper() for index in (1, 2))
        if kind not in ("AUX", "AUXMIXED"):
            raise row.refuse(f"the source's type is {kind}; give AUX")
        check_package(row, kind == "AUXMIXED", flow, auxiliary)
        packages[row.keyword] = {"auxiliary": auxiliary}
    for row in inputs:
        check_package(row, row.has("MIXED"), flow)
        packages[row.keyword] = from_file(row, document, timing, flow)
    if len(packages) < len(sources) + len(inputs):
        raise file.refuse("a package is named twice")
    return packages
