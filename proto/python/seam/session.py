"""Runs seam_serve in a thread of its own, and the author's code in the thread that called `serve`.

Python handles signals only in its main thread, between its own instructions, and an exception
cannot pass through C. So that thread never waits inside libseam.
"""
from __future__ import annotations

import argparse
import contextlib
import ctypes
import functools
import os
import sys
import threading
import time
import traceback
from queue import Empty, SimpleQueue
from typing import Any, Callable, Sequence

from . import native
from .callbacks import Callbacks
from .errors import Error, Lost
from .subdomain import Subdomain

POLL = 0.25  # seconds between looks at signals, and at the connection while a solve runs
GRACE = 1.0  # seconds that the author's thread has to end the program by itself


class _Stop(BaseException):
    """The coordinator said `stop`. It passes through an author's `except Exception`."""


def _log(error: Error) -> int:
    print(error, file=sys.stderr, flush=True)
    return error.status


def _failure(status: int, problem: Any) -> Error:
    error = (Lost if status == Lost.status else Error)(native.from_c(problem.text),
                                                       native.from_c(problem.key))
    error.status = status
    return error


class _Session:
    def __init__(self, library: ctypes.CDLL, code: Subdomain) -> None:
        self._library = library
        self._callbacks = Callbacks(library, code, self._step_done)
        self._calls: SimpleQueue[Callable[[], None] | None] = SimpleQueue()  # None is the end
        self._outcomes: SimpleQueue[Error | None] = SimpleQueue()
        self._in_library = threading.Lock()  # during a solve, both threads call libseam
        self._abandoned = False
        # Under error control, libseam solves once more for a code that has a `commit`.
        self._commits = getattr(code.commit, "__func__", None) is not Subdomain.commit
        self._status, self._problem = native.OK, native.CError()
        self._step_problem = native.CError()

    # In libseam's thread.

    def _converse(self, words: list[bytes]) -> None:
        code = native.CCode(ctypes.sizeof(native.CCode), **{
            name: kind(functools.partial(self._forward, name))
            for name, kind in native.CALLBACKS.items() if name != "commit" or self._commits})
        argv = (ctypes.c_char_p * (len(words) + 1))(*words)
        self._status = self._library.seam_serve(len(words), argv, code, None, self._problem)
        self._calls.put(None)

    def _forward(self, name: str, species: int | None, *pointers: Any) -> int:
        *arguments, problem = pointers
        callback = getattr(self._callbacks.species[species or 0], name)
        self._calls.put(functools.partial(callback, *arguments))
        error = self._await_outcome(arguments[0] if name == "solve" else None)
        if error is None:
            return native.OK
        problem.contents.key = native.to_c(str(error.key), native.CError.key.size)
        problem.contents.text = native.to_c(str(error.text), native.CError.text.size)
        return error.status

    def _await_outcome(self, window: Any) -> Error | None:
        """Ends the process if the run is over and the solve of `window` does not notice."""
        problem, status = native.CError(), native.OK
        while not self._abandoned:
            try:
                return self._outcomes.get(timeout=GRACE if status else POLL)
            except Empty:
                if status and not self._abandoned:
                    os._exit(0 if status == native.INTERRUPTED else _log(_failure(status, problem)))
            if window is not None:
                with self._in_library:
                    status = self._library.seam_poll(window, problem)
        # As a rule the program is exiting, and the coordinator should see that and its status.
        time.sleep(GRACE)
        return Error("the program left seam.serve in the middle of the run")

    # In the author's thread.

    def _step_done(self, window: Any) -> None:
        with self._in_library:
            status = self._library.seam_step_done(window, self._step_problem)
        if status == native.INTERRUPTED:
            raise _Stop
        if status != native.OK:
            raise _failure(status, self._step_problem)

    def _next_call(self) -> Callable[[], None] | None:
        """Wakes now and then, since a signal that comes just before a wait does not end it."""
        while True:
            with contextlib.suppress(Empty):
                return self._calls.get(timeout=POLL)

    @staticmethod
    def _attempt(call: Callable[[], None]) -> Error | None:
        try:
            call()
        except _Stop:
            pass  # libseam knows
        except Error as error:
            _log(error)
            return error
        except Exception as problem:
            traceback.print_exc()
            return Error(f"{type(problem).__name__}: {problem}")
        return None

    def run(self, words: list[bytes]) -> int:
        thread = threading.Thread(target=self._converse, args=(words,), name="libseam", daemon=True)
        logged = None
        try:
            thread.start()
            for call in iter(self._next_call, None):
                logged = self._attempt(call)
                self._outcomes.put(logged)
        finally:
            self._abandoned = True
        thread.join()
        if self._status != native.OK and not logged:
            _log(_failure(self._status, self._problem))
        return self._status


def serve(code: Subdomain, argv: Sequence[str] | None = None) -> int:
    """Serves the coordinator to the end of the run, and returns the program's exit status.

    Takes --connect and --name from `argv` or the command line, and leaves other arguments alone.
    A failure goes to the coordinator and to standard error; KeyboardInterrupt and SystemExit pass
    through. If the coordinator is gone and a solve does not reach its next `step_done` within a
    second, the process exits there and then.
    """
    parser = argparse.ArgumentParser(allow_abbrev=False, description="A subdomain of Seam. Name "
                                     "it under `command:` in a case, and `seam run` starts it.")
    parser.add_argument("--connect", required=True, metavar="ENDPOINT")
    parser.add_argument("--name", required=True)
    arguments, _ = parser.parse_known_args(argv)
    try:
        library = native.load()
    except Error as error:
        return _log(error)
    words = [parser.prog, "--connect", arguments.connect, "--name", arguments.name]
    return _Session(library, code).run([os.fsencode(word) for word in words])
