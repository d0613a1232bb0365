"""The geometry of a tensor mesh, in 2D or 3D. Cells are numbered with x fastest."""
from __future__ import annotations

from typing import Any, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import BadInput
from .subdomain import Array, Case, Indices

# The corners of a face in order, at the lower (0) or the upper (1) end of each of its own axes.
AROUND = {2: [[0], [1]], 3: [[0, 0], [1, 0], [1, 1], [0, 1]]}


class BoundaryFaces:
    """The faces on xmin, then on xmax, ymin and so on. Every attribute is an array over them."""

    def __init__(self, mesh: TensorMesh) -> None:
        sides = [(axis, end) for axis in range(mesh.dimension) for end in (0, 1)]
        cells = [mesh.layers(axis, np.arange(mesh.cells))[-end] for axis, end in sides]
        self.cell: Indices = np.concatenate(cells)
        self.side: Indices = np.repeat(np.arange(len(sides)), [len(side) for side in cells])
        self.axis: Indices = self.side // 2
        self.normal: Array = np.eye(mesh.dimension)[self.axis] * (2 * (self.side % 2) - 1)[:, None]
        self.width: Array = mesh.widths[self.cell, self.axis]  # of the cell, across the face
        self.area: Array = mesh.volume[self.cell] / self.width

        # Corners are looked up among the edges, so that neighbours share them to the last bit.
        upper = np.zeros((len(self.cell), 2 * mesh.dimension - 2, mesh.dimension), np.intp)
        for side, (axis, end) in enumerate(sides):
            upper[self.side == side] = np.insert(AROUND[mesh.dimension], axis, end, axis=1)
        edge = mesh.position[self.cell, None, :] + upper
        self.corners: Array = np.stack(  # [face][corner][dimension]
            [edges[edge[..., axis]] for axis, edges in enumerate(mesh.edges)], axis=-1)
        self.centres: Array = self.corners.mean(axis=1)

    def __len__(self) -> int:
        return len(self.cell)


class TensorMesh:
    def __init__(self, edges: Sequence[ArrayLike]) -> None:
        self.edges = [np.asarray(axis, dtype=float) for axis in edges]
        self.dimension = len(edges)
        self.shape = tuple(len(axis) - 1 for axis in self.edges)
        self.cells = int(np.prod(self.shape))
        # These three are [cell][axis].
        self.position: Indices = np.column_stack(
            np.unravel_index(np.arange(self.cells), self.shape, order="F"))
        self.widths = self._by_cell([np.diff(axis) for axis in self.edges])
        self.centres = self._by_cell([(axis[1:] + axis[:-1]) / 2 for axis in self.edges])
        self.volume: Array = self.widths.prod(axis=1)
        self.boundary = BoundaryFaces(self)

    @classmethod
    def of(cls, case: Case) -> TensorMesh:
        """The mesh that the case gives this subdomain."""
        if "edges" not in case["subdomain"]:
            raise BadInput("this code brings no mesh of its own; give it `x` and `y`", "subdomain")
        if case["subdomain"].get("masked"):
            raise BadInput("this code needs a whole box of cells; run without --single",
                           "subdomain")
        return cls(case["subdomain"]["edges"])

    def _by_cell(self, by_axis: Sequence[Array]) -> Array:
        return np.column_stack([values[at] for values, at in zip(by_axis, self.position.T)])

    def layers(self, axis: int, values: NDArray[Any]) -> NDArray[Any]:
        """Arranges values as [position along the axis][the rest], so that neighbours are in
        successive rows. They are over the cells, or over the faces normal to the axis."""
        shape = [-1 if other == axis else count for other, count in enumerate(self.shape)]
        layers = np.moveaxis(values.reshape(shape, order="F"), axis, 0)
        return layers.reshape(len(layers), -1, order="F")
