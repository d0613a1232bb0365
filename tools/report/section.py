"""Flat views of meshes: a 2D mesh as it is, and a 3D one where a plane cuts it."""
from dataclasses import dataclass
from typing import Any, Iterable, Optional

import numpy as np
from matplotlib.collections import PolyCollection

from .plots import Axes
from .results import Array, Mesh

TETRAHEDRON_EDGES = [(0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 3)]


@dataclass
class Plane:
    normal: int
    position: float = 0
    layer: int = 0  # of a MODFLOW grid, from 1, in place of a position


def edges_of(corners: int) -> list[tuple[int, int]]:
    """Any other cell is a prism: one ring of corners, and then the ring above it."""
    ring = corners // 2
    return TETRAHEDRON_EDGES if corners == 4 else [
        edge for i in range(ring)
        for edge in ((i, (i + 1) % ring), (ring + i, ring + (i + 1) % ring), (i, ring + i))]


def cut(corners: Array, plane: Plane, axes: list[int]) -> Array:
    """The polygons [cell][vertex][2] in which the plane meets convex cells that straddle it.

    A polygon with fewer vertices than the others repeats its last.
    """
    first, second = (corners[:, list(ends)] for ends in zip(*edges_of(corners.shape[1])))
    below, above = (ends[..., plane.normal] - plane.position for ends in (first, second))
    crosses = (below <= 0) != (above <= 0)
    weight = below / np.where(crosses, below - above, 1)
    points = (first + weight[..., None] * (second - first))[..., axes]
    count = crosses.sum(axis=1, keepdims=True)
    offset = points - ((points * crosses[..., None]).sum(axis=1) / count)[:, None]
    order = np.where(crosses, np.arctan2(offset[..., 1], offset[..., 0]), np.inf).argsort(axis=1)
    order = np.take_along_axis(order, np.minimum(np.arange(count.max()), count - 1), axis=1)
    return np.take_along_axis(points, order[..., None], axis=1)


def outline(polygons: Array) -> Array:
    """The sides [side][end][2] that belong to one polygon only.

    Upright sides may overlap in part, as where a layer's height varies. Their ends, sorted along
    each line, bound in pairs the stretches that are covered once.
    """
    sides = np.stack([polygons, np.roll(polygons, -1, axis=1)], axis=2).reshape(-1, 2, 2)
    sides = sides[(sides[:, 0] != sides[:, 1]).any(axis=1)]
    low, high = polygons.min(axis=(0, 1)), polygons.max(axis=(0, 1))
    middle = np.round((sides.mean(axis=1) - low) / (high - low) * 2**30).astype(np.int64)
    _, first, count = np.unique(middle[:, 0] << 31 | middle[:, 1], return_index=True,
                                return_counts=True)
    sides = sides[first[count == 1]]
    line = np.round((sides[..., 0] - low[0]) / (high - low)[0] * 2**30)
    upright = line[:, 0] == line[:, 1]
    ends = sides[upright].reshape(-1, 2)
    once = ends[np.lexsort((ends[:, 1], line[upright].ravel()))].reshape(-1, 2, 2)
    return np.concatenate([sides[~upright], once[once[:, 0, 1] < once[:, 1, 1]]])


