"""Reads a run's folder, as far as the run has come."""
import base64
import csv
import xml.etree.ElementTree as ElementTree
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

Array = Any  # a NumPy array, whose shape is given where it matters

TYPES = {"Float64": "<f8", "Int32": "<i4", "Int64": "<i8", "UInt8": "u1"}


class BadResults(Exception):
    """The folder, or a file in it, is not what the report needs. The text is for the user."""


def decode(element: ElementTree.Element) -> Array:
    """A DataArray as Seam writes it: a header and then zlib blocks, each part in base64."""
    text = element.text or ""
    blocks = int.from_bytes(base64.b64decode(text[:12])[:8], "little")
    split = (8 * (3 + blocks) + 2) // 3 * 4
    ends = np.cumsum(np.frombuffer(base64.b64decode(text[:split]), "<u8")[3:]).tolist()
    packed = base64.b64decode(text[split:])
    raw = b"".join(zlib.decompress(packed[start:end]) for start, end in zip([0] + ends, ends))
    values = np.frombuffer(raw, TYPES[element.attrib["type"]])
    components = int(element.get("NumberOfComponents", 1))
    return values.reshape(-1, components) if components > 1 else values


def read_arrays(path: Path, section: str, names: list[str]) -> dict[str, Array]:
    """Those of the named arrays that the sections of a .vtu file hold."""
    try:
        found = ElementTree.parse(path).iterfind(f".//{section}/DataArray")
        return {each.attrib["Name"]: decode(each) for each in found if each.get("Name") in names}
    except (OSError, ValueError, ElementTree.ParseError, zlib.error) as error:
        raise BadResults(f"cannot read {path}: {error}") from error


@dataclass
class Mesh:
    name: str
    steps: int
    points: Array  # [point][dimension]
    cells: Array  # [cell][corner]
    properties: dict[str, Array]  # each [cell] or [cell][component]

    def heights(self) -> Array:
        return np.ptp(self.points[:, -1][self.cells], axis=1)


def padded_prisms(connectivity: Array, ends: Array) -> Array:
    """[cell][corner]. Each of a cell's two rings repeats its last corner to fill the longest."""
    counts = np.diff(ends, prepend=0)[:, None]
    ring = ends[:, None] - counts + np.minimum(np.arange(counts.max() // 2), counts // 2 - 1)
    return connectivity[np.hstack([ring, ring + counts // 2])]


class Run:
    def __init__(self, folder: Path, summary: dict[str, Any]):
        self.folder = folder
        self.summary = summary
        self.limit: float = summary.get("limit") or 0

    def unit(self, quantity: str) -> str:
        """Empty where the case names none."""
        units = {"time": self.summary["unit"], **self.summary.get("units", {})}
        if units.get("length"):
            units.update(area=units["length"] + "²", volume=units["length"] + "³")
        if units.get("mass") and units["time"]:
            units["rate"] = f"{units['mass']}/{units['time']}"
        return str(units.get(quantity, ""))

    def named(self, name: str, quantity: str) -> str:
        return f"{name} ({self.unit(quantity)})" if self.unit(quantity) else name

    def axis(self, quantity: str, name: str = "") -> str:
        return self.named(name or quantity, quantity)[:60]

    def amount(self, value: float, quantity: str) -> str:
        return f"{value:.6g} {self.unit(quantity)}".strip()

    def time_text(self, time: float) -> str:
        return self.amount(time, "time")

    def pumped(self, term: str) -> float:
        """The volume per time that a term's wells take, or 0 unless they all pump steadily."""
        rates = [well["rate"] for well in self.summary.get("wells", [])
                 if well.get("name", "wells") == term]
        return float(-sum(rates)) if all(rate is not None and rate <= 0 for rate in rates) else 0

    def water_out(self, term: str) -> float:
        """The volume per time that leaves by a term of the budget, or 0 if that is not known."""
        return self.pumped(term) or float(self.summary.get("water_out", {}).get(term, 0))

    def table(self, name: str, headings: list[str]) -> Array:
        """[column][row]. A row that is still being written is left out."""
        path = self.folder / name
        try:
            top, *rows = path.read_text(encoding="utf-8").split("\n")
            found = next(csv.reader([top]))
            if len(found) != len(headings) and top or any(
                    given not in (wanted, f"'{wanted}", f"{wanted} ({place})",
                                  f"'{wanted} ({place})")
                    for place, (given, wanted) in enumerate(zip(found, headings), 1)):
                raise ValueError("other headings")
            return np.loadtxt(rows[:-1], delimiter=",", ndmin=2).T if rows[:-1] else np.empty(0)
        except OSError as error:
            raise BadResults(f"cannot read {path}: {error.strerror}") from error
        except (ValueError, csv.Error) as error:
            raise BadResults(f"{path} was changed after Seam wrote it; run the case again"
                             ) from error

    def snapshots(self) -> dict[float, dict[int, Path]]:
        """{time: {subdomain: file}}"""
        path = self.folder / "fields.pvd"
        files: dict[float, dict[int, Path]] = {}
        try:
            for entry in ElementTree.parse(path).iter("DataSet"):
                parts = files.setdefault(float(entry.attrib["timestep"]), {})
                parts[int(entry.attrib["part"])] = self.folder / entry.attrib["file"]
        except (OSError, ValueError, ElementTree.ParseError) as error:
            raise BadResults(f"cannot read {path}: {error}") from error
        return files

    def mesh(self, subdomain: int, path: Path) -> Mesh:
        arrays = read_arrays(path, "Piece/*", ["Points", "connectivity", "offsets", "material",
                                               "velocity", "head", "cell"])
        about = self.summary["subdomains"][subdomain]
        points = arrays.pop("Points")[:, :self.summary["dimension"]]
        connectivity, ends = arrays.pop("connectivity"), arrays.pop("offsets")
        if shape := self.summary.get("grid"):
            arrays["layer"] = (arrays["cell"] - 1) // np.prod(shape[1:]) + 1
        cells = padded_prisms(connectivity, ends) if shape else connectivity.reshape(len(ends), -1)
        return Mesh(about["name"], about["steps"], points, cells, arrays)


def read_concentration(path: Path) -> Array:
    return read_arrays(path, "CellData", ["concentration"])["concentration"]


def cell_volumes(mesh: Mesh) -> Array:
    """Areas in 2D. Each cell is cut into triangles or tetrahedra that share its first corner."""
    corners = mesh.points[mesh.cells[:, 1:]] - mesh.points[mesh.cells[:, :1]]
    heights = mesh.heights() if "layer" in mesh.properties else 1
    if "layer" in mesh.properties:  # upright prisms, of which the lower rings give the areas
        corners = corners[:, :mesh.cells.shape[1] // 2 - 1, :2]
    count, dimension = corners.shape[1:]
    parts = ([[1, 2, 6], [2, 3, 6], [3, 7, 6], [7, 4, 6], [4, 5, 6], [5, 1, 6]]
             if (count, dimension) == (7, 3) else
             [[1, 2, 3]] if dimension == 3 else [[i, i + 1] for i in range(1, count)])
    signed = sum(np.linalg.det(corners[:, np.array(part) - 1]) for part in parts)
    return heights * np.abs(signed) / (2 if dimension == 2 else 6)
