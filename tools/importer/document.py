"""A case as YAML text with its data files, and how it replaces an earlier import."""
import io
import json
import os
import re
import textwrap
import zlib
from pathlib import Path
from typing import Any, Iterator

import numpy as np

from .arrays import Array, Mask, Nodes
from .blocks import Refused
from .grid import Grid
from .series import Series

WIDTH = 100
MOST_INLINE = 12  # cells or rows of a table; more are easier to read in a file
BREAK = "\0"      # stands for a space at which a line may break
PLAIN = re.compile(r"(?!(?i:null|true|false|yes|no|on|off|y|n)$)(?:[A-Za-z_/]|\.+/)[\w./-]*", re.A)
CHECKSUM = re.compile(r"# Checksum ([0-9a-f]{8}).*\n\Z")


def number(value: float) -> str:
    """Twelve digits hide the round-off of sums. YAML 1.1 needs a point before an exponent."""
    return re.sub(r"^(-?\d+)e", r"\1.0e", f"{value + 0:.12g}")


def inline(value: Any) -> str:
    if isinstance(value, str):
        return value if PLAIN.fullmatch(value) else json.dumps(value, ensure_ascii=False)
    if isinstance(value, dict):
        pairs = (f"{inline(key)}: {inline(item)}" for key, item in value.items())
        return "{" + f",{BREAK}".join(pairs) + "}"
    if isinstance(value, (list, np.ndarray)):
        return "[" + f",{BREAK}".join(map(inline, value)) + "]"
    return "true" if value is True else number(value)


def wrapped(text: str, indent: str) -> Iterator[str]:
    line, *pieces = (indent + text).split(BREAK)
    for piece in pieces:
        if len(line) + len(piece) >= WIDTH:
            yield line
            line = indent + "   "
        line += " " + piece
    yield line


def lines_of(tree: dict[str, Any], indent: str = "") -> Iterator[str]:
    for key, value in tree.items():
        head = f"{inline(key)}:"
        text = f"{head} {inline(value)}"
        if isinstance(value, list) and isinstance(value[0], dict):
            yield indent + head
            for item in value:
                lines = list(wrapped(inline(item), indent + "    "))
                first, *rest = lines if len(lines) == 1 else lines_of(item, indent + "    ")
                yield from (f"{indent}  - {first.lstrip()}", *rest)
        elif isinstance(value, dict) and (len(indent + text) > WIDTH or (not indent and any(
                isinstance(item, (dict, list)) for item in value.values()))):
            yield indent + head
            yield from lines_of(value, indent + "  ")
        else:
            yield from wrapped(text, indent)


