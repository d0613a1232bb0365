"""Writes the first inputs of the modflow target into the folder that it is given."""
import sys
import tempfile
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "process"))
import flow_models as models  # noqa: E402

GRIDS = {"d": models.dis([1, 2], [1, 1], levels=(3, 2, 1, 0), domain=[1] * 4 + [-1, 0] + [1] * 6,
                         convertible=True),
         "f": models.bricks(2, 2, angle=30)}

for real, grid in GRIDS.items():
    steps = [models.uniform(grid, [1, 0, 0], heads=9 - grid.centre[:, 0],
                            packages={"WEL": [(0, 0.5, 2)]}),
             models.uniform(grid, [0, 1, 0], saturation=np.full(grid.nodes, 0.5),
                            released=0.1 * (grid.domain > 0))]
    with tempfile.TemporaryDirectory() as folder:
        models.write(Path(folder), grid, steps[0], [steps[1]] * 2, real=real)
        parts = [Path(folder, f"model.{kind}").read_bytes() for kind in ("grb", "cbc", "hds")]
    Path(sys.argv[1], real).write_bytes(b"\n%%\n".join(parts))
