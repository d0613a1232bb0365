"""MODFLOW 6's text input as lines, blocks and options.

The format is that of "MODFLOW 6: Description of Input and Output", U.S. Geological Survey.
"""
import codecs
import math
import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Collection, Iterator

WORD = re.compile(r"""'([^']*)'|"([^"]*)"|((?:#|!|//).*)|([^\s,]+)""")
FORTRAN_EXPONENT = re.compile(r"(?<=[\d.])(?:[dDqQ]|(?=[+-]\d))")
BYTE_ORDER_MARKS = {codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF32_BE: "utf-32",
                    codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16"}

# Options that shape only MODFLOW's own listing and budget files.
LISTING_OPTIONS = ("PRINT_INPUT", "PRINT_FLOWS", "SAVE_FLOWS", "EXPORT_ARRAY_ASCII",
                   "EXPORT_ARRAY_NETCDF")


class Refused(Exception):
    """Input that is faulty, or that Seam cannot represent."""


def to_number(word: str) -> float | None:
    """Fortran also writes 1.5D-3, and 1.5-300."""
    if "_" in word:
        return None
    try:
        return float(word)
    except ValueError:
        try:
            return float(FORTRAN_EXPONENT.sub("e", word, count=1))
        except ValueError:
            return None


@dataclass
class Line:
    """A line that is neither empty nor a comment."""
    folder: Path  # the simulation's, where every file name starts
    path: Path
    position: int
    text: str
    words: list[str]

    @property
    def keyword(self) -> str:
        return self.words[0].upper()

    def refuse(self, reason: str) -> Refused:
        return Refused(f"{self.path}:{self.position}: {reason}")

    def word(self, index: int, meaning: str) -> str:
        if index >= len(self.words):
            raise self.refuse(f"{meaning} is missing from \"{self.text.strip()}\"")
        return self.words[index]

    def number(self, index: int, meaning: str) -> float:
        value = to_number(self.word(index, meaning))
        if value is None or not math.isfinite(value):
            raise self.refuse(f"{meaning} is \"{self.words[index]}\", which is no number")
        return value

    def integer(self, index: int, meaning: str, most: float = math.inf) -> int:
        value = self.number(index, meaning)
        if value != int(value) or not 1 <= value <= most:
            bound = f" to {most}" if most < math.inf else ""
            raise self.refuse(f"{meaning} is {self.words[index]}; "
                              f"give a whole number from 1{bound}")
        return int(value)

    def ends_at(self, count: int) -> None:
        """Later words are ignored, as by MODFLOW, unless they may be the rest of a number."""
        if len(self.words) > count and re.search(r"\d,\d", self.text) and \
                to_number(self.words[count]) is not None:
            raise self.refuse(f"\"{self.text.strip()}\" has more numbers than it needs; a comma "
                              "parts two values, so write decimals with a point")

    def has(self, keyword: str) -> bool:
        return keyword in (word.upper() for word in self.words)

    def place(self, index: int) -> Path:
        """Where a file name leads. As on Windows, `\\` parts folders and letter case is free."""
        path = self.folder
        for part in Path(self.word(index, "a file name").replace("\\", "/")).parts:
            alike = [] if os.path.exists(path / part) or not path.is_dir() else \
                [other for other in path.iterdir() if other.name.lower() == part.lower()]
            path = alike[0] if len(alike) == 1 else path / part
        return path

    def file(self, index: int, remedy: str = "") -> Path:
        path = self.place(index)
        if not path.is_file():
            raise self.refuse(f"there is no file {path}{remedy}")
        return path


def decode(content: bytes) -> str:
    for mark, encoding in BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return content.decode(encoding, errors="replace")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("cp1252", errors="replace")


def split(text: str) -> list[str]:
    if not re.search(r"""['"#!/]""", text):
        return text.replace(",", " ").split()
    return [single or double or plain for single, double, comment, plain in WORD.findall(text)
            if not comment]


def read_lines(folder: Path, path: Path) -> Iterator[Line]:
    content = decode(path.read_bytes()).rstrip("\x1a")
    if "\0" in content:
        raise Refused(f"{path} is not text. Add (BINARY) where a binary file is named, and save "
                      "text as UTF-8")
    for position, text in enumerate(re.split(r"\r\n|\r|\n", content), 1):
        if words := split(text):
            yield Line(folder, path, position, text, words)


@dataclass
class Block:
    header: Line
    lines: list[Line]

    def rows(self) -> list[Line]:
        """The block's lines, or those of the file that its OPEN/CLOSE names."""
        if not self.lines or self.lines[0].keyword != "OPEN/CLOSE":
            return self.lines
        return [*read_lines(self.header.folder, self.lines[0].file(1)), *self.lines[1:]]


class InputFile:
    """One file of blocks. A block or an option that its reader does not name is refused."""

    def __init__(self, folder: Path, path: Path, names: Collection[str] | None) -> None:
        self.path = path
        self.blocks: dict[str, list[Block]] = {}
        lines = read_lines(folder, path)
        for header in lines:
            if header.keyword == "END":
                raise header.refuse("this END has no BEGIN")
            if header.keyword != "BEGIN":
                continue  # MODFLOW too takes text between blocks for a remark
            name = header.word(1, "the block's name").upper()
            if names is not None and name not in (*names, "OPTIONS"):
                raise header.refuse(f"Seam does not know a block {name} in this file")
            self.blocks.setdefault(name, []).append(Block(header, self.until_end(header, lines)))
        if names and not self.blocks:
            raise self.refuse("the file has no blocks; is it whole?")

    @classmethod
    def named(cls, line: Line, index: int, names: Collection[str] | None) -> "InputFile":
        return cls(line.folder, line.file(index), names)

    @staticmethod
    def until_end(header: Line, lines: Iterator[Line]) -> list[Line]:
        body: list[Line] = []
        for line in lines:
            if line.keyword == "END":
                return body
            if line.keyword == "BEGIN":
                break
            body.append(line)
        raise header.refuse(f"the block {header.words[1].upper()} has no END; is the file whole?")

    def refuse(self, reason: str) -> Refused:
        return Refused(f"{self.path}: {reason}")

    def rows(self, name: str) -> list[Line]:
        blocks = self.blocks.get(name, [])
        if len(blocks) > 1:
            raise blocks[1].header.refuse(f"this is a second block {name}; keep one")
        return blocks[0].rows() if blocks else []

    def find(self, block: str, keyword: str) -> list[Line]:
        return [line for line in self.rows(block) if line.keyword == keyword]

    def options(self, *known: str) -> dict[str, Line]:
        """The last line for each keyword."""
        for line in self.rows("OPTIONS"):
            if line.keyword not in (*known, *LISTING_OPTIONS):
                raise line.refuse(f"Seam cannot represent the option {line.keyword}")
        return {line.keyword: line for line in self.rows("OPTIONS")}

    def dimension(self, name: str) -> int:
        lines = self.find("DIMENSIONS", name)
        if not lines:
            raise self.refuse(f"{name} is missing from the block DIMENSIONS")
        return lines[-1].integer(1, name)