class Document:
    """Gives each value its shortest form in a case, and keeps the files that it needs."""

    def __init__(self, path: Path, grid: Grid) -> None:
        self.path, self.grid = path, grid
        self.data_folder = path.stem + "-data"
        self.files: dict[bytes, str] = {}  # by content, so that equal arrays share a file
        self.notes: list[str] = []

    def relative(self, path: Path) -> str:
        """From the case's folder, unless the two meet only at the root."""
        target, start = path.resolve(), self.path.parent.resolve()
        near = target.parts[:2] == start.parts[:2]
        return os.path.relpath(target, start) if near else str(target)

    def file(self, label: str, suffix: str, content: bytes) -> dict[str, Any]:
        if content not in self.files:
            stem = self.data_folder + "/" + re.sub(r"[^a-z0-9]+", "-", label.lower())
            name, count, taken = stem + suffix, 1, set(self.files.values())
            while name in taken:
                count += 1
                name = f"{stem}-{count}{suffix}"
            self.files[content] = name
        return {"file": self.files[content]}

    def array_file(self, label: str, values: Array | Mask) -> dict[str, Any]:
        content = io.BytesIO()
        np.save(content, values.reshape(self.grid.shape))
        return self.file(label, ".npy", content.getvalue())

    def field(self, label: str, values: Array, nodes: Nodes | None = None) -> Any:
        """`values` is for the cells `nodes`, or else for the whole grid."""
        if nodes is None:
            nodes = np.flatnonzero(self.grid.active)
            values = values[nodes]
        if (values == values[0]).all():
            return values[0]
        layer = np.unravel_index(nodes, self.grid.shape)[0]
        layers = np.full(self.grid.shape[0], values[0])
        layers[layer] = values
        if (layers[layer] == values).all():
            return {"layers": layers}
        whole = np.full(len(self.grid.active), np.nan)
        whole[nodes] = values
        return self.array_file(label, whole)

    def cells(self, label: str, nodes: Nodes) -> Any:
        indices = np.unravel_index(nodes, self.grid.shape)
        ranges = {axis + "s": (index.min(), index.max())
                  for axis, index in zip(self.grid.axes, indices) if axis != "cell"}
        box = tuple(slice(low, high + 1) for low, high in ranges.values())
        if len(nodes) > len(ranges) and \
                len(nodes) == self.grid.active.reshape(self.grid.shape)[box].sum():
            return {axis: [low + 1, high + 1] for axis, (low, high) in ranges.items()}
        if len(nodes) <= MOST_INLINE:
            return [self.grid.cell(node) for node in nodes]
        return self.array_file(label + "-cells", np.isin(np.arange(len(self.grid.active)), nodes))

    def table(self, label: str, times: Array, values: Array, scale: float = 1) -> dict[str, Any]:
        if len(times) <= MOST_INLINE:
            return {"times": times, "values": scale * values}
        rows = "".join(f"{number(time)} {number(value)}\n" for time, value in zip(times, values))
        table = self.file(label, ".txt", f"time value\n{rows}".encode())
        return table if scale == 1 else {**table, "scale": scale}

    def series(self, series: Series, scale: float) -> dict[str, Any]:
        """A table starts at 0, even where the series' first value is for a later time."""
        later = series.times > 0
        first = np.interp(0, series.times, series.values) if series.linear else \
            next(series.pieces(0, 0))[2]
        table = self.table(series.name, np.append(0, series.times[later]),
                           np.append(first, series.values[later]), scale)
        return {**table, "interpolation": "linear"} if series.linear else table

    def checksum(self, text: str) -> str:
        """Of a case and its data files, as they are on disk."""
        total = zlib.crc32(text.encode(errors="surrogateescape"))
        for path in self.files_named_in(text):
            total = zlib.crc32(path.read_bytes(), total)
        return f"{total:08x}"

    def files_named_in(self, text: str) -> list[Path]:
        return [path for path in sorted((self.path.parent / self.data_folder).glob("*"))
                if path.is_file() and inline(f"{self.data_folder}/{path.name}") in text]

    def replaceable(self) -> list[Path]:
        """The data files of an earlier import. Anything else in the way is the user's work."""
        earlier: list[Path] = []
        if self.path.is_dir():
            raise Refused(f"{self.path} is a folder; give -o a file, such as {self.path}/case.yaml")
        if self.path.exists():
            text = self.path.read_text("utf-8", "surrogateescape")
            found = CHECKSUM.search(text)
            if not found or found[1] != self.checksum(text[:found.start()]):
                raise Refused(f"{self.path} exists, and it or its data is not as an import left "
                              "it; remove it, or give -o another name")
            earlier = self.files_named_in(text)
        for content, name in self.files.items():
            path = self.path.parent / name
            if path.exists() and path not in earlier and path.read_bytes() != content:
                raise Refused(f"{path} is in the way; remove it, or give -o another name")
        return earlier

    def write(self, tree: dict[str, Any], origin: Path) -> None:
        comments = [f"Imported from the MODFLOW 6 simulation in {inline(self.relative(origin))}",
                    *(line for note in self.notes for line in textwrap.wrap(note, WIDTH - 2))]
        text = "\n".join([*(f"# {comment}" for comment in comments), *lines_of(tree), ""])
        for path in self.replaceable():
            path.unlink()
        self.path.parent.mkdir(parents=True, exist_ok=True)
        for content, name in self.files.items():
            (self.path.parent / self.data_folder).mkdir(exist_ok=True)
            (self.path.parent / name).write_bytes(content)
        self.path.write_text(f"{text}# Checksum {self.checksum(text)}: once this case is edited, "
                             "no import replaces it.\n", "utf-8", "surrogateescape")
