"""Watches one solve step by step, and keeps what `solved` and `committed` report."""
from __future__ import annotations

from typing import Any

import numpy as np

from .errors import Diverged, Error
from .layout import Layout
from .subdomain import Array, Window

SLACK = 1e-9  # of a step: an output time this near to the end of a step is at it


class Recorder:
    def __init__(self, layout: Layout, window: Window, outputs: Array, measure: str) -> None:
        self._layout, self._window, self._measure = layout, window, measure
        self._done = 0
        # Each output time counted in steps, and the cell values and terms after the last step.
        self._outputs = np.interp(outputs, window.time, np.arange(window.steps + 1))
        nearest = np.round(self._outputs)
        self._outputs = np.where(abs(self._outputs - nearest) < SLACK, nearest, self._outputs)
        self._cells = window.state[:layout.cells].copy()
        self._terms = np.zeros(len(layout.term_names))

        self._peak = self._largest(window.state)
        self._norms = np.zeros(2)
        self._history: list[Array] = []
        self._probes = np.zeros((window.steps + 1, len(layout.probe_cell)))
        self._probes[0] = self._cells[layout.probe_cell]
        self._fields = np.zeros((len(outputs), layout.cells))
        self._output_terms = np.zeros((len(outputs), len(self._terms)))

    def _largest(self, state: Array) -> float:
        return float(abs(state[:self._layout.cells][self._layout.active]).max())

    def step_done(self) -> None:
        layout, window = self._layout, self._window
        if self._done == window.steps:
            raise Error(f"solve called step_done more than {window.steps} times in one window")
        if np.shape(window.state) != layout.initial.shape:
            raise Error(f"Window.state has shape {np.shape(window.state)}, and needs "
                        f"{layout.initial.shape}")
        cells = np.array(window.state[:layout.cells], dtype=float)
        terms = np.array([window.term[name] for name in layout.term_names], dtype=float)
        weights = self._outputs - self._done
        for output in np.flatnonzero((weights >= 0) & (weights <= 1)):
            weight = weights[output]
            self._fields[output] = (1 - weight) * self._cells + weight * cells
            self._output_terms[output] = (1 - weight) * self._terms + weight * terms
        self._cells, self._terms = cells, terms
        if self._measure:
            self._take_measure()
        self._done += 1
        self._probes[self._done] = cells[layout.probe_cell]

    def _take_measure(self) -> None:
        layout, window = self._layout, self._window
        flux = window.flux_field
        if flux is None:
            flux = np.zeros((layout.dimension, layout.cells))
        if self._measure == "history":
            self._history.append(np.vstack([self._cells, flux]))
        else:
            step = window.time[self._done + 1] - window.time[self._done]
            self._norms += step * np.array([self._cells**2, (flux**2).sum(axis=0)]) @ layout.volume

    def solved(self, leaving: Any) -> dict[str, Any]:
        """The reply to the solve. `leaving` picks the coupled faces where water leaves."""
        window = self._window
        if self._done != window.steps and (self._measure or not window.homogeneous):
            raise Error(f"solve called step_done {self._done} times in a window of "
                        f"{window.steps} steps; call it after each step")
        for name, shape in (("trace", window.data.shape), ("outflow", window.inflow.shape)):
            if np.shape(getattr(window, name)) != shape:
                raise Error(f"Window.{name} has shape {np.shape(getattr(window, name))}, and "
                            f"needs {shape}")
        trace, outflow = np.asarray(window.trace), np.asarray(window.outflow)[:, :, leaving]
        self.end_state = np.array(window.state, dtype=float)
        if not all(np.isfinite(part).all()
                   for part in (trace, outflow, self.end_state, self._terms, self._norms)):
            raise Diverged(f"the solution is not finite by t = {window.time[-1]:g}; try more steps")
        return {"trace": trace, "outflow": outflow,
                "peak": max(self._peak, self._largest(self.end_state)),
                "norms": self._norms if self._measure == "norms" else None}

    def committed(self, state: Array) -> dict[str, Any]:
        """The reply to the commit, given the end state after any correction."""
        layout = self._layout
        cells = state[:layout.cells]
        self._fields[self._outputs == self._window.steps] = cells
        self._probes[-1] = cells[layout.probe_cell]
        stored = np.append(self._fields @ layout.capacity, layout.mass(state))
        return {"budget": np.column_stack([stored, np.vstack([self._output_terms, self._terms])]),
                "probes": self._probes, "fields": self._fields,
                "min": cells[layout.active].min(), "max": cells[layout.active].max(),
                "history": np.array(self._history) if self._history else None,
                "warning": self._window.warning}
