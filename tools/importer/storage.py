"""Storage, sorption and decay in the mobile (MST) and immobile (IST) domains, as a material's keys.

MODFLOW gives porosity and density per volume of each domain, and a case per volume of the aquifer.
"""
from typing import Any, Sequence

import numpy as np

from .arrays import Array
from .blocks import InputFile, Line
from .document import Document
from .grid import CellData, Grid

ARRAYS = ("POROSITY", "DECAY", "DECAY_SORBED", "BULK_DENSITY", "DISTCOEF", "SP2")
OPTIONS = ("SORPTION", "FIRST_ORDER_DECAY", "ZERO_ORDER_DECAY", "SORBATE")
IMMOBILE_ARRAYS = ("VOLFRAC", "ZETAIM", "CIM")
IMMOBILE_OPTIONS = ("BUDGET", "BUDGETCSV", "CIM")
ISOTHERMS = ("LINEAR", "FREUNDLICH", "LANGMUIR")


def share_of(part: Array, whole: Array) -> Array:
    return np.divide(part, whole, out=np.zeros_like(part), where=whole != 0)


class Domain:
    """The water and the solids of one domain. The mobile one has what `immobile` leave."""

    def __init__(self, entry: Line, grid: Grid, immobile: Sequence["Domain"] = ()) -> None:
        mobile = entry.keyword == "MST6"
        self.file = InputFile.named(entry, 1, ("GRIDDATA",))
        self.options = self.file.options(*OPTIONS, *() if mobile else IMMOBILE_OPTIONS)
        self.data = data = CellData(self.file, grid, *ARRAYS, *() if mobile else IMMOBILE_ARRAYS)
        if {"FIRST_ORDER_DECAY", "ZERO_ORDER_DECAY"} <= self.options.keys():
            raise self.file.refuse("give FIRST_ORDER_DECAY or ZERO_ORDER_DECAY, and not both")
        line = self.options.get("SORPTION")
        self.isotherm = [*line.words[1:], "LINEAR"][0].upper() if line else None
        if line and self.isotherm not in (ISOTHERMS if mobile else ISOTHERMS[:1]):
            raise line.refuse(f"Seam cannot represent SORPTION {self.isotherm} in this package")
        self.fraction: Array | float = \
            1 - sum(other.fraction for other in immobile) if mobile else data["VOLFRAC"]
        self.water = self.fraction * data["POROSITY"]
        self.solids = self.fraction * data["BULK_DENSITY"] if line else np.zeros_like(self.water)
        if mobile:
            data.refuse_where("POROSITY", (self.water <= 0) | (self.water > 1), "the mobile water "
                              "must take more than none of the aquifer, and no more than all")

    def sorbed(self) -> Array:
        """Mass on the solids at unit concentration, were the isotherm linear."""
        return self.solids * self.data["DISTCOEF"] if self.isotherm else self.solids

    def rates(self) -> dict[str, Array]:
        names = ["DECAY", "DECAY_SORBED"] if self.isotherm else ["DECAY"]
        return {name: self.data[name] for name in names}

    def decay(self) -> Array:
        """One rate for all the mass. The two phases' rates average by the mass in each."""
        if "FIRST_ORDER_DECAY" not in self.options:
            return np.zeros_like(self.water)
        for name, rate in self.rates().items():
            self.data.refuse_where(name, rate < 0, "Seam cannot represent first-order growth")
        if not self.isotherm:
            return self.data["DECAY"]
        excess = self.data["DECAY_SORBED"] - self.data["DECAY"]
        if self.isotherm != "LINEAR":
            self.data.refuse_where("DECAY_SORBED", excess * self.sorbed() != 0, "Seam cannot "
                                   f"represent a rate other than DECAY with {self.isotherm}")
        return self.data["DECAY"] + excess * share_of(self.sorbed(), self.water + self.sorbed())

    def production(self) -> Array:
        """A loss at a fixed rate stops at 0, which no source can do."""
        if "ZERO_ORDER_DECAY" not in self.options:
            return np.zeros_like(self.water)
        for name, rate in self.rates().items():
            self.data.refuse_where(name, rate > 0, "Seam cannot represent ZERO_ORDER_DECAY, but "
                                   "only production at a fixed rate, which is negative")
        made = -self.data["DECAY"] * self.water
        if self.isotherm:
            made -= self.data["DECAY_SORBED"] * self.solids * (self.sorbed() > 0)
        return made

    def keys(self, density: Array) -> dict[str, Any]:
        """`density` is that of all the domains' solids."""
        keys: dict[str, Any] = {"porosity": self.water}
        share = share_of(self.solids, density)
        if self.isotherm == "LINEAR":
            keys["kd"] = share * self.data["DISTCOEF"]
        elif self.isotherm == "FREUNDLICH":
            keys["freundlich"] = {"kf": share * self.data["DISTCOEF"], "exponent": self.data["SP2"]}
        elif self.isotherm == "LANGMUIR":
            keys["langmuir"] = {"kl": self.data["DISTCOEF"], "sites": share * self.data["SP2"]}
        for key, values in ("decay", self.decay()), ("source", self.production()):
            if values[self.data.grid.active].any():
                keys[key] = values
        return keys

    def zone_keys(self, density: Array, mobile_decays: bool) -> dict[str, Any]:
        """Of an immobile domain, whose decay would by default be the mobile one's."""
        return {**self.keys(density), "exchange": self.data["ZETAIM"],
                **({"decay": self.decay()} if mobile_decays else {}),
                **({"initial": self.data["CIM"]} if "CIM" in self.data else {})}


def as_fields(arrays: dict[str, Any], document: Document, prefix: str = "") -> dict[str, Any]:
    return {key: as_fields(values, document, f"{key}-") if isinstance(values, dict) else
            document.field(prefix + key, values) for key, values in arrays.items()}


def read_storage(entry: Line, immobile_entries: list[Line],
                 document: Document) -> tuple[dict[str, Any], Array]:
    """The material's keys, and the mobile porosity."""
    immobile = [Domain(each, document.grid) for each in immobile_entries]
    mobile = Domain(entry, document.grid, immobile)
    domains = [mobile, *immobile]
    density = np.sum([domain.solids for domain in domains], axis=0)
    keys = mobile.keys(density)
    if any(domain.isotherm for domain in domains):
        keys["bulk_density"] = density
    material = as_fields(keys, document)
    if zones := [as_fields(domain.zone_keys(density, "decay" in keys), document, "immobile-")
                 for domain in immobile]:
        material["immobile"] = zones if len(zones) > 1 else zones[0]
    document.notes += [f"Seam writes no file for {line.keyword} FILEOUT in {line.path.name}."
                       for domain in domains for line in domain.file.rows("OPTIONS")
                       if line.keyword in ("SORBATE", "CIM") and line.has("FILEOUT")]
    return material, mobile.water
