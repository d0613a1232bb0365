"""A subdomain that speaks the protocol from a recording, or breaks it in one chosen way.

Usage: stand_in.py FLAW --connect ENDPOINT --name NAME
"""
import os
import signal
import struct
import sys
import time
from pathlib import Path

import msgpack
import zmq

RECORDING = Path(__file__).resolve().parents[1] / "fixtures" / "v1"
REPLY = {"setup": "description", "couple": "ready", "solve": "solved", "commit": "committed",
         "restore": "restored", "flow": "flows"}


def recorded(talk):
    """The messages of a recorded conversation, in order."""
    return [msgpack.unpackb(file.read_bytes())
            for file in sorted((RECORDING / talk).glob("*.msgpack"))]


def connect(endpoint):
    socket = zmq.Context.instance().socket(zmq.DEALER)
    keys = os.environ.get("SEAM_KEYS", "").encode()
    if keys:
        socket.curve_serverkey, socket.curve_publickey = keys[:40], keys[40:80]
        socket.curve_secretkey = keys[80:]
    socket.connect(endpoint)
    return socket


def hello(socket, name, version=1):
    socket.send(msgpack.packb({"version": version, "type": "hello", "run": "", "sequence": 0,
                               "name": name, "host": "stand-in-host"}))


def spoiled(flaw, reply):
    """The frames that answer a solve."""
    if flaw == "dies":
        os.kill(os.getpid(), signal.SIGKILL)
    elif flaw == "exits":
        os._exit(7)
    elif flaw == "freezes":
        os.kill(os.getpid(), signal.SIGSTOP)
    elif flaw == "hangs":
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        Path("hanging").touch()
        time.sleep(600)
    elif flaw == "slow" and not Path("slept").exists():
        time.sleep(1.5 * float(os.environ["SEAM_TIMEOUT"]))
        Path("slept").touch()
    reply.update({"stale": {"sequence": reply["sequence"] - 1},
                  "other run": {"run": "yesterday"},
                  "short": {"trace": reply["trace"][8:]},
                  "nan": {"trace": struct.pack("<d", float("nan")) + reply["trace"][8:]},
                  "fails": {"type": "error", "status": 1, "text": "no licence"}}.get(flaw, {}))
    packed = msgpack.packb(reply)
    return {"trailing": [packed + b"\0"], "frames": [b"", packed],
            "boastful": [b"\x81\xa1x\xdd\x7f\xff\xff\xff"]}.get(flaw, [packed])


def main(flaw, _, endpoint, __, name):
    print("the stand-in's last words", flush=True)
    socket = connect(endpoint)
    if flaw == "babbles":
        socket.send(b"GET / HTTP/1.0")
    else:
        hello(socket, {"twin": "right", "misnamed": "nobody"}.get(flaw, name),
              version=2 if flaw == "version" else 1)
    replies = {message["type"]: message for message in reversed(recorded("transport"))}
    while socket.poll(60_000):
        request = msgpack.unpackb(socket.recv())
        if request["type"] == "stop":
            break
        if request["type"] == "solve" and flaw == "returns":
            hello(second := connect(endpoint), name)
            second.poll(60_000)
        if request["type"] in REPLY:
            reply = {**replies[REPLY[request["type"]]], "run": request["run"],
                     "sequence": request["sequence"]}
            if request.get("homogeneous"):
                reply.update({key: bytes(len(reply[key])) for key in ("trace", "outflow")})
            socket.send_multipart(spoiled(flaw, reply) if request["type"] == "solve"
                                  else [msgpack.packb(reply)])


if __name__ == "__main__":
    main(*sys.argv[1:])
