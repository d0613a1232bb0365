"""The socket to the coordinator, and the watch that ends this process when that is gone."""
from __future__ import annotations

import math
import os
import sys
import threading
import time
from pathlib import Path

import zmq
from zmq.utils import z85
from zmq.utils.monitor import recv_monitor_message

from .errors import BadInput, Lost
from .message import MAX_BYTES

KEY_LENGTH = 40
POLL_MS = 100
GRACE = 1.0  # seconds that a busy solver has to notice by itself that it is alone


def _timeout() -> float:
    text = os.environ.get("SEAM_TIMEOUT") or "30"
    try:
        seconds = float(text)
    except ValueError:
        seconds = math.nan
    if not 0 < seconds < math.inf:
        raise BadInput(f'SEAM_TIMEOUT is "{text}"; give a number of seconds above 0')
    return seconds


def _keys() -> list[bytes]:
    """The server's public key, and the client's public and secret keys. No error shows them."""
    source, line = "SEAM_KEYS", os.environb.get(b"SEAM_KEYS", b"")
    if not line:
        source = os.environ.get("SEAM_KEY_FILE", "")
        if not source:
            raise BadInput("a connection over TCP needs the run's keys; set SEAM_KEYS or "
                           "SEAM_KEY_FILE as `seam run` says")
        try:
            line = Path(source).read_bytes().partition(b"\n")[0]
        except OSError as problem:
            raise BadInput(f"cannot read the keys in {source}: {problem.strerror}")
    line = line.strip()
    if len(line) != 3 * KEY_LENGTH or not set(line) <= set(z85.Z85CHARS):
        raise BadInput(f"{source} does not hold three keys of {KEY_LENGTH} characters; take it "
                       "again from `seam run`")
    return [line[at:at + KEY_LENGTH] for at in range(0, len(line), KEY_LENGTH)]


class Link:
    def __init__(self, endpoint: str) -> None:
        self._timeout = _timeout()
        keys = _keys() if endpoint.startswith("tcp://") else None
        self._context = zmq.Context()
        self._socket = socket = self._context.socket(zmq.DEALER)
        milliseconds = min(1000 * self._timeout, 2**30)
        socket.setsockopt(zmq.LINGER, 0)
        socket.setsockopt(zmq.IPV6, "[" in endpoint)
        socket.setsockopt(zmq.MAXMSGSIZE, MAX_BYTES)
        socket.setsockopt(zmq.HEARTBEAT_IVL, math.ceil(milliseconds / 10))
        socket.setsockopt(zmq.HEARTBEAT_TIMEOUT, math.ceil(9 * milliseconds / 10))
        if keys:
            for option, key in zip((zmq.CURVE_SERVERKEY, zmq.CURVE_PUBLICKEY, zmq.CURVE_SECRETKEY),
                                   keys):
                socket.setsockopt(option, key)
        self._monitor = socket.get_monitor_socket(
            zmq.EVENT_HANDSHAKE_SUCCEEDED | zmq.EVENT_DISCONNECTED | zmq.EVENT_MONITOR_STOPPED)
        try:
            socket.connect(endpoint)
        except zmq.ZMQError as problem:
            self._context.destroy(linger=0)
            raise BadInput(f'cannot connect to "{endpoint}": {problem.strerror}; give the address '
                           "that `seam run` printed")
        self._endpoint = endpoint
        self._loss = ""  # why the coordinator counts as gone
        self._closed = threading.Event()
        self._watcher = threading.Thread(target=self._watch, daemon=True)
        self._watcher.start()

    def _await_loss(self) -> str:
        """Returns an empty string if we close the link first."""
        deadline: float | None = time.monotonic() + self._timeout
        while True:
            wait = None if deadline is None else math.ceil(1000 * (deadline - time.monotonic()))
            if wait is not None and (wait <= 0 or not self._monitor.poll(min(wait, 2**30))):
                return (f"no coordinator accepted us at {self._endpoint} within "
                        f"{self._timeout:g} s; check the address and the keys")
            event = recv_monitor_message(self._monitor)["event"]
            if event == zmq.EVENT_MONITOR_STOPPED:
                return ""
            if event == zmq.EVENT_HANDSHAKE_SUCCEEDED:
                deadline = None
            elif deadline is None:
                return "the coordinator is gone"

    def _watch(self) -> None:
        self._loss = self._await_loss()
        self._monitor.close(linger=0)
        if self._loss and not self._closed.wait(GRACE):
            print(self._loss, file=sys.stderr, flush=True)
            os._exit(Lost.status)

    def send(self, frame: bytes) -> None:
        self._socket.send(frame, copy=False)

    def receive(self, wait: bool = True) -> bytes | None:
        """The next frame, or None if there is none and we are not to wait."""
        while True:
            # A `stop` that came just before the disconnection still counts.
            loss = self._loss
            if self._socket.poll(POLL_MS if wait and not loss else 0):
                return bytes(self._socket.recv())
            if loss:
                raise Lost(loss)
            if not wait:
                return None

    def close(self) -> None:
        self._closed.set()
        self._socket.close()
        self._watcher.join()
        self._context.term()
