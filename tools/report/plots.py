"""What all figures share."""
import io
from typing import Any, Sequence, TypeVar

import matplotlib
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.image import imsave
from matplotlib.ticker import LogLocator, NullLocator

Axes = Any
Picture = tuple[bytes, int]  # a PNG file, and the pixels across to show it with
Item = TypeVar("Item")

WIDTH = 10.8  # inches, which the page shows at 100 pixels each
DPI = 150  # half as many again, for sharp screens
MOST_IN_LEGEND = 12

# Okabe and Ito's colours, which stay distinct for colour-blind readers.
COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#333333"]

matplotlib.rcdefaults()
matplotlib.rcParams.update({
    "font.size": 9.5,
    "axes.titlesize": 10.5,
    "axes.edgecolor": "#8892a0",
    "axes.formatter.limits": (-3, 5),
    "axes.titley": 1.0,
    "axes.formatter.useoffset": False,
    "axes.prop_cycle": (matplotlib.cycler(linestyle=["-", "--", ":"])
                        * matplotlib.cycler(color=COLOURS)),
    "grid.color": "#e4e8ed",
    "legend.fontsize": 8.5,
    "legend.framealpha": 0.85,
    "legend.edgecolor": "#e4e8ed",
    "text.parse_math": False,
})


def label(name: str) -> str:
    """A user's name, cut to fit. With an underscore first, a legend would leave it out."""
    name = name if len(name) <= 36 else name[:35] + "…"
    return " " + name if name.startswith("_") else name


def arrange(sizes: list[tuple[float, float]], columns: int, gap: tuple[float, float],
            sides: tuple[float, float] = (1.2, 1.2)) -> tuple[Figure, list[Axes]]:
    """Axes of given widths and heights, in rows, with room left and right; all in inches.

    Matplotlib's layout engines would take three times as long as the drawing. Here the margins
    are generous instead, and `picture` crops them.
    """
    rows = [sizes[first:first + columns] for first in range(0, len(sizes), columns)]
    heights = [max(height for _, height in row) + gap[1] for row in rows]
    width = max(sum(each + gap[0] for each, _ in row) for row in rows) - gap[0] + sum(sides)
    height = sum(heights) + 0.7
    figure = Figure(figsize=(width, height), dpi=DPI)
    FigureCanvasAgg(figure)
    top = height - 0.5
    for row, step in zip(rows, heights):
        left = sides[0]
        for wide, tall in row:
            figure.add_axes([left / width, (top - tall) / height, wide / width, tall / height])
            left += wide + gap[0]
        top -= step
    return figure, list(figure.axes)


def picture(figure: Figure) -> Picture:
    figure.canvas.draw()
    return cropped(figure)


def cropped(figure: Figure) -> Picture:
    """What has been drawn, with no margin."""
    pixels = np.asarray(figure.canvas.buffer_rgba())
    inked = pixels.view(np.uint32)[..., 0] != 0xFFFFFFFF
    y, x = (np.flatnonzero(inked.any(axis=axis)) for axis in (1, 0))
    pixels = pixels[max(y[0] - 4, 0):y[-1] + 5, max(x[0] - 4, 0):x[-1] + 5]
    file = io.BytesIO()
    imsave(file, np.ascontiguousarray(pixels), format="png", metadata={"Software": None})
    return file.getvalue(), pixels.shape[1] * 100 // DPI


def charts(count: int, height: float = 3.0, gap: float = 0.8,
           left: float = 1.2) -> tuple[Figure, list[Axes]]:
    """A row of line charts."""
    width = min(6.0, WIDTH / count - gap)
    figure, row = arrange([(width, height)] * count, count, (gap, 0.6), (left, 1.2))
    for axes in row:
        axes.grid(True)
        axes.set_axisbelow(True)
        axes.spines[["top", "right"]].set_visible(False)
    return figure, row


def power_text(value: float, _: Any = None) -> str:
    factor, power = f"{value:.3e}".split("e")
    factor = factor.rstrip("0").rstrip(".")
    raised = str(int(power)).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    return ("" if factor == "1" else f"{factor}×") + "10" + raised


def log_ticks(axis: Any) -> None:
    """For a logarithmic axis whose limits are set. Typeset labels would be slow."""
    low, high = sorted(axis.get_view_interval())
    marks = (1,) if high > 30 * low else (1, 2, 5) if high > 5 * low else range(1, 10)
    most = int(np.clip(1.3 * axis.get_tick_space(), 3, 9))
    axis.set_major_locator(LogLocator(subs=marks, numticks=most if len(marks) == 1 else 20))
    axis.set_major_formatter(power_text)
    axis.set_minor_locator(NullLocator())


def colour_bar(axes: Axes, scale: ScalarMappable, title: str = "", **options: Any) -> None:
    """Beside the axes, and as tall."""
    box, inch = axes.get_position(), 1 / axes.figure.get_figwidth()
    place = axes.figure.add_axes([box.x1 + 0.08 * inch, box.y0, 0.12 * inch, box.height])
    axes.figure.colorbar(scale, cax=place, label=title, **options).outline.set_visible(False)
    place.yaxis.set_offset_position("left")
    if isinstance(scale.norm, LogNorm):
        log_ticks(place.yaxis)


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
        log_ticks(axes.yaxis)


def spread(items: Sequence[Item], most: int) -> list[Item]:
    """At most `most` of the items, evenly spaced, the first and the last among them."""
    places = np.linspace(0, len(items) - 1, min(most, len(items))).round().astype(int)
    return [items[place] for place in places]
