"""The pages of the studies, from study.json."""
from typing import Any

import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.ticker import MaxNLocator

from .page import Page
from .plots import COLOURS, charts, colour_bar, label, legend, log_scale, log_ticks, positive
from .results import BadResults

Study = dict[str, Any]

QUANTITIES = {"c": "concentration c", "flux": "diffusive flux r"}


def measured(values: Any) -> bool:
    return not np.isnan(positive(values)).all()


def add_iterations(page: Page, study: Study) -> None:
    curve = study["curve"]
    page.facts({"Study": "error against sweeps", "Method": study["method"],
                "Sweeps to cut the error in c by 1e-6": study["sweeps"] or "not reached",
                "And in r": study["flux_sweeps"]})
    figure, (axes,) = charts(1, 3.8)
    for key, name in QUANTITIES.items():
        if measured(errors := [point[key] for point in curve]):
            axes.plot([point["sweeps"] for point in curve], positive(errors), "o-", markersize=4,
                      label=name)
    axes.axhline(1e-6, color="#8892a0", linestyle="--", linewidth=1)
    axes.set(xlabel="sweeps", ylabel="error, relative to the first")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    log_scale(axes)
    legend(axes)
    page.figure(figure, "The error over space and time, starting from a random guess.")
    page.table(["Sweeps", "Error in c", "Error in r"],
               ([point["sweeps"], point["c"], point["flux"]] for point in curve))


def cell_edges(centres: list[float]) -> Any:
    """Halfway between the centres, on a logarithmic axis."""
    logs = np.log(centres)
    step = np.diff(logs) if len(logs) > 1 else np.ones(1)
    return np.exp(np.concatenate([[logs[0] - step[0] / 2], logs + np.append(step, step[-1])
                                  [:len(logs)] / 2]))


def add_robin(page: Page, study: Study) -> None:
    chosen = study["optimised"]
    page.facts({"Study": "Robin parameters", "Jacobi sweeps": study["iterations"],
                "Optimised α12": chosen["alpha12"], "Optimised α21": chosen["alpha21"]})
    keys = [key for key in QUANTITIES if study[key] and measured(study[key])]
    if not keys:
        page.warning("No pair of parameters gave an error that can be shown.")
        return
    figure, row = charts(len(keys), 3.9, gap=1.5)
    rows = [["optimised", chosen["alpha12"], chosen["alpha21"], chosen["c"], chosen["flux"]]]
    for axes, key in zip(row, keys):
        errors = positive(study[key])
        axes.grid(False)
        colours = axes.pcolormesh(cell_edges(study["alpha12"]), cell_edges(study["alpha21"]),
                                  errors, norm=LogNorm(), cmap="viridis")
        colour_bar(axes, colours)
        j, i = np.unravel_index(np.nanargmin(errors), errors.shape)
        best = study["alpha12"][i], study["alpha21"][j]
        axes.plot(*best, "o", color="white", markeredgecolor="black", label="best of the map")
        axes.plot(chosen["alpha12"], chosen["alpha21"], "*", color=COLOURS[1], markersize=15,
                  markeredgecolor="white", label="optimised")
        axes.set(xscale="log", yscale="log", xlabel="α₁₂", ylabel="α₂₁",
                 title=f"Error in the {QUANTITIES[key]}")
        log_ticks(axes.xaxis)
        log_ticks(axes.yaxis)
        rows.append([f"best of the map for the {QUANTITIES[key]}", *best,
                     *(study[each][j][i] if each in keys else None for each in QUANTITIES)])
    legend(row[0])
    page.figure(figure, f"The error after {study['iterations']} Jacobi sweeps. White is where the "
                "iteration diverged.")
    page.table(["Pair", "α12", "α21", "Error in c", "Error in r"], rows)


