"""A subdomain in NumPy and SciPy: two-point finite volumes on a tensor mesh, in 2D or 3D.

Diffusion, upwind advection and decay all go into one implicit Euler step, so no Courant number
limits it. Fields are taken at the centres of cells and faces.
"""
from __future__ import annotations

import sys
from typing import Iterator

import numpy as np
import scipy.sparse as sparse
from scipy.sparse.linalg import SuperLU, splu

import seam
from seam import Array


class FiniteVolume(seam.Subdomain):
    material_keys: tuple[str, ...] = ("porosity", "retardation", "diffusion", "velocity",
                                      "conductivity", "decay", "half_life", "initial", "source")
    abilities: tuple[str, ...] = ("robin", "dirichlet", "neumann", "homogeneous", "checkpoint",
                                  "correct", "vary_steps", "species", "change_flow")

    def describe(self, case: seam.Case) -> seam.Description:
        seam.refuse(case, "wells", "subdomain.options")
        for key in ("substeps", "trace_substeps"):
            if case["subdomain"].get(key, 1) != 1:
                seam.refuse(case, f"subdomain.{key}")
        if case["subdomain"]["scheme"]["advection"] != "upwind":
            seam.refuse(case, "subdomain.scheme.advection")

        self.mesh = mesh = seam.TensorMesh.of(case)
        faces = mesh.boundary
        self.materials = materials = seam.Materials(case, mesh.centres)
        materials.accept_only(*self.material_keys)
        self.walls = seam.Boundary(case, faces.centres, faces.normal)
        self.porosity = materials.values("porosity", default=1)
        porosity = self.porosity * materials.values("retardation", default=1)
        self.capacity = porosity * mesh.volume
        self.decay = self.capacity * (materials.values("decay")
                                      + np.log(2) / materials.values("half_life", default=np.inf))
        flows = [self.face_flows(case, axis) for axis in range(mesh.dimension)]
        diffusion = self.dispersion(flows)
        half_cell = 2 * diffusion / mesh.widths  # conductance from centre to face, per unit area
        self.connect_cells(flows, half_cell)
        self.flow = np.concatenate([side for flow in flows for side in (-flow[0], flow[-1])])
        self.half_cell = half_cell[faces.cell, faces.axis]
        return seam.Description(
            abilities=self.abilities,
            corners=faces.corners, flow=self.flow, porosity=porosity[faces.cell], cell=faces.cell,
            diffusion=diffusion[faces.cell, faces.axis], width=faces.width, edges=mesh.edges,
            state=materials.values("initial"), capacity=self.capacity, volume=mesh.volume,
            term_names=("sources", "decay", "boundary", *["ingrowth"] * ("species" in case)),
            properties={"porosity": porosity})

    def face_flows(self, case: seam.Case, axis: int) -> Array:
        """The water through the faces normal to an axis, arranged in the mesh's layers."""
        mesh = self.mesh
        if "flows" in case["subdomain"]:
            return mesh.layers(axis, case["subdomain"]["flows"][axis])
        area, half = mesh.volume / mesh.widths[:, axis], mesh.widths * np.eye(mesh.dimension)[axis]
        lower, upper = (mesh.layers(axis, area * self.materials.by_axis("velocity", at)[:, axis])
                        for at in (mesh.centres - half / 2, mesh.centres + half / 2))
        return np.vstack([lower[:1], (lower[1:] + upper[:-1]) / 2, upper[-1:]])

    def dispersion(self, flows: list[Array]) -> Array:
        """[cell][axis] the diagonal of D."""
        return self.materials.by_axis("diffusion")

    def connect_cells(self, flows: list[Array], half_cell: Array) -> None:
        self.interior = sum(self.exchange(axis, flow[1:-1], half_cell[:, axis])
                            for axis, flow in enumerate(flows))

    def exchange(self, axis: int, flow: Array, half_cell: Array) -> sparse.spmatrix:
        """The matrix that gives the mass per time leaving each cell for its neighbours."""
        mesh = self.mesh
        cells = mesh.layers(axis, np.arange(mesh.cells))
        lower, upper, flow = cells[:-1].ravel(), cells[1:].ravel(), flow.ravel()
        conductance = in_series(half_cell[lower], half_cell[upper])
        conductance *= mesh.volume[lower] / mesh.widths[lower, axis]
        up, down = conductance + np.maximum(flow, 0), conductance + np.maximum(-flow, 0)
        return sparse.coo_matrix(
            (np.concatenate([up, -up, down, -down]),
             (np.concatenate([lower, upper, upper, lower]),
              np.concatenate([lower, lower, upper, upper]))), shape=(mesh.cells, mesh.cells))

    def couple(self, coupling: seam.Coupling, plan: seam.Plan) -> None:
        self.factors: dict[tuple[str, str], SuperLU] = {}  # by condition and step
        plan.solver = "SuperLU, implicit advection"

    def face_law(self, window: seam.Window) -> tuple[Array, Array]:
        """On every boundary face r.n = slope * c - weight * data, with the cell's c."""
        slope = np.where(self.walls.fixed, self.half_cell, 0)
        weight = np.where(self.walls.fixed, self.half_cell, -1)
        face, alpha = window.coupling.face, window.coupling.alpha
        if window.condition == "robin":
            slope[face] = in_series(self.half_cell[face], alpha)
            weight[face] = slope[face] / alpha
        elif window.condition == "dirichlet":
            slope[face] = weight[face] = self.half_cell[face]
        else:
            slope[face], weight[face] = 0, -1
        return slope, weight

    def by_cell(self, by_face: Array) -> Array:
        return np.bincount(self.mesh.boundary.cell, by_face, self.mesh.cells).astype(float)

    def factor(self, condition: str, leaving: Array, dt: float) -> SuperLU:
        key = (condition, f"{dt:.9e}")  # equal steps differ in their last digits
        if key not in self.factors:
            diagonal = sparse.diags(self.capacity / dt + leaving)
            self.factors[key] = splu((self.interior + diagonal).tocsc(), "MMD_AT_PLUS_A")
        return self.factors[key]

    def advance(self, window: seam.Window, step: int, leaving: Array, gain: Array) -> Array:
        """The state after a step, in which each cell gains `gain` less `leaving` times its c."""
        dt = window.time[step + 1] - window.time[step]
        return self.factor(window.condition, leaving, dt).solve(
            self.capacity / dt * window.state + gain)

    def forcing(self, window: seam.Window, step: int) -> tuple[Array, Array, Array]:
        """The [cell] source, and the [face] data and inflow of the whole boundary."""
        source = np.zeros(self.mesh.cells)
        data, inflow = np.zeros((2, len(self.mesh.boundary)))
        if not window.homogeneous:
            source = self.materials.in_step("source", window, step) * self.mesh.volume
            value = self.walls.in_step("value", window, step)
            data = value + self.walls.in_step("flux", window, step)
            inflow = value + self.walls.in_step("inflow", window, step)
        data[window.coupling.face] = window.data[step]
        inflow[window.coupling.face] = window.inflow[step, 0]
        return source, data, inflow

    def solve(self, window: seam.Window) -> None:
        for _ in self.march(window):
            window.step_done()

    def march(self, window: seam.Window) -> Iterator[None]:
        """Pauses after each step."""
        faces, coupled, c = self.mesh.boundary, window.coupling.face, window.state
        slope, weight = self.face_law(window)
        leaving = self.decay + self.by_cell(faces.area * slope + np.maximum(self.flow, 0))
        for step, dt in enumerate(np.diff(window.time)):
            source, data, inflow = self.forcing(window, step)
            entering = faces.area * weight * data - np.minimum(self.flow, 0) * inflow
            gain = source + self.by_cell(entering)
            if window.ingrowth is not None:
                gain += window.ingrowth[step]
                window.term["ingrowth"] += dt * window.ingrowth[step].sum()
            c[:] = self.advance(window, step, leaving, gain)
            if window.held is not None:
                window.held[step] = self.capacity * c

            inside = c[faces.cell]
            flux = slope * inside - weight * data
            window.outflow[step, 0] = inside[coupled]
            if window.condition == "neumann":
                window.trace[step] = (inside - divide(flux, self.half_cell))[coupled]
            else:
                window.trace[step] = flux[coupled]
            outward = faces.area * flux + self.flow * np.where(self.flow > 0, inside, inflow)
            window.term["boundary"] -= dt * np.delete(outward, coupled).sum()
            window.term["sources"] += dt * source.sum()
            window.term["decay"] -= dt * self.decay @ c
            yield


def divide(top: Array, bottom: Array) -> Array:
    """Zero where there is no diffusion."""
    return np.divide(top, bottom, out=np.zeros_like(top), where=bottom > 0)


def in_series(first: Array, second: Array) -> Array:
    return divide(first * second, first + second)


if __name__ == "__main__":
    sys.exit(seam.serve(FiniteVolume()))
