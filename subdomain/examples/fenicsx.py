"""A subdomain in FEniCSx (DOLFINx 0.5): linear finite elements on unstructured triangles.

It meshes the case's box by itself. `options: {size: H}` sets the length of an edge, which is
otherwise that of the case's cells. Advection is not stabilised, so keep H below a few D/|u|.
Coefficients are constant on each triangle.
"""
from __future__ import annotations

import sys
from typing import Any

import numpy as np
import ufl
from dolfinx import fem, mesh as meshes
from mpi4py import MPI
from petsc4py import PETSc
from scipy.spatial import Delaunay

import seam
from seam import Array

STIFF = 1e6  # a fixed value is a Robin condition this many times stiffer than the cell beside it


def triangulate(box: list[Array], size: float) -> meshes.Mesh:
    """The Delaunay triangles of a lattice whose inner points are shaken."""
    x, y = (np.linspace(axis[0], axis[-1], 2 + int((axis[-1] - axis[0]) / size)) for axis in box)
    points = np.stack(np.meshgrid(x, y), axis=-1)
    inner = points[1:-1, 1:-1]
    inner += np.random.default_rng(1).uniform(-0.3, 0.3, inner.shape) * [x[1] - x[0], y[1] - y[0]]
    points = points.reshape(-1, 2)
    element = ufl.Mesh(ufl.VectorElement("Lagrange", "triangle", 1))
    return meshes.create_mesh(MPI.COMM_SELF, Delaunay(points).simplices.astype(np.int64), points,
                              element)


def edge_length(case: seam.Case) -> float:
    options = case["subdomain"].get("options", {})
    size = options.get("size") if isinstance(options, dict) else None
    if options == {}:
        return float(np.sqrt(seam.TensorMesh.of(case).volume.mean()))
    if not isinstance(size, (int, float)) or size <= 0 or len(options) > 1:
        raise seam.BadInput(f"is {options}; give {{size: H}} with H above 0", "subdomain.options")
    return size


