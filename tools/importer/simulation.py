"""The name files: which transport model to import, its packages, and its flow model."""
from dataclasses import dataclass
from pathlib import Path

from .blocks import InputFile, Line, Refused

SIMULATION_BLOCKS = ("TIMING", "MODELS", "EXCHANGES", "SOLUTIONGROUP")
SOLVER_OPTIONS = ("CONTINUE", "NOCHECK", "MEMORY_PRINT_OPTION", "PROFILE_OPTION", "MAXERRORS",
                  "HPC6")
IMPORTED = ("DIS6", "DISV6", "IC6", "ADV6", "DSP6", "MST6", "IST6", "SSM6", "CNC6", "SRC6", "FMI6",
            "OBS6", "OC6")
MEANINGS = {
    "SFT6": "transport in streams", "LKT6": "transport in lakes",
    "MWT6": "transport in multi-aquifer wells", "UZT6": "transport in the unsaturated zone",
    "MVT6": "transport by the water mover", "DISU6": "a grid without layers",
    "API6": "terms that another program supplies",
    "BUY6": "flow that depends on density", "VSC6": "flow that depends on viscosity",
    "GWT6-GWT6": "transport between models", "GWF6-GWF6": "flow between models",
}


def refuse_any(entries: list[Line]) -> None:
    """Names them all at once, so that nobody removes one only to meet the next."""
    kinds = dict.fromkeys(entry.keyword for entry in entries)
    if kinds:
        raise entries[0].refuse("Seam cannot represent " + ", or ".join(
            kind.replace("6", "") + (f" ({MEANINGS[kind]})" if kind in MEANINGS else "")
            for kind in kinds))


class Model:
    def __init__(self, entry: Line) -> None:
        self.name = entry.word(2, "the model's name")
        self.file = InputFile.named(entry, 1, ("PACKAGES",))
        self.entries = self.file.rows("PACKAGES")

    def packages(self, kind: str) -> dict[str, Line]:
        """By their names, which MODFLOW makes up where they are left out."""
        entries = [entry for entry in self.entries if entry.keyword == kind]
        named = {entry.words[2] if len(entry.words) > 2 else f"{kind[:-1]}-{number}": entry
                 for number, entry in enumerate(entries, 1)}
        if len(named) < len(entries):
            raise self.file.refuse(f"two {kind} packages have the same name")
        return named

    def package(self, *kinds: str) -> Line | None:
        entries = [entry for entry in self.entries if entry.keyword in kinds]
        if len(entries) > 1:
            raise entries[1].refuse(f"a model has one {entries[1].keyword} package at most")
        return entries[0] if entries else None

    def needed(self, *kinds: str) -> Line:
        entry = self.package(*kinds)
        if not entry:
            raise self.file.refuse(f"Seam needs the model to have {' or '.join(kinds)}")
        return entry

    def grid_entry(self) -> Line:
        return self.needed("DIS6", "DISV6")


@dataclass
class Simulation:
    folder: Path
    timing: Line
    transport: Model
    flow: Model | None  # where an exchange couples the two


def read_name_file(folder: Path) -> InputFile | None:
    found = [path for path in folder.iterdir() if path.name.lower() == "mfsim.nam"]
    return InputFile(folder, found[0], SIMULATION_BLOCKS) if found else None


def find_name_file(given: Path) -> InputFile:
    """In the folder, or in its only subfolder with a transport simulation."""
    folder = given.parent if given.name.lower() == "mfsim.nam" else given
    if not folder.is_dir():
        raise Refused(f"{given} is not a folder; name the one that holds mfsim.nam")
    if file := read_name_file(folder):
        return file
    below = [file for path in sorted(folder.iterdir())
             if path.is_dir() and (file := read_name_file(path)) and file.find("MODELS", "GWT6")]
    if len(below) != 1:
        choices = ", such as " + str(below[0].path.parent) if below else ""
        raise Refused(f"{folder} has no mfsim.nam; name a transport simulation's folder{choices}")
    return below[0]


def choose_transport(file: InputFile, wanted: str | None) -> Line:
    models = file.find("MODELS", "GWT6")
    others = [row for row in file.rows("MODELS") if row.keyword not in ("GWT6", "GWF6")]
    kinds = ", ".join(dict.fromkeys(row.keyword for row in others))
    if not models and others:
        raise file.refuse(f"Seam cannot represent {kinds}; it imports a transport model, GWT6")
    if not models:
        raise file.refuse("this simulation has no transport model (GWT6). To use its flow, name "
                          "the folder as flow.modflow6 in a case")
    names = [model.word(2, "the model's name") for model in models]
    if wanted is None and (len(models) > 1 or others):
        also = f", and Seam cannot represent {kinds}" if others else ""
        raise file.refuse(f"a case holds one transport model{also}; to import one alone, add "
                          + " or ".join(f"--model {name}" for name in names))
    for model, name in zip(models, names):
        if wanted is None or name.upper() == wanted.upper():
            return model
    raise file.refuse(f"no transport model is called {wanted}; there is {', '.join(names)}")


def coupled_flow(file: InputFile, transport: Model) -> Model | None:
    exchanges = [(row, [row.word(index, "a model's name").upper() for index in (2, 3)])
                 for row in file.rows("EXCHANGES")]
    flows = [pair[0] for row, pair in exchanges
             if row.keyword == "GWF6-GWT6" and pair[1] == transport.name.upper()]
    refuse_any([row for row, pair in exchanges if row.keyword == "GWF6-GWF6" and
                set(flows) & set(pair)])
    for row in file.find("MODELS", "GWF6"):
        if row.word(2, "the model's name").upper() in flows:
            return Model(row)
    if flows:
        raise file.refuse(f"the flow model {flows[0]} is missing from the block MODELS")
    return None


def read_simulation(given: Path, wanted: str | None) -> Simulation:
    file = find_name_file(given)
    file.options(*SOLVER_OPTIONS)
    refuse_any(file.find("EXCHANGES", "GWT6-GWT6"))
    transport = Model(choose_transport(file, wanted))
    flow = coupled_flow(file, transport)
    refuse_any([entry for entry in transport.entries if entry.keyword not in IMPORTED] +
               [entry for entry in (flow.entries if flow else []) if entry.keyword in MEANINGS])
    timing = file.find("TIMING", "TDIS6")
    if not timing:
        raise file.refuse("TDIS6 is missing from the block TIMING")
    return Simulation(file.path.parent, timing[0], transport, flow)
