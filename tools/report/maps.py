"""Pictures of the domain: its materials and subdomains, and the flow."""
import itertools
from dataclasses import dataclass, field as default
from typing import Any, Optional

import matplotlib
import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap, LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle
from matplotlib.text import Text
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Bbox
from matplotlib.tri import Triangulation

from .plots import WIDTH, Axes, arrange, colour_bar, label
from .results import Array
from .section import Section

LONGEST = 6.0  # ratio of a map's sides, beyond which the short one is stretched
DECADES = 6
INK, PROBE, WELL = "#1c2530", "#b01910", "#0b4f9e"
STRETCHED = " The axes are not to the same scale."
MOST_CONTOURED = 20000  # cells
TAG = {"boxstyle": "round,pad=0.2", "facecolor": "white", "alpha": 0.8, "linewidth": 0}


@dataclass
class Site:
    """What the maps show of the case."""
    probes: dict[str, list[float]] = default(default_factory=dict)
    wells: list[dict[str, Any]] = default(default_factory=list)
    materials: list[str] = default(default_factory=list)
    length: str = ""  # the unit
    concentration: str = "concentration"  # with its unit
    limit: float = 0

    def axis(self, axis: int) -> str:
        return "xyz"[axis] + f" ({self.length})" * bool(self.length)


def true_shape(box: Array) -> float:
    """Height over width."""
    width, height = box[1] - box[0]
    return float(height / width)


def shape(box: Array) -> float:
    return float(np.clip(true_shape(box), 1 / LONGEST, LONGEST / 2))


def panels(section: Section, boxes: list[Array], site: Site, tallest: float,
           right: float = 1.2) -> tuple[Figure, list[Axes]]:
    """A map of each box, with the subdomains outlined, in as many columns as suit their shapes."""
    shapes = [shape(box) for box in boxes]
    flattest = min(shapes)
    columns = min(len(boxes), 1 if flattest < 0.3 and len(boxes) < 4 else 2 if flattest < 0.6 else
                  3 if flattest < 2.5 else 6)
    columns = 2 if (len(boxes), columns) == (4, 3) else columns
    digits = np.log10(np.abs(section.box).max(axis=0))
    gap = 1.3 + 0.3 * (digits[1] > 4)  # inches between maps, for labels and a colour bar
    room = WIDTH - gap * columns
    if columns == 1:
        heights = [min(tallest, room * each) for each in shapes]
    else:
        heights = [min(tallest, room / sum(1 / each for each in shapes[:columns]))] * len(boxes)
    figure, maps = arrange([(height / each, height) for height, each in zip(heights, shapes)],
                           columns, (gap, 0.65), (1.2, right))
    outline = np.concatenate([piece.outline for piece in section.pieces])
    for place, (axes, box) in enumerate(zip(maps, boxes)):
        axes.set(xlim=box[:, 0], ylim=box[:, 1])
        axes.locator_params("x", nbins=3 if digits[0] > 5 else 5)
        axes.locator_params("y", nbins=5)
        axes.ticklabel_format(scilimits=(-3, 9))  # UTM coordinates in full
        axes.set_xlabel(site.axis(section.axes[0]) if place + columns >= len(boxes) else "")
        axes.set_ylabel(site.axis(section.axes[1]) if place % columns == 0 else "",
                        rotation=90 * bool(site.length))
        axes.add_collection(LineCollection(outline, colors=INK, linewidths=0.6, zorder=3,
                                           snap=False, capstyle="projecting"), autolim=False)
    return figure, maps


def view_text(section: Section, boxes: list[Array]) -> str:
    stretched = any(not np.isclose(shape(box), true_shape(box)) for box in boxes)
    return section.place_text() + STRETCHED * stretched


def paint(axes: Axes, section: Section, field: list[Array], scale: ScalarMappable) -> None:
    for piece in section.pieces:
        piece.paint(axes, field[piece.part], norm=scale.norm, cmap=scale.cmap)


def linear_scale(values: Array, colours: str) -> ScalarMappable:
    low, high = np.nanmin(values), np.nanmax(values)
    if high - low <= 1e-9 * max(abs(low), abs(high)):
        low, high = min(low, 0), max(high, 0) if low != 0 else 1
    return ScalarMappable(Normalize(low, high), colours)


def cell_property(section: Section, name: str, blank: Any = np.nan) -> Optional[list[Array]]:
    """A field, blank in subdomains that lack it. None when all in the view do."""
    if not any(name in section.meshes[piece.part].properties for piece in section.pieces):
        return None
    shape = np.shape(blank)
    field = [mesh.properties.get(name) for mesh in section.meshes]
    return [each if each is not None and each.shape[1:] == shape else
            np.full((len(mesh.cells), *shape), blank) for mesh, each in zip(section.meshes, field)]


