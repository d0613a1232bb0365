"""Finds the flow model's output, and checks that it is the flow that the transport model uses."""
from dataclasses import dataclass, field
from pathlib import Path
from typing import Iterator

import numpy as np

from .arrays import Array
from .binary import Record, SavedStep, read_budget, read_grid_file
from .blocks import InputFile, Line, Refused
from .grid import Grid
from .simulation import Model, Simulation
from .timing import Timing

SAME = 1e-6  # relative; two models' input may be rounded to seven digits differently
# A transient that has decayed to this by the end of a period has a time constant of a twentieth of
# the period at most.
SETTLED = 1e-9
RUN_FIRST = "; run the flow model with MODFLOW 6 first"
SAVE_ALL = "give the flow model's output control SAVE BUDGET ALL and SAVE HEAD ALL, and run it"
SERIES_OPTIONS = ("TS6", "TAS6", "TVK6", "TVS6")


@dataclass
class Flow:
    files: dict[str, Path]  # by their keys under flow.modflow6
    saved: dict[int, list[SavedStep]]
    confined: bool
    periods: list[float] | None = None  # their lengths, where transport does not keep them
    notes: list[str] = field(default_factory=list)

    def boundaries(self, package: str, period: int) -> Iterator[Record]:
        """A package's records in a period of the transport model."""
        for step in self.saved[min(period, max(self.saved))]:
            yield from step.boundaries(package)


def difference(grid: Grid, items: dict[str, Array]) -> str | None:
    """The first item in which a binary grid file differs from the transport model's grid."""
    for name, ours in grid.geometry.items():
        theirs = items.get(name, np.empty(0))
        if len(theirs) != len(ours):
            return "its type or dimensions"
        if name == "IDOMAIN":
            ours, theirs = np.sign(ours), np.sign(theirs)
        elif name in ("TOP", "BOTM"):  # what inactive cells hold is of no account
            used = grid.active[:len(ours)]
            ours, theirs = ours[used], theirs[used]
        if not np.allclose(ours, theirs, rtol=0, atol=SAME * np.abs(theirs).max(initial=0)):
            return name
    return None


def grid_file_of(model: Model) -> Path | None:
    entry = model.grid_entry()
    options = {line.keyword: line for line in InputFile.named(entry, 1, None).rows("OPTIONS")}
    if "NOGRB" in options:
        return None
    return options["GRB6"].place(2) if "GRB6" in options else Path(f"{entry.file(1)}.grb")


def find_grid_file(budget: Path, transport: Model) -> Path:
    """FMI need not name it, so it is looked for beside the budget, and one folder up."""
    own = grid_file_of(transport)
    for folder in budget.parent, budget.parent / "..":
        found = [path for path in sorted(folder.iterdir()) if path.suffix.lower() == ".grb" and
                 not (own and own.resolve() == path.resolve())]
        found = [path for path in found if path.name.startswith(budget.stem + ".")] or found
        if len(found) > 1:
            raise Refused(f"{folder} has several binary grid files; name the flow model's with "
                          "GWFGRID FILEIN in the FMI package")
        if found:
            return found[0]
    raise Refused(f"there is no binary grid file (.grb) beside {budget}. Remove NOGRB from the "
                  "flow model and run it, or name the file with GWFGRID FILEIN in the FMI package")


def files_named_by(interface: InputFile | None, transport: Model) -> dict[str, Path]:
    keys = {"GWFGRID": "grid", "GWFBUDGET": "budget", "GWFHEAD": "heads"}
    files = {}
    for row in interface.rows("PACKAGEDATA") if interface else []:
        if row.keyword not in keys:
            raise row.refuse(f"Seam cannot represent the flows of {row.keyword}, which are for a "
                             "mover or an advanced transport package")
        files[keys[row.keyword]] = row.file(2, RUN_FIRST)
    if "budget" not in files:
        raise transport.file.refuse("Seam needs a flow model: a GWF6-GWT6 exchange, or an FMI "
                                    "package with GWFBUDGET")
    return {"grid": files.get("grid") or find_grid_file(files["budget"], transport), **files}


def files_written_by(model: Model) -> dict[str, Path]:
    entry = model.package("OC6")
    outputs = {line.keyword: line for line in InputFile.named(entry, 1, None).rows("OPTIONS")
               if line.has("FILEOUT")} if entry else {}
    if "BUDGET" not in outputs:
        raise model.file.refuse("the flow model saves no budget. Add SAVE_FLOWS here and BUDGET "
                                f"FILEOUT to its output control; {SAVE_ALL}")
    budget, grid = outputs["BUDGET"].file(2, RUN_FIRST), grid_file_of(model)
    if not grid or not grid.is_file():
        raise model.grid_entry().refuse("the flow model has no binary grid file; remove NOGRB if "
                                        "it is given, and run it")
    heads = {"heads": outputs["HEAD"].file(2, RUN_FIRST)} if "HEAD" in outputs else {}
    return {"grid": grid, "budget": budget, **heads}


def follows_series(model: Model) -> bool:
    """Whether any of a flow model's input can change within a stress period."""
    return any(line.keyword in SERIES_OPTIONS for entry in model.entries
               for line in InputFile.named(entry, 1, None).rows("OPTIONS"))


