"""Small flow models with known flows, written as MODFLOW 6 writes its binary files."""
import struct
from dataclasses import dataclass, field

import numpy as np


class Grid:
    """Prisms over polygons. `levels` is [layer + 1] or [layer + 1][polygon], top first."""

    def __init__(self, vertices, polygons, levels, domain=1, convertible=False, origin=(0, 0),
                 angle=0, widths=None):
        self.vertices, self.polygons = np.array(vertices, dtype=float), polygons
        self.origin, self.angle, self.widths = origin, angle, widths
        self.convertible = convertible
        self.per_layer, self.layers = len(polygons), len(levels) - 1
        self.nodes = self.per_layer * self.layers
        self.levels = np.concatenate([np.broadcast_to(np.ravel(level), self.per_layer)
                                      for level in levels]).astype(float)
        self.domain = np.broadcast_to(np.ravel(domain), self.nodes)
        self.thickness = self.levels[:self.nodes] - self.levels[self.per_layer:]
        corners = [self.vertices[polygon].T for polygon in polygons]
        self.area = np.tile([abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2 for x, y in corners],
                            self.layers)
        self.centre = np.column_stack([np.tile([xy.mean(1) for xy in corners], (self.layers, 1)),
                                       self.levels[:self.nodes] - self.thickness / 2])
        self.volume = self.area * self.thickness * (self.domain > 0)
        self.connections = self._connect()

    def _connect(self):
        """{(node, neighbour): the normal from the first times the edge's length, or None}"""
        owner = {(a, b): column for column, polygon in enumerate(self.polygons)
                 for a, b in zip(polygon, polygon[1:] + polygon[:1])}
        found = {}
        for start in range(0, self.nodes, self.per_layer):
            for (a, b), column in owner.items():
                if (b, a) in owner:
                    along = self.vertices[b] - self.vertices[a]
                    found[start + column, start + owner[b, a]] = np.array([-along[1], along[0]])
        for column in range(self.per_layer):
            stack = [n for n in range(column, self.nodes, self.per_layer) if self.domain[n] >= 0]
            for upper, lower in zip(stack, stack[1:]):
                found[upper, lower] = found[lower, upper] = None
        return {pair: normal for pair, normal in found.items() if min(self.domain[list(pair)]) > 0}

    def rows(self):
        """Each node's row of connections: itself, and then its neighbours."""
        rows = [[node] if self.domain[node] > 0 else [] for node in range(self.nodes)]
        for node, other in sorted(self.connections):
            rows[node].append(other)
        return rows

    def world(self, point):
        turn = np.exp(1j * np.radians(self.angle)) * (point[0] + 1j * point[1])
        return [float(self.origin[0] + turn.real), float(self.origin[1] + turn.imag),
                float(point[2])]

    def _variables(self):
        rows = self.rows()
        sizes = {"NCELLS": self.nodes, "NLAY": self.layers, "NJA": sum(map(len, rows))}
        if self.widths:
            sizes.update(NROW=len(self.widths[1]), NCOL=len(self.widths[0]))
            plan = {"DELR": np.array(self.widths[0], float),
                    "DELC": np.array(self.widths[1], float)}
        else:
            closed = [polygon + polygon[:1] for polygon in self.polygons]
            sizes.update(NCPL=self.per_layer, NVERT=len(self.vertices),
                         NJAVERT=sum(map(len, closed)))
            plan = {"VERTICES": self.vertices.ravel(), "CELLX": self.centre[:self.per_layer, 0],
                    "CELLY": self.centre[:self.per_layer, 1],
                    "IAVERT": np.cumsum([1, *map(len, closed)]),
                    "JAVERT": np.concatenate(closed) + 1}
        return {**sizes, "XORIGIN": float(self.origin[0]), "YORIGIN": float(self.origin[1]),
                "ANGROT": float(self.angle), **plan, "TOP": self.levels[:self.per_layer],
                "BOTM": self.levels[self.per_layer:], "IA": np.cumsum([1, *map(len, rows)]),
                "JA": np.array([node + 1 for row in rows for node in row]), "IDOMAIN": self.domain,
                "ICELLTYPE": np.full(self.nodes, int(self.convertible))}

    def file(self):
        variables = {name: np.array(values) for name, values in self._variables().items()}
        text = "".join(f"{line:49}\n" for line in [
            "GRID DIS" if self.widths else "GRID DISV", "VERSION 1", f"NTXT {len(variables)}",
            "LENTXT 100"])
        data = b""
        for name, values in variables.items():
            kind, code = ("DOUBLE", "<f8") if values.dtype == float else ("INTEGER", "<i4")
            shape = f"1 {values.size}" if values.ndim else f"0 # {values}"
            text += f"{name} {kind} NDIM {shape}".ljust(99) + "\n"
            data += values.astype(code).tobytes()
        return text.encode() + data


def _lattice(x, y):
    """Vertices, and the four of each rectangle clockwise from its upper left, top row first."""
    across = len(x)
    corners = [row * across + column for row in range(len(y) - 1) for column in range(across - 1)]
    return ([(a, b) for b in y[::-1] for a in x],
            [[k, k + 1, k + across + 1, k + across] for k in corners])


def dis(along_x, along_y, levels=(1, 0), **more):
    lines = np.cumsum([0, *along_x]), np.cumsum([0, *along_y[::-1]])
    return Grid(*_lattice(*lines), levels, widths=(along_x, along_y), **more)


