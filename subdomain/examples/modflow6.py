"""MODFLOW 6's transport model (GWT) as a subdomain, through its unmodified shared library.

MODFLOW assembles and solves each step: storage, sorption, dispersion and upstream advection.
finite_volume.py reads the case and keeps the accounts of the boundary, for this code too.

Rewinding. A solve sets the concentrations and the step, and never moves MODFLOW's clock, so there
is nothing else to put back. A commit solves the window once more with the clock running, and only
then does MODFLOW write its output. Packages that read input as time passes, or that keep a state
of their own, cannot be rewound in this way. The model has none, and `options` cannot add any.

The boundary. What enters a cell is a mass source (SRC). What leaves in proportion to its
concentration, by Robin or with the water, belongs on the diagonal, and so does decay. MODFLOW's
own packages drop such terms where c < 0, which is not linear, and GMRES asks for c of both signs.
Linear sorption has no such switch, so it carries them, and the source takes back what it stores.
"""
from __future__ import annotations

import ctypes
import dataclasses
import math
import os
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

import seam
from finite_volume import FiniteVolume
from seam import Array
from xmi import Library

# MODFLOW's linear solver adds 2e-16 to its inner products, so the right-hand side is scaled to
# about this power of two, which leaves room for the residual to fall by RESIDUAL.
MAGNITUDE = 60
RESIDUAL = 1e-15
IMBALANCE = 1e-6  # of a step's mass; far above what that residual leaves


def block(name: str, *lines: str) -> str:
    return "\n".join([f"BEGIN {name}", *lines, f"END {name.split()[0]}\n"])


def grid_data(**arrays: ArrayLike) -> str:
    return block("GRIDDATA", *(line for name, values in arrays.items()
                               for line in (name, "INTERNAL", *map(str, np.ravel(values)))))


def output_folder(window: int) -> Path:
    """A run that is resumed must not replace the output of the windows before."""
    scratch = Path(os.environ.get("SEAM_SCRATCH") or tempfile.mkdtemp())
    for earlier in scratch.glob("from-window-[0-9]*"):
        if int(earlier.name.rpartition("-")[2]) >= window:
            shutil.rmtree(earlier)
    folder = scratch / f"from-window-{window}"
    folder.mkdir(parents=True)
    return folder


def check_balance(found: Array, given: Array) -> None:
    """MODFLOW's variables are no fixed interface: a release may stop reading one that we set."""
    if abs(found.sum() - given.sum()) > IMBALANCE * (abs(found).sum() + abs(given).sum()):
        raise seam.Error("MODFLOW's step lacks the mass that it was given, so this release of it "
                         "keeps its data elsewhere; set LIBMF6 to one from 6.7 to 6.8")