def check_thickness(model: Model, flow: Flow) -> None:
    """With THICKSTRT, only the saved saturation tells how thick a confined cell is."""
    entry = model.package("NPF6")
    found = InputFile.named(entry, 1, None).find("OPTIONS", "THICKSTRT") if entry else []
    if found and not any(record.term == "DATA-SAT" for record in flow.saved[0][0].records):
        raise found[0].refuse("with THICKSTRT, Seam needs the cells' saturation; add "
                              "SAVE_SATURATION to these options, and run the flow model again")


def stored_share(step: SavedStep) -> float:
    """Of the water that enters and leaves the aquifer, the part that storage gives or takes."""
    sizes = [(record.term, np.abs(record.rows()["flow"]).sum()) for record in step.records
             if not record.term.startswith(("FLOW-JA", "DATA-"))]
    stored = sum(size for term, size in sizes if term.startswith(("STO-", "CSUB-")))
    return stored / sum(size for _, size in sizes) if stored else 0


def check_saved_steps(flow: Flow, needed: int, model: Model | None) -> None:
    """A step may stand for those that were not saved only where the flow is steady."""
    budget = flow.files["budget"]
    if not flow.saved:
        raise Refused(f"{budget} is empty. Add SAVE_FLOWS to the flow model's name file, and "
                      f"{SAVE_ALL}")
    with_gaps = {}
    for period in range(needed):
        steps = flow.saved.get(period)
        if not steps:
            raise Refused(f"{budget} has no flow for stress period {period + 1}; {SAVE_ALL}")
        if steps[-1].step != len(steps):
            with_gaps[period] = steps
    series = bool(with_gaps and model and follows_series(model))
    shares = {period: max(map(stored_share, steps)) for period, steps in with_gaps.items()}
    for period, share in shares.items():
        if series or share > SETTLED:
            raise Refused(f"{budget} lacks time steps of stress period {period + 1}, in which the "
                          f"flow changes; {SAVE_ALL}")
    if any(shares.values()):
        flow.notes.append("The flow is transient, and was saved only once it had settled. It is "
                          "taken as settled all through each period; SAVE BUDGET ALL avoids that.")


def fit_periods(flow: Flow, timing: Timing, coupled: bool) -> None:
    """Through FMI, MODFLOW pairs periods and steps by their numbers, whatever their lengths."""
    budget = flow.files["budget"]
    lengths = [steps[-1].elapsed for steps in flow.saved.values()]
    wanted = [period.length for period in timing.periods[:len(lengths)]]
    if len(lengths) < len(timing.periods) and len(flow.saved[max(flow.saved)]) > 1:
        raise Refused(f"{budget} ends with stress period {len(lengths)}, and the transport model "
                      f"has {len(timing.periods)}")
    for index, (period, steps) in enumerate(zip(timing.periods, flow.saved.values())):
        if coupled and abs(steps[-1].elapsed - period.length) > SAME * period.length:
            raise Refused(f"{budget} has no flow for the end of stress period {index + 1}; "
                          f"{SAVE_ALL}")
        shares = [step.elapsed / (steps[-1].elapsed or 1) for step in steps]
        if not coupled and len(steps) == period.steps > 1 and \
                not np.allclose(shares, period.shares(), rtol=0, atol=SAME):
            raise Refused(f"the steps of stress period {index + 1} grow differently in {budget} "
                          "and in the transport model; give both the same TSMULT")
    steady = len(lengths) == 1 and len(flow.saved[0]) == 1
    if not steady and not np.allclose(wanted, lengths[:len(wanted)], rtol=SAME**2, atol=0):
        flow.periods = wanted + lengths[len(wanted):]


def read_interface(entry: Line | None) -> InputFile | None:
    """Seam always keeps a uniform concentration uniform, as FLOW_IMBALANCE_CORRECTION does."""
    if not entry:
        return None
    interface = InputFile.named(entry, 1, ("PACKAGEDATA",))
    interface.options("FLOW_IMBALANCE_CORRECTION")
    return interface


def find_flow(simulation: Simulation, grid: Grid, timing: Timing) -> Flow:
    model = simulation.flow
    interface = read_interface(simulation.transport.package("FMI6"))
    files = files_written_by(model) if model else files_named_by(interface, simulation.transport)
    items = read_grid_file(files["grid"])
    if item := difference(grid, items):
        raise grid.file.refuse(f"the grid differs from the flow model's, {files['grid']}, in "
                               f"{item}; Seam needs the same cells in both")
    flow = Flow(files, read_budget(files["budget"]), not np.any(items.get("ICELLTYPE", 1)))
    check_saved_steps(flow, len(timing.periods) if model else max(flow.saved, default=0) + 1, model)
    if model:
        check_thickness(model, flow)
    for term in {record.term for steps in flow.saved.values() for record in steps[0].records}:
        if term.endswith("-TO-MVR"):
            raise Refused(f"{files['budget']} has the flows {term}: Seam cannot represent the "
                          "solute that the water mover carries (MVR and MVT)")
    fit_periods(flow, timing, coupled=model is not None)
    return flow
