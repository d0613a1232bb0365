"""MODFLOW 6's shared library, through its eXtended Model Interface."""
from __future__ import annotations

import ctypes
import os
from typing import Any

import numpy as np

import seam


class Library:
    """The unmodified libmf6 that LIBMF6 names. It holds one simulation in a process."""

    def __init__(self) -> None:
        path = os.environ.get("LIBMF6", "")
        try:
            self._library = ctypes.CDLL(path or "libmf6.so")
        except OSError as problem:
            raise seam.Error(f"cannot load MODFLOW 6 ({problem}); set LIBMF6 to the path of its "
                             "libmf6.so")

    def call(self, function: str, *arguments: Any) -> None:
        if getattr(self._library, function)(*arguments) != 0:
            text = ctypes.create_string_buffer(4096)
            self._library.get_last_bmi_error(text)
            raise seam.Error(f"MODFLOW's {function} failed: {text.value.decode(errors='replace')}")

    def has(self, address: str) -> bool:
        return not self._library.get_var_rank(address.encode(), ctypes.byref(ctypes.c_int()))

    def variable(self, address: str, kind: Any = ctypes.c_double) -> Any:
        """A flat view of MODFLOW's own memory, such as "T/MST/DISTCOEF"."""
        size, start = ctypes.c_int(), ctypes.POINTER(kind)()
        self.call("get_var_nbytes", address.encode(), ctypes.byref(size))
        self.call("get_value_ptr_double" if kind is ctypes.c_double else "get_value_ptr_int",
                  address.encode(), ctypes.byref(start))
        return np.ctypeslib.as_array(start, (size.value // ctypes.sizeof(kind),))

    def solve(self) -> bool:
        """Advances the solution by TDIS/DELT, and leaves the clock and the output alone. Returns
        whether it converged."""
        solution, converged = ctypes.byref(ctypes.c_int(1)), ctypes.c_int()
        self.call("prepare_solve", solution)
        for _ in range(self.variable("SLN_1/MXITER", ctypes.c_int)[0]):
            self.call("solve", solution, ctypes.byref(converged))
            if converged:
                break
        self.call("finalize_solve", solution)
        return bool(converged)

    def begin_step(self) -> None:
        """Moves the clock on, and reads the input of a new stress period."""
        self.call("prepare_time_step", ctypes.byref(ctypes.c_double()))

    def end_step(self) -> None:
        """Writes the output."""
        self.call("finalize_time_step")