def details(section: Section) -> list[Array]:
    """The whole view, and a close-up if all but one material lie in a small part of it."""
    field = cell_property(section, "material", -1.0)
    if field is None:
        return [section.box]
    material = section.values(field)
    kinds, index = np.unique(material, return_inverse=True)
    host = kinds[np.bincount(index, (section.high - section.low).prod(axis=1)).argmax()]
    box = section.close_up(material != host, 0.08)
    if box is None:
        return [section.box]
    return [section.box, np.clip(box + 0.3 * (box - box[::-1]), *section.box)]


def frame(maps: list[Axes], boxes: list[Array]) -> None:
    """Shows where the close-up lies."""
    if len(boxes) > 1:
        maps[0].add_patch(Rectangle(boxes[1][0], *(boxes[1][1] - boxes[1][0]), fill=False,
                                    edgecolor="#d55e00", linewidth=1.2, zorder=4))
        maps[1].set_title("Close-up")


def keep_if_clear(text: Text, taken: list[Bbox], room: Bbox) -> bool:
    """Removes a label again if it leaves its room or covers something."""
    extent = text.get_window_extent().padded(3)
    inside = all(room.contains(*corner) for corner in extent.get_points())
    if not inside or extent.count_overlaps(taken):
        text.remove()
        return False
    taken.append(extent)
    return True


def name_subdomains(axes: Axes, section: Section, box: Array, taken: list[Bbox]) -> None:
    """Writes each name and step count where it fits."""
    for piece in section.pieces:
        mesh = section.meshes[piece.part]
        low, high = np.clip([piece.low.min(axis=0), piece.high.max(axis=0)], *box)
        room = Bbox(axes.transData.transform([low, high]))
        lines = [label(mesh.name), f"{mesh.steps:,} steps"]
        forms = [("\n", 0), (", ", 0), ("\n", 90), (", ", 90)] if min(room.size) > 20 else []
        for (joint, angle), height in itertools.product(forms, (0.5, 0.25, 0.75)):
            text = axes.text(*(low + [0.5, height] * (high - low)), joint.join(lines), ha="center",
                             va="center", rotation=angle, fontsize=8, bbox=TAG, zorder=5)
            if keep_if_clear(text, taken, room):
                break


def mark_places(axes: Axes, section: Section, box: Array, site: Site) -> dict[str, Array]:
    """Draws the wells and the probes that are in the box, and returns those probes."""
    for well in site.wells:
        at = np.array(well["at"])[section.axes]
        if (np.clip(at, *box) == at).all():
            marker = "D" if well["rate"] is None else "v" if well["rate"] > 0 else "^"
            axes.plot(*at, marker, color=WELL, markersize=8, markeredgecolor="white", zorder=6,
                      clip_on=False)
    spots = {name: np.array(point)[section.axes] for name, point in site.probes.items()}
    spots = {name: at for name, at in spots.items() if (np.clip(at, *box) == at).all()}
    for at in spots.values():
        axes.plot(*at, "o", color=PROBE, markersize=5, markeredgecolor="white", zorder=6,
                  clip_on=False)
    return spots


def name_probes(axes: Axes, spots: dict[str, Array]) -> list[Bbox]:
    """Returns what the dots and names cover. A name that finds no room is left out."""
    taken = [Bbox(axes.transData.transform([at, at])).padded(4) for at in spots.values()]
    for name, at in spots.items():
        for offset, align in (((6, -2), "left"), ((-6, -2), "right"), ((0, 8), "center"),
                              ((0, -14), "center")):
            text = axes.annotate(label(name), at, offset, textcoords="offset points", ha=align,
                                 fontsize=8, color=PROBE, bbox=TAG, zorder=6)
            if keep_if_clear(text, taken, axes.bbox):
                break
    return taken


def domain(section: Section, site: Site) -> tuple[Figure, str]:
    materials = site.materials
    boxes = details(section)
    figure, maps = panels(section, boxes, site, 4.6 if section.plane is None else 3.2, 5.0)
    pairs = matplotlib.colormaps["tab20"].colors
    palette = pairs[1::2] + pairs[::2]
    colours = [palette[i % len(palette)] for i in range(max(1, len(materials)))]
    scale = ScalarMappable(Normalize(-0.5, len(colours) - 0.5),
                           ListedColormap(colours).with_extremes(under="#eeeeee"))
    field = cell_property(section, "material", -1.0) or [
        np.full(len(mesh.cells), -1.0) for mesh in section.meshes]
    present = set(np.unique(section.values(field)))
    keys = [Patch(facecolor=colour, label=label(name))
            for index, (name, colour) in enumerate(zip(materials, colours)) if index in present]
    for axes in maps:
        paint(axes, section, field, scale)
        for piece in section.pieces:
            if piece.place is None and len(piece.cells) < 20000:
                sides = np.concatenate([piece.polygons, piece.polygons[:, :1]], axis=1)
                axes.add_collection(LineCollection(sides, colors="#8892a0", linewidths=0.2))
    if keys:
        maps[-1].legend(handles=keys[:24], loc="upper left", bbox_to_anchor=(1.01, 1),
                        frameon=False, borderaxespad=0, ncol=1 + (len(keys) > 12))
    frame(maps, boxes)
    for axes, box in zip(maps, boxes):
        taken = name_probes(axes, mark_places(axes, section, box, site))
        name_subdomains(axes, section, box, taken)
    dots = (" Dots are probes." * bool(site.probes)
            + " Triangles are wells, which point up where they pump." * bool(site.wells)
            + " They are projected." * bool(section.plane and (site.probes or site.wells)))
    grey = " Grey is a subdomain whose program names no materials." * (-1 in present)
    return figure, ("Materials, and subdomains with their steps." + grey + dots
                    + view_text(section, boxes))