def polygons_of(mesh: Mesh, plane: Optional[Plane], axes: list[int]) -> tuple[Array, Array]:
    """The cells that a view shows, and their polygons. A dry cell has no height, and is not one."""
    if plane is None:
        return np.arange(len(mesh.cells)), mesh.points[mesh.cells]
    if plane.layer:
        cells = np.flatnonzero((mesh.properties["layer"] == plane.layer) & (mesh.heights() > 0))
        return cells, mesh.points[mesh.cells[cells, :mesh.cells.shape[1] // 2], :2]
    below = (mesh.points[:, plane.normal] <= plane.position)[mesh.cells]
    cells = np.flatnonzero(below.any(axis=1) & ~below.all(axis=1) & (mesh.heights() > 0))
    return cells, cut(mesh.points[mesh.cells[cells]], plane, axes) if len(cells) else None


class Piece:
    """The polygons that one subdomain shows in a view."""

    def __init__(self, part: int, cells: Array, polygons: Array):
        self.part = part
        self.cells = cells  # [polygon] its cell in the mesh
        self.polygons = polygons  # [polygon][vertex][2]
        self.low, self.high = polygons.min(axis=1), polygons.max(axis=1)
        self.edges = [np.unique([self.low[:, axis], self.high[:, axis]]) for axis in (0, 1)]
        self.place = self.find_places()
        self.outline = outline(polygons)

    def find_places(self) -> Optional[tuple[Array, Array]]:
        """Each polygon's row and column if they are cells of a tensor mesh, which draws faster."""
        x, y = self.polygons[..., 0], self.polygons[..., 1]
        x, y = x - x[:, :1], y - y[:, :1]
        areas = np.abs((x * np.roll(y, 1, axis=1) - y * np.roll(x, 1, axis=1)).sum(axis=1)) / 2
        if not np.allclose(areas, (self.high - self.low).prod(axis=1), rtol=1e-6, atol=0):
            return None
        column, row = (np.searchsorted(self.edges[axis], self.low[:, axis]) for axis in (0, 1))
        ends = np.stack([self.edges[0][column + 1], self.edges[1][row + 1]], axis=1)
        return (row, column) if np.array_equal(ends, self.high) else None

    def paint(self, axes: Axes, values: Array, **colours: Any) -> None:
        """`values` is [cell of the mesh]."""
        shown = np.ma.masked_invalid(values[self.cells])
        if self.place is None:
            axes.add_collection(PolyCollection(self.polygons, array=shown, linewidths=0,
                                               antialiaseds=False, **colours))
            return
        grid = np.ma.array(np.zeros((len(self.edges[1]) - 1, len(self.edges[0]) - 1)), mask=True)
        grid[self.place] = shown
        axes.pcolormesh(*self.edges, grid, **colours)


class Section:
    """All the subdomains in one view. A field is a list with an array [cell] for each mesh."""

    def __init__(self, meshes: list[Mesh], plane: Optional[Plane] = None):
        self.meshes = meshes
        self.plane = plane
        self.axes = [axis for axis in range(3) if axis != (plane.normal if plane else 2)]
        self.pieces = []
        for part, mesh in enumerate(meshes):
            cells, polygons = polygons_of(mesh, plane, self.axes)
            if len(cells) > 0:
                self.pieces.append(Piece(part, cells, polygons))
        self.low = np.concatenate([piece.low for piece in self.pieces])
        self.high = np.concatenate([piece.high for piece in self.pieces])
        self.box = np.array([self.low.min(axis=0), self.high.max(axis=0)])  # [low, high][2]

    def values(self, field: list[Array]) -> Array:
        """[polygon], over all pieces."""
        return np.concatenate([field[piece.part][piece.cells] for piece in self.pieces])

    def close_up(self, wanted: Array, share: float = 0.3) -> Optional[Array]:
        """A box around the polygons that are `wanted`, if it takes less than `share` of all."""
        if not wanted.any():
            return None
        low, high = self.low[wanted].min(axis=0), self.high[wanted].max(axis=0)
        half = 0.6 * np.maximum(high - low, 0.5 * (high - low).max())
        box = np.clip([(low + high) / 2 - half, (low + high) / 2 + half], *self.box)
        return box if np.prod((box[1] - box[0]) / (self.box[1] - self.box[0])) < share else None

    def sample(self, values: Array, box: Array, count: int) -> tuple[Array, Array, Array]:
        """x, y and [y][x][component] of polygon values on an even grid; NaN outside the domain."""
        x, y = (low + (np.arange(count) + 0.5) * (high - low) / count for low, high in box.T)
        ranges = np.stack([np.searchsorted(line, ends[:, axis]) for axis, line in enumerate((x, y))
                           for ends in (self.low, self.high)], axis=1)
        grid = np.full((count, count, values.shape[1]), np.nan)
        holds = (ranges[:, 0] < ranges[:, 1]) & (ranges[:, 2] < ranges[:, 3])
        for (left, right, bottom, top), value in zip(ranges[holds], values[holds]):
            grid[bottom:top, left:right] = value
        return x, y, grid

    def place_text(self) -> str:
        if self.plane is None:
            return ""
        if self.plane.layer:
            return f" Layer {self.plane.layer}."
        return f" Slice at {'xyz'[self.plane.normal]} = {self.plane.position:.10g}."


def source_cell(centres: Array, fields: Iterable[Array]) -> Array:
    """The centre of the source, which is taken to be the peak of the first field that has one."""
    size = next((each for each in map(np.abs, fields) if each.max() > each.min()),
                np.zeros(len(centres)))
    peak = centres[size >= 0.999 * size.max()]
    return peak[np.linalg.norm(peak - peak.mean(axis=0), axis=1).argmin()]


def sections(meshes: list[Mesh], fields: list[list[Array]]) -> list[Section]:
    """The one view of a 2D case, or in 3D three slices through the source."""
    if meshes[0].points.shape[1] == 2:
        return [Section(meshes)]
    centres = np.concatenate([mesh.points[mesh.cells].mean(axis=1) for mesh in meshes])
    point = source_cell(centres, map(np.concatenate, fields))
    return [Section(meshes, Plane(normal, point[normal])) for normal in (2, 1, 0)]
