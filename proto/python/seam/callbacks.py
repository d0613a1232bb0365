"""The callbacks of seam_code, which turn libseam's structs into the author's objects and back.

The author gets copies, so that an array which it keeps or replaces is never libseam's.
"""
from __future__ import annotations

import ctypes
from typing import Any, Callable

import numpy as np

from . import native
from .description import LentDescription, checked, count
from .errors import Error
from .native import from_c, to_c, view
from .subdomain import CONDITIONS, Array, Coupling, Plan, Subdomain, Window

LARGEST_COUNT = 10**12  # as in the protocol: whole numbers up to here are integers in the case


def _plain(library: ctypes.CDLL, node: int) -> Any:
    """A seam_tree as dicts, lists and read-only arrays."""
    kind = library.seam_tree_kind(node)
    if kind in (native.LIST, native.MAP):
        children = [library.seam_tree_at(node, at) for at in range(library.seam_tree_count(node))]
        if kind == native.LIST:
            return [_plain(library, child) for child in children]
        return {from_c(library.seam_tree_key(child)): _plain(library, child) for child in children}
    if kind == native.NUMBER:
        number = library.seam_tree_number(node, 0)
        if spelling := library.seam_tree_spelling(node):
            return number if b"." in spelling else int(spelling)
        return int(number) if number.is_integer() and abs(number) <= LARGEST_COUNT else number
    if kind == native.BYTES:
        size = ctypes.c_size_t()
        return np.frombuffer(view(library.seam_tree_array(node, size), size.value).tobytes())
    if kind == native.TEXT:
        return from_c(library.seam_tree_text(node, b""))
    return library.seam_tree_bool(node, False) if kind == native.BOOL else None


def _copy_back(window: Window, name: str, target: Array) -> None:
    values = getattr(window, name)
    if np.shape(values) != target.shape:
        raise Error(f"Window.{name} has shape {np.shape(values)}, and needs {target.shape}")
    target[...] = values


class Callbacks:
    """Each method takes pointers, as in seam.h."""

    def __init__(self, library: ctypes.CDLL, code: Subdomain,
                 step_done: Callable[[Any], None]) -> None:
        """`step_done` takes the seam_window, and may raise to end the solve."""
        self._library, self._code, self._step_done = library, code, step_done
        self.species = [self]  # by the `self` that libseam passes

    def another(self, made: Any) -> None:
        made[0] = len(self.species)
        self.species.append(Callbacks(self._library, self._code.another(), self._step_done))

    def describe(self, setup: int, description: Any) -> None:
        given = self._code.describe(_plain(self._library, setup))
        self._lent = LentDescription(given, description.contents)

    def couple(self, coupling: Any, plan: Any) -> None:
        given = coupling.contents
        conditions = tuple(name for bit, name in enumerate(CONDITIONS)
                           if given.conditions >> bit & 1)
        self._coupling = Coupling(
            view(given.face, given.faces).astype(np.intp), conditions,
            view(given.alpha, given.faces if "robin" in conditions else 0).copy(),
            given.windows, given.length, given.steps, given.accuracy,
            view(given.ticks, given.steps).copy() if given.ticks else None)
        chosen = Plan(given.steps, self._coupling.ticks)
        self._code.couple(self._coupling, chosen)
        self._lend_plan(chosen, plan.contents)

    def _lend_plan(self, plan: Plan, target: Any) -> None:
        self._plan = target  # which keeps its texts and ticks alive
        for name in ("steps", "slots", "substeps"):
            setattr(target, name, count(f"Plan.{name}", getattr(plan, name) or 0))
        if target.steps < 1 or target.slots < 1:
            raise Error("Plan.steps and Plan.slots must be at least 1")
        self._ticks = None if plan.ticks is None else checked(
            "Plan.ticks", plan.ticks, target.steps)
        target.ticks = None if self._ticks is None else self._ticks.ctypes.data_as(native.Doubles)
        for name in ("courant", "peclet", "memory", "linear_traces", "nonlinear"):
            setattr(target, name, getattr(plan, name) or 0)
        for name in ("solver", "warning", "scheme"):
            setattr(target, name, to_c(getattr(plan, name)))
        self._points_in_step = (2,) if plan.linear_traces else ()

    def solve(self, pointer: Any) -> None:
        given, lent = pointer.contents, self._lent
        faces = len(self._coupling.face)
        by_step = (given.steps, *self._points_in_step, faces)
        by_slot = (given.steps, given.slots, faces)
        by_cell = (given.steps, *self._points_in_step, lent.cells)
        term = view(given.term, len(lent.term_names))
        flux_field = view(given.flux_field, lent.dimension, lent.cells)

        def report_state() -> None:
            _copy_back(window, "state", lent.state)
            term[:] = [window.term[name] for name in lent.term_names]
            if flux_field.size and window.flux_field is not None:
                _copy_back(window, "flux_field", flux_field)

        def on_step(_: Window) -> None:
            report_state()
            self._step_done(pointer)

        window = Window(
            coupling=self._coupling, index=given.index, steps=given.steps, slots=given.slots,
            time=view(given.time, given.steps + 1).copy(), condition=CONDITIONS[given.condition],
            homogeneous=given.homogeneous, accuracy=given.accuracy, trial=given.trial,
            data=view(given.data, *by_step).copy(), inflow=view(given.inflow, *by_slot).copy(),
            state=lent.state.copy(), trace=np.zeros(by_step), outflow=np.zeros(by_slot),
            term=dict.fromkeys(lent.term_names, 0.0),
            flux_field=np.zeros_like(flux_field) if flux_field.size else None, _on_step=on_step,
            ingrowth=view(given.ingrowth, *by_cell).copy() if given.ingrowth else None,
            held=np.zeros(by_cell) if given.held else None)
        self._code.solve(window)
        report_state()
        _copy_back(window, "trace", view(given.trace, *by_step))
        _copy_back(window, "outflow", view(given.outflow, *by_slot))
        if given.held:
            _copy_back(window, "held", view(given.held, *by_cell))
        given.warning = self._warning = to_c(window.warning)

    def commit(self) -> None:
        self._code.commit()
