"""The NumPy example, with the abilities that its `options` choose."""
import dataclasses
import sys

import numpy as np

import seam
from finite_volume import FiniteVolume


class Variant(FiniteVolume):
    def describe(self, case):
        self.options = options = case["subdomain"].pop("options", {})
        for key in options:
            if key not in ("abilities", "box", "angle", "stream", "reaction", "ticks", "steps",
                           "order", "flaw"):
                raise seam.BadInput("is no option of this code", f"subdomain.options.{key}")
        if "box" in options:
            case["subdomain"]["edges"] = [np.linspace(low, high, cells + 1)
                                          for low, high, cells in options["box"]]
        description = super().describe(case)
        description.abilities = options.get("abilities", description.abilities)
        description.steps, description.order = options.get("steps"), options.get("order", 1)
        if "ticks" in options:
            description.abilities = set(description.abilities) - {"vary_steps"}
        if "reaction" in options:
            description.abilities = (*description.abilities, "nonlinear")
        if "angle" in options:
            self.turn(description, options["angle"])
        return description

    def turn(self, description, angle):
        """Shows the mesh to Seam as quadrilaterals, turned about the origin."""
        rotation = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
        points = np.stack(np.meshgrid(*self.mesh.edges), axis=-1)
        at = np.arange(points.size // 2).reshape(points.shape[:2])
        description.edges = None
        description.corners = description.corners @ rotation
        description.coordinates = points.reshape(-1, 2) @ rotation
        description.connectivity = np.stack(
            [at[:-1, :-1], at[:-1, 1:], at[1:, 1:], at[1:, :-1]], axis=-1).reshape(-1, 4)

    def face_flows(self, case, axis):
        """Water from a stream function of its own balances exactly in every cell."""
        if "stream" not in self.options:
            return super().face_flows(case, axis)
        points = np.stack(np.meshgrid(*self.mesh.edges, indexing="ij"), axis=-1)
        stream = seam.Field(self.options["stream"])(points.reshape(-1, 2)).reshape(points.shape[:2])
        return np.diff(stream, axis=1) if axis == 0 else -np.diff(stream, axis=0).T

    def couple(self, coupling, plan):
        super().couple(coupling, plan)
        self.planned_step = coupling.length / plan.steps
        if "ticks" in self.options:
            plan.ticks = self.options["ticks"]
            plan.steps = len(plan.ticks)

    def factor(self, condition, leaving, dt):
        stale = self.options.get("flaw") == "stale-factor"
        return super().factor(condition, leaving, self.planned_step if stale else dt)

    def solve(self, window):
        if self.options.get("flaw") == "own-steps" and window.coupling.accuracy > 0:
            self.march_in_own_steps(window)
            return
        if self.options.get("flaw") == "equal-steps":
            window.time = np.linspace(window.time[0], window.time[-1], window.steps + 1)
        elif self.options.get("flaw") == "planned-step":
            window.time = window.time[0] + self.planned_step * np.arange(window.steps + 1)
        super().solve(window)

    def march_in_own_steps(self, window, steps=64):
        parts = steps // window.steps
        data, inflow = (np.repeat(given, parts, axis=0) for given in (window.data, window.inflow))
        own = dataclasses.replace(window, time=np.linspace(*window.time[[0, -1]], steps + 1),
                                  data=data, inflow=inflow, trace=0 * data, outflow=0 * inflow)
        for done, _ in enumerate(self.march(own), 1):
            if done % parts == 0:
                window.step_done()

    def forcing(self, window, step):
        assert "homogeneous" in self.options.get("abilities", ["homogeneous"]) or (
            not window.homogeneous)
        source, data, inflow = super().forcing(window, step)
        reaction = self.options.get("reaction", 0) * self.capacity * window.state**2
        return source - reaction, data, inflow


if __name__ == "__main__":
    sys.exit(seam.serve(Variant()))
