"""The case's fields, materials and boundary conditions, evaluated at a code's own points."""
from __future__ import annotations

from typing import Any, Callable, Iterator

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import BadInput
from .expression import Expression
from .subdomain import GAUSS_POINT, Array, Case, Indices, Window

AXES = "xyz"
SIDES = [axis + end for axis in AXES for end in ("min", "max")]


def refuse(case: Case, *keys: str) -> None:
    """Rejects the case if it has a value at any of these dotted paths."""
    for key in keys:
        node: Any = case
        for part in key.split("."):
            node = node.get(part) if isinstance(node, dict) else None
        if node is not None and not (isinstance(node, (list, dict)) and not node):
            raise _unsupported(key)


def _unsupported(key: str) -> BadInput:
    return BadInput("this code does not support it; leave it out, or use another code here", key)


class Field:
    """A number, an expression, a grid from a file or a table over time."""

    def __init__(self, value: Any, key: str = "") -> None:
        """`key` is its dotted path in the case, for errors."""
        self._value = Expression(value, key) if isinstance(value, str) else value
        self._key = key
        if not isinstance(value, (int, float, str, dict)):
            raise BadInput(f"this code needs one value here, not {value}", key)

    def __call__(self, points: ArrayLike, time: float = 0, since: float | None = None) -> Array:
        """Its finite values at [point][dimension], at `time`.

        With `since`, a table gives its mean from then to `time`, so that its mass is exact.
        """
        at = np.asarray(points, dtype=float)
        if isinstance(self._value, Expression):
            values = self._value({"z": 0.0, **dict(zip(AXES, at.T)), "t": time})
        elif not isinstance(self._value, dict):
            values = self._value
        elif "times" in self._value:
            values = self._table_mean(time if since is None else since, time)
        else:
            values = self._grid(at)
        result = np.full(len(at), values, dtype=float)
        self._require(np.isfinite(result), at, "is not finite")
        return result

    def in_step(self, points: ArrayLike, window: Window, step: int) -> Array:
        """Its values for a step, as the built-in solver takes them: a table's mean, and an
        expression's mean under error control, or else its value at the step's end."""
        since, time = window.time[step:step + 2]
        if not (window.coupling.accuracy > 0 and isinstance(self._value, Expression)):
            return self(points, time, since)
        inset = GAUSS_POINT * (time - since)
        return (self(points, since + inset) + self(points, time - inset)) / 2

    def _require(self, good: NDArray[np.bool_], at: Array, problem: str) -> None:
        if not good.all():
            point = ", ".join(f"{x:g}" for x in at[good.argmin()])
            raise BadInput(f"{problem} at ({point}); give it a value all over the subdomain",
                           self._key)

    def _table_mean(self, start: float, end: float) -> float:
        times, values = self._value["times"], self._value["values"]
        # Between two cuts the table is a straight line, so the middle has the mean.
        cuts = np.concatenate([[start], times[(times > start) & (times < end)], [end]])
        middles = (cuts[1:] + cuts[:-1]) / 2
        if self._value["interpolation"] == "linear":
            means = np.interp(middles, times, values, left=0)
        else:
            means = np.append(0, values)[np.searchsorted(times, middles, side="right")]
        return float(np.average(means, weights=np.diff(cuts)) if end > start else means[0])

    def _grid(self, at: Array) -> Array:
        inside, cell = _locate(self._value, at)
        name = self._value["file"]
        self._require(inside, at, f"the grid of {name} has no cell")
        if len(self._value.get("missing", ())):
            self._require(self._value["missing"][cell] == 0, at, f"{name} has no data")
        return self._value["values"][cell]


def _locate(grid: Case, at: Array) -> tuple[NDArray[np.bool_], NDArray[np.intp]]:
    """Whether each point is in the grid, and the nearest of its cells."""
    inside, cell, stride = np.ones(len(at), bool), np.zeros(len(at), np.intp), 1
    for edges, along in zip(grid["edges"], at.T):
        slack = 1e-9 * (edges[-1] - edges[0])
        inside &= (along >= edges[0] - slack) & (along <= edges[-1] + slack)
        cell += stride * np.searchsorted(edges[1:-1], along, side="right")
        stride *= len(edges) - 1
    return inside, cell


