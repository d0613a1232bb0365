"""A Description, checked and turned into arrays of known shape."""
from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .errors import Error
from .probes import locate_in_cells, locate_in_tensor
from .subdomain import ABILITIES, Array, Description, Indices

CELL_POINTS = {2: (3, 4), 3: (4, 8)}


def checked(name: str, values: ArrayLike | None, *shape: int) -> Array:
    """A finite copy of that shape, where -1 is any length. One number fills a known shape."""
    if values is None:
        raise Error(f"{name} is missing")
    array = np.array(values, dtype=float)
    if array.ndim == 0 and -1 not in shape:
        array = np.full(shape, array)
    if array.ndim != len(shape) or any(n not in (-1, m) for n, m in zip(shape, array.shape)):
        raise Error(f"{name} has shape {array.shape}, and needs {shape}".replace("-1", "any"))
    if not np.isfinite(array).all():
        raise Error(f"{name} holds a value that is not finite")
    return array


def _indices(name: str, values: ArrayLike | None, limit: int, *shape: int) -> Indices:
    array = checked(name, values, *shape)
    if ((array < 0) | (array >= limit) | (array % 1 != 0)).any():
        raise Error(f"{name} must hold whole numbers from 0 to {limit - 1}")
    return array.astype(np.intp)


class Layout:
    def __init__(self, given: Description, dimension: int, steps: int, probes: Array) -> None:
        """`steps` are the case's, and `probes` is [probe][dimension]."""
        for ability in given.abilities:
            if ability not in ABILITIES:
                raise Error(f'"{ability}" is not an ability; choose from {", ".join(ABILITIES)}')
        self.dimension = dimension
        self.abilities = tuple(given.abilities)
        self.term_names = tuple(dict.fromkeys(given.term_names))
        self.capacity = checked("Description.capacity", given.capacity, -1)
        self.cells = len(self.capacity)
        self.active = self.capacity > 0
        self.initial = checked("Description.state", given.state, -1)
        if len(self.initial) < self.cells or (self.capacity < 0).any() or not self.active.any():
            raise Error("Description.capacity needs a cell above 0 and none below, and `state` "
                        "must start with a value for each of its cells")
        self.volume = None if given.volume is None else checked(
            "Description.volume", given.volume, self.cells)

        self.message: dict[str, Any] = {
            "dimension": dimension, "steps": steps if given.steps is None else given.steps,
            "max_step": given.max_step, "abilities": self.abilities, "cells": self.cells,
            "mass": self.mass(self.initial), "term_names": self.term_names, "volume": self.volume,
            "active": None if self.active.all() else self.active,
            "properties": [self._property(*item) for item in given.properties.items()]}
        self._take_faces(given)
        self.message["holds"], cell = self._take_mesh(given, probes)
        self.probe_cell = cell[self.message["holds"] > 0]

    def mass(self, state: Array) -> float:
        return float(self.capacity @ state[:self.cells])

    def _property(self, name: str, values: ArrayLike) -> dict[str, Any]:
        shape = (self.cells, -1) if np.ndim(values) == 2 else (self.cells,)
        array = checked(f"the property {name}", values, *shape)
        return {"name": name, "components": array.size // self.cells, "values": array}

    def _take_faces(self, given: Description) -> None:
        corners = checked("Description.corners", given.corners,
                          -1, 2 * self.dimension - 2, self.dimension)
        self.faces = len(corners)
        self.message.update(faces=self.faces, corners=corners)
        for key in ("porosity", "diffusion", "width", "flow", "group"):
            if key != "group" or given.group is not None:
                self.message[key] = checked(f"Description.{key}", getattr(given, key), self.faces)
        self.flow: Array = self.message["flow"]
        if "correct" in self.abilities:
            self.face_cell = _indices("Description.cell", given.cell, self.cells, self.faces)
            if not self.active[self.face_cell].all():
                raise Error("Description.cell names a cell with no capacity")

    def _take_mesh(self, given: Description, probes: Array) -> tuple[Array, Indices]:
        """Returns our claim to each probe, and its cell."""
        if given.edges is not None:
            edges = [checked("Description.edges", axis, -1) for axis in given.edges]
            if (len(edges) != self.dimension or any((np.diff(axis) <= 0).any() for axis in edges)
                    or np.prod([len(axis) - 1 for axis in edges]) != self.cells):
                raise Error(f"Description.edges needs {self.dimension} rising arrays that make "
                            f"{self.cells} cells")
            self.message["edges"] = edges
            return locate_in_tensor(probes, edges, self.active)
        if given.coordinates is None and given.connectivity is None:
            return np.zeros(len(probes)), np.zeros(len(probes), np.intp)
        points = checked("Description.coordinates", given.coordinates, -1, self.dimension)
        cells = _indices("Description.connectivity", given.connectivity, len(points),
                         self.cells, -1)
        if cells.shape[1] not in CELL_POINTS[self.dimension]:
            raise Error(f"Description.connectivity has {cells.shape[1]} points a cell, and needs "
                        "3 or 4 in 2D, 4 or 8 in 3D")
        self.message.update(points=len(points), coordinates=points, cell_points=cells.shape[1],
                            connectivity=cells)
        return locate_in_cells(probes, points[cells])
