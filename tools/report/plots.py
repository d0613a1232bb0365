"""What all figures share."""
from typing import Any, Sequence, TypeVar

import matplotlib
import numpy as np
from matplotlib.figure import Figure

Axes = Any
Item = TypeVar("Item")

WIDTH = 10.8  # inches, which the page shows at 100 pixels each
MOST_IN_LEGEND = 12

# Okabe and Ito's colours, which stay distinct for colour-blind readers.
COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#333333"]

matplotlib.rcdefaults()
matplotlib.rcParams.update({
    "font.size": 9.5,
    "axes.titlesize": 10.5,
    "axes.edgecolor": "#8892a0",
    "axes.formatter.limits": (-3, 5),
    "axes.formatter.use_mathtext": True,
    "axes.formatter.useoffset": False,
    "axes.prop_cycle": (matplotlib.cycler(linestyle=["-", "--", ":"])
                        * matplotlib.cycler(color=COLOURS)),
    "grid.color": "#e4e8ed",
    "legend.fontsize": 8.5,
    "legend.framealpha": 0.85,
    "legend.edgecolor": "#e4e8ed",
})


def label(name: str) -> str:
    """A user's name, kept from being read as mathematics or as hidden from the legend."""
    name = name if len(name) <= 40 else name[:39] + "…"
    return (" " if name.startswith("_") else "") + name.replace("$", r"\$")


def charts(count: int, height: float = 3.6) -> tuple[Figure, list[Axes]]:
    """A row of line charts."""
    figure = Figure(figsize=(min(WIDTH, 7.0 * count), height), layout="constrained")
    row = list(figure.subplots(1, count, squeeze=False)[0])
    for axes in row:
        axes.grid(True)
        axes.set_axisbelow(True)
        axes.spines[["top", "right"]].set_visible(False)
    return figure, row


def legend(axes: Axes) -> None:
    handles, labels = axes.get_legend_handles_labels()
    if 0 < len(handles) <= MOST_IN_LEGEND:
        axes.legend(handles, labels, loc="best", ncol=1 + (len(handles) > 6))


def positive(values: Any) -> Any:
    """The values that a logarithmic axis can show, and NaN for the others and for None."""
    array = np.array(values, dtype=float)
    return np.where(np.isfinite(array) & (array > 0), array, np.nan)


def log_scale(axes: Axes, decades: float = np.inf) -> None:
    """Makes y logarithmic, with at most so many decades, if there is anything to show."""
    values = np.concatenate([positive(line.get_ydata()) for line in axes.lines] + [[np.nan]])
    if not np.isnan(values).all():
        axes.set_yscale("log")
        top = np.nanmax(values)
        if np.nanmin(values) < top * 10**-decades:
            axes.set_ylim(top * 10**-decades, top * 2)


def spread(items: Sequence[Item], most: int) -> list[Item]:
    """At most `most` of the items, evenly spaced, the first and the last among them."""
    places = np.linspace(0, len(items) - 1, min(most, len(items))).round().astype(int)
    return [items[place] for place in places]
