"""The conversation from `hello` to `stop`."""
from __future__ import annotations

import argparse
import contextlib
import socket
import sys
import traceback
from typing import Sequence

from .errors import Error, Lost
from .link import Link
from .message import Message, encode
from .responder import Responder
from .subdomain import Subdomain


class _Stop(BaseException):
    """The coordinator said `stop`. It passes through an author's `except Exception`."""


class _Session:
    def __init__(self, link: Link, code: Subdomain) -> None:
        self._link = link
        self._responder = Responder(code, self._listen)
        self._run, self._sequence = "", 0

    def _receive(self, wait: bool = True) -> Message | None:
        """The next request."""
        while (frame := self._link.receive(wait)) is not None:
            message = Message(frame)
            if message.kind == "stop":
                raise _Stop
            if message.kind != "ping":
                return message
        return None

    def _listen(self) -> None:
        if request := self._receive(wait=False):
            raise request.fault("type", "came while another request was open")

    def converse(self, name: str) -> None:
        self._link.send(encode("hello", "", 0, {"name": name, "host": socket.gethostname()}))
        while True:
            self._sequence += 1
            request = self._receive()
            assert request
            run = request.get("run", str)
            self._run = self._run or run
            if run != self._run:
                raise request.fault("run", "is that of another run")
            request.count("sequence", self._sequence, self._sequence)
            kind, body = self._responder.answer(request)
            self._link.send(encode(kind, self._run, self._sequence, body))

    def report(self, error: Error) -> None:
        """Waits to be dismissed, so that the coordinator sees the error before our exit."""
        self._link.send(encode("error", self._run, self._sequence,
                               {"status": error.status, "text": error.text, "key": error.key}))
        with contextlib.suppress(_Stop, Error):
            while True:
                self._receive()


def _log(error: Error) -> int:
    print(error, file=sys.stderr, flush=True)
    return error.status


def serve(code: Subdomain, argv: Sequence[str] | None = None) -> int:
    """Serves the coordinator to the end of the run, and returns the program's exit status.

    Takes --connect and --name from `argv` or the command line, and leaves other arguments alone.
    A failure goes to the coordinator and to standard error. If the coordinator is gone and the
    code does not reach its next `step_done` within a second, the process exits there and then.
    """
    parser = argparse.ArgumentParser(allow_abbrev=False, description="A subdomain of Seam. Name "
                                     "it under `command:` in a case, and `seam run` starts it.")
    parser.add_argument("--connect", required=True, metavar="ENDPOINT")
    parser.add_argument("--name", required=True)
    arguments, _ = parser.parse_known_args(argv)
    try:
        link = Link(arguments.connect)
    except Error as error:
        return _log(error)
    session, status = _Session(link, code), 0
    try:
        session.converse(arguments.name)
    except _Stop:
        pass
    except Lost as error:
        status = _log(error)
    except Error as error:
        status = _log(error)
        session.report(error)
    except Exception as problem:
        traceback.print_exc()
        status = Error.status
        session.report(Error(f"{type(problem).__name__}: {problem}"))
    finally:
        link.close()
    return status
