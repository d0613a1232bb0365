"""Time series (TS) and time-array series (TAS)."""
from dataclasses import dataclass
from typing import Iterator

import numpy as np

from .arrays import Array, read_array
from .blocks import InputFile, Line, to_number

NO_VALUE = 3e30  # in a file of several series, one has no record at this time
SAME_TIME = 1e-9  # relative; input files carry eight or nine digits

# LINEAREND takes a step's last value for its mean, so it is LINEAR once the steps are refined.
IS_LINEAR = {"STEPWISE": False, "LINEAR": True, "LINEAREND": True}


@dataclass(eq=False)
class Series:
    name: str
    origin: Line
    times: Array
    values: Array  # [time], or [time][cell] for an array series
    linear: bool

    def __post_init__(self) -> None:
        if len(self.times) == 0 or (np.diff(self.times) <= 0).any():
            raise self.origin.refuse(f"the series {self.name} needs values, at rising times")

    def check_covers(self, start: float, end: float) -> None:
        if self.times[0] > start * (1 + SAME_TIME) or \
                (self.linear and self.times[-1] < end * (1 - SAME_TIME)):
            raise self.origin.refuse(
                f"the series {self.name} runs from {self.times[0]:g} to {self.times[-1]:g}, and "
                f"is used from {start:g} to {end:g}")

    def pieces(self, start: float, end: float) -> Iterator[tuple[float, float, Array]]:
        """The spans over which a stepwise series holds each value."""
        edges = [start, *self.times[(self.times > start) & (self.times < end)], end]
        for low, high in zip(edges, edges[1:]):
            yield low, high, self.values[max(np.searchsorted(self.times, low, "right") - 1, 0)]


def attribute(file: InputFile, keyword: str) -> Line | None:
    for line in file.rows("ATTRIBUTES"):
        if line.keyword.removesuffix("S") not in ("NAME", "METHOD", "SFAC"):
            raise line.refuse(f"Seam does not know the attribute {line.keyword}")
    lines = file.find("ATTRIBUTES", keyword) + file.find("ATTRIBUTES", keyword + "S")
    return lines[-1] if lines else None


def described(file: InputFile) -> list[tuple[str, Line, bool, float]]:
    """Each series' name, the line that names it, whether it is linear, and its factor."""
    names, methods, factors = (attribute(file, keyword) for keyword in ("NAME", "METHOD", "SFAC"))
    if not names or not methods:
        raise file.refuse("the block ATTRIBUTES needs a NAME and a METHOD")
    if factors:
        factors.ends_at(len(names.words) if factors.keyword == "SFACS" else 2)
    series = []
    for index, name in enumerate(names.words[1:], 1):
        method = methods.word(index if methods.keyword == "METHODS" else 1, "a method").upper()
        if method not in IS_LINEAR:
            raise methods.refuse(f"the method is {method}; give one of {', '.join(IS_LINEAR)}")
        factor = factors.number(index if factors.keyword == "SFACS" else 1, "SFAC") \
            if factors else 1
        series.append((name.upper(), names, IS_LINEAR[method], factor))
    return series


def read_time_series(package: InputFile) -> dict[str, Series]:
    found = {}
    for option in package.find("OPTIONS", "TS6"):
        file = InputFile.named(option, 2, ("ATTRIBUTES", "TIMESERIES"))
        rows, descriptions = file.rows("TIMESERIES"), described(file)
        for row in rows:
            row.ends_at(len(descriptions) + 1)
        times = np.array([row.number(0, "the time") for row in rows])
        for column, (name, origin, linear, factor) in enumerate(descriptions, 1):
            values = np.array([row.number(column, f"the value of {name}") for row in rows])
            given = values != NO_VALUE
            found[name] = Series(name, origin, times[given], factor * values[given], linear)
    return found


def read_array_series(package: InputFile, size: int) -> dict[str, Series]:
    found = {}
    for option in package.find("OPTIONS", "TAS6"):
        file = InputFile.named(option, 2, ("ATTRIBUTES", "TIME"))
        blocks = file.blocks.get("TIME", [])
        times = np.array([block.header.number(2, "the time") for block in blocks])
        for name, origin, linear, factor in described(file)[:1]:
            values = [read_array(block.header, iter(block.lines), name, size) for block in blocks]
            found[name] = Series(name, origin, times, factor * np.array(values), linear)
    return found


def value_or_series(line: Line, index: int, meaning: str,
                    series: dict[str, Series]) -> float | Series:
    word = line.word(index, meaning)
    if to_number(word) is not None:
        return line.number(index, meaning)
    if word.upper() not in series:
        raise line.refuse(f"{meaning} is \"{word}\", which is no number and no time series")
    return series[word.upper()]
