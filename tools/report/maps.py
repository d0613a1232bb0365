"""Pictures of the domain: its materials and subdomains, the flow, and concentrations."""
import itertools
from typing import Any, Optional

import matplotlib
import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap, LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle
from matplotlib.text import Text
from matplotlib.transforms import Bbox

from .plots import WIDTH, Axes, arrange, colour_bar, label
from .results import Array
from .section import Section

LONGEST = 6.0  # ratio of a map's sides, beyond which the short one is stretched
DECADES = 6
INK, PROBE = "#1c2530", "#b01910"
TAG = {"boxstyle": "round,pad=0.2", "facecolor": "white", "alpha": 0.8, "linewidth": 0}


def true_shape(box: Array) -> float:
    """Height over width."""
    width, height = box[1] - box[0]
    return float(height / width)


def shape(box: Array) -> float:
    return float(np.clip(true_shape(box), 1 / LONGEST, LONGEST / 2))


def panels(section: Section, boxes: list[Array], tallest: float,
           right: float = 1.2) -> tuple[Figure, list[Axes]]:
    """A map of each box, with the subdomains outlined, in as many columns as suit their shapes."""
    shapes = [shape(box) for box in boxes]
    flattest = min(shapes)
    columns = min(len(boxes), 1 if flattest < 0.3 and len(boxes) < 4 else 2 if flattest < 0.6 else
                  3 if flattest < 2.5 else 6)
    columns = 2 if (len(boxes), columns) == (4, 3) else columns
    gap = 1.3  # inches between maps, for labels and a colour bar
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
        axes.locator_params(nbins=5)
        axes.set_xlabel("xyz"[section.axes[0]] if place + columns >= len(boxes) else "")
        axes.set_ylabel("xyz"[section.axes[1]] if place % columns == 0 else "", rotation=0)
        axes.add_collection(LineCollection(outline, colors=INK, linewidths=0.6, zorder=3,
                                           snap=False, capstyle="projecting"), autolim=False)
    return figure, maps


def view_text(section: Section, boxes: list[Array]) -> str:
    stretched = any(not np.isclose(shape(box), true_shape(box)) for box in boxes)
    return section.place_text() + (" The axes are not to the same scale." if stretched else "")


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


def mark_probes(axes: Axes, section: Section, box: Array,
                probes: dict[str, list[float]]) -> list[Bbox]:
    """Returns what the dots and names cover. A name that finds no room is left out."""
    spots = {name: np.array(point)[section.axes] for name, point in probes.items()}
    spots = {name: at for name, at in spots.items() if (np.clip(at, *box) == at).all()}
    taken = [Bbox(axes.transData.transform([at, at])).padded(4) for at in spots.values()]
    for name, at in spots.items():
        axes.plot(*at, "o", color=PROBE, markersize=5, markeredgecolor="white", zorder=6)
        for offset, align in ((6, -2), "left"), ((-6, -2), "right"), ((0, 8), "center"):
            text = axes.annotate(label(name), at, offset, textcoords="offset points", ha=align,
                                 fontsize=8, color=PROBE, bbox=TAG, zorder=6)
            if keep_if_clear(text, taken, axes.bbox):
                break
    return taken


def domain(section: Section, materials: list[str],
           probes: dict[str, list[float]]) -> tuple[Figure, str]:
    boxes = details(section)
    figure, maps = panels(section, boxes, 4.6 if section.plane is None else 3.2, 5.0)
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
        taken = mark_probes(axes, section, box, probes) if axes is maps[-1] else []
        name_subdomains(axes, section, box, taken)
    dots = "" if not probes else " Dots are probes" + (", projected." if section.plane else ".")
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


def flow(section: Section) -> Optional[tuple[Figure, str]]:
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
    figure, maps = panels(section, boxes + [section.box] * (head is not None),
                          4.4 if section.plane is None else 3.2)
    for axes, box in zip(maps, boxes):
        paint(axes, section, [np.maximum(each, least) for each in speed], scale)
        streamlines(axes, section, velocity, box)
    colour_bar(maps[len(boxes) - 1], scale)
    maps[0].set_title("Darcy speed")
    frame(maps, boxes)
    if head is not None:
        heads = linear_scale(section.values(head), "cividis")
        paint(maps[-1], section, head, heads)
        colour_bar(maps[-1], heads)
        maps[-1].set_title("Head")
    caption = "Darcy speed with streamlines" + (", and the head." if head is not None else ".")
    if np.isnan(shown).any():
        caption += " White is a subdomain whose program gives no velocity."
    return figure, caption + view_text(section, boxes)


def plume_boxes(section: Section, plume: Array) -> list[Array]:
    """One box for all times, of which a plume that would be lost in it gets a smaller copy."""
    common = section.close_up(plume.any(axis=0))
    common = section.box if common is None else common
    boxes = []
    for own in map(section.close_up, plume):
        part = 1 if own is None else ((own[1] - own[0]) / (common[1] - common[0])).max()
        if own is None or part > 0.2:
            boxes.append(common)
        else:
            half = part * (common[1] - common[0])
            centre = np.clip(own.mean(axis=0), section.box[0] + half, section.box[1] - half)
            boxes.append(np.array([centre - half, centre + half]))
    return boxes


def snapshots(section: Section, fields: dict[str, list[Array]],
              logarithmic: bool) -> Optional[tuple[Figure, str]]:
    """`fields` is by title. None when a logarithmic scale would have nothing to show."""
    values = np.array([section.values(field) for field in fields.values()])  # [time][polygon]
    top = values.max()
    if logarithmic and not top > 1e-300:
        return None
    floor = max(top * 10.0**-DECADES, min(0.99 * values.min(), top / 10))
    peaks = np.abs(values).max(axis=1, keepdims=True)
    plume = values > floor if logarithmic else np.abs(values) > 0.01 * peaks
    boxes = plume_boxes(section, plume)
    figure, maps = panels(section, boxes, 3.0)
    for axes, shown, (title, field) in zip(maps, values, fields.items()):
        if logarithmic:
            scale = ScalarMappable(LogNorm(floor, top), "YlGnBu")
            field = [np.where(each > floor, each, np.nan) for each in field]
        else:
            scale = linear_scale(np.append(shown, 0), "YlOrRd")
        paint(axes, section, field, scale)
        colour_bar(axes, scale)
        axes.set_title(label(title))
    caption = "Concentration on linear scales, one for each time."
    if logarithmic:
        white = f"; white is below {floor:.1e}" * (not plume.all())
        caption = f"Concentration on one logarithmic scale{white}."
    zoom = " Zoomed in on the plume." if any(box is not section.box for box in boxes) else ""
    return figure, caption + zoom + view_text(section, boxes)
