"""The page of a run with several species: their releases, curves and budgets side by side."""
from typing import Callable

import numpy as np

from .answer import add_outlet_peaks, add_probe_peaks, probe_curves, rounded
from .budget import Budget, read_budget
from .page import Cell, Page
from .plots import charts, label, legend, log_scale, log_ticks, positive
from .results import Array, BadResults, Run
from .run_page import add_warnings

DECADES = 12  # below the highest curve of a chart
MOST_INTERFACES = 6

Curves = dict[str, tuple[Array, Array]]  # times and values, by species


def draw(page: Page, run: Run, panels: dict[str, Curves], quantity: str, caption: str) -> None:
    """Each panel on logarithmic axes, two to a row. Every species keeps its colour."""
    titles = list(panels)
    for first in range(0, len(titles), 2):
        figure, row = charts(len(titles[first:first + 2]))
        for axes, title in zip(row, titles[first:]):
            for name, (time, values) in panels[title].items():
                axes.plot(time, positive(values), label=label(name))
            axes.set(title=label(title), xlabel=run.axis("time"))
            log_scale(axes, DECADES)
            seen = np.concatenate([time[(time > 0) & (values > axes.get_ylim()[0])]
                                   for time, values in panels[title].values()])
            if axes.get_yscale() == "log" and len(seen) > 0:
                end = run.summary["time"]
                axes.set(xscale="log", xlim=(np.clip(seen.min(), 1e-7 * end, end / 10), end))
                log_ticks(axes.xaxis)
        row[0].set_ylabel(quantity)
        legend(row[0])
        page.figure(figure, caption)


def budgets_of(species: dict[str, Run]) -> dict[str, Budget]:
    return {name: budget for name, run in species.items() if (budget := read_budget(run))}


def middles(time: Array) -> Array:
    return (time[:-1] + time[1:]) / 2


def crossings(budgets: dict[str, Budget]) -> dict[str, Curves]:
    """The main interfaces, each in the direction that most has gone."""
    net = {heading: sum(each.crossed[heading][-1] for each in budgets.values())
           for heading in next(iter(budgets.values())).crossed}
    panels = {}
    for heading in sorted(net, key=lambda each: -abs(net[each]))[:MOST_INTERFACES]:
        sign = 1 if net[heading] >= 0 else -1
        panels[" → ".join(heading.split(" -> ")[::sign])] = {
            name: (middles(each.time), sign * np.diff(each.crossed[heading]) / np.diff(each.time))
            for name, each in budgets.items()}
    return panels


def add_releases(page: Page, run: Run, species: dict[str, Run]) -> None:
    budgets = budgets_of(species)
    if not budgets:
        return
    outlets = dict.fromkeys(name for each in budgets.values() for name in each.outlets())
    panels = crossings(budgets) | {
        f"Out by {outlet}": {name: (middles(each.spans), -each.rates[outlet])
                             for name, each in budgets.items()} for outlet in outlets}
    if panels:
        page.heading("Release")
        draw(page, run, panels, run.axis("rate", "release rate"),
             "Release rates. Across an interface they are means between output times and window "
             "ends. A flow the other way is not shown.")


def add_breakthrough(page: Page, run: Run, species: dict[str, Run]) -> None:
    curves = {name: probe_curves(each) for name, each in species.items()}
    if run.summary["probe_points"]:
        page.heading("Breakthrough curves")
        draw(page, run, {probe: {name: (time, values[probe])
                                 for name, (time, values) in curves.items()}
                         for probe in run.summary["probe_points"]},
             run.axis("concentration"), "Concentration at each probe.")


def add_inventory(page: Page, run: Run, species: dict[str, Run]) -> None:
    page.heading("Mass budget")
    stored = {name: (each.time, each.storage) for name, each in budgets_of(species).items()}
    draw(page, run, {"In the domain": stored}, run.axis("mass"),
         "Dissolved, sorbed, precipitated and immobile.")
    masses = {name: each.summary["mass"] for name, each in species.items()}
    terms = dict.fromkeys(term for each in masses.values()
                          for term, value in each["terms"].items() if value)
    rows: list[list[Cell]] = [
        ["stored at the start", *(each["initial"] for each in masses.values())],
        *([f"+ {term}", *(each["terms"].get(term) for each in masses.values())] for term in terms),
        ["stored at the end", *(each["final"] for each in masses.values())],
        ["relative error", *(rounded(each["error"]) for each in masses.values())]]
    page.table([run.named("Mass", "mass"), *masses], rows)


def add_peaks(page: Page, run: Run, species: dict[str, Run]) -> None:
    for name, each in species.items():
        page.heading(name)
        add_probe_peaks(page, each)
        add_outlet_peaks(page, each)
        page.note(f"For its maps and steps: seam report {run.folder / 'species' / name}")


def build(run: Run, species: dict[str, Run]) -> Page:
    page = Page(run.summary["title"] or run.folder.resolve().name)
    add_warnings(page, run)
    parts: list[Callable[[Page, Run, dict[str, Run]], None]] = [
        add_releases, add_breakthrough, add_inventory, add_peaks]
    for add in parts if run.summary["sweeps"] else []:
        try:
            add(page, run, species)
        except BadResults as error:
            page.warning(f"A part is left out: {error}")
    return page
