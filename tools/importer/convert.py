"""Builds the case from the transport model's packages."""
import re
from pathlib import Path
from typing import Any

import numpy as np

from .blocks import InputFile, Line
from .cell_lists import CellList
from .dispersion import MIRRORED, Dispersion, run_by_later_release
from .document import Document
from .entries import entries_of
from .flow import Flow, find_flow
from .grid import CellData, read_grid
from .mixing import read_mixing
from .observations import read_probes
from .simulation import Model, Simulation
from .storage import read_storage
from .timing import Timing, read_timing, saved_times

SCHEMES = {"UPSTREAM": "upwind", "TVD": "tvd", "UTVD": "tvd"}
ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d(T\d\d:\d\d(:\d\d)?(Z|[+-]\d\d:\d\d)?)?", re.I)
MOST_OUTPUTS = 100_000  # of a case


def time_keys(timing: Timing, document: Document) -> dict[str, Any]:
    keys: dict[str, Any] = {"end": timing.end}
    if timing.unit:
        keys["unit"] = timing.unit
    if timing.date and timing.unit and ISO_DATE.fullmatch(timing.date):
        keys["start"] = timing.date.upper()
    elif timing.date:
        document.notes.append(f"Time 0 is {timing.date}. As time.start it needs TIME_UNITS, and "
                              "the form 2024-03-01T12:00:00.")
    return keys


def flow_keys(flow: Flow, dispersion: Dispersion | None, folder: Path,
              document: Document) -> dict[str, Any]:
    document.notes += flow.notes
    keys: dict[str, Any] = {
        "modflow6": {key: document.relative(path) for key, path in flow.files.items()}}
    if flow.periods:
        keys["periods"] = flow.periods
    if dispersion and dispersion.can_be_mirrored() and \
            not run_by_later_release([folder, flow.files["budget"].parent]):
        keys["mirrored_dispersion"] = True
        document.notes.append(MIRRORED)
    return keys


def advection_scheme(entry: Line, document: Document) -> str:
    line = InputFile.named(entry, 1, ()).options("SCHEME", "ATS_PERCEL").get("SCHEME")
    if not line:
        return SCHEMES["UPSTREAM"]
    scheme = line.word(1, "the scheme").upper()
    if scheme not in SCHEMES:
        raise line.refuse(f"Seam cannot represent SCHEME {scheme}; give TVD, which is of second "
                          "order and does not oscillate")
    if scheme == "UTVD":
        document.notes.append("SCHEME UTVD is Seam's tvd, which has a limiter of its own.")
    return SCHEMES[scheme]


def initial_values(entry: Line, document: Document) -> Any:
    file = InputFile.named(entry, 1, ("GRIDDATA",))
    file.options()
    return document.field("initial", CellData(file, document.grid, "STRT")["STRT"])


def listed(model: Model, kind: str, document: Document, timing: Timing,
           flow: Flow) -> list[dict[str, Any]]:
    """The case's `fixed` for CNC6, and its `sources` for SRC6."""
    key = "rate" if kind == "SRC6" else "concentration"
    packages = [CellList(name, entry, document.grid, flow.confined)
                for name, entry in model.packages(kind).items()]
    return [{"name": name, **entry} for package in packages
            for name, stresses in package.stresses(timing).items()
            for entry in entries_of(document, name, stresses, key, timing.end, kind == "SRC6")]


def output_times(entry: Line | None, timing: Timing, document: Document) -> dict[str, Any]:
    if not entry:
        return {}
    control = InputFile.named(entry, 1, ("PERIOD",))
    control.options("BUDGET", "BUDGETCSV", "CONCENTRATION")
    times = saved_times(control, timing)
    if len(times) > MOST_OUTPUTS:
        raise control.refuse(f"concentrations are saved {len(times):,} times, and the most is "
                             f"{MOST_OUTPUTS:,}; save fewer, as with FREQUENCY")
    if timing.adaptive and not np.isin(times, [period.end for period in timing.periods]).all():
        document.notes.append("The output times are those of NSTP and TSMULT, and not of ATS.")
    times = times[times < timing.end]
    if len(times) > 1 and times[0] * (len(times) + 1) >= timing.end * (1 - 1e-12) and \
            np.allclose(times, times[0] * np.arange(1, len(times) + 1), rtol=1e-12, atol=0):
        return {"every": times[0]}
    return {"times": times} if len(times) else {}


def convert(simulation: Simulation, path: Path) -> Document:
    """Writes the case. Nothing is written unless all of the model can be represented."""
    model = simulation.transport
    model.file.options("LIST", "NETCDF_MESH2D", "NETCDF_STRUCTURED")
    timing, grid = read_timing(simulation.timing), read_grid(model.grid_entry())
    document = Document(path, grid)
    scheme = {"advection": advection_scheme(model.needed("ADV6"), document)}
    material, porosity = read_storage(model.needed("MST6"), [*model.packages("IST6").values()],
                                      document)
    dispersion = Dispersion(entry, grid) if (entry := model.package("DSP6")) else None
    if dispersion:
        material |= dispersion.keys(porosity, document)
        scheme |= {"diffusion": "lumped"} if dispersion.two_point else {}
    output = output_times(model.package("OC6"), timing, document)
    if probes := read_probes(model.package("OBS6"), grid):
        output["probes"] = probes
    flow = find_flow(simulation, grid, timing)
    tree = {
        "version": 1,
        "title": model.name,
        "time": time_keys(timing, document),
        "units": grid.unit and {"length": grid.unit},
        "flow": flow_keys(flow, dispersion, simulation.folder, document),
        "scheme": scheme,
        "materials": {"aquifer": material},
        "initial": initial_values(model.needed("IC6"), document),
        "packages": read_mixing(model.package("SSM6"), document, timing, flow),
        "fixed": listed(model, "CNC6", document, timing, flow),
        "sources": listed(model, "SRC6", document, timing, flow),
        "output": output,
    }
    document.write({key: value for key, value in tree.items() if value}, simulation.folder)
    return document
