"""The mass budget: what has entered and left, and how fast."""
from dataclasses import dataclass
from typing import Any, Optional

import numpy as np

from .page import Page
from .plots import Axes, charts, label, legend, log_scale, positive
from .results import Array, Run

FEWEST_JOINED = 12  # rows; a line through fewer would pass for the curve
NO_OUTLETS = ("decay", "ingrowth", "sources", "stored water")
ROUND_OFF = 1e-13  # of a term's largest entry


@dataclass
class Budget:
    """Each array is [row] and counts from time 0, but for the last two."""
    time: Array
    storage: Array
    terms: dict[str, Array]  # those that are not all zero
    crossed: dict[str, Array]
    closing: dict[str, Array]
    spans: Array  # [span + 1] the times between which the rates are means
    rates: dict[str, Array]  # [span] of each term, positive inward

    def outlets(self) -> list[str]:
        return [name for name, column in self.terms.items() if name not in NO_OUTLETS
                and np.diff(column).min() < -ROUND_OFF * np.abs(column).max()]


def read_rates(run: Run, time: Array, totals: dict[str, Array]) -> tuple[Array, dict[str, Array]]:
    """In each step, or between the budget's rows where the run has no finer record."""
    if (run.folder / "rates.csv").is_file():
        table = run.table("rates.csv", ["time", *totals, *(
            f"{name} concentration" for name in totals if run.pumped(name))])
        if table.size > 0:
            return np.append(0, table[0]), dict(zip(totals, table[1:]))
    return time, {name: np.diff(column) / np.diff(time) for name, column in totals.items()}


def read_budget(run: Run) -> Optional[Budget]:
    terms = list(run.summary["mass"]["terms"])
    interfaces = [f"{each['from']} -> {each['to']}" for each in run.summary["interfaces"]]
    closing = ["returned", "outstanding", "error"]
    table = run.table("budget.csv", ["time", "storage", *terms, *interfaces, *closing])
    if table.size == 0 or table.shape[1] < 2:
        return None
    time, storage, *columns = table
    return Budget(time, storage, {name: each for name, each in zip(terms, columns) if each.any()},
                  dict(zip(interfaces, columns[len(terms):])), dict(zip(closing, columns[-3:])),
                  *read_rates(run, time, dict(zip(terms, columns))))


def draw_totals(budget: Budget, row: list[Axes]) -> None:
    time, storage = budget.time, budget.storage
    style: dict[str, Any] = {}
    if len(time) < FEWEST_JOINED:
        style = {"marker": "o", "linestyle": "none", "markersize": 4}
    row[0].plot(time, storage - storage[0], label="change in storage", color="#b8c0ca",
                linewidth=4, **{**style, "markersize": 8})
    for name, column in budget.terms.items():
        row[0].plot(time, column, label=label(name), **style)
    row[0].set_title("Gained since the start")
    least = 1e-6 * np.abs(storage).max()  # so that round-off does not fill the chart
    if np.abs(row[0].get_ylim()).max() < least:
        row[0].set_ylim(-least, least)
    largest = sorted(budget.crossed.items(), key=lambda each: -np.abs(each[1]).max())
    for name, column in largest[:6]:
        row[1].plot(time, column, label=label(name.replace(" -> ", " → ")), **style)
        row[1].set_title("Across " + ("interfaces" if len(largest) <= 6 else "6 main interfaces"))
    for name, column in budget.closing.items():
        if column.any():
            row[-1].plot(time, positive(np.abs(column)), ".", label=name,
                         markersize=6 if len(time) < 30 else 2)
    row[-1].set(title="Size of the imbalance", xlim=row[0].get_xlim())
    log_scale(row[-1], 24)


def add_rates(page: Page, run: Run, budget: Budget) -> None:
    figure, (linear, logarithmic) = charts(2, 2.6)
    for name in budget.terms:
        held = np.append(budget.rates[name][0], budget.rates[name])
        linear.step(budget.spans, held, label=label(name))
        logarithmic.step(budget.spans, positive(np.abs(held)))
    linear.set(xlabel=run.axis("time"), ylabel=run.axis("rate", "mass rate"), title="Inward")
    logarithmic.set(xlabel=run.axis("time"), title="Size")
    log_scale(logarithmic, 12)
    legend(linear)
    page.figure(figure, "Mass rates, as means over each automatic step, or else over each window.")


def add_budget(page: Page, run: Run) -> None:
    budget = read_budget(run)
    if budget is None:
        return
    page.heading("Mass budget")
    if budget.terms:
        add_rates(page, run, budget)
    figure, row = charts(3 if budget.crossed else 2)
    draw_totals(budget, row)
    row[0].set_ylabel(run.axis("mass"))
    for axes in row:
        axes.set_xlabel(run.axis("time"))
        legend(axes)
    page.figure(figure, "Imbalance at an interface is returned to the cells beside it. Mass that "
                "is between subdomains is outstanding.")
    page.table(["Entry", run.named("Mass", "mass")], [
        ["stored at the start", budget.storage[0]],
        *([f"+ {name}", column[-1]] for name, column in budget.terms.items()),
        [f"stored at time {run.time_text(budget.time[-1])}", budget.storage[-1]],
        *([name, budget.closing[name][-1]] for name in ("outstanding", "error", "returned"))])
