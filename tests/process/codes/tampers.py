"""Relays a program's conversation, and spoils one array on the wire.

Usage: tampers.py HOW MESSAGE KEY PROGRAM --connect ENDPOINT --name NAME
"""
import os
import subprocess
import sys
import tempfile

import msgpack
import numpy as np
import zmq

HOW = {"cut": lambda values: values[1:], "zero": np.zeros_like,
       "roll": lambda values: np.roll(values, 1), "raise": lambda values: values + 0.01}


def main(how, kind, key, program, _, endpoint, __, name):
    context = zmq.Context()
    inner, outer = context.socket(zmq.ROUTER), context.socket(zmq.DEALER)
    poller = zmq.Poller()
    poller.register(outer, zmq.POLLIN)
    poller.register(outer.get_monitor_socket(zmq.EVENT_DISCONNECTED), zmq.POLLIN)
    outer.connect(endpoint)
    with tempfile.TemporaryDirectory() as folder:
        inner.bind(f"ipc://{folder}/socket")
        child = subprocess.Popen([program, "--connect", f"ipc://{folder}/socket", "--name", name])
        inner.poll()
    while True:
        peer, frame = inner.recv_multipart()
        reply = msgpack.unpackb(frame)
        if reply["type"] == kind:
            reply[key] = HOW[how](np.frombuffer(reply[key])).tobytes()
        outer.send(msgpack.packb(reply))
        request = {"type": "ping"}
        while request["type"] == "ping":
            frame = outer.recv() if outer in dict(poller.poll()) else None
            request = msgpack.unpackb(frame) if frame else {**reply, "type": "stop"}
        inner.send_multipart([peer, msgpack.packb(request)])
        if request["type"] == "stop":
            child.wait()
            os._exit(0)


if __name__ == "__main__":
    main(*sys.argv[1:])
