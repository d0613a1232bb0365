"""A code for a flow model's cells: implicit Euler, upwind advection and isotropic diffusion.

With --steady it lacks the ability to take a new flow.
"""
import sys

import numpy as np

import seam


class OnGrid(seam.Subdomain):
    def describe(self, case):
        grid, sand = case["subdomain"]["grid"], case["materials"]["sand"]
        self.flow, faces = grid["flow"], len(grid["face_id"])
        self.pair = grid["face_cells"].reshape(-1, 2)[:len(self.flow)].astype(int)
        self.cell, self.area = self.pair[:faces, 0], grid["area"][:faces]
        middle = grid["middle"].reshape(-1, 1, 2)[:len(self.flow)]
        distance = np.linalg.norm(middle - grid["position"].reshape(-1, 3)[self.pair, :2], axis=2)
        self.capacity = sand["porosity"] * grid["plan_area"] * grid["thickness"]
        self.reach = sand["diffusion"] / distance[:faces, 0]
        self.matrix = np.zeros((len(self.capacity),) * 2)
        for face in range(faces, len(self.flow)):
            both, flow = self.pair[face], self.flow[face]
            conductance = sand["diffusion"] * grid["area"][face] / distance[face].sum()
            row = np.array([conductance + max(flow, 0), -conductance + min(flow, 0)])
            self.matrix[np.ix_(both, both)] += [row, -row]
        self.drained = np.zeros(len(self.capacity))
        for entry in sum(case["packages"].values(), []):
            np.add.at(self.drained, entry["cells"].astype(int), np.maximum(-entry["rates"], 0))
        x = grid["centre"][::3]
        return seam.Description(
            corners=grid["corners"].reshape(-1, 4, 3), face_id=grid["face_id"],
            flow=self.flow[:faces], porosity=sand["porosity"], diffusion=sand["diffusion"],
            width=2 * distance[:faces, 0], cell=self.cell, capacity=self.capacity,
            state=np.exp(-(x - 24) ** 2 / 8), term_names=["CHD"],
            abilities=["robin", "homogeneous", "correct"] + ["change_flow"] * (
                "--steady" not in sys.argv))

    def solve(self, window):
        alpha, flow = window.coupling.alpha, self.flow[:len(self.cell)]
        share = self.reach / (self.reach + alpha)
        for step, dt in enumerate(np.diff(window.time)):
            matrix = self.matrix + np.diag(self.capacity / dt + self.drained)
            np.add.at(matrix, (self.cell,) * 2, self.area * alpha * share + np.maximum(flow, 0))
            right = self.capacity / dt * window.state
            np.add.at(right, self.cell, self.area * share * window.data[step]
                      - np.minimum(flow, 0) * window.inflow[step, 0])
            window.state[:] = c = np.linalg.solve(matrix, right)
            window.trace[step] = share * (alpha * c[self.cell] - window.data[step])
            window.outflow[step] = c[self.cell]
            window.term["CHD"] -= dt * self.drained @ c
            window.step_done()


sys.exit(seam.serve(OnGrid()))
