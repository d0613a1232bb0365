"""The views of a MODFLOW grid: maps of its layers, and upright sections through the source."""
from dataclasses import replace
from pathlib import Path
from typing import Iterable

import numpy as np

from .results import Array, Mesh, read_arrays
from .section import Plane, Section, source_cell

MOST_LAYERS = 3  # each is drawn for every frame of the slider


def wetted(mesh: Mesh, files: Iterable[Path]) -> Mesh:
    """Each cell cut down to the highest that its water stands in any of the field files."""
    found = [values for path in files
             for values in read_arrays(path, "CellData", ["saturation"]).values()]
    if not found:
        return mesh
    bottom, top = np.split(mesh.cells, 2, axis=1)
    points = mesh.points.copy()
    points[top, 2] -= (1 - np.max(found, axis=0)[:, None]) * (points[top, 2] - points[bottom, 2])
    return replace(mesh, points=points)


def chosen_layers(layer: Array, highest: Array) -> list[int]:
    """Of those that the solute reaches, the one with the peak, the first and the last."""
    reached = np.unique(layer[highest >= 0.01 * highest.max()])
    present = np.unique(layer)
    shown = present if len(present) <= MOST_LAYERS else \
        np.unique([reached[0], layer[highest.argmax()], reached[-1]])
    return shown.tolist()


def layer_views(meshes: list[Mesh], fields: list[list[Array]], shape: list[int]) -> list[Section]:
    """A grid of one layer gets no sections, and one that is itself a section gets only that."""
    wet = np.concatenate([mesh.heights() for mesh in meshes]) > 0
    layer = np.concatenate([mesh.properties["layer"] for mesh in meshes])
    highest = np.abs([np.concatenate(field) for field in fields]).max(axis=0)
    planes = [Plane(2, layer=int(each)) for each in chosen_layers(layer[wet], highest[wet])]
    if shape[0] > 1:
        centres = np.concatenate([mesh.points[mesh.cells].mean(axis=1) for mesh in meshes])[wet]
        point = source_cell(centres, (np.concatenate(field)[wet] for field in fields))
        upright = [Plane(normal, point[normal]) for normal in (1, 0)]
        along_y = np.ptp(centres[:, 1]) > np.ptp(centres[:, 0])
        planes = [upright[int(along_y)]] if 1 in shape[1:] else planes + upright
    return [Section(meshes, plane) for plane in planes]
