"""How a run was solved: its steps and their error, its sweeps, and its subdomains."""
from typing import Any

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.ticker import MaxNLocator

from .answer import error_text
from .page import Cell, Page
from .plots import (COLOURS, MOST_IN_LEGEND, charts, colour_bar, label, legend, log_scale,
                    log_ticks, positive, spread)
from .results import Run


def scheme_text(subdomain: dict[str, Any]) -> Cell:
    schemes = subdomain.get("schemes")
    if not schemes:
        return "equal steps" if schemes is None else None
    if len(schemes) == 1:
        return str(next(iter(schemes)))
    return "; ".join(f"{steps:,} {name}" for name, steps in schemes.items())


def add_step_history(page: Page, run: Run) -> None:
    names = [each["name"] for each in run.summary["subdomains"] if "error" in each]
    table = run.table("steps.csv", ["time", *(f"{name} {column}" for name in names
                                              for column in ("steps", "error"))])
    if table.size == 0:
        return
    time = table[0]
    starts = np.append(0, time[:-1])
    figure, (lengths, errors) = charts(2)
    for name, steps, error in zip(names, table[1::2], table[2::2]):
        length = (time - starts) / steps
        lengths.step(np.append(length[0], time), np.append(length[0], length), label=label(name))
        errors.plot(time, positive(error), marker=".", markersize=4, linewidth=1)
    errors.axhline(run.summary["accuracy"]["target"], color=COLOURS[-1], linestyle="-.",
                   linewidth=0.9, label="time.accuracy")
    lengths.set_ylabel(run.axis("time", "mean step in the window"))
    errors.set_ylabel("estimated relative error")
    for axes in lengths, errors:
        axes.set_xlabel(run.axis("time"))
        if time[0] < 1e-2 * time[-1]:
            axes.set_xscale("log")
            log_ticks(axes.xaxis)
        log_scale(axes, np.inf if axes is lengths else 6)
        legend(axes)
    page.figure(figure, "The steps that each subdomain took, and its estimated error at the end "
                "of each window.")


def add_steps(page: Page, run: Run) -> None:
    accuracy = run.summary.get("accuracy")
    page.heading("Steps")
    if accuracy:
        page.facts({"Accuracy asked for": error_text(accuracy["target"]),
                    "Estimated error in time": error_text(accuracy["error"])})
    page.table(["Subdomain", "Steps", "Scheme", "Estimated error"],
               ([each["name"], each["steps"], scheme_text(each), error_text(each.get("error"))]
                for each in run.summary["subdomains"]))
    if accuracy:
        add_step_history(page, run)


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
    page.table(["Subdomain", "Cells", "Sub-steps", "Courant", "Péclet", "Seconds", "Solver"],
               ([each["name"], each["cells"], each["substeps"] or None,
                 *(float(f"{each[key]:.3g}") if each[key] else None
                   for key in ("courant", "peclet", "seconds")), each["solver"]]
                for each in subdomains))
