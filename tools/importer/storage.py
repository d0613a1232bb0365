"""Storage, sorption and decay (MST), as keys of a material."""
from typing import Any

import numpy as np

from .arrays import Array
from .blocks import InputFile, Line
from .document import Document
from .grid import CellData, Grid

STORAGE_ARRAYS = ("POROSITY", "DECAY", "DECAY_SORBED", "BULK_DENSITY", "DISTCOEF", "SP2")
STORAGE_OPTIONS = ("SORPTION", "SORBTION", "FIRST_ORDER_DECAY", "ZERO_ORDER_DECAY", "SORBATE")


class Storage:
    """The water and the solids of the mobile domain."""

    def __init__(self, entry: Line, grid: Grid) -> None:
        self.file = InputFile.named(entry, 1, ("GRIDDATA",))
        self.options = self.file.options(*STORAGE_OPTIONS)
        self.data = CellData(self.file, grid, *STORAGE_ARRAYS)
        if {"FIRST_ORDER_DECAY", "ZERO_ORDER_DECAY"} <= self.options.keys():
            raise self.file.refuse("give FIRST_ORDER_DECAY or ZERO_ORDER_DECAY, and not both")
        line = self.options.get("SORPTION") or self.options.get("SORBTION")
        self.isotherm = [*line.words[1:], "LINEAR"][0].upper() if line else None
        if line and self.isotherm != "LINEAR":
            raise line.refuse(f"Seam cannot represent SORPTION {self.isotherm}")
        self.water = self.data["POROSITY"]
        self.data.refuse_where("POROSITY", (self.water <= 0) | (self.water > 1),
                               "it must be above 0 and at most 1")

    def sorbed(self) -> Array:
        """Mass on the solids per bulk volume, at unit concentration."""
        if not self.isotherm:
            return np.zeros_like(self.water)
        return self.data["BULK_DENSITY"] * self.data["DISTCOEF"]

    def rates(self) -> dict[str, Array]:
        names = ["DECAY", "DECAY_SORBED"] if self.isotherm else ["DECAY"]
        return {name: self.data[name] for name in names}

    def decay(self) -> Array:
        """One rate for all the mass. The two phases' rates average by the mass in each."""
        for name, rate in self.rates().items():
            self.data.refuse_where(name, rate < 0, "Seam cannot represent first-order growth")
        dissolved = self.data["DECAY"]
        if not self.isotherm:
            return dissolved
        share = self.sorbed() / (self.water + self.sorbed())
        return dissolved + share * (self.data["DECAY_SORBED"] - dissolved)

    def production(self) -> Array:
        """Per bulk volume. A loss at a fixed rate stops at 0, which no source can do."""
        for name, rate in self.rates().items():
            self.data.refuse_where(name, rate > 0, "Seam cannot represent ZERO_ORDER_DECAY, but "
                                   "only production at a fixed rate, which is negative")
        made = -self.data["DECAY"] * self.water
        if self.isotherm:
            made -= self.data["DECAY_SORBED"] * self.data["BULK_DENSITY"] * (self.sorbed() > 0)
        return made

    def keys(self, document: Document) -> dict[str, Any]:
        if "SORBATE" in self.options:
            document.notes.append("Seam writes no SORBATE file.")
        fields = {"porosity": self.water}
        if self.isotherm:
            fields["retardation"] = 1 + self.sorbed() / self.water
        if "FIRST_ORDER_DECAY" in self.options:
            fields["decay"] = self.decay()
        if "ZERO_ORDER_DECAY" in self.options:
            fields["source"] = self.production()
        return {key: document.field(key, values) for key, values in fields.items()}
