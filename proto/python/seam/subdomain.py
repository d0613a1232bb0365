"""What the author of a subdomain fills in, and is given."""
from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Any, Callable, Collection, Dict, Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.intp]
Case = Dict[str, Any]
"""The `case` of the protocol's `setup`, as dicts, lists and read-only arrays."""

CONDITIONS = ("robin", "dirichlet", "neumann")
ABILITIES = CONDITIONS + ("homogeneous", "checkpoint", "correct", "flux_field", "nonlinear")


@dataclass
class Description:
    """One number will do for an array over faces."""
    # The faces of the whole boundary. The coordinator finds the ones that touch a neighbour.
    corners: ArrayLike    # [face][corner][dimension]: 2 corners in 2D, 4 in order in 3D
    porosity: ArrayLike   # [face] of the adjacent cell, times its retardation
    diffusion: ArrayLike  # [face] n.D.n in the adjacent cell
    width: ArrayLike      # [face] of the adjacent cell, across the face

    # The initial state starts with the mean concentration of each cell, and the rest is yours.
    state: ArrayLike
    capacity: ArrayLike   # [cell] mass per unit concentration; 0 where there is no cell

    abilities: Collection[str] = ("robin",)
    flow: ArrayLike = 0              # [face] water volume per time
    group: ArrayLike | None = None   # [face] equal numbers above 0 share one Robin parameter
    cell: ArrayLike | None = None    # [face] the adjacent cell; needed for "correct"
    volume: ArrayLike | None = None  # [cell]; needed for the norms that studies take

    # The mesh, for probes and field files: a tensor mesh with x fastest, or a list of cells.
    edges: Sequence[ArrayLike] | None = None  # [axis][edge]
    coordinates: ArrayLike | None = None      # [point][dimension]
    connectivity: ArrayLike | None = None     # [cell][point of the cell], in VTK's order

    # The ways that mass enters or leaves other than by interfaces, such as "source".
    term_names: Sequence[str] = ()
    # Values that never change, for the field files: [cell] or [cell][component].
    properties: Mapping[str, ArrayLike] = field(default_factory=dict)

    steps: int | None = None  # over the whole run. None takes the case's; 0 leaves it to Seam
    max_step: float = 0       # the longest step that Seam should choose; 0 for no opinion


@dataclass(frozen=True)
class Coupling:
    face: Indices              # [coupled face] its index in the description, ascending
    conditions: Sequence[str]  # those that solves will ask for
    alpha: Array               # [coupled face] above 0; empty unless "robin" is among them
    windows: int
    length: float              # of each window
    steps: int                 # in each window


@dataclass
class Plan:
    """How you will step through each window. It comes filled in with equal steps."""
    steps: int
    ticks: ArrayLike | None = None  # [step] whole numbers in the ratio of the steps
    slots: int = 1                  # equal parts of a step with their own inflow and outflow

    # For `seam check`.
    substeps: int = 0
    courant: float = 0
    peclet: float = 0
    memory: float = 0           # bytes
    solver: str | None = None   # which one, and why
    warning: str | None = None  # shown to the user once


@dataclass
class Window:
    """
    condition    data               trace
    "robin"      alpha c - r.n      r.n       where r = -D grad c, and n points outward
    "dirichlet"  c                  r.n
    "neumann"    r.n                c
    """
    coupling: Coupling
    index: int
    steps: int
    slots: int
    time: Array        # [steps + 1]
    condition: str
    homogeneous: bool  # no sources, and zero data on the faces that are not coupled
    accuracy: float    # above 0, only the traces matter, and only to this relative error
    data: Array        # [step][coupled face], per unit area
    inflow: Array      # [step][slot][coupled face] concentration, where water enters

    # Yours to change. `state` comes as the window's start state, or as zero when homogeneous.
    state: Array
    trace: Array              # [step][coupled face], per unit area
    outflow: Array            # [step][slot][coupled face] mean concentration, where water leaves
    term: dict[str, float]    # add each step's mass, positive into the subdomain
    flux_field: Array | None  # [dimension][cell] mean of r over each cell in this step, if wanted
    _on_step: Callable[[Window], None] = field(repr=False)
    warning: str | None = None  # shown to the user once, if this solve is committed

    def step_done(self) -> None:
        """Call after each step, with `state`, `term` and `flux_field` up to date."""
        self._on_step(self)


class Subdomain(ABC):
    """Raise BadInput, Diverged or Error from any method to end the run with your message."""

    @abstractmethod
    def describe(self, case: Case) -> Description:
        """Called once, first."""

    def couple(self, coupling: Coupling, plan: Plan) -> None:
        """Called before the first solve, and again if the Robin parameters change."""

    @abstractmethod
    def solve(self, window: Window) -> None:
        """Marches through the window. The same request must always get the same answer."""

    def commit(self) -> None:
        """For what you keep outside `state`: the last full solve has been accepted."""
