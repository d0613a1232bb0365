"""Observations (OBS): concentrations become probes, and a package's flows get budget columns."""
from typing import Any, Iterator

from .blocks import InputFile, Line, to_number
from .grid import Grid


def observation_rows(file: InputFile, kind: str) -> Iterator[Line]:
    file.options("DIGITS")
    for block in file.blocks.get("CONTINUOUS", []):
        for row in block.rows():
            if row.word(1, "the observation's type").upper() != kind:
                raise row.refuse(f"Seam cannot represent an observation of {row.words[1].upper()}; "
                                 "remove this line to import the rest")
            yield row


def read_probes(entry: Line | None, grid: Grid) -> dict[str, Any]:
    """MODFLOW lets a name be used again, as in another output file."""
    probes: dict[str, Any] = {}
    if not entry:
        return probes
    for row in observation_rows(InputFile.named(entry, 1, ("CONTINUOUS",)), "CONCENTRATION"):
        probe = {"cell": grid.cell(grid.node(row, 2))}
        name, count = row.words[0], 1
        while probes.setdefault(name, probe) != probe:
            count += 1
            name = f"{row.words[0]}-{count}"
    return probes


def observed_boundaries(option: Line | None, kind: str, grid: Grid) -> dict[str | int, Line]:
    """The observations of a CNC or SRC package, by the boundary's name or cell."""
    observed: dict[str | int, Line] = {}
    if option:
        for row in observation_rows(InputFile.named(option, 2, ("CONTINUOUS",)), kind):
            target = row.word(2, "the cell or boundary name")
            observed[target.upper() if to_number(target) is None else grid.node(row, 2)] = row
    return observed