class FiniteElements(seam.Subdomain):
    """The state is the mean of each triangle, which Seam reads, and then the nodal values."""

    def describe(self, case: seam.Case) -> seam.Description:
        seam.refuse(case, "wells", "subdomain.trace_substeps")
        if case["subdomain"].get("substeps", 1) != 1:
            seam.refuse(case, "subdomain.substeps")
        if case["subdomain"]["scheme"]["advection"] != "upwind":
            seam.refuse(case, "subdomain.scheme.advection")
        if case["dimension"] != 2:
            raise seam.BadInput("this code is 2D; omit `z`", "subdomain")
        self.mesh = triangulate(seam.TensorMesh.of(case).edges, edge_length(case))
        self.measure()
        self.materials = materials = seam.Materials(case, self.centres)
        materials.accept_only("porosity", "diffusion", "velocity", "initial", "source")
        self.walls = seam.Boundary(case, self.corners.mean(axis=1), self.normal)
        porosity = materials.values("porosity", default=1)
        diffusion, velocity = materials.by_axis("diffusion"), materials.by_axis("velocity")
        self.speed = (velocity[self.cell] * self.normal).sum(axis=1)
        across = (diffusion[self.cell] * self.normal**2).sum(axis=1)
        width = 2 * self.volume[self.cell] / self.area
        self.stiff = STIFF * across / width
        self.write_forms(porosity, diffusion, velocity)

        # Each node starts from the triangles around it, weighted so as to keep their mass.
        capacity = porosity * self.volume
        mass, weight = (np.bincount(self.triangles.ravel(), np.repeat(values, 3))
                        for values in (capacity * materials.values("initial"), capacity))
        return seam.Description(
            abilities=("robin", "homogeneous", "checkpoint", "vary_steps"), corners=self.corners,
            flow=self.speed * self.area, porosity=porosity[self.cell], diffusion=across,
            width=width, state=self.state_of(mass / weight), capacity=capacity, volume=self.volume,
            coordinates=self.points, connectivity=self.triangles, cell=self.cell,
            term_names=("sources", "boundary"))

    def measure(self) -> None:
        """Finds the triangles and the boundary edges, numbered as the unknowns are."""
        mesh = self.mesh
        self.nodal = fem.FunctionSpace(mesh, ("Lagrange", 1))
        self.by_edge = fem.FunctionSpace(mesh, ("CR", 1))  # one value at the middle of each edge
        self.points = self.nodal.tabulate_dof_coordinates()[:, :2]
        self.triangles = self.nodal.dofmap.list.array.reshape(-1, 3)
        vertices = self.points[self.triangles]
        self.centres = vertices.mean(axis=1)
        self.volume = abs(np.linalg.det(vertices[:, 1:] - vertices[:, :1])) / 2

        # A triangle's edge is opposite its vertex of the same number. Outer edges appear once.
        edges = self.by_edge.dofmap.list.array.reshape(-1, 3)
        self.cell, opposite = np.nonzero(np.bincount(edges.ravel())[edges] == 1)
        self.edge = edges[self.cell, opposite]
        self.ends = self.triangles[self.cell[:, None], (opposite[:, None] + [1, 2]) % 3]
        self.corners = self.points[self.ends]
        along = self.corners[:, 1] - self.corners[:, 0]
        self.area = np.hypot(*along.T)
        self.normal = along[:, ::-1] * [1, -1] / self.area[:, None]
        outward = self.corners[:, 0] - self.centres[self.cell]
        self.normal *= np.sign((self.normal * outward).sum(axis=1))[:, None]

    def by_cell(self, values: Array) -> Any:
        function = fem.Function(fem.FunctionSpace(self.mesh, ("DG", 0)))
        function.x.array[function.function_space.dofmap.list.array] = values
        return function

    def write_forms(self, porosity: Array, diffusion: Array, velocity: Array) -> None:
        """What leaves by an edge is `slope` times its mean c, less `supply`."""
        c, v = ufl.TrialFunction(self.nodal), ufl.TestFunction(self.nodal)
        self.old = fem.Function(self.nodal)
        self.slope, self.supply = fem.Function(self.by_edge), fem.Function(self.by_edge)
        self.source = self.by_cell(np.zeros_like(porosity))
        self.dt = fem.Constant(self.mesh, 1.0)
        storage = self.by_cell(porosity) / self.dt
        flux = ufl.as_vector([self.by_cell(velocity[:, axis]) * c
                              - self.by_cell(diffusion[:, axis]) * c.dx(axis) for axis in (0, 1)])
        # Seam exchanges means over faces, and the midpoint rule takes exactly those.
        ds = ufl.ds(metadata={"quadrature_degree": 1})
        self.left = fem.form((storage * c * v - ufl.dot(flux, ufl.grad(v))) * ufl.dx
                             + self.slope * c * v * ds)
        self.right = fem.form((storage * self.old + self.source) * v * ufl.dx
                              + self.supply * v * ds)

    def state_of(self, nodal: Array) -> Array:
        return np.concatenate([nodal[self.triangles].mean(axis=1), nodal])

    def couple(self, coupling: seam.Coupling, plan: seam.Plan) -> None:
        self.alpha = np.where(self.walls.fixed, self.stiff, 0)
        self.alpha[coupling.face] = coupling.alpha
        self.slope.x.array[self.edge] = self.alpha + np.maximum(self.speed, 0)
        self.solvers: dict[str, Any] = {}
        plan.solver = "FEniCSx, with PETSc's LU"

    def solver_for(self, dt: float) -> Any:
        self.dt.value = dt
        key = f"{dt:.9e}"  # equal steps differ in their last digits
        if key not in self.solvers:
            matrix = fem.petsc.assemble_matrix(self.left)
            matrix.assemble()
            self.solvers[key] = solver = PETSc.KSP().create(self.mesh.comm)
            solver.setOperators(matrix)
            solver.setType("preonly")
            solver.getPC().setType("lu")
        return self.solvers[key]

    def solve(self, window: seam.Window) -> None:
        coupled = window.coupling.face
        cells = self.source.function_space.dofmap.list.array
        self.old.x.array[:] = window.state[len(cells):]
        for step, dt in enumerate(np.diff(window.time)):
            source, (data, inflow) = np.zeros(len(cells)), np.zeros((2, len(self.edge)))
            if not window.homogeneous:
                source = self.materials.in_step("source", window, step)
                value = self.walls.in_step("value", window, step)
                data = self.stiff * value - self.walls.in_step("flux", window, step)
                inflow = value + self.walls.in_step("inflow", window, step)
            data[coupled], inflow[coupled] = window.data[step], window.inflow[step, 0]
            self.source.x.array[cells] = source
            self.supply.x.array[self.edge] = data - np.minimum(self.speed, 0) * inflow
            self.solver_for(dt).solve(fem.petsc.assemble_vector(self.right), self.old.vector)

            c = self.old.x.array[self.ends].mean(axis=1)
            flux = self.alpha * c - data
            leaving = self.area * (flux + self.speed * np.where(self.speed > 0, c, inflow))
            window.trace[step], window.outflow[step, 0] = flux[coupled], c[coupled]
            window.term["boundary"] -= dt * np.delete(leaving, coupled).sum()
            window.term["sources"] += dt * source @ self.volume
            window.state = self.state_of(self.old.x.array)
            window.step_done()


if __name__ == "__main__":
    sys.exit(seam.serve(FiniteElements()))
