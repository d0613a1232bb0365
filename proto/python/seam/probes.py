"""Finds the cell that holds each probe. Both functions return [probe] claims and [probe] cells."""
from __future__ import annotations

import itertools
from typing import Sequence

import numpy as np
from numpy.typing import NDArray

from .subdomain import Array, Indices

SLACK = 1e-9  # of a cell's size: a point this near to an edge is on it

# Three points of each face of a tetrahedron and of a hexahedron.
SOLID_FACES = {4: [(0, 1, 2), (0, 1, 3), (0, 2, 3), (1, 2, 3)],
               8: [(0, 1, 2), (4, 5, 6), (0, 1, 5), (1, 2, 6), (2, 3, 7), (3, 0, 4)]}


def _holders(edges: Array, point: float, bonus: int) -> list[tuple[int, int]]:
    """The intervals in or on which a point lies, each with `bonus` if it is below the top."""
    slack = SLACK * np.diff(edges)
    found = np.flatnonzero((point >= edges[:-1] - slack) & (point <= edges[1:] + slack))
    return [(at, bonus * int(point < edges[at + 1] - slack[at])) for at in found]


def locate_in_tensor(probes: Array, edges: Sequence[Array],
                     active: NDArray[np.bool_]) -> tuple[Array, Indices]:
    claims, cells = np.zeros(len(probes)), np.zeros(len(probes), np.intp)
    shape = [len(axis) - 1 for axis in edges]
    for probe, point in enumerate(probes):
        by_axis = [_holders(edges[axis], point[axis], 2**axis) for axis in range(len(edges))]
        for holder in itertools.product(*by_axis):
            position, bonuses = zip(*holder)
            cell = np.ravel_multi_index(position, shape, order="F")
            if active[cell] and 1 + sum(bonuses) > claims[probe]:
                claims[probe], cells[probe] = 1 + sum(bonuses), cell
    return claims, cells


def locate_in_cells(probes: Array, corners: Array) -> tuple[Array, Indices]:
    """`corners` is [cell][point][dimension], of convex cells."""
    if corners.shape[2] == 2:
        origin = corners
        normal = (np.roll(corners, -1, axis=1) - corners)[..., ::-1] * [1, -1]
    else:
        origin, first, second = np.moveaxis(corners[:, SOLID_FACES[corners.shape[1]]], 2, 0)
        normal = np.cross(first - origin, second - origin)
    # Heights over each face, in units of the cell centre's: they are all positive inside.
    centre = ((corners.mean(axis=1, keepdims=True) - origin) * normal).sum(axis=2)
    claims, cells = np.zeros(len(probes)), np.zeros(len(probes), np.intp)
    for probe, point in enumerate(probes):
        height = np.divide(((point - origin) * normal).sum(axis=2), centre,
                           out=np.ones_like(centre), where=centre != 0)
        depth = height.min(axis=1)
        cells[probe] = depth.argmax()
        claims[probe] = depth.max() >= -SLACK
    return claims, cells