def streamlines(axes: Axes, section: Section, velocity: list[Array], box: Array) -> None:
    x, y, grid = section.sample(section.values(velocity)[:, section.axes], box, 160)
    speed = np.hypot(grid[..., 0], grid[..., 1])
    if np.nan_to_num(speed).max() > 0:
        # Only the direction matters, and speeds of 1e-13 would upset the integrator.
        along = np.ma.masked_invalid(grid / np.where(speed > 0, speed, np.nan)[..., None])
        density = 0.7 * np.array([shape(box)**-0.5, shape(box)**0.5])
        axes.streamplot(x, y, along[..., 0], along[..., 1], density=density, color="#33404f",
                        linewidth=0.6, arrowsize=0.7, minlength=0.2)
        axes.set(xlim=box[:, 0], ylim=box[:, 1])


def contours(axes: Axes, section: Section, head: list[Array]) -> None:
    """Lines of equal head, by linear interpolation between the centres of the cells."""
    values = section.values(head)
    known = np.flatnonzero(np.isfinite(values))
    if len(known) > MOST_CONTOURED:
        known = np.random.default_rng(0).choice(known, MOST_CONTOURED, replace=False)
    centres = ((section.low + section.high) / 2)[known]
    scaled = (centres - section.box[0]) / (section.box[1] - section.box[0])
    low, high = values[known].min(), values[known].max()
    if np.linalg.matrix_rank(scaled - scaled[0], 1e-9) < 2 or high - low <= 1e-9 * abs(high):
        return
    mesh = Triangulation(*centres.T, Triangulation(*scaled.T).triangles)
    inside = section.sample(values[:, None], section.box, 200)[2][..., 0]
    column, row = (200 * scaled[mesh.triangles].mean(axis=1)).astype(int).T
    mesh.set_mask(np.isnan(inside[row, column]))
    levels = MaxNLocator(10).tick_values(low, high)
    lines = axes.tricontour(mesh, values[known], levels[(levels > low) & (levels < high)],
                            colors=INK, linewidths=0.7, linestyles="solid")
    axes.clabel(lines, fmt="%.8g", fontsize=7)


def flow(section: Section, site: Site) -> Optional[tuple[Figure, str]]:
    """None where no water moves."""
    velocity = cell_property(section, "velocity", [np.nan] * 3)
    if velocity is None or not np.nan_to_num(section.values(velocity)).any():
        return None
    speed = [np.linalg.norm(each, axis=1) for each in velocity]
    shown = section.values(speed)
    top = np.nanmax(shown)
    least = max(np.nanmin(shown[shown > 0]), 1e-12 * top)
    scale = (ScalarMappable(LogNorm(least, top, clip=True), "GnBu") if least < top / 50 else
             ScalarMappable(Normalize(0, 1.2 * top), "GnBu"))
    scale.set_cmap(ListedColormap(scale.cmap(np.linspace(0, 0.75, 256))))
    head = cell_property(section, "head")
    boxes = details(section)
    figure, maps = panels(section, boxes + [section.box] * (head is not None), site,
                          4.4 if section.plane is None else 3.2)
    for axes, box in zip(maps, boxes):
        paint(axes, section, [np.maximum(each, least) for each in speed], scale)
        streamlines(axes, section, velocity, box)
        mark_places(axes, section, box, site)
    colour_bar(maps[len(boxes) - 1], scale)
    maps[0].set_title("Darcy speed")
    frame(maps, boxes)
    if head is not None:
        heads = linear_scale(section.values(head), "YlGn")
        heads.set_cmap(ListedColormap(heads.cmap(np.linspace(0, 0.6, 256))))
        paint(maps[-1], section, head, heads)
        contours(maps[-1], section, head)
        mark_places(maps[-1], section, section.box, site)
        colour_bar(maps[-1], heads, site.length)
        maps[-1].set_title("Head")
    caption = "Darcy speed with streamlines" + ", and head contours" * (head is not None) + "."
    if np.isnan(shown).any():
        caption += " White is a subdomain whose program gives no velocity."
    return figure, caption + view_text(section, boxes)
