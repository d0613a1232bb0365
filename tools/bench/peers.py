"""configs/two-domain.yaml as MODFLOW 6 and FreeFem++ would solve it: one mesh, one time grid.

Each function returns the wall time of the transport and the final concentrations as [y][x].
"""
from pathlib import Path

import numpy as np

from modflow import Model, cell_rows, grid_data, stresses
from runs import Array, Box, clocked


def unit_square(cells: int) -> Box:
    return Box([np.linspace(0, 1, count + 1) for count in (cells, cells, 1)])


def modflow(program: str, cells: int, folder: Path) -> tuple[float, Array]:
    """A flow model, which is not timed, makes the case's velocity from a unit gradient along both
    axes. The outermost cells hold the head and the concentration."""
    model = Model(program, unit_square(cells), folder)
    x, y, _ = model.box.centres
    rim = np.minimum(np.minimum(x, 1 - x), np.minimum(y, 1 - y)) < 1 / cells
    source = np.exp(-100 * ((x - 0.2) ** 2 + (y - 0.2) ** 2))
    model.flow({"K": 0.5, "K22": np.where(x < 0.5, 1, 0.1)},
               chd=stresses({1: cell_rows(rim, 10 - x - y)}))
    timing, found = model.transport(
        [(1, cells, 1)], ic={"GRIDDATA": grid_data(STRT=x * y * (1 - x) * (1 - y) * source)},
        mst={"GRIDDATA": grid_data(POROSITY=1)},
        dsp={"OPTIONS": ["XT3D_OFF"], "GRIDDATA": grid_data(DIFFC=np.where(x < 0.5, 0.02, 0.002))},
        src=stresses({1: cell_rows(source > 1e-9, source / cells ** 2)}),
        cnc=stresses({1: cell_rows(rim, 0 * x)}))
    return timing.seconds, found[-1, 0]


FREEFEM = """
real dt = 1.0 / n;
mesh grid = square(n, n);
fespace Nodes(grid, P1);
fespace Cells(grid, P0);
func source = exp(-100 * ((x - 0.2)^2 + (y - 0.2)^2));
Cells d = x < 0.5 ? 0.02 : 0.002, ux = 0.5, uy = x < 0.5 ? 1.0 : 0.1;
varf step(c, v) = int2d(grid)(c * v / dt + d * (dx(c) * dx(v) + dy(c) * dy(v)))
    + on(1, 2, 3, 4, c = 0);
varf storage(c, v) = int2d(grid)(c * v / dt);
varf supply(c, v) = int2d(grid)(source * v);
matrix factored = step(Nodes, Nodes, solver = sparsesolver);
matrix stored = storage(Nodes, Nodes);
real[int] supplied = supply(0, Nodes), right(Nodes.ndof);
Nodes now = x * y * (1 - x) * (1 - y) * source, carried;
for (int k = 0; k < n; k++) {
    carried = convect([ux, uy], -dt, now);
    right = stored * carried[];
    right += supplied;
    now[] = factored^-1 * right;
}
ofstream final("final");
for (int k = 0; k < Nodes.ndof; k++) final << now[][k] << endl;
"""


def freefem(program: str, cells: int, folder: Path) -> tuple[float, Array]:
    """Linear elements, factored once, and the method of characteristics."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "square.edp").write_text(f"int n = {cells};{FREEFEM}")
    seconds = clocked([program, "-nw", "-v", "0", "square.edp"], folder).seconds
    nodes = np.loadtxt(folder / "final").reshape(cells + 1, cells + 1)
    return seconds, (nodes[1:, 1:] + nodes[1:, :-1] + nodes[:-1, 1:] + nodes[:-1, :-1]) / 4
