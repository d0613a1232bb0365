"""Stress periods (TDIS), and the times at which concentrations are saved (OC)."""
from dataclasses import dataclass
from typing import Iterator

import numpy as np

from .arrays import Array, Mask
from .blocks import Block, InputFile, Line

UNITS = {"SECONDS": "s", "MINUTES": "min", "HOURS": "h", "DAYS": "d", "YEARS": "yr",
         "UNKNOWN": None, "UNDEFINED": None}
MOST_STEPS = 10_000_000  # in a period; their times are held in memory


@dataclass
class Period:
    start: float
    length: float
    steps: int
    multiplier: float

    @property
    def end(self) -> float:
        return self.start + self.length

    def shares(self) -> Array:
        """The part of the period that has passed at the end of each step."""
        growth = np.arange(self.steps) * np.log(self.multiplier)
        passed = np.cumsum(np.exp(growth - growth.max()))
        return passed / passed[-1]


@dataclass
class Timing:
    periods: list[Period]
    unit: str | None
    date: str | None
    adaptive: bool  # with ATS, the steps are not known beforehand

    @property
    def end(self) -> float:
        return self.periods[-1].end

    def blocks(self, file: InputFile) -> Iterator[tuple[Block, range]]:
        """Each PERIOD block of a package, with the periods that it holds for, from 0."""
        blocks = file.blocks.get("PERIOD", [])
        firsts = [block.header.integer(2, "the period") - 1 for block in blocks]
        for block, first, earlier in zip(blocks[1:], firsts[1:], firsts):
            if first <= earlier:
                raise block.header.refuse(f"period {first + 1} follows period {earlier + 1}")
        for block, first, following in zip(blocks, firsts, [*firsts[1:], len(self.periods)]):
            if first < len(self.periods):
                yield block, range(first, min(following, len(self.periods)))

    def span(self, periods: range) -> tuple[float, float]:
        return self.periods[periods[0]].start, self.periods[periods[-1]].end


def read_timing(entry: Line) -> Timing:
    file = InputFile.named(entry, 1, ("DIMENSIONS", "PERIODDATA"))
    options = file.options("TIME_UNITS", "START_DATE_TIME", "ATS6")
    rows, count = file.rows("PERIODDATA"), file.dimension("NPER")
    if len(rows) != count:
        raise file.refuse(f"NPER is {count}, and the block PERIODDATA has {len(rows)} rows")
    periods: list[Period] = []
    for row in rows:
        row.ends_at(3)
        period = Period(periods[-1].end if periods else 0, row.number(0, "PERLEN"),
                        row.integer(1, "NSTP", MOST_STEPS), row.number(2, "TSMULT"))
        if period.length <= 0 or period.multiplier <= 0:
            raise row.refuse("PERLEN and TSMULT must be above 0")
        periods.append(period)
    unit = options["TIME_UNITS"].word(1, "the unit").upper() if "TIME_UNITS" in options else ""
    if unit and unit not in UNITS:
        raise options["TIME_UNITS"].refuse(f"TIME_UNITS is {unit}; give one of {', '.join(UNITS)}")
    date = options["START_DATE_TIME"].word(1, "the date") if "START_DATE_TIME" in options else None
    return Timing(periods, UNITS.get(unit), date, "ATS6" in options)


def selected_steps(line: Line, count: int) -> Mask:
    step = np.arange(1, count + 1)
    setting = line.word(2, "ALL, FIRST, LAST, FREQUENCY or STEPS").upper()
    if setting == "FREQUENCY":
        return step % line.integer(3, setting) == 0
    if setting == "STEPS":
        return np.isin(step, [line.number(i, "a step") for i in range(3, len(line.words))])
    choices = {"ALL": step > 0, "FIRST": step == 1, "LAST": step == count}
    if setting not in choices:
        raise line.refuse(f"Seam does not know the setting {setting}")
    return choices[setting]


def saved_times(control: InputFile, timing: Timing) -> Array:
    """The ends of the steps for which output control saves or prints concentrations."""
    times = []
    for block, periods in timing.blocks(control):
        lines = block.rows()
        for line in lines:
            if line.keyword not in ("SAVE", "PRINT") or \
                    line.word(1, "what to save").upper() not in ("CONCENTRATION", "BUDGET"):
                raise line.refuse(f"Seam does not know \"{line.text.strip()}\"")
        wanted = [line for line in lines if line.words[1].upper() == "CONCENTRATION"]
        for period in (timing.periods[index] for index in periods if wanted):
            steps = np.any([selected_steps(line, period.steps) for line in wanted], axis=0)
            times.append(period.start + period.length * period.shares()[steps])
    return np.unique(np.concatenate([[], *times]))
