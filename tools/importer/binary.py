"""What the importer needs of a flow model's binary grid and budget files."""
import math
import struct
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from .arrays import Array
from .blocks import Refused

GRID_HEADER_LINE = 50
GRID_TYPES = {"INTEGER": "<i4", "DOUBLE": "<f8", "CHARACTER": "u1"}
BUDGET_HEADER = struct.Struct("<2i16s4i3d")
FULL_ARRAY, NAMED_LIST = 1, 6  # MODFLOW's IMETH
NAME = 16


def read_grid_file(path: Path) -> dict[str, Array]:
    """Each of the file's items, flat, by its name."""
    content = path.read_bytes()
    try:
        offset = 4 * GRID_HEADER_LINE
        _, _, _, _, _, count, _, length = content[:offset].decode().split()
        definitions = content[offset:offset + int(count) * int(length)].decode()
        offset += len(definitions)
        items = {}
        for definition in definitions.splitlines():
            name, kind, _, rank, *sizes = definition.split()
            values = np.frombuffer(content, GRID_TYPES[kind],
                                   math.prod(map(int, sizes[:int(rank)])), offset)
            offset += values.nbytes
            items[name] = values.astype(float)
        return items
    except (ValueError, KeyError, OverflowError):
        raise Refused(f"{path} is not a whole binary grid file; run the flow model again") from None


@dataclass
class Record:
    """One kind of flow in a saved step. Its values are read when they are asked for."""
    path: Path
    term: str              # such as WEL or STO-SS
    package: str           # such as WEL-1, for a list
    auxiliary: list[str]
    offset: int
    count: int
    kind: np.dtype[np.void]

    def rows(self) -> NDArray[np.void]:
        """With the field `flow`, into the cell. A list also has `node`, from 1, and `auxiliary`."""
        return np.fromfile(self.path, self.kind, self.count, offset=self.offset)


@dataclass
class SavedStep:
    step: int       # in its period, from 1
    elapsed: float  # in its period
    records: list[Record] = field(default_factory=list)

    def boundaries(self, package: str) -> list[Record]:
        return [record for record in self.records
                if record.package == package and not record.term.startswith("DATA-")]


def read_name(file: BinaryIO) -> str:
    return struct.unpack(f"{NAME}s", file.read(NAME))[0].decode("latin-1").strip().upper()


def read_count(file: BinaryIO) -> int:
    return struct.unpack("<I", file.read(4))[0]


def read_record(path: Path, file: BinaryIO, term: str, method: int, count: int) -> Record:
    package, auxiliary = "", []
    fields: list[Any] = [("flow", "<f8")]
    if method == NAMED_LIST:
        package = [read_name(file) for _ in range(4)][3]
        auxiliary = [read_name(file) for _ in range(read_count(file) - 1)]
        count = read_count(file)
        fields = [("node", "<i4"), ("other", "<i4"), *fields,
                  ("auxiliary", "<f8", (len(auxiliary),))]
    elif method != FULL_ARRAY or count < 0:
        raise ValueError
    record = Record(path, term, package, auxiliary, file.tell(), count, np.dtype(fields))
    file.seek(count * record.kind.itemsize, 1)
    return record


def read_budget(path: Path) -> dict[int, list[SavedStep]]:
    """The saved steps of each period, which count from 0."""
    periods: dict[int, list[SavedStep]] = {}
    size = path.stat().st_size
    with open(path, "rb") as file:
        try:
            while file.tell() != size:
                step, period, term, *shape, method, _, elapsed, _ = \
                    BUDGET_HEADER.unpack(file.read(BUDGET_HEADER.size))
                saved = periods.setdefault(period - 1, [])
                if not saved or saved[-1].step != step:
                    saved.append(SavedStep(step, elapsed))
                saved[-1].records.append(read_record(path, file, term.decode().strip(), method,
                                                     -math.prod(shape)))
        except (struct.error, ValueError, OverflowError, OSError):
            raise Refused(f"{path} is cut short, or is no budget file of MODFLOW 6; run the flow "
                          "model again") from None
    return periods
