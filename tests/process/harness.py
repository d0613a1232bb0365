"""Runs the real programs, and reads back what they wrote."""
import csv
import json
import os
import subprocess
import xml.etree.ElementTree as ElementTree
from pathlib import Path

import numpy as np
import yaml

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("SEAM_BUILD", ROOT / "build"))
SEAM = BUILD / "bin" / "seam"
CONFIGS = ROOT / "configs"


def seam(*arguments, status=0, **options):
    """Runs `seam`, and checks its exit status unless `status` is None."""
    done = subprocess.run([SEAM, *map(str, arguments)], capture_output=True, text=True,
                          stdin=subprocess.DEVNULL, timeout=1800, **options)
    assert status in (None, done.returncode), f"exit {done.returncode}\n{done.stderr}"
    return done


def case_path(case, folder):
    """The file of a case that is given as a dict, as a name in configs/ or as a path."""
    if not isinstance(case, dict):
        return CONFIGS / case
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / "input.yaml"
    path.write_text(yaml.safe_dump({"version": 1, **case}, sort_keys=False))
    return path


def overrides(settings):
    return [word for setting in settings for word in ("--set", setting)]


def run(case, folder, *settings, single=False, status=0):
    """Runs a case with KEY=VALUE settings. Its results go to folder/out."""
    done = seam("run", case_path(case, folder), "-o", folder / "out", *overrides(settings),
                *["--single"] * single, status=status)
    return Results(folder / "out", done)


class Results:
    def __init__(self, folder, done=None):
        self.folder = folder
        self.stdout, self.stderr = (done.stdout, done.stderr) if done else ("", "")

    @property
    def summary(self):
        return json.loads((self.folder / "summary.json").read_text())

    def table(self, name):
        """A CSV file as {heading: column}."""
        with open(self.folder / f"{name}.csv", newline="", encoding="utf-8") as file:
            headings, *rows = csv.reader(file)
        return dict(zip(headings, np.array(rows, dtype=float).reshape(-1, len(headings)).T))

    def snapshots(self):
        """{time: [the field file of each subdomain]}"""
        files = {}
        for entry in ElementTree.parse(self.folder / "fields.pvd").iter("DataSet"):
            files.setdefault(float(entry.get("timestep")), []).append(
                self.folder / entry.get("file"))
        return files

    def field(self, name="concentration", time=None):
        """Cell centres [cell][3], volumes and values over all subdomains, sorted by position.

        Centres and volumes are those of each cell's bounding box. `time` defaults to the last.
        """
        import meshio
        files = self.snapshots()
        time = max(files) if time is None else min(files, key=lambda t: abs(t - time))
        meshes = [meshio.read(file) for file in files[time]]
        corners = [mesh.points[mesh.cells[0].data] for mesh in meshes]
        low = np.concatenate([points.min(axis=1) for points in corners])
        high = np.concatenate([points.max(axis=1) for points in corners])
        values = np.concatenate([mesh.cell_data[name][0] for mesh in meshes])
        centres = (low + high) / 2
        volumes = np.where(high > low, high - low, 1).prod(axis=1)
        order = np.lexsort(np.round(centres / np.abs(high - low).max() + 1e-3 / np.pi, 7).T)
        return centres[order], volumes[order], values[order]
