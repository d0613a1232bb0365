"""The concentration of the water that the flow's packages bring in (SSM, with its SPC files)."""
from typing import Any, Iterator

import numpy as np

from .arrays import Array, Nodes, read_array
from .binary import Record
from .blocks import InputFile, Line
from .document import Document
from .entries import Stress, entries_of
from .flow import Flow
from .grid import Grid
from .series import Series, read_array_series, read_time_series, value_or_series
from .timing import Timing


def supplied(flow: Flow, package: str, period: int, mixed: bool) -> set[tuple[int, int]]:
    """The number and the cell of each of a package's boundaries whose concentration counts."""
    found: set[tuple[int, int]] = set()
    for record in flow.boundaries(package, period):
        rows = record.rows()
        used = np.flatnonzero(rows["flow"] != 0 if mixed else rows["flow"] > 0)
        found.update(zip(used + 1, rows["node"][used] - 1))
    return found


def listed_stresses(file: InputFile, package: str, grid: Grid, timing: Timing,
                    flow: Flow, mixed: bool) -> Iterator[Stress]:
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
        for boundary, node in supplied(flow, package, index, mixed):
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


def package_records(row: Line, flow: Flow) -> list[Record]:
    records = [record for period in flow.saved for record in flow.boundaries(row.keyword, period)]
    if not records:
        raise row.refuse(f"{flow.files['budget']} has no flows of a package {row.keyword}; if "
                         "there is one, add SAVE_FLOWS to the flow model's name file")
    return records


def evaporation(row: Line, option: str, clean: bool) -> dict[str, Any]:
    """Mixed water leaves at the lesser of its own concentration and the cell's."""
    if not clean:
        raise row.refuse(f"Seam cannot represent {option} with a concentration above 0: the water "
                         f"that leaves by {row.keyword} takes all of its solute, or none")
    return {"evaporates": True}


def from_file(row: Line, document: Document, timing: Timing, flow: Flow) -> Any:
    records = package_records(row, flow)
    file = InputFile.named(row, 3, ("DIMENSIONS", "PERIOD"))
    mixed = row.has("MIXED") and any((record.rows()["flow"] < 0).any() for record in records)
    stresses = array_stresses(file, document.grid, timing) \
        if "READASARRAYS" in file.options("READASARRAYS", "TS6", "TAS6") else \
        listed_stresses(file, row.keyword, document.grid, timing, flow, mixed)
    entries = entries_of(document, row.keyword, list(stresses), "concentration", timing.end,
                         zero_is_none=True)
    if mixed:
        return evaporation(row, "MIXED", clean=not entries)
    return entries or {"concentration": 0}


def from_auxiliary(row: Line, flow: Flow) -> dict[str, Any]:
    kind, name = (row.word(index, "AUX and its name").upper() for index in (1, 2))
    if kind not in ("AUX", "AUXMIXED"):
        raise row.refuse(f"the source's type is {kind}; give AUX or AUXMIXED")
    records = package_records(row, flow)
    if any(name not in record.auxiliary for record in records):
        raise row.refuse(f"{row.keyword} has no auxiliary variable {name} in "
                         f"{flow.files['budget']}")
    keys: dict[str, Any] = {"auxiliary": name}
    for record in records if kind == "AUXMIXED" else []:
        rows = record.rows()
        leaving = rows["auxiliary"][rows["flow"] < 0, record.auxiliary.index(name)]
        if len(leaving):
            keys |= evaporation(row, kind, clean=not leaving.any())
    return keys


def read_mixing(entry: Line | None, document: Document, timing: Timing,
                flow: Flow) -> dict[str, Any]:
    """The case's `packages`."""
    if not entry:
        return {}
    file = InputFile.named(entry, 1, ("SOURCES", "FILEINPUT"))
    file.options()
    sources, inputs = file.rows("SOURCES"), file.rows("FILEINPUT")
    packages = {row.keyword: from_auxiliary(row, flow) for row in sources} | \
        {row.keyword: from_file(row, document, timing, flow) for row in inputs}
    if len(packages) < len(sources) + len(inputs):
        raise file.refuse("a package is named twice")
    return packages
