"""The NumPy example in the two shapes that older codes have. Usage: legacy.py own-loop|mpi"""
import sys
import threading
from queue import SimpleQueue

import numpy as np

import seam
from finite_volume import FiniteVolume


class Served(FiniteVolume):
    """Runs in the library's thread, and hands each step to the time loop of the main one."""

    def __init__(self):
        self.steps, self.results = SimpleQueue(), SimpleQueue()

    def advance(self, *step):
        self.steps.put(step)
        return self.results.get()

    def run(self):
        self.status = seam.serve(self)
        self.steps.put(None)


def own_loop():
    code = Served()
    threading.Thread(target=code.run).start()
    while step := code.steps.get():
        code.results.put(FiniteVolume.advance(code, *step))
    return code.status


class Parallel(FiniteVolume):
    """Rank 0 serves, and has the others follow each call. Each rank solves for its own cells'
    share of the right-hand side, so the answer needs them all."""

    def __init__(self, world):
        self.world = world

    def together(self, method, *arguments):
        if self.world.rank == 0:
            self.world.bcast((method, arguments))
        return getattr(self, method)(*arguments)

    def describe(self, case):
        description = super().describe(case)  # a rejection must not leave the others waiting
        self.together("share_matrix", self.interior, self.capacity)
        return description

    def share_matrix(self, interior, capacity):
        self.interior, self.capacity = interior, capacity

    def couple(self, coupling, plan):
        self.together("forget_factors")

    def forget_factors(self):
        self.factors = {}

    def advance(self, window, step, leaving, gain):
        dt = window.time[step + 1] - window.time[step]
        return self.together("solve_share", window.condition, leaving, dt,
                             self.capacity / dt * window.state + gain)

    def solve_share(self, condition, leaving, dt, right):
        own = np.arange(len(right)) % self.world.size == self.world.rank
        return self.world.allreduce(self.factor(condition, leaving, dt).solve(own * right))


def mpi():
    from mpi4py.MPI import COMM_WORLD as world
    code = Parallel(world)
    if world.rank == 0:
        status = seam.serve(code)
        world.bcast(None)
        return status
    while call := world.bcast(None):
        getattr(code, call[0])(*call[1])
    return 0


if __name__ == "__main__":
    sys.exit({"own-loop": own_loop, "mpi": mpi}[sys.argv[1]]())
