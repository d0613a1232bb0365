"""A copy of the MODFLOW 6 model in configs/landfill, to edit and import."""
import contextlib
import io
import shutil
import struct

import numpy as np
import yaml
from harness import CONFIGS, seam
from importer import cli

SHAPE = (2, 12, 20)
ACTIVE = np.broadcast_to(np.loadtxt(CONFIGS / "landfill" / "outline.txt") > 0, SHAPE)


def blocks(**contents):
    """`PERIOD_2="a; b"` is the block PERIOD 2, with two lines."""
    return "".join(f"BEGIN {name.replace('_', ' ')}\n{lines.replace(';', chr(10))}\nEND "
                   f"{name.split('_')[0]}\n" for name, lines in contents.items())


def numbers(values):
    return "\n".join(" ".join(map(str, row)) for row in np.reshape(values, (-1, SHAPE[2])))


def binary_array(values, kind="<f8"):
    header = struct.pack("<2i2d16s3i", 1, 1, 1, 1, b"ANY".rjust(16), values.size, 1, 1)
    return header + values.astype(kind).tobytes()


class Landfill:
    def __init__(self, folder):
        self.root = shutil.copytree(CONFIGS / "landfill", folder / "model")
        self.folder = self.root / "transport"
        self.path = folder / "case.yaml"

    def file(self, name):
        """`mst` is the transport model's landfill.mst."""
        return self.folder / (name if "." in name else f"landfill.{name}")

    def write(self, name, **contents):
        self.file(name).write_text(blocks(**contents))

    def replace(self, name, old, new):
        text = self.file(name).read_text()
        assert old in text
        self.file(name).write_text(text.replace(old, new))

    def add(self, kind, name, **contents):
        self.write(f"{name}.{kind}", **contents)
        self.replace("nam", "END PACKAGES", f"{kind}6 {name}.{kind} {name}\nEND PACKAGES")

    def couple(self):
        """Makes one simulation of the two, with an exchange in place of FMI."""
        shutil.copytree(self.folder, self.root / "flow", dirs_exist_ok=True)
        self.folder = self.root / "flow"
        self.replace("nam", "FMI6 landfill.fmi", "")
        self.replace("mfsim.nam", "END MODELS", "GWF6 valley.nam valley\nEND MODELS")
        self.replace("mfsim.nam", "END EXCHANGES", "GWF6-GWT6 x valley landfill\nEND EXCHANGES")

    def run_import(self, *options, status=0):
        return seam("import", "modflow6", self.folder, "-o", self.path, *options, status=status)

    def case(self, *options):
        self.run_import(*options)
        return yaml.safe_load(self.path.read_text())

    def refusal(self):
        """In this process, which is ten times as quick."""
        with contextlib.redirect_stderr(io.StringIO()) as message:
            assert cli.main(self.folder, self.path) == 2
        assert not self.path.exists()
        return message.getvalue()

    def field(self, value, time=0):
        """What a value of the case means, in each cell."""
        if not isinstance(value, dict):
            return np.full(SHAPE, float(value))
        if "layers" in value:
            return np.ones(SHAPE) * np.reshape(value["layers"], (-1, 1, 1))
        if value.get("file", "").endswith(".npy"):
            return np.load(self.path.parent / value["file"])
        times, values = np.loadtxt(self.path.parent / value["file"], skiprows=1).T \
            if "file" in value else (value["times"], value["values"])
        now = np.interp(time, times, values) if value.get("interpolation") == "linear" else \
            values[np.searchsorted(times, time, "right") - 1]
        return np.full(SHAPE, now * value.get("scale", 1))

    def cells(self, value):
        chosen = np.zeros(SHAPE, bool)
        if isinstance(value, list):
            chosen[tuple(np.transpose(value) - 1)] = True
        elif "file" in value:
            chosen = self.field(value)
        else:
            chosen[tuple(slice(value[axis][0] - 1, value[axis][1])
                         for axis in ("layers", "rows", "columns"))] = True
        return chosen & ACTIVE

    def total(self, entries, key, time):
        """The sum of the entries that hold at a time, with NaN in the cells that have none."""
        total = np.full(SHAPE, np.nan)
        for entry in entries:
            start, end = entry.get("during", [0, np.inf])
            if start <= time < end:
                cells = self.cells(entry["cells"])
                total[cells] = np.nan_to_num(total[cells]) + self.field(entry[key], time)[cells]
        return total
