"""One cell that does nothing. Its arguments MESSAGE KEY cut a value off that array on the wire."""
import sys
import time

import numpy as np

import seam
import seam.session


class Cell(seam.Subdomain):
    def describe(self, case):
        self.busy = case["subdomain"].get("options") == "busy"
        faces = seam.TensorMesh([[0, 1], [0, 1]]).boundary
        return seam.Description(corners=faces.corners, porosity=1, diffusion=0, width=1, state=[0],
                                capacity=[1])

    def solve(self, window):
        if self.busy:
            print("solving", flush=True)
            time.sleep(60)
        for _ in range(window.steps):
            window.step_done()


def tamper(kind, run, sequence, body, encode=seam.session.encode):
    if kind == sys.argv[1]:
        body = {**body, sys.argv[2]: np.ravel(body[sys.argv[2]])[1:]}
    return encode(kind, run, sequence, body)


if __name__ == "__main__":
    seam.session.encode = tamper
    sys.exit(seam.serve(Cell()))