class Modflow(FiniteVolume):
    material_keys = (*FiniteVolume.material_keys, "dispersivity")
    abilities = tuple(name for name in FiniteVolume.abilities
                      if name not in ("species", "change_flow"))

    def __init__(self) -> None:
        self.started = self.writing = False

    def describe(self, case: seam.Case) -> seam.Description:
        if case["subdomain"].get("options"):
            raise seam.BadInput("this code takes none: it writes MODFLOW's input from the case, "
                                "since time series, stress periods and packages with a state of "
                                "their own cannot be rewound", "subdomain.options")
        self.library = Library()
        description = super().describe(case)
        # MODFLOW takes a diagonal below 1e-15 for a cell with no equation. In this unit of time,
        # storage alone gives at least 1.
        self.time_unit = case["time"]["end"] / (self.porosity * self.mesh.volume).min()
        # Its rows run from north to south, and its layers downward.
        self.shape = (*self.mesh.shape, 1)[2::-1]
        self.cell_of_node = np.arange(self.mesh.cells).reshape(self.shape)[::-1, ::-1].ravel()
        return description

    def dispersion(self, flows: list[Array]) -> Array:
        mesh, materials = self.mesh, self.materials
        for key, entry in materials.entries().items():
            if isinstance(entry.get("diffusion"), list):
                raise seam.BadInput("MODFLOW's diffusion is the same in every direction; give one "
                                    "value", f"{key}.diffusion")
            if len(entry.get("dispersivity", [0, 0])) != 2:
                raise seam.BadInput("this code takes two values", f"{key}.dispersivity")
        self.diffusion = materials.values("diffusion")
        self.along, self.across = (materials.item("dispersivity", at) for at in (0, 1))
        self.velocity = np.zeros((mesh.cells, 3))
        for axis, flow in enumerate(flows):
            cells = mesh.layers(axis, np.arange(mesh.cells))
            self.velocity[cells, axis] = (flow[:-1] + flow[1:]) / 2
            self.velocity[:, axis] *= mesh.widths[:, axis] / mesh.volume
        speed = np.linalg.norm(self.velocity, axis=1)
        share = (self.velocity[:, :mesh.dimension].T / np.where(speed > 0, speed, 1))**2
        return (self.diffusion + speed * (self.across + (self.along - self.across) * share)).T

    def connect_cells(self, flows: list[Array], half_cell: Array) -> None:
        """[axis][cell] the water through the face above each cell."""
        self.upward = np.zeros((self.mesh.dimension, self.mesh.cells))
        for axis, flow in enumerate(flows):
            self.upward[axis, self.mesh.layers(axis, np.arange(self.mesh.cells))] = flow[1:]

    def couple(self, coupling: seam.Coupling, plan: seam.Plan) -> None:
        plan.solver, plan.scheme = "MODFLOW 6", "MODFLOW 6, implicit Euler"

    def input_files(self) -> dict[str, str]:
        layers, rows, columns = self.shape
        x, y, z = (*self.mesh.edges, np.array([0.0, 1.0]))[:3]
        order = self.cell_of_node
        dispersion = {"DIFFC": (self.time_unit * self.diffusion / self.porosity)[order]}
        if self.along.any() or self.across.any():
            dispersion.update(ALH=self.along[order], ATH1=self.across[order])
        packages = {
            "dis": block("OPTIONS", f"XORIGIN {x[0]}", f"YORIGIN {y[0]}")
            + block("DIMENSIONS", f"NLAY {layers}", f"NROW {rows}", f"NCOL {columns}")
            + grid_data(DELR=np.diff(x), DELC=np.diff(y)[::-1], TOP=np.full(rows * columns, z[-1]),
                        BOTM=np.repeat(z[-2::-1], rows * columns)),
            "ic": grid_data(STRT=np.zeros(len(order))),
            "mst": block("OPTIONS", "SORPTION LINEAR") + grid_data(
                POROSITY=self.porosity[order], BULK_DENSITY=np.ones(len(order)),
                DISTCOEF=np.zeros(len(order))),
            "adv": block("OPTIONS", "SCHEME UPSTREAM"),
            "dsp": block("OPTIONS", *["XT3D_OFF"] * ("ALH" not in dispersion))
            + grid_data(**dispersion),
            "src": block("DIMENSIONS", f"MAXBOUND {len(order)}") + block("PERIOD 1", *(
                f"{k + 1} {i + 1} {j + 1} 0" for k, i, j in np.ndindex(self.shape))),
            "oc": block("OPTIONS", "CONCENTRATION FILEOUT model.ucn")
            + block("PERIOD 1", "SAVE CONCENTRATION ALL")}
        return {
            "mfsim.nam": block("OPTIONS") + block("TIMING", "TDIS6 model.tdis")
            + block("MODELS", "GWT6 model.nam T") + block("EXCHANGES")
            + block("SOLUTIONGROUP 1", "IMS6 model.ims T"),
            "model.tdis": block("DIMENSIONS", "NPER 2")
            + block("PERIODDATA", "1 1 1", "1 2000000000 1"),
            "model.ims": block("NONLINEAR", "OUTER_DVCLOSE 1e300", "OUTER_MAXIMUM 5") + block(
                "LINEAR", "INNER_MAXIMUM 1000", "INNER_DVCLOSE 1e300",
                f"INNER_RCLOSE {RESIDUAL * 2**MAGNITUDE}", "LINEAR_ACCELERATION BICGSTAB"),
            "model.nam": block("PACKAGES", *(f"{name}6 model.{name} {name}" for name in packages)),
            **{f"model.{name}": text for name, text in packages.items()}}

    def hand_over_flow(self) -> None:
        """MODFLOW lists each node's connections, itself first, with the flow into the node."""
        first, other = (self.library.variable(f"T/CON/{name}", ctypes.c_int) - 1
                        for name in ("IA", "JA"))
        cell = self.cell_of_node[np.repeat(np.arange(self.mesh.cells), np.diff(first))]
        neighbour = self.cell_of_node[other]
        offset = self.mesh.position[neighbour] - self.mesh.position[cell]
        inward = -(offset * self.upward[:, np.minimum(cell, neighbour)].T).sum(axis=1)
        self.library.variable("T/FMI/GWFFLOWJA")[:] = self.time_unit * inward
        self.library.variable("T/FMI/GWFSPDIS")[:] = (
            self.time_unit * self.velocity[self.cell_of_node].ravel())

    def start(self, window: int) -> None:
        """The first stress period is one step that only lets MODFLOW read and set itself up."""
        os.chdir(output_folder(window))
        for name, text in self.input_files().items():
            Path(name).write_text(text)
        self.library.call("initialize")
        self.started = True
        self.library.begin_step()
        self.hand_over_flow()
        self.library.solve()
        self.library.begin_step()
        self.step_begun = True
        rates = "T/SRC/SMASSRATE" if self.library.has("T/SRC/SMASSRATE") else "T/SRC/BOUND"
        self.x, self.source, self.sorption, self.delt = map(
            self.library.variable, ("T/X", rates, "T/MST/DISTCOEF", "TDIS/DELT"))

    def advance(self, window: seam.Window, step: int, leaving: Array, gain: Array) -> Array:
        dt, c, order = window.time[step + 1] - window.time[step], window.state, self.cell_of_node
        if self.writing and not self.step_begun:
            self.library.begin_step()
        largest = self.time_unit * abs(self.capacity / dt * c + gain).max()
        scale = MAGNITUDE - math.frexp(largest)[1]
        self.delt[0] = dt / self.time_unit
        self.x[:] = np.ldexp(c[order], scale)
        self.source[:] = np.ldexp(self.time_unit * (gain - leaving * c)[order], scale)
        sorbed = (self.capacity + dt * leaving) / self.mesh.volume - self.porosity
        self.sorption[:] = sorbed[order]
        if not self.library.solve():
            raise seam.Diverged(f"MODFLOW did not converge in the step to t = "
                                f"{window.time[step + 1]:g}; try more steps")
        self.x[:] = np.ldexp(self.x, -scale)
        if self.writing:
            for clock in "TOTIM", "PERTIM":
                self.library.variable(f"TDIS/{clock}")[0] = window.time[step + 1]
            self.library.end_step()
            self.step_begun = False
        result = np.empty_like(c)
        result[order] = self.x
        check_balance((self.capacity / dt + leaving) * result, self.capacity / dt * c + gain)
        return result

    def solve(self, window: seam.Window) -> None:
        if not self.started:
            self.start(window.index)
        if not window.homogeneous and not window.trial:
            self.accepted = dataclasses.replace(window, state=window.state.copy(),
                                                term=dict(window.term))
        super().solve(window)

    def commit(self) -> None:
        self.writing = True
        for _ in self.march(self.accepted):
            pass
        self.writing = False


if __name__ == "__main__":
    code = Modflow()
    status = seam.serve(code)
    if code.started:
        code.library.call("finalize")
    sys.exit(status)
