"""Answers the coordinator's requests, in the order that the protocol allows."""
from __future__ import annotations

import dataclasses
import time
from typing import Any, Callable, Dict

import numpy as np

from .errors import Error
from .layout import Layout, checked
from .message import Message
from .recorder import Recorder
from .subdomain import CONDITIONS, Array, Coupling, Plan, Subdomain, Window

Body = Dict[str, Any]


class Responder:
    def __init__(self, code: Subdomain, on_step: Callable[[], None]) -> None:
        """`on_step` runs after every step of a solve, and may raise to end it."""
        self._code, self._on_step = code, on_step
        self._allowed = {"setup"}
        self._window = 0  # the next one to solve

    def answer(self, request: Message) -> tuple[str, Body]:
        """The reply's type and keys."""
        if request.kind not in self._allowed:
            raise request.fault("type", f"is out of turn; expected {sorted(self._allowed)}")
        kind, handler = {"setup": ("description", self._setup),
                         "couple": ("ready", self._couple),
                         "solve": ("solved", self._solve),
                         "commit": ("committed", self._commit),
                         "restore": ("restored", self._restore)}[request.kind]
        return kind, handler(request)

    def _setup(self, request: Message) -> Body:
        case = request.tree("case")
        try:
            dimension = {2: 2, 3: 3}[case["dimension"]]
            steps = int(case["subdomain"].get("steps", 0))
            probes = np.array([point[:dimension] for point in case.get("probes", [])],
                              dtype=float).reshape(-1, dimension)
        except (AttributeError, KeyError, OverflowError, TypeError, ValueError):
            raise request.fault("case", "lacks a valid dimension, subdomain or list of probes")
        self._layout = Layout(self._code.describe(case), dimension, steps, probes)
        self._start = self._layout.initial
        self._allowed = {"couple"}
        return self._layout.message

    def _couple(self, request: Message) -> Body:
        face = request.array("face")
        if ((face < 0) | (face >= self._layout.faces) | (face % 1 != 0)).any() or (
                np.diff(face) <= 0).any():
            raise request.fault("face", f"must ascend through indices below {self._layout.faces}")
        conditions = tuple(request.get("conditions", list, []))
        for condition in conditions:
            if condition not in CONDITIONS or condition not in self._layout.abilities:
                raise request.fault("conditions", f'has "{condition}", which we did not offer')
        alpha = request.array("alpha", face.shape) if "robin" in conditions else np.zeros(0)
        if (alpha <= 0).any():
            raise request.fault("alpha", "must be above 0")
        coupling = Coupling(face.astype(np.intp), conditions, alpha, request.count("windows", 1),
                            request.number("length"), request.count("steps", 1))
        if coupling.length == 0:
            raise request.fault("length", "must be above 0")
        if "solve" in self._allowed and not np.array_equal(face, self._coupling.face):
            raise request.fault("face", "differs from the first couple's")

        plan = Plan(coupling.steps)
        self._code.couple(coupling, plan)
        self._fractions = self._check_plan(plan)
        self._coupling: Coupling = coupling
        self._slots = plan.slots
        self._allowed |= {"solve", "restore"}
        return {**dataclasses.asdict(plan),
                "ticks": None if plan.ticks is None else np.asarray(plan.ticks)}

    @staticmethod
    def _check_plan(plan: Plan) -> Array:
        """Returns where each step starts or ends, as a fraction of the window."""
        if plan.steps < 1 or plan.slots < 1:
            raise Error("Plan.steps and Plan.slots must be at least 1")
        ticks = checked("Plan.ticks", 1 if plan.ticks is None else plan.ticks, plan.steps)
        if ((ticks < 1) | (ticks % 1 != 0)).any():
            raise Error("Plan.ticks must be whole numbers above 0")
        return np.append(0, np.cumsum(ticks)) / ticks.sum()

    def _open_window(self, request: Message, measure: str,
                     on_step: Callable[[Window], None]) -> Window:
        layout, coupling = self._layout, self._coupling
        index = request.count("window", self._window, self._window)
        homogeneous = request.get("homogeneous", bool, False)
        if homogeneous and "homogeneous" not in layout.abilities:
            raise request.fault("homogeneous", "is an ability that we did not offer")
        steps, faces = len(self._fractions) - 1, len(coupling.face)
        entering = layout.flow[coupling.face] < 0
        inflow = np.zeros((steps, self._slots, faces))
        inflow[:, :, entering] = request.array("inflow", (steps, self._slots, entering.sum()))
        wants_flux = measure and "flux_field" in layout.abilities
        return Window(
            coupling=coupling, index=index, steps=steps, slots=self._slots,
            time=(index + self._fractions) * coupling.length,
            condition=request.choice("condition", coupling.conditions or CONDITIONS),
            homogeneous=homogeneous,
            accuracy=request.number("accuracy", 0) if homogeneous and not measure else 0,
            data=request.array("data", (steps, faces)), inflow=inflow,
            state=np.zeros_like(self._start) if homogeneous else self._start.copy(),
            trace=np.zeros((steps, faces)), outflow=np.zeros_like(inflow),
            term=dict.fromkeys(layout.term_names, 0.0),
            flux_field=np.zeros((layout.dimension, layout.cells)) if wants_flux else None,
            _on_step=on_step)

    def _solve(self, request: Message) -> Body:
        def on_step(_: Window) -> None:
            recorder.step_done()
            self._on_step()

        measure = request.choice("measure", ("norms", "history"), "")
        if measure and self._layout.volume is None:
            raise request.fault("measure", "needs the volumes that we did not give")
        window = self._open_window(request, measure, on_step)
        outputs = request.array("outputs")
        slack = 1e-9 * window.time[-1]
        if (np.diff([window.time[0] - slack, *outputs, window.time[-1] + slack]) < 0).any():
            raise request.fault("outputs", "must ascend inside the window")
        recorder = Recorder(self._layout, window, outputs, measure)
        started = time.perf_counter()
        self._code.solve(window)
        seconds = time.perf_counter() - started
        reply = recorder.solved(self._layout.flow[self._coupling.face] > 0)
        if not window.homogeneous:
            self._last_full = recorder
            self._allowed.add("commit")
        return {**reply, "seconds": seconds}

    def _commit(self, request: Message) -> Body:
        layout, state = self._layout, self._last_full.end_state
        if len(request.array("correction")):
            if "correct" not in layout.abilities:
                raise request.fault("correction", "is an ability that we did not offer")
            cell = layout.face_cell[self._coupling.face]
            np.add.at(state, cell, request.array("correction", cell.shape) / layout.capacity[cell])
        checkpoint = request.get("checkpoint", bool, False)
        if checkpoint and "checkpoint" not in layout.abilities:
            raise request.fault("checkpoint", "is an ability that we did not offer")
        self._code.commit()
        self._go_on(self._window + 1, state)
        return {**self._last_full.committed(state), "checkpoint": state if checkpoint else None}

    def _restore(self, request: Message) -> Body:
        self._go_on(request.count("window", 0, self._coupling.windows),
                    request.array("checkpoint", self._start.shape))
        return {}

    def _go_on(self, window: int, state: Array) -> None:
        self._window, self._start = window, state
        self._allowed.discard("commit")