def triangles(count, size, levels=(1, 0), **more):
    """A square of `count` by `count` squares, each cut along one diagonal or the other."""
    vertices, squares = _lattice(*[np.linspace(0, size, count + 1)] * 2)
    squares = [square[k % 3 % 2:] + square[:k % 3 % 2] for k, square in enumerate(squares)]
    return Grid(vertices, [half for a, b, c, d in squares for half in ([a, b, c], [a, c, d])],
                levels, **more)


def bricks(count, size, levels=(1, 0), **more):
    """Rows of cells that are two squares long, each over the joint of two: up to six neighbours."""
    vertices, squares = _lattice(np.linspace(0, size, 2 * count + 1),
                                 np.linspace(0, size, count + 1))
    polygons = []
    for row in range(count):
        line = squares[2 * count * row:2 * count * (row + 1)]
        ends = sorted({0, *range(row % 2, len(line), 2), len(line)})
        for run in (line[low:high] for low, high in zip(ends, ends[1:])):
            polygons.append([run[0][0], *(square[1] for square in run),
                             *(square[2] for square in run[::-1]), run[0][3]])
    return Grid(vertices, polygons, levels, **more)


@dataclass
class Step:
    """One saved time step. `packages` maps names to lists of (node, rate) or (node, rate, CONC)."""
    flows: dict  # {(node, neighbour): water from the first to the second}, each pair once
    packages: dict
    length: float = 1.0
    saturation: np.ndarray = None
    heads: np.ndarray = None
    released: np.ndarray = None
    left_out: set = field(default_factory=set)  # records that are not saved


def closed_by(grid, name, flows, packages=None, released=None, **more):
    """A step in which package `name` gives or takes whatever each cell lacks."""
    lack = np.zeros(grid.nodes) - (0 if released is None else released)
    for (node, other), flow in flows.items():
        lack[[node, other]] += flow, -flow
    for node, rate, *_ in sum((packages or {}).values(), []):
        lack[node] -= rate
    rest = [(node, rate) for node, rate in enumerate(lack) if abs(rate) > 1e-13]
    return Step(flows, {name: rest, **(packages or {})}, released=released, **more)


def uniform(grid, velocity, **more):
    """The same Darcy velocity everywhere, which the package CHD keeps up."""
    flows = {(node, other): -velocity[2] * grid.area[node] if normal is None
             else normal @ velocity[:2] * grid.thickness[node]
             for (node, other), normal in grid.connections.items() if node < other}
    return closed_by(grid, "CHD", flows, **more)


def _name(text):
    return text.rjust(16).encode()


def _budget(grid, step, start, real):
    def record(text, method, count, body):
        return (struct.pack("<2i16s4i", *start[:2], _name(text), count, 1, -1, method)
                + struct.pack(f"<3{real}", step.length, *start[2:]) + body)

    def array(text, values):
        return record(text, 1, len(values), np.array(values, dtype="<" + real).tobytes())

    def listed(text, package, items, auxiliary):
        names = [auxiliary] if items and len(items[0]) > 2 else []
        return record(text, 6, grid.nodes, b"".join([
            _name("MODEL") * 3, _name(package), struct.pack("<i", 1 + len(names)),
            *map(_name, names), struct.pack("<i", len(items)),
            *(struct.pack(f"<2i{len(values)}{real}", node + 1, k + 1, *values)
              for k, (node, *values) in enumerate(items))]))

    records = {"FLOW-JA-FACE": array("FLOW-JA-FACE", [
        step.flows.get((other, row[0]), 0) - step.flows.get((row[0], other), 0)
        for row in grid.rows() for other in row])}
    if step.released is not None:
        records["STO-SY"] = array("STO-SY", step.released)
    if step.saturation is not None:
        records["DATA-SAT"] = listed("DATA-SAT", "NPF", [
            (node, 0, step.saturation[node]) for node in np.flatnonzero(grid.domain > 0)], "sat")
    records.update({name: listed(name[:3], name, items, "CONC")
                    for name, items in step.packages.items()})
    return b"".join(data for name, data in records.items() if name not in step.left_out)


def _heads(grid, step, start, real):
    shape = map(len, grid.widths) if grid.widths else (grid.per_layer, 1)
    heading = struct.pack(f"<2i2{real}16s2i", *start, _name("HEAD"), *shape)
    layers = [] if step.heads is None else np.reshape(step.heads, (grid.layers, -1))
    return b"".join(heading + struct.pack("<i", k + 1) + layer.astype("<" + real).tobytes()
                    for k, layer in enumerate(layers))


def write(folder, grid, *periods, real="d"):
    """Each period is a step or a list of them, with None for one that is not saved."""
    budget, heads, time = b"", b"", 0
    for period, steps in enumerate(periods, 1):
        began = time
        for number, step in enumerate(steps if isinstance(steps, list) else [steps], 1):
            time += step.length if step else 1
            if step:
                start = number, period, time - began, time
                budget += _budget(grid, step, start, real)
                heads += _heads(grid, step, start, real)
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in ("model.grb", grid.file()), ("model.cbc", budget), ("model.hds", heads):
        (folder / name).write_bytes(content)
    return {"modflow6": str(folder)}


def read_concentrations(results):
    """{time: [node]} from concentration.ucn."""
    data, times = (results.folder / "concentration.ucn").read_bytes(), {}
    while data:
        *_, time, text, columns, rows, layer = struct.unpack_from("<2i2d16s3i", data)
        assert text.strip() == b"CONCENTRATION" and layer == len(times.get(time, [])) + 1
        times.setdefault(time, []).append(np.frombuffer(data, "<f8", rows * columns, 52))
        data = data[52 + 8 * rows * columns:]
    return {time: np.concatenate(layers) for time, layers in times.items()}


def final(results):
    return list(read_concentrations(results).values())[-1]
