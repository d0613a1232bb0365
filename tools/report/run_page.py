"""The page of a run."""
from typing import Any, Callable

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.ticker import MaxNLocator

from . import maps
from .page import Page
from .plots import (COLOURS, MOST_IN_LEGEND, charts, colour_bar, label, legend, log_scale,
                    log_ticks, positive, spread)
from .results import BadResults, Run, read_concentration
from .section import sections

UNFINISHED = {
    "running": "This run has not finished: it is still going, or it was killed.",
    "interrupted": "This run was interrupted.",
    "diverged": "This run did not converge.",
}


def time_axis(run: Run) -> str:
    unit = run.summary["unit"]
    return f"time ({label(unit)})" if unit else "time"


def add_overview(page: Page, run: Run) -> None:
    summary = run.summary
    if summary["status"] != "finished":
        page.warning(UNFINISHED.get(summary["status"], "This run failed.") + " The page shows it "
                     f"up to time {run.time_text(summary['time'])}, of "
                     f"{run.time_text(summary['end'])}.\n{summary.get('message', '')}".rstrip())
    facts: dict[str, Any] = {"Status": summary["status"], "Time": run.time_text(summary["time"])}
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
    page.facts(facts)


def add_maps(page: Page, run: Run) -> None:
    files = run.snapshots()
    if not files:
        return
    summary = run.summary
    times = spread(sorted(files), 6 if summary["dimension"] == 2 else 4)
    meshes = [run.mesh(part, path) for part, path in files[times[0]].items()]
    fields = {f"t = {run.time_text(time)}": [read_concentration(path)
                                             for path in files[time].values()] for time in times}
    # A clean start is not worth a picture.
    if len(fields) > 1 and not any(part.any() for part in next(iter(fields.values()))):
        del fields[next(iter(fields))]
    views = sections(meshes, list(fields.values()))

    page.heading("Domain")
    for view in views:
        page.figure(*maps.domain(view, summary["materials"], summary["probe_points"]))
    flows = [drawn for drawn in map(maps.flow, views) if drawn]
    if flows:
        page.heading("Flow")
    for flow in flows:
        page.figure(*flow)
    page.heading("Concentration")
    if len(times) < len(files):
        page.paragraph(f"These are {len(fields)} of the {len(files)} snapshots. ParaView shows "
                       "them all from fields.pvd.")
    for logarithmic in False, True:
        for view in views:
            if drawn := maps.snapshots(view, fields, logarithmic):
                page.figure(*drawn)


def add_probes(page: Page, run: Run) -> None:
    points = run.summary["probe_points"]
    table = run.table("probes.csv", ["time", *points])
    if not points or table.size == 0:
        return
    time, *curves = table
    figure, (linear, logarithmic) = charts(2)
    for name, curve in zip(points, curves):
        linear.plot(time, curve, label=label(name))
        logarithmic.plot(time, positive(curve))
    linear.set(xlabel=time_axis(run), ylabel="concentration")
    logarithmic.set(xlabel=time_axis(run))
    log_scale(logarithmic, maps.DECADES)
    if len(time) > 1000 and logarithmic.get_yscale() == "log":
        logarithmic.set(xscale="log", xlim=(time[1], time[-1]))
        log_ticks(logarithmic.xaxis)
    legend(linear)
    page.heading("Breakthrough curves")
    page.figure(figure, "Concentration at each probe, on linear and logarithmic scales.")
    page.table(["Probe", "At", "Peak", "Time of the peak", "Last value"],
               ([name, ", ".join(f"{x:g}" for x in point), curve.max(), time[curve.argmax()],
                 curve[-1]] for (name, point), curve in zip(points.items(), curves)))


