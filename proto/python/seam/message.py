"""Messages as bytes. Whatever is read is checked first."""
from __future__ import annotations

import math
from typing import Any, Mapping, Sequence

import msgpack
import numpy as np

from .errors import Error
from .subdomain import Array

PROTOCOL = 1
MAX_BYTES = 2 * 10**9
MAX_COUNT = 10**12
MAX_DEPTH = 32


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value.astype("<f8", copy=False).tobytes()
    if isinstance(value, np.generic):
        return value.item()
    raise TypeError(f"a {type(value).__name__} cannot go into a message")


def encode(kind: str, run: str, sequence: int, body: Mapping[str, Any]) -> bytes:
    """Leaves out the keys whose value is None."""
    keys = {key: value for key, value in body.items() if value is not None}
    return bytes(msgpack.packb({"version": PROTOCOL, "type": kind, "run": run,
                                "sequence": sequence, **keys}, default=_plain))


class Message:
    """A received message. A getter with no default needs its key to be there."""

    def __init__(self, frame: bytes) -> None:
        self.kind = "message"
        try:
            self._keys = msgpack.unpackb(frame, unicode_errors="replace")
        except (ValueError, msgpack.UnpackException) as problem:
            raise Error(f"the coordinator sent a frame that is not MessagePack: {problem!r}")
        if not isinstance(self._keys, dict):
            raise Error("the coordinator sent a message that is not a map")
        if self.count("version") != PROTOCOL:
            raise Error(f"the coordinator speaks protocol version {self.count('version')} and "
                        f"this package speaks {PROTOCOL}; install both from one release")
        self.kind = self.get("type", str)

    def fault(self, key: str, problem: str) -> Error:
        return Error(f'the coordinator sent a bad {self.kind}: "{key}" {problem}')

    def get(self, key: str, kind: Any, default: Any = None) -> Any:
        value = self._keys.get(key)
        if value is None:
            if default is None:
                raise self.fault(key, "is missing")
            return default
        if not isinstance(value, kind) or isinstance(value, bool) != (kind is bool):
            raise self.fault(key, f"cannot be a {type(value).__name__}")
        return value

    def number(self, key: str, default: float | None = None) -> float:
        value = float(self.get(key, (int, float), default))
        if not math.isfinite(value) or value < 0:
            raise self.fault(key, f"is {value}, and must be finite and not negative")
        return value

    def count(self, key: str, low: int = 0, high: int = MAX_COUNT) -> int:
        value = self.number(key)
        if not (value.is_integer() and low <= value <= high):
            raise self.fault(key, f"is {value:g}, and must be a whole number in [{low}, {high}]")
        return int(value)

    def choice(self, key: str, choices: Sequence[str], default: str | None = None) -> str:
        value: str = self.get(key, str, default)
        if value not in choices and value != default:
            raise self.fault(key, f'is "{value}", and must be one of: {", ".join(choices)}')
        return value

    def array(self, key: str, shape: tuple[int, ...] | None = None) -> Array:
        """Read-only. With no shape it is a vector of any length."""
        data = self.get(key, bytes, b"")
        size = len(data) // 8 if shape is None else math.prod(shape)
        if len(data) != 8 * size:
            raise self.fault(key, f"has {len(data)} bytes, and needs {8 * size}")
        values = np.frombuffer(data, "<f8")
        if not np.isfinite(values).all():
            raise self.fault(key, "holds a value that is not finite")
        return values if shape is None else values.reshape(shape)

    def tree(self, key: str) -> dict[str, Any]:
        """A map, with every `bin` in it turned into an array."""
        def convert(node: Any, depth: int) -> Any:
            if depth > MAX_DEPTH:
                raise self.fault(key, f"is nested more than {MAX_DEPTH} deep")
            if isinstance(node, dict):
                return {name: convert(child, depth + 1) for name, child in node.items()}
            if isinstance(node, list):
                return [convert(child, depth + 1) for child in node]
            if isinstance(node, bytes) and len(node) % 8 == 0:
                return np.frombuffer(node, "<f8")
            return node

        return dict(convert(self.get(key, dict), 0))