def add_time_order(page: Page, study: Study) -> None:
    grids = study["grids"]
    page.facts({"Study": "order in time", "Steps of the reference": study["reference_steps"]})
    levels = [level for grid in grids for level in grid["levels"]]
    keys = [key for key in QUANTITIES if measured([level[key] for level in levels])]
    if keys:
        figure, row = charts(len(keys), 3.8)
        for axes, key in zip(row, keys):
            # Grids often have nearly the same error, so the markers nest.
            for index, grid in enumerate(grids):
                errors = positive([level[key] for level in grid["levels"]])
                axes.plot(2**np.arange(len(errors)), errors, marker="os^D"[index % 4],
                          markersize=10 - 2 * (index % 4), fillstyle="none", linewidth=1.2,
                          label=label(grid["name"]))
            factors = 2**np.arange(max(len(grid["levels"]) for grid in grids))
            least = np.nanmin(positive([level[key] for level in levels]))
            axes.plot(factors, 0.6 * least * factors[-1] / factors, "--", color="#8892a0",
                      linewidth=1, label="first order")
            axes.set(xscale="log", yscale="log", xlabel="steps, as a multiple of the first level's",
                     title=f"Error in the {QUANTITIES[key]}")
            axes.set_xticks(factors, [str(factor) for factor in factors])
            axes.set_xticks([], minor=True)
            log_ticks(axes.yaxis)
        legend(row[0])
        page.figure(figure, "The error against the fine reference, as the steps are halved.")
    page.table(["Time grid", "Order in c", "Order in r"],
               ([grid["name"], *(grid[key] and round(float(grid[key]), 2)
                                 for key in ("order_c", "order_flux"))] for grid in grids))
    size = study.get("reference_size") or {}  # which the first release did not record
    relative = [key for key in QUANTITIES if size.get(key)]
    page.table(["Time grid", "Steps", "Error in c", "Error in r",
                *(f"Relative error in {'c' if key == 'c' else 'r'}" for key in relative)],
               ([grid["name"], steps_text(level["steps"]), level["c"], level["flux"],
                 *(level[key] and f"{100 * level[key] / size[key]:.3g}%" for key in relative)]
                for grid in grids for level in grid["levels"]))


def steps_text(steps: dict[str, int]) -> str:
    """Subdomains with equal counts are named together, or only counted when they are many."""
    names: dict[int, list[str]] = {}
    for name, count in steps.items():
        names.setdefault(count, []).append(name)
    return "; ".join(f"{count:,} in " + (", ".join(group) if len(group) < 4 else
                                         f"{len(group)} subdomains")
                     for count, group in names.items())


def add_mesh(page: Page, study: Study) -> None:
    cells, quantities = study["cells"], study["quantities"]
    names = [f"{each['name']}, {each['kind']}" for each in quantities]
    page.facts({"Study": "error in space", "Cells as run": cells[0], "And at most": cells[-1]})
    if study["unrefined"]:
        page.warning("These bring their own meshes, whose error is left out: "
                     + ", ".join(study["unrefined"]))
    if unsettled := [name for name, each in zip(names, quantities) if each["extrapolated"] is None]:
        page.warning("These do not yet converge, so their errors may be larger: "
                     + "; ".join(unsettled))
    page.table(["Quantity", "As run", *(f"{count:,} cells" for count in cells), "Order",
                "Extrapolated", "Error as run"],
               ([name, each["as_run"], *each["values"], each["order"] and round(each["order"], 2),
                 each["extrapolated"], each["error"] and f"{100 * each['error']:+.3g}%"]
                for name, each in zip(names, quantities)))
    page.note("A probe as run is its cell's value, and on each mesh is interpolated to its point. "
              "Its errors are relative to its peak.")
    figure, (axes,) = charts(1, 3.8)
    worst = sorted(zip(names, quantities), key=lambda pair: -abs(pair[1]["error"] or 0))
    for name, each in worst[:len(COLOURS)]:
        best = each["values"][-1] if each["extrapolated"] is None else each["extrapolated"]
        if best:
            axes.plot([100 * (value / best - 1) for value in each["values"]], "o-", markersize=4,
                      label=label(name))
    axes.axhline(0, color="#8892a0", linestyle="--", linewidth=1)
    axes.set(xlabel="cells", ylabel="difference from the best estimate, %")
    axes.set_xticks(range(len(cells)), [f"{count:,}" for count in cells])
    if axes.get_legend_handles_labels()[0]:
        legend(axes)
    page.figure(figure, "The quantities with the largest errors, as the cells halve.")


def build(study: Study) -> Page:
    kinds = {"iterations": add_iterations, "robin": add_robin, "time-order": add_time_order,
             "mesh": add_mesh}
    if study["study"] not in kinds:
        raise BadResults(f"this Seam knows no study called \"{study['study']}\"")
    page = Page(study["title"] or f"Study: {study['study']}")
    kinds[study["study"]](page, study)
    return page
