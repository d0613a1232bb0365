"""configs/two-domain.yaml as MODFLOW 6 and FreeFem++ would solve it: one mesh, one time grid.

Each function returns the wall time of the transport and the final concentrations as [y][x].
"""
from pathlib import Path
from typing import Iterable

import numpy as np

from runs import Array, timed

Blocks = dict[str, Iterable[str]]


def write_blocks(path: Path, blocks: Blocks) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with open(path, "w") as file:
        for heading, lines in blocks.items():
            print(f"BEGIN {heading}", *lines, f"END {heading.split()[0]}", sep="\n", file=file)


def grid_array(name: str, values: Array | float) -> list[str]:
    if not isinstance(values, np.ndarray):
        return [name, f"CONSTANT {values}"]
    return [name, "INTERNAL", *(" ".join(f"{value:.17g}" for value in row) for row in values)]


def stress_list(values: Array, where: np.ndarray) -> Blocks:
    entries = [f"1 {row + 1} {column + 1} {values[row, column]:.17g}"
               for row, column in np.argwhere(where)]
    return {"DIMENSIONS": [f"MAXBOUND {len(entries)}"], "PERIOD 1": entries}


def write_model(folder: Path, kind: str, cells: int, steps: int, krylov: str,
                packages: dict[str, Blocks]) -> None:
    packages["dis"] = {
        "DIMENSIONS": ["NLAY 1", f"NROW {cells}", f"NCOL {cells}"],
        "GRIDDATA": [line for name, value in
                     dict(DELR=1 / cells, DELC=1 / cells, TOP=1, BOTM=0).items()
                     for line in grid_array(name, value)]}
    for name, blocks in packages.items():
        write_blocks(folder / f"square.{name}", blocks)
    write_blocks(folder / "square.nam", {
        "OPTIONS": ["SAVE_FLOWS"] if kind == "GWF6" else [],
        "PACKAGES": [f"{name}6 square.{name}" for name in packages]})
    write_blocks(folder / "square.tdis", {"DIMENSIONS": ["NPER 1"], "PERIODDATA": [f"1 {steps} 1"]})
    write_blocks(folder / "square.ims", {
        "NONLINEAR": ["OUTER_MAXIMUM 50", "OUTER_DVCLOSE 1e-6"],
        "LINEAR": [f"LINEAR_ACCELERATION {krylov}", "INNER_MAXIMUM 2000", "INNER_DVCLOSE 1e-8",
                   "INNER_RCLOSE 1e-6"]})
    write_blocks(folder / "mfsim.nam", {
        "TIMING": ["TDIS6 square.tdis"], "MODELS": [f"{kind} square.nam square"], "EXCHANGES": [],
        "SOLUTIONGROUP 1": ["IMS6 square.ims square"]})


def modflow(program: str, cells: int, folder: Path) -> tuple[float, Array]:
    """Its rows run along our y. A flow model, which is not timed, makes the case's velocity from a
    unit gradient along both axes. The outermost cells hold the head and the concentration."""
    centres = (np.arange(cells) + 0.5) / cells
    x, y = np.meshgrid(centres, centres)
    rim = np.pad(np.zeros((cells - 2, cells - 2), dtype=bool), 1, constant_values=True)
    source = np.exp(-100 * ((x - 0.2) ** 2 + (y - 0.2) ** 2))
    write_model(folder / "flow", "GWF6", cells, 1, "CG", {
        "ic": {"GRIDDATA": grid_array("STRT", 10)},
        "npf": {"OPTIONS": ["SAVE_SATURATION", "SAVE_SPECIFIC_DISCHARGE"],
                "GRIDDATA": grid_array("ICELLTYPE", 0) + grid_array("K", 0.5)
                + grid_array("K22", np.where(x < 0.5, 1, 0.1))},
        "chd": stress_list(10 - x - y, rim),
        "oc": {"OPTIONS": ["HEAD FILEOUT heads", "BUDGET FILEOUT flows"],
               "PERIOD 1": ["SAVE HEAD LAST", "SAVE BUDGET LAST"]}})
    write_model(folder / "transport", "GWT6", cells, cells, "BICGSTAB", {
        "fmi": {"PACKAGEDATA": ["GWFHEAD FILEIN ../flow/heads", "GWFBUDGET FILEIN ../flow/flows"]},
        "ic": {"GRIDDATA": grid_array("STRT", x * y * (1 - x) * (1 - y) * source)},
        "mst": {"GRIDDATA": grid_array("POROSITY", 1)},
        "adv": {"OPTIONS": ["SCHEME UPSTREAM"]},
        "dsp": {"OPTIONS": ["XT3D_OFF"],
                "GRIDDATA": grid_array("DIFFC", np.where(x < 0.5, 0.02, 0.002))},
        "ssm": {"SOURCES": []},
        "src": stress_list(source / cells ** 2, source > 1e-9),
        "cnc": stress_list(np.zeros(rim.shape), rim),
        "oc": {"OPTIONS": ["CONCENTRATION FILEOUT final"],
               "PERIOD 1": ["SAVE CONCENTRATION LAST"]}})
    timed([program], folder / "flow")
    seconds = timed([program], folder / "transport")
    final = np.fromfile(folder / "transport" / "final", offset=52)  # after the record's header
    return seconds, final.reshape(cells, cells)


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
    seconds = timed([program, "-nw", "-v", "0", "square.edp"], folder)
    nodes = np.loadtxt(folder / "final").reshape(cells + 1, cells + 1)
    return seconds, (nodes[1:, 1:] + nodes[1:, :-1] + nodes[:-1, 1:] + nodes[:-1, :-1]) / 4
