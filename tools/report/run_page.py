"""The page of a run."""
from typing import Any, Callable

import numpy as np

from . import maps, plume
from .answer import add_answer, add_curves, add_extent
from .budget import add_budget
from .layers import layer_views, wetted
from .page import Page
from .plots import label, spread
from .results import BadResults, Run, read_concentration
from .section import Section, sections
from .steps import add_convergence, add_steps, add_subdomains

UNFINISHED = {
    "running": "This run has not finished: it is still going, or it was killed.",
    "interrupted": "This run was interrupted.",
    "diverged": "This run did not converge.",
}
MOST_FRAMES = 40  # of the slider, and half as many in 3D
MOST_FRAME_VALUES = 5e7


def add_warnings(page: Page, run: Run) -> None:
    summary = run.summary
    if summary["status"] != "finished":
        page.warning(UNFINISHED.get(summary["status"], "This run failed.") + " The page shows it "
                     f"up to time {run.time_text(summary['time'])}, of "
                     f"{run.time_text(summary['end'])}.\n{summary.get('message', '')}".rstrip())
    for text in summary.get("warnings", []):
        page.warning(f"Warning: {text}")


def add_facts(page: Page, run: Run) -> None:
    summary = run.summary
    facts: dict[str, Any] = {"Status": summary["status"], "Time": run.time_text(summary["time"])}
    if summary.get("start"):
        facts["Counted from"] = summary["start"]
    if "subdomains" in summary:
        facts["Method"] = summary["method"]
        facts["Cells"] = sum(each["cells"] for each in summary["subdomains"])
        facts["Windows"] = summary["windows"]
    if summary["sweeps"]:
        facts["Sweeps a window"] = f"{np.mean(summary['sweeps']):.3g}"
        facts["Mass error"] = f"{summary['mass']['error']:.1e}"
        facts["Ran for"] = f"{summary['seconds']:.{2 if summary['seconds'] < 10 else 0}f} s"
    if summary["restarts"]:
        facts["Restarts"] = summary["restarts"]
    page.heading("Run")
    page.facts(facts)


def negative_text(run: Run, fields: dict[float, plume.Field]) -> str:
    lowest = {time: min(each.min() for each in field) for time, field in fields.items()}
    high = max(each.max() for field in fields.values() for each in field)
    time = min(lowest, key=lambda each: lowest[each])
    if not lowest[time] < -10.0**-maps.DECADES * max(high, 0):
        return ""
    share = f", which is {-100 * lowest[time] / high:.2g}% of the highest" if high > 0 else ""
    return (f"Some values are negative. The lowest is "
            f"{run.amount(lowest[time], 'concentration')} at time {run.time_text(time)}{share}.")


def add_concentration(page: Page, run: Run, views: list[Section], site: maps.Site,
                      fields: dict[float, plume.Field]) -> None:
    flat = len(views) == 1
    films = [plume.Film(view, list(fields.values()), site, flat) for view in views]
    page.slider({run.time_text(time): [film.frame(field) for film in films]
                 for time, field in fields.items()},
                films[0].caption() + maps.STRETCHED * any(film.stretched for film in films))
    # A clean start is not worth a picture.
    times = [time for time, field in fields.items() if time > 0 or any(map(np.any, field))]
    shown = {f"t = {run.time_text(time)}": fields[time]
             for time in spread(times or list(fields), 6 if flat else 4)}
    for view in views:
        page.figure(*plume.snapshots(view, shown, site))


def add_maps(page: Page, run: Run) -> None:
    files = run.snapshots()
    if not files:
        return
    summary = run.summary
    meshes = [run.mesh(part, path) for part, path in files[min(files)].items()]
    most = min(MOST_FRAMES // (summary["dimension"] - 1),
               max(4, int(MOST_FRAME_VALUES / sum(len(mesh.cells) for mesh in meshes))))
    fields = {time: [read_concentration(path) for path in files[time].values()]
              for time in spread(sorted(files), most)}
    if shape := summary.get("grid"):
        meshes = [wetted(mesh, (files[time][part] for time in fields))
                  for part, mesh in zip(files[min(files)], meshes)]
    views = layer_views(meshes, list(fields.values()), shape) if shape else \
        sections(meshes, list(fields.values()))
    site = maps.Site(summary["probe_points"], summary.get("wells", []), summary["materials"],
                     label(run.unit("length")), run.axis("concentration"), run.limit)
    page.heading("Concentration")
    if text := negative_text(run, fields):
        page.paragraph(text)
    add_concentration(page, run, views, site, fields)
    if len(fields) < len(files):
        page.note(f"The slider has {len(fields)} of the {len(files)} output times. ParaView shows "
                  "them all from fields.pvd.")
    page.heading("Domain")
    for view in views:
        page.figure(*maps.domain(view, site))
    flows = [drawn for view in views if (drawn := maps.flow(view, site))]
    if flows:
        page.heading("Flow")
    for flow in flows:
        page.figure(*flow)


def build(run: Run) -> Page:
    names = run.summary["title"], run.summary.get("solute")
    page = Page(": ".join(filter(None, names)) or run.folder.resolve().name)
    add_warnings(page, run)
    parts: list[Callable[[Page, Run], None]] = [
        add_answer, add_extent, add_curves, add_maps, add_budget, add_facts, add_steps,
        add_convergence, add_subdomains]
    for add in parts if "subdomains" in run.summary else [add_facts]:
        try:
            add(page, run)
        except BadResults as error:
            page.warning(f"A part is left out: {error}")
    return page
