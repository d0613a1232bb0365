"""Imports MODFLOW 6's transport examples, and prints the table of docs/validation.md.

MF6 names MODFLOW 6's program, and MF6_EXAMPLES the folder of the models that the scripts of
MODFLOW-ORG/modflow6-examples write. MODFLOW's runs are kept in that folder. Arguments pick the
examples whose names match them.
"""
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import modflow_reference as modflow
import numpy as np
from modflow_reference import Array, difference
from runs import BUILD

SEAM = BUILD / "bin" / "seam"
ACCURACY = 0.01  # the error in time at which the two codes' times are compared

# Each simulation, with the seconds that its finest run of MODFLOW may take.
UPWIND = {
    **{f"adv-schemes/gwt_{grid}_sin2-wave_upstream": 8
       for grid in ("structured", "triangle", "voronoi")},
    "hecht-mendez-b/mf6gwt": 60,
    "keating/mf6gwt": 60,
    **{f"moc3d-p01{each}/mf6gwt": 15 for each in "abcd"},
    "moc3d-p02/mf6gwt": 15,
    "moc3d-p02tg/mf6gwt": 30,
    **{f"mt3dms-p01{each}": 15 for each in "abcd"},
    **{f"mt3dms-p02{each}/mf6gwt": 15 for each in "abcdef"},
    **{f"mt3dms-p{each}": 30 for each in ("03", "04a", "05", "06", "07", "08", "09", "10")},
    **{f"mt3dsupp{each}/mf6gwt": 15 for each in ("631", "632a", "632b", "632c")},
    "stallman": 15,
    "synthetic-valley/mf6gwt": 40,
}
TVD = dict.fromkeys(["moc3d-p01a/mf6gwt", "moc3d-p02/mf6gwt", "mt3dms-p06", "mt3dms-p07",
                     "mt3dms-p08", "mt3dms-p09", "stallman"], 10)
REFUSED = ["gwtgwt-p10", "henry-a", "mt3dsupp82/mf6gwt", "prudic2004t2/mf6gwt", "rotate",
           "saltlake", "uzt-2d-a"]


def folder_of(name: str) -> Path:
    return Path(os.environ["MF6_EXAMPLES"]).resolve() / f"ex-gwt-{name}"


def refusal(source: Path, case: Path) -> str:
    """The importer's message, or nothing when it has written the case."""
    done = subprocess.run([SEAM, "import", "modflow6", source, "-o", case], capture_output=True,
                          text=True)
    return done.stderr.strip() if done.returncode else ""


def run_seam(case: Path, source: Path, *settings: str) -> tuple[float, Array]:
    """Processor seconds, and concentrations [time][cell]."""
    times = modflow.compared_times(source)
    words = [word for setting in (*settings, f"output.times={times.tolist()}")
             for word in ("--set", setting)]
    seconds = modflow.processor_seconds([SEAM, "run", case, "-q", "-o", "out", *words], case.parent)
    return seconds, modflow.compared_values(source, case.parent / "out" / "concentration.ucn")


def compare(source: Path, case: Path, scheme: str, longest: float) -> list[str]:
    """A row of the table. `scheme` is MODFLOW's name for the advection that both codes use."""
    modflow.run_once(modflow.flow_simulation(source))
    if message := refusal(source, case):
        return [message]
    levels = modflow.refine(source, scheme, longest)
    errors, limit = modflow.errors_in_time(levels), modflow.extrapolate(levels)
    advection = "scheme.advection=" + scheme.replace("upstream", "upwind")
    seconds, values = run_seam(case, source, advection)
    apart = f"{difference(values, limit):.2%}"
    if "mirrored_dispersion" in (case.parent / "out" / "summary.json").read_text():
        _, right = run_seam(case, source, advection, "flow.mirrored_dispersion=null")
        apart += f" ({difference(right, limit):.2%})"
    loose_seconds, loose = run_seam(case, source, advection, f"time.accuracy={ACCURACY}")
    if difference(loose, values) > ACCURACY:
        loose_seconds = seconds
    enough = next((level for level, error in zip(levels, errors) if error <= ACCURACY), None)
    return [f"{np.isfinite(values[-1]).sum():,}", f"{levels[-1].steps:,}", f"{errors[-1]:.1%}",
            apart, f"{enough.seconds:.2g}" if enough else f"over {levels[-1].seconds:.2g}",
            f"{loose_seconds:.2g}", f"{seconds:.2g}"]


def main(wanted: list[str]) -> None:
    if not {"MF6", "MF6_EXAMPLES"} <= os.environ.keys():
        raise SystemExit("Skipped: set MF6 and MF6_EXAMPLES.")
    print("| Example | Cells | Finest steps | Their error | Difference | "
          "MODFLOW to 1%, s | Seam to 1%, s | Seam's default, s |\n" + "| --- " * 8 + "|")
    for scheme, examples in ("upstream", UPWIND), ("tvd", TVD), ("", dict.fromkeys(REFUSED, 0)):
        for name, longest in examples.items():
            title = name.removesuffix("/mf6gwt") + ", TVD" * (scheme == "tvd")
            if wanted and not any(re.search(pattern, title) for pattern in wanted):
                continue
            with tempfile.TemporaryDirectory() as work:
                source, case = folder_of(name), Path(work) / "case.yaml"
                cells = compare(source, case, scheme, longest) if scheme else \
                    [refusal(source, case)]
            print(f"| {title} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
