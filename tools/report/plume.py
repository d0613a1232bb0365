"""Pictures of the concentration: snapshots side by side, and the frames of a slider."""
from typing import Iterable, Optional

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap, LogNorm, Normalize
from matplotlib.figure import Figure

from .maps import DECADES, STRETCHED, Site, linear_scale, mark_places, paint, panels, view_text
from .plots import Axes, Picture, colour_bar, cropped, label
from .results import Array
from .section import Section, outline

NEGATIVE, LIMIT = "#c77ae0", "#111111"
VISIBLE = 1e-3  # of the highest value: less does not show on a linear scale
SIGNED = 0.2  # a field with more than this below zero is meant to have both signs

Field = list[Array]  # [mesh][cell]


class Colours:
    """A scale for values from `low` to `high`, on which negative ones stand out."""

    def __init__(self, low: float, high: float, logarithmic: bool):
        self.floor = -np.inf  # a value nearer to zero is left white
        self.marks_negative = low < 0 < high
        if logarithmic:
            self.floor = max(high * 10.0**-DECADES, min(0.99 * low, high / 10))
            self.scale = ScalarMappable(LogNorm(self.floor, high), "YlGnBu")
            self.marks_negative = low < -self.floor
        elif low < -SIGNED * high:
            size = max(-low, high)
            self.scale = ScalarMappable(Normalize(-size, size), "RdBu_r")
            self.marks_negative = False
        else:
            self.scale = linear_scale(np.array([0, high]), "YlOrRd")
            self.marks_negative = low < -VISIBLE * high
        self.negative = -self.floor if logarithmic else -VISIBLE * high

    def paint(self, axes: Axes, section: Section, field: Field, limit: float) -> None:
        paint(axes, section, [np.where(each > self.floor, each, np.nan) for each in field],
              self.scale)
        if self.marks_negative:
            paint(axes, section, [np.where(each < self.negative, 0, np.nan) for each in field],
                  ScalarMappable(Normalize(0, 1), ListedColormap([NEGATIVE])))
        for piece in section.pieces if limit else []:
            above = field[piece.part][piece.cells] > limit
            if above.any():
                axes.add_collection(LineCollection(outline(piece.polygons[above]), colors=LIMIT,
                                                   linewidths=1.1, zorder=4), autolim=False)


def key_text(scales: Iterable[Colours], site: Site) -> str:
    return (" Violet cells are negative." * any(each.marks_negative for each in scales)
            + " A black line bounds the cells above the limit." * bool(site.limit))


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


def snapshots(section: Section, fields: dict[str, Field], site: Site) -> tuple[Figure, str]:
    """`fields` is by title."""
    values = np.array([section.values(field) for field in fields.values()])  # [time][polygon]
    boxes = plume_boxes(section, np.abs(values) > 0.01 * np.abs(values).max(axis=1, keepdims=True))
    figure, maps = panels(section, boxes, site, 3.0)
    scales = [Colours(shown.min(), shown.max(), False) for shown in values]
    for axes, box, colours, (title, field) in zip(maps, boxes, scales, fields.items()):
        colours.paint(axes, section, field, site.limit)
        mark_places(axes, section, box, site)
        colour_bar(axes, colours.scale)
        axes.set_title(label(title))
    zoom = " Zoomed in on the plume." if any(box is not section.box for box in boxes) else ""
    return figure, (f"The {site.concentration} on linear scales, one for each time."
                    + key_text(scales, site) + zoom + view_text(section, boxes))


class Film:
    """One view at every time, on scales that never change."""

    def __init__(self, section: Section, fields: list[Field], site: Site, linear_too: bool):
        self.section, self.site = section, site
        low = min(each.min() for field in fields for each in field)
        high = max(each.max() for field in fields for each in field)
        kinds = [False, True][not linear_too:] if high > 1e-300 else [False]
        self.scales = [Colours(low, high, logarithmic) for logarithmic in kinds]
        reach = np.abs([section.values(field) for field in fields]).max(axis=0)
        close: Optional[Array] = section.close_up(reach > max(self.scales[-1].floor, 0))
        boxes = [section.box if close is None else close] * len(kinds)
        self.figure, self.maps = panels(section, boxes, site, 3.6 if linear_too else 2.4)
        for axes, colours in zip(self.maps, self.scales):
            mark_places(axes, section, boxes[0], site)
            colour_bar(axes, colours.scale, site.concentration * (axes is self.maps[-1]))
        self.maps[0].set_title(section.place_text().strip(" ."))
        self.stretched = STRETCHED in view_text(section, boxes)
        self.figure.canvas.draw()
        self.blank = self.figure.canvas.copy_from_bbox(self.figure.bbox)

    def frame(self, field: Field) -> Picture:
        """Only the maps are drawn again, since the lettering takes most of the time."""
        self.figure.canvas.restore_region(self.blank)
        for axes, colours in zip(self.maps, self.scales):
            kept = set(axes.collections)
            colours.paint(axes, self.section, field, self.site.limit)
            for each in sorted([*axes.collections, *axes.lines], key=lambda each: each.zorder):
                axes.draw_artist(each)
            for each in set(axes.collections) - kept:
                each.remove()
        return cropped(self.figure)

    def caption(self) -> str:
        floor = self.scales[-1].floor
        white = f" On the logarithmic scale, white is below {floor:.1e}." * bool(floor > 0)
        return "Concentration on fixed scales." + white + key_text(self.scales, self.site)