def add_budget(page: Page, run: Run) -> None:
    terms = list(run.summary["mass"]["terms"])
    interfaces = [f"{each['from']} -> {each['to']}" for each in run.summary["interfaces"]]
    table = run.table("budget.csv", ["time", "storage", *terms, *interfaces, "returned",
                                     "outstanding", "error"])
    if table.size == 0 or not run.summary["sweeps"]:
        return
    time, storage, *columns, returned, outstanding, error = table
    entered, crossed = columns[:len(terms)], columns[len(columns) - len(interfaces):]
    figure, row = charts(3 if interfaces else 2)
    dots = {"marker": "o", "markersize": 3} if len(time) < 30 else {}
    row[0].plot(time, storage - storage[0], label="change in storage", linewidth=3.5, **dots)
    for name, column in zip(terms, entered):
        if column.any():
            row[0].plot(time, column, label=label(name), **dots)
    row[0].set_title("Gained since the start")
    least = 1e-6 * np.abs(storage).max()  # so that round-off does not fill the chart
    if np.abs(row[0].get_ylim()).max() < least:
        row[0].set_ylim(-least, least)
    largest = sorted(zip(interfaces, crossed), key=lambda each: -np.abs(each[1]).max())
    for name, column in largest[:6]:
        row[1].plot(time, column, label=label(name.replace(" -> ", " → ")), **dots)
        row[1].set_title("Across " + ("interfaces" if len(largest) <= 6 else "6 main interfaces"))
    for name, column in ("returned", returned), ("outstanding", outstanding), ("error", error):
        if column.any():
            row[-1].plot(time, positive(np.abs(column)), ".", markersize=6 if dots else 2,
                         label=name)
    row[-1].set(title="Size of the imbalance", xlim=row[0].get_xlim())
    log_scale(row[-1], 24)
    row[0].set_ylabel("mass")
    for axes in row:
        axes.set_xlabel(time_axis(run))
        legend(axes)
    page.heading("Mass budget")
    page.figure(figure, "Imbalance at an interface is returned to the cells beside it. Mass that "
                "is between subdomains is outstanding.")
    page.table(["Entry", "Mass"], [
        ["stored at the start", storage[0]],
        *([f"+ {name}", column[-1]] for name, column in zip(terms, entered) if column.any()),
        [f"stored at time {run.time_text(time[-1])}", storage[-1]],
        ["outstanding", outstanding[-1]], ["error", error[-1]],
        ["returned", returned[-1]]])


def add_convergence(page: Page, run: Run) -> None:
    table = run.table("convergence.csv", ["window", "time", "sweep", "residual"])
    sweeps = run.summary["sweeps"]
    if table.size == 0 or not run.summary["interfaces"]:
        return
    window, _, sweep, residual = table
    figure, (counts, history) = charts(2, gap=1.0)
    scale = ScalarMappable(Normalize(1, max(2, window.max())), "viridis")
    for number in spread(np.unique(window).tolist(), 40):
        history.plot(sweep[window == number], positive(residual[window == number]), ".-",
                     color=scale.to_rgba(number), linewidth=1, markersize=4)
    history.axhline(run.summary["tolerance"], color=COLOURS[1], linestyle="--", linewidth=1,
                    label="tolerance")
    history.set(xlabel="sweep", ylabel="relative residual")
    log_scale(history)
    legend(history)
    if window.max() > 1:
        colour_bar(history, scale, "window", ticks=MaxNLocator(integer=True))
    if len(sweeps) <= 60:
        counts.bar(np.arange(len(sweeps)) + 1, sweeps, color=COLOURS[0])
    else:
        counts.stairs(sweeps, np.arange(len(sweeps) + 1) + 0.5, fill=True, color=COLOURS[0])
    counts.set(xlabel="window", ylabel="sweeps", xlim=(0, len(sweeps) + 1))
    for axis in history.xaxis, counts.xaxis, counts.yaxis:
        axis.set_major_locator(MaxNLocator(integer=True))
    page.heading("Convergence")
    page.figure(figure, "The sweeps that each window took, and the residual after each.")


def add_subdomains(page: Page, run: Run) -> None:
    subdomains = run.summary["subdomains"]
    page.heading("Subdomains")
    busiest = sorted(subdomains, key=lambda each: -each["seconds"])[:2 * MOST_IN_LEGEND]
    if run.summary["sweeps"]:
        figure, (axes,) = charts(1, 0.2 + 0.24 * len(busiest), left=4.0)
        axes.barh(range(len(busiest)), [each["seconds"] for each in busiest], color=COLOURS[0],
                  tick_label=[label(each["name"]) for each in busiest])
        axes.set_xlabel("seconds")
        axes.invert_yaxis()
        axes.grid(False, axis="y")
        which = "each subdomain" if len(busiest) == len(subdomains) else "the busiest subdomains"
        page.figure(figure, f"Time that {which} spent solving.")
    page.table(["Subdomain", "Cells", "Steps", "Sub-steps", "Courant", "Péclet", "Seconds",
                "Solver"],
               ([each["name"], each["cells"], each["steps"], each["substeps"] or None,
                 *(float(f"{each[key]:.3g}") if each[key] else None
                   for key in ("courant", "peclet", "seconds")), each["solver"]]
                for each in subdomains))


def build(run: Run) -> Page:
    page = Page(run.summary["title"] or run.folder.resolve().name)
    add_overview(page, run)
    parts: list[Callable[[Page, Run], None]] = [
        add_maps, add_probes, add_budget, add_convergence, add_subdomains]
    for add in parts if "subdomains" in run.summary else []:
        try:
            add(page, run)
        except BadResults as error:
            page.warning(f"A part is left out: {error}")
    return page
