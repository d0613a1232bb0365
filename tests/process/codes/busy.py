"""One cell whose solve never ends: it sleeps, or with `options: locked` holds Python's lock."""
import ctypes
import signal
import sys
import time

import seam


class Cell(seam.Subdomain):
    def describe(self, case):
        self.locked = case["subdomain"].get("options") == "locked"
        faces = seam.TensorMesh([[0, 1], [0, 1]]).boundary
        return seam.Description(corners=faces.corners, porosity=1, diffusion=0, width=1, state=[0],
                                capacity=[1])

    def solve(self, window):
        print("solving", flush=True)
        if self.locked:
            ctypes.PyDLL(None).sleep(2)
            raise seam.Error("woke up")
        for _ in range(600):
            time.sleep(0.1)


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.default_int_handler)  # even in a background job
    try:
        sys.exit(seam.serve(Cell()))
    except KeyboardInterrupt:
        sys.exit(130)
