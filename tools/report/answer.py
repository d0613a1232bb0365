"""What a run was for: the peak and the arrival at each probe and outlet, the extent above the
limit, and the fit to measured values."""
from pathlib import Path
from typing import Optional

import numpy as np

from . import maps
from .budget import Budget, read_budget
from .page import Cell, Page
from .plots import COLOURS, charts, label, legend, log_scale, log_ticks, positive, spread
from .results import Array, Run, cell_volumes, read_arrays

MOST_MEASURED_SNAPSHOTS = 200
LEVEL = 1e-3  # of the last value: a curve that gains less in its last tenth has levelled off
RESOLVED = 0.9  # of an outlet's peak, which the means beside it must reach for it to be known
STILL_RISING = "still rising at the end"


def rounded(value: float) -> str:
    """Four figures, as 20000 and not as 2e+04."""
    return f"{float(f'{value:.4g}'):g}"


def is_rising(time: Array, curve: Array) -> bool:
    gain = curve[-1] - np.interp(0.9 * time[-1], time, curve)
    return bool(curve[-1] >= curve.max() and gain > LEVEL * abs(curve[-1]))


def find_peak(time: Array, curve: Array, unresolved: float) -> tuple[str, Cell]:
    """Its value and its time. A curve that is highest at its end has not had its peak."""
    top = curve.max()
    if np.abs(curve).max() <= unresolved:
        return f"below {unresolved:.2g}" if unresolved else "0", None
    if is_rising(time, curve):
        return f"at least {rounded(top)}", STILL_RISING
    near = curve >= top - LEVEL * abs(top)
    if near[time >= 0.9 * time[-1]].all():
        return rounded(top), f"level from {rounded(time[near.argmax()])}"
    return rounded(top), rounded(time[curve.argmax()])


def first_above(time: Array, curve: Array, limit: float) -> str:
    row = (curve > limit).argmax()
    if curve[row] <= limit:
        return "not in this run"
    pair = slice(max(row - 1, 0), row + 1)
    return rounded(float(np.interp(limit, curve[pair], time[pair])))


def error_text(error: Optional[float]) -> str:
    return "not estimated" if error is None else f"{100 * error:.2g}%"


def probe_curves(run: Run) -> tuple[Array, dict[str, Array]]:
    points = run.summary["probe_points"]
    table = run.table("probes.csv", ["time", *points])
    return (table[0], dict(zip(points, table[1:]))) if table.size else (table, {})


def add_probe_peaks(page: Page, run: Run) -> None:
    time, curves = probe_curves(run)
    accuracy = run.summary.get("accuracy") or {"probes": {}, "least_peak": 0}
    rows = []
    for name, curve in curves.items():
        rows.append([name, ", ".join(f"{x:.10g}" for x in run.summary["probe_points"][name]),
                     *find_peak(time, curve, accuracy["least_peak"]),
                     *([first_above(time, curve, run.limit)] if run.limit else []),
                     rounded(curve[-1]), error_text(accuracy["probes"].get(name))])
    if rows:
        page.table(["Probe", run.named("At", "length"), run.named("Peak", "concentration"),
                    run.named("Time of the peak", "time"),
                    *([f"First above {run.limit:g}"] if run.limit else []), "Last value",
                    "Estimated error"], rows)


def span_text(time: Array, row: int) -> str:
    return f"{rounded(time[row])} to {rounded(time[row + 1])}"


def outlet_row(run: Run, budget: Budget, name: str) -> list[Cell]:
    """Rates are known only as means."""
    time, rate = budget.spans, -budget.rates[name]
    best, water = rate.argmax(), run.water_out(name)
    beside = rate[max(best - 1, 0):best + 2]
    when, bound = span_text(time, best), "at least "
    error = (run.summary.get("accuracy") or {}).get("error")
    if time[-2] >= 0.75 * time[-1] and is_rising(time[1:], rate):
        when = STILL_RISING
    elif len(rate) > 2 and beside.min() >= RESOLVED * rate[best]:
        bound = ""
    # A parabola's peak is above its highest mean by at most a third of the drop to the next.
    error = None if bound or error is None else error + (1 - beside.min() / rate[best]) / 3
    arrival: Cell = None
    if water and run.limit:
        row = (rate > run.limit * water).argmax()
        above = rate[row] > run.limit * water
        arrival = span_text(time, row) if above else "not in these means"
    return [name, bound + rounded(rate[best]),
            bound + rounded(rate[best] / water) if water else None,
            when, *([arrival] if run.limit else []), rounded(-budget.terms[name][-1]),
            error_text(error)]


def add_outlet_peaks(page: Page, run: Run) -> None:
    budget = read_budget(run)
    if budget is None or not budget.outlets():
        return
    page.table(["Outlet", run.named("Peak rate", "rate"),
                run.named("In its water", "concentration"), run.named("Time of the peak", "time"),
                *([f"First above {run.limit:g}"] if run.limit else []),
                run.named("Net mass out", "mass"), "Estimated error"],
               [outlet_row(run, budget, name) for name in budget.outlets()])
    page.note("An outlet's rate is its mean over an automatic step. With given steps it is that "
              "between two output times or window ends, so more output times sharpen it.")


