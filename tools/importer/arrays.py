"""MODFLOW's arrays (READARRAY): constant, internal, or in a text or binary file."""
import math
from typing import Iterator, Mapping

import numpy as np
from numpy.typing import NDArray

from .blocks import InputFile, Line, Refused, read_lines, to_number

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
Nodes = NDArray[np.intp]  # positions in MODFLOW's order of cells, from 0

BINARY_HEADER = np.dtype([("times", "V24"), ("text", "S16"), ("size", "<i4", (3,))])


def leading_numbers(line: Line, most: int) -> list[float]:
    """Up to the first word that is none, which starts a remark. 3*0.5 is three values."""
    values: list[float] = []
    for word in line.words:
        count, star, text = word.rpartition("*")
        value = to_number(text)
        if value is None or (star and not count.isdecimal()):
            break
        values += [value] * (min(int(count), most + 1) if star else 1)
    return values


def read_text(control: Line, lines: Iterator[Line], name: str, size: int) -> Array:
    values: list[float] = []
    for line in lines:
        more = leading_numbers(line, size)
        values += more
        if len(values) > size:
            raise line.refuse(f"{name} has more than its {size} values. Do the grid's dimensions "
                              "fit it, and are decimals written with a point?")
        if len(values) == size:
            return np.array(values)
        if not more:
            raise line.refuse(f"{name} has {len(values)} of its {size} values before "
                              f"\"{line.words[0]}\"")
    raise control.refuse(f"{name} has {len(values)} of its {size} values")


def read_external(control: Line, name: str, size: int) -> Array:
    lines = read_lines(control.folder, control.file(1))
    values = read_text(control, lines, name, size)
    if (line := next(lines, None)) and leading_numbers(line, 1):
        raise line.refuse(f"{name} has more than its {size} values")
    return values


def read_binary(control: Line, name: str, size: int, kind: np.dtype[np.generic]) -> Array:
    """One record for the whole array, or one for each layer as in a concentration file."""
    path = control.file(1)
    content, offset = path.read_bytes(), 0
    parts: list[NDArray[np.generic]] = []
    while (missing := size - sum(map(len, parts))) > 0:
        try:
            sizes = np.frombuffer(content, BINARY_HEADER, 1, offset)["size"][0]
            count = int(sizes[0]) * int(sizes[1])
            if not 0 < count <= missing:
                raise ValueError
            parts.append(np.frombuffer(content, kind, count, offset + BINARY_HEADER.itemsize))
        except ValueError:
            raise Refused(f"{path} does not hold the {size} values of {name}, in double "
                          "precision after MODFLOW's header") from None
        offset += BINARY_HEADER.itemsize + parts[-1].nbytes
    return np.concatenate(parts).astype(float)


def read_array(after: Line, lines: Iterator[Line], name: str, size: int) -> Array:
    """Takes a control line from `lines`, and the values that it announces."""
    control = next(lines, None)
    if control is None:
        raise after.refuse(f"the values of {name} are missing")
    if control.keyword == "CONSTANT":
        control.ends_at(2)
        return np.full(size, control.number(1, name))
    if control.keyword == "INTERNAL":
        values = read_text(control, lines, name, size)
    elif control.keyword != "OPEN/CLOSE":
        raise control.refuse(f"{name} needs CONSTANT, INTERNAL or OPEN/CLOSE, and not "
                             f"\"{control.words[0]}\"")
    elif control.has("(BINARY)"):
        values = read_binary(control, name, size, np.dtype("<i4" if name == "IDOMAIN" else "<f8"))
    else:
        values = read_external(control, name, size)
    if not control.has("FACTOR"):
        return values
    index = [word.upper() for word in control.words].index("FACTOR") + 1
    control.ends_at(index + 1)
    return values * (control.number(index, "FACTOR") or 1)  # MODFLOW takes 0 for 1


def read_griddata(file: InputFile, shapes: Mapping[str, tuple[int, ...]]) -> dict[str, Array]:
    """Each array is flat. Its shape starts with the layers, if it may be LAYERED."""
    arrays = {}
    lines = iter(file.rows("GRIDDATA"))
    for line in lines:
        name = line.keyword
        if to_number(name) is not None:
            raise line.refuse("the array before this line has more values than the grid needs")
        if name not in shapes or line.has("NETCDF"):
            raise line.refuse(f"Seam cannot represent the array \"{line.text.strip()}\"")
        parts = shapes[name][0] if line.has("LAYERED") else 1
        arrays[name] = np.concatenate([read_array(line, lines, name, math.prod(shapes[name]) //
                                                  parts) for _ in range(parts)])
    return arrays