class _Painted:
    """Entries of the case, each of which holds at some of the points."""

    def __init__(self, points: ArrayLike, entries: dict[str, Case]) -> None:
        """`entries` are keyed by their paths. Each point starts with none of them."""
        self._points = np.asarray(points, dtype=float)
        self._entries = entries
        self._owner = np.full(len(self._points), -1)
        self._fields: dict[str, Field] = {}

    def _inside(self, box: Case) -> NDArray[np.bool_]:
        inside = np.ones(len(self._points), bool)
        for axis, along in zip(AXES, self._points.T):
            low, high = box.get(axis, (-np.inf, np.inf))
            inside &= (along >= low) & (along <= high)
        return inside

    def _used(self) -> Iterator[tuple[str, Case, Indices]]:
        for index, (key, entry) in enumerate(self._entries.items()):
            where = np.flatnonzero(self._owner == index)
            if len(where):
                yield key, entry, where

    def _fallback(self, name: str) -> Any:
        return None

    def _paint(self, name: str, default: float, sample: Callable[[Field, Array], Array]) -> Array:
        values = np.full(len(self._points), float(default))
        for key, entry, where in self._used():
            own = name in entry
            path, value = (f"{key}.{name}", entry[name]) if own else (name, self._fallback(name))
            if value is not None:
                if path not in self._fields:
                    self._fields[path] = Field(value, path)
                values[where] = sample(self._fields[path], self._points[where])
        return values

    def values(self, name: str, time: float = 0, since: float | None = None,
               default: float = 0) -> Array:
        """[point] the field of that name. See Field for `time` and `since`."""
        return self._paint(name, default, lambda field, points: field(points, time, since))

    def in_step(self, name: str, window: Window, step: int) -> Array:
        """[point] the field of that name in a step of the window. See Field.in_step."""
        return self._paint(name, 0, lambda field, points: field.in_step(points, window, step))

    def entries(self) -> dict[str, Case]:
        """Those that hold at some point, by their dotted paths."""
        return {key: entry for key, entry, _ in self._used()}

    def accept_only(self, *names: str) -> None:
        """Rejects any other key in the entries that hold at some point."""
        for key, entry, _ in self._used():
            for name in entry:
                if name not in names:
                    raise _unsupported(f"{key}.{name}")


class Materials(_Painted):
    """The materials that the zones paint on [point][dimension], as a rule the cell centres."""

    def __init__(self, case: Case, points: ArrayLike) -> None:
        materials = case.get("materials", {})
        super().__init__(points, {f"materials.{name}": entry for name, entry in materials.items()})
        self._case = case
        if len(materials) == 1 and not case.get("zones"):
            self._owner[:] = 0
        for zone in case.get("zones", []):
            if grid := zone.get("grid"):
                inside, cell = _locate(grid, self._points)
                inside &= grid["missing"][cell] == 0
                self._owner[inside] = grid["values"][cell[inside]]
            else:
                self._owner[self._inside(zone)] = list(materials).index(zone["material"])
        if (self._owner < 0).any():
            point = ", ".join(f"{x:g}" for x in self._points[self._owner.argmin()])
            raise BadInput(f"no zone holds ({point}); start with one that has no ranges", "zones")

    def _fallback(self, name: str) -> Any:
        return self._case.get(name) if name in ("initial", "source") else None

    def item(self, name: str, index: int) -> Array:
        """[point] one item of a list of fields, such as `dispersivity`; 0 where there is none."""
        values = np.zeros(len(self._points))
        for key, entry, where in self._used():
            if name in entry:
                values[where] = Field(entry[name][index], f"{key}.{name}.{index}")(
                    self._points[where])
        return values

    def by_axis(self, name: str, points: ArrayLike | None = None) -> Array:
        """[point][axis] a velocity, or a diffusion with no terms off the diagonal.

        Given other `points`, one for each of ours, each material is evaluated at those.
        """
        at = self._points if points is None else np.asarray(points, dtype=float)
        values = np.zeros_like(at)
        for key, entry, where in self._used():
            given = entry.get(name, 0)
            for axis in range(at.shape[1]):
                field = (Field(given[axis], f"{key}.{name}.{axis}") if isinstance(given, list)
                         else Field(given, f"{key}.{name}"))
                values[where, axis] = field(at[where])
        return values


class Boundary(_Painted):
    """The case's conditions on faces with these [face][dimension] centres and outward normals.

    `values` takes "value", "flux" or "inflow". A face's side is the axis nearest to its normal.
    """

    def __init__(self, case: Case, centres: ArrayLike, normals: ArrayLike) -> None:
        entries = case.get("boundary", [])
        super().__init__(centres, {f"boundary.{at}": entry for at, entry in enumerate(entries)})
        normal = np.asarray(normals, dtype=float)
        axis = abs(normal).argmax(axis=1)
        side = np.array(SIDES)[2 * axis + (normal[np.arange(len(axis)), axis] > 0)]
        self.fixed = np.zeros(len(axis), bool)  # [face] it has a `value`
        for index, entry in enumerate(entries):
            chosen = self._inside(entry) & ((side == entry["side"]) | (entry["side"] == "all"))
            self._owner[chosen] = index
            self.fixed[chosen] = "value" in entry

    def accept_only(self, *names: str) -> None:
        """Rejects any other condition that holds on some face."""
        super().accept_only("side", "name", *AXES, *names)