def add_answer(page: Page, run: Run) -> None:
    if not run.summary["sweeps"]:
        return
    page.heading("Answer")
    before = len(page.body)
    add_probe_peaks(page, run)
    add_outlet_peaks(page, run)
    if len(page.body) == before:
        page.paragraph(f"No mass leaves the domain, and the highest concentration at the end is "
                       f"{rounded(run.summary['max'])}. Add output.probes to follow it at points.")
    elif run.summary.get("accuracy"):
        page.note("The estimated error is that of the time steps, against the peak. It leaves out "
                  "the error of the mesh.")
    else:
        page.note("Only automatic steps have their error estimated.")


def size_above(limit: float, volumes: Array, path: Path) -> float:
    """Of a cell with a water table, only the part below that counts."""
    cells = read_arrays(path, "CellData", ["concentration", "saturation"])
    return float((volumes * cells.get("saturation", 1))[cells["concentration"] > limit].sum())


def add_extent(page: Page, run: Run) -> None:
    files = run.snapshots() if run.limit else {}
    if not files:
        return
    times = spread(sorted(files), MOST_MEASURED_SNAPSHOTS)
    volumes = {part: cell_volumes(run.mesh(part, path)) for part, path in files[times[0]].items()}
    sizes = np.array([sum(size_above(run.limit, volumes[part], path)
                          for part, path in files[time].items()) for time in times])
    kind = "area" if run.summary["dimension"] == 2 else "volume"
    page.heading(f"{kind.capitalize()} above the limit")
    page.facts({"Limit": run.amount(run.limit, "concentration"),
                f"Largest {kind}": run.amount(sizes.max(), kind),
                "At time": run.time_text(times[sizes.argmax()]) if sizes.any() else None,
                f"At time {run.time_text(times[-1])}": run.amount(sizes[-1], kind)})
    if sizes.any():
        figure, (axes,) = charts(1, 2.2)
        axes.plot(times, sizes, "o", markersize=4 if len(times) < 50 else 2, clip_on=False)
        axes.set(xlabel=run.axis("time"), ylabel=run.axis(kind), ylim=(0, None))
        page.figure(figure, f"The {kind} of the cells above the limit, at {len(times)} output "
                    "times.")


def measured_in_run(run: Run, name: str, end: float) -> Array:
    """[time, value][row]"""
    given = run.summary.get("observations", {}).get(name, {"times": [], "values": []})
    rows = np.array([given["times"], given["values"]], dtype=float)
    return rows[:, (rows[0] >= 0) & (rows[0] <= end)]


def add_misfit(page: Page, run: Run, time: Array, curves: dict[str, Array]) -> None:
    rows: list[list[Cell]] = []
    for name, given in run.summary.get("observations", {}).items():
        when, values = measured_in_run(run, name, time[-1])
        if len(values) > 0:
            misfit = np.interp(when, time, curves[name]) - values
            spread_of_misfit, top = np.sqrt(np.mean(misfit**2)), np.abs(values).max()
            rows.append([name, f"{len(values)} of {len(given['values'])}", rounded(misfit.mean()),
                         rounded(spread_of_misfit),
                         f"{100 * spread_of_misfit / top:.3g}%" if top else None])
    if rows:
        page.table(["Probe", "Measured values in the run",
                    run.named("Mean of computed − measured", "concentration"),
                    "Root mean square misfit", "Of the highest measured"], rows)


def add_curves(page: Page, run: Run) -> None:
    time, curves = probe_curves(run)
    if not curves:
        return
    figure, (linear, logarithmic) = charts(2)
    for name, curve in curves.items():
        line, = linear.plot(time, curve, label=label(name))
        style = {"color": line.get_color(), "linestyle": line.get_linestyle()}
        logarithmic.plot(time, positive(curve), **style)
        when, values = measured_in_run(run, name, time[-1])
        for axes, shown in (linear, values), (logarithmic, positive(values)):
            axes.plot(when, shown, "o", color=line.get_color(), fillstyle="none", markersize=5)
    linear.set(xlabel=run.axis("time"), ylabel=run.axis("concentration"))
    logarithmic.set(xlabel=run.axis("time"))
    peaks = positive([curve.max() for curve in curves.values()])
    faintest = 1 if np.isnan(peaks).all() else np.nanmin(peaks) / np.nanmax(peaks)
    log_scale(logarithmic, np.clip(2 - np.log10(faintest), maps.DECADES, 2 * maps.DECADES))
    for axes in (linear, logarithmic) if run.limit else ():
        limits = axes.get_ylim()
        axes.axhline(run.limit, color=COLOURS[-1], linestyle="-.", linewidth=0.9, label="limit")
        axes.set_ylim(limits)
    seen = time[(np.max(list(curves.values()), axis=0) > logarithmic.get_ylim()[0]) & (time > 0)]
    if logarithmic.get_yscale() == "log" and len(seen) > 0 and seen[0] < 3e-3 * time[-1]:
        logarithmic.set(xscale="log", xlim=(max(seen[0] / 2, 1e-8 * time[-1]), time[-1]))
        log_ticks(logarithmic.xaxis)
    legend(linear)
    page.heading("Breakthrough curves")
    circles = " Circles are measured values." * bool(run.summary.get("observations"))
    dips = [name for name, curve in curves.items() if curve.min() < -1e-3 * np.abs(curve).max()]
    gaps = f" The logarithmic scale leaves out the negative values of {len(dips)} of them."
    page.figure(figure, "Concentration at each probe, on linear and logarithmic scales." + circles
                + gaps * bool(dips))
    add_misfit(page, run, time, curves)
