"""Relays a program's conversation, and cuts a value off one array on the wire.

Usage: tampers.py MESSAGE KEY PROGRAM --connect ENDPOINT --name NAME
"""
import subprocess
import sys
import tempfile

import msgpack
import zmq


def main(kind, key, program, _, endpoint, __, name):
    context = zmq.Context()
    inner, outer = context.socket(zmq.ROUTER), context.socket(zmq.DEALER)
    outer.connect(endpoint)
    with tempfile.TemporaryDirectory() as folder:
        inner.bind(f"ipc://{folder}/socket")
        subprocess.Popen([program, "--connect", f"ipc://{folder}/socket", "--name", name])
        inner.poll()
    while True:
        peer, frame = inner.recv_multipart()
        reply = msgpack.unpackb(frame)
        if reply["type"] == kind:
            reply[key] = reply[key][8:]
        outer.send(msgpack.packb(reply))
        while (request := msgpack.unpackb(outer.recv()))["type"] == "ping":
            pass
        inner.send_multipart([peer, msgpack.packb(request)])
        if request["type"] == "stop":
            return


if __name__ == "__main__":
    main(*sys.argv[1:])
