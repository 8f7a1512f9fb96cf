"""What the top view shows on the board: holes, traces, pours and vias, from the lowest upwards."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import Collection, EllipseCollection, LineCollection, PolyCollection
from matplotlib.patches import Patch

from viacourse.board.barrels import pad_diameter
from viacourse.board.cutouts import cutout_shape, cuts, plane_list
from viacourse.board.design import Design
from viacourse.board.materials import Complexes
from viacourse.board.shapes import Shape
from viacourse.board.spacing import padstacks
from viacourse.board.traces import Strip
from viacourse.board.vias import SignalVia, StitchingCapacitor
from viacourse.files.versions import oldest_version
from viacourse.teaching.board_section import FONT, POUR, via_colour
from viacourse.teaching.board_traces import pour, tracks
from viacourse.teaching.board_words import farads
from viacourse.teaching.style import GROUND, INK, LAMINATE, SIGNAL

BENEATH: dict[str, Any] = {
    "facecolor": SIGNAL + "40",
    "edgecolor": SIGNAL,
    "linewidth": 0.8,
    "linestyle": "--",
}
HIDDEN: dict[str, Any] = {"facecolor": "none", "edgecolor": INK, "linewidth": 0.7, "linestyle": (0, (2, 1.5))}
MOST_LABELS = 16


def draw_parts(ax: Axes, design: Design, size: float, board: Patch, far: float, labels: bool) -> None:
    """Draw all that lies on the patch ``board``, in units of ``size``. Traces run on for ``far``, out of sight."""
    plan = _Plan(ax, design, size, board, far)
    plain = oldest_version(design) == 1
    if not plain:
        plan.draw_holes()
        plan.draw_traces()
    plan.draw_vias(antipads=plain)
    if labels:
        plan.label()


def _corners(shape: Shape) -> Complexes:
    return shape.outline(shape.reach / 12)


class _Plan:
    def __init__(self, ax: Axes, design: Design, size: float, board: Patch, far: float) -> None:
        self.ax, self.design, self.size, self.board = ax, design, size, board
        self.tracks, self.stacks = tracks(design, far), padstacks(design, design.vias)

    def fill(self, outlines: Sequence[Complexes], **look: Any) -> None:
        if outlines:
            corners = [np.column_stack([points.real, points.imag]) / self.size for points in outlines]
            self.add(PolyCollection(corners, linewidth=look.pop("linewidth", 0), **look))

    def add(self, strokes: Collection) -> None:
        """Draw what lies both on the board and in view."""
        self.ax.add_collection(strokes, autolim=False)
        strokes.set_clip_path(self.board.get_path(), self.board.get_transform())
        strokes.set_in_layout(False)

    def disc(self, via: int, radius: float) -> Complexes:
        return _corners(Shape.circle(complex(*self.design.vias[via].position), radius))

    def draw_holes(self) -> None:
        """The first plane's holes are open. Those of lower planes, and all under a pour, are hidden lines."""
        design, first, lower = self.design, list[Complexes](), list[Complexes]()
        for index, padstack in enumerate(self.stacks):
            radii = [crossing.hole_radius for crossing in padstack.metal.crossings]
            if any(radii):
                (first if radii[0] else lower).append(self.disc(index, max(radii)))
        for cutout in design.cutouts:
            (first if cuts(cutout, 0) else lower).append(_corners(cutout_shape(cutout)))
        slots = [t.outline(t.clearance) for t in self.tracks.values() if t.face == 0 and t.clearance]
        if poured := pour(design, 0):
            self.board.set_facecolor(POUR)
            self.fill(first, **HIDDEN | {"linewidth": 1.4})
            self.fill(first, facecolor=POUR)
            for index, padstack in enumerate(self.stacks):
                if padstack.metal.outer[0] and padstack.metal.top == 0:
                    track = self.tracks.get((index, 0))
                    metal = max(part.radius for part in padstack.cylinders if part.meets((0, 0)))
                    slots.append(
                        self.disc(index, metal + ((track and track.clearance) or poured.clearance or 0))
                    )
            first = []
        # Filling after all the edges are drawn leaves only the edge of a merged hole.
        self.fill(first + slots, facecolor="none", edgecolor=GROUND, linewidth=1.0)
        self.fill(first + slots, facecolor=LAMINATE)
        lower += [t.outline(t.clearance) for t in self.tracks.values() if t.face == 1 and t.clearance]
        self.fill(lower, **HIDDEN)

    def draw_traces(self) -> None:
        beneath, top, ports = list[Complexes](), list[Complexes](), []
        for (index, _), track in self.tracks.items():
            route, via = track.route, self.design.vias[index]
            assert isinstance(via, SignalVia)
            layer = top if track.face == 0 else beneath
            layer.append(track.outline())
            if isinstance(route.trace, Strip) and (pad := pad_diameter(via, route.trace)):
                layer.append(self.disc(index, pad / 2))
            ends = route.path[-1] + np.array([-0.5j, 0.5j]) * track.width * np.exp(1j * route.angle)
            ports.append(np.column_stack([ends.real, ends.imag]) / self.size)
        self.fill(beneath, **BENEATH)
        self.fill(top, facecolor=SIGNAL)
        self.add(LineCollection(ports, colors=INK, linewidths=1.0))

    def draw_vias(self, antipads: bool) -> None:
        design, discs = self.design, []
        power = any(plane.net == "power" for plane in design.planes)
        for index, via in enumerate(design.vias):
            if antipads and via.antipad_diameter and (isinstance(via, SignalVia) or power):
                discs.append((via.position, via.antipad_diameter, LAMINATE, GROUND))
            track = self.tracks.get((index, 0))
            launched = track and track.face == 0 and getattr(track.route.trace, "pad_diameter", None)
            if isinstance(via, SignalVia) and (
                pad := launched or via.outer_pad_diameter or via.inner_pad_diameter
            ):
                discs.append((via.position, pad, SIGNAL, "none"))
            discs.append((via.position, via.diameter, via_colour(design, via), INK))
        if discs:
            centres, diameters, faces, edges = zip(*discs, strict=True)
            widths = np.array(diameters) / self.size
            look: dict[str, Any] = {
                "facecolors": faces,
                "edgecolors": edges,
                "linewidths": 0.5,
                "units": "xy",
            }
            look |= {"offsets": np.array(centres) / self.size, "offset_transform": self.ax.transData}
            self.ax.add_collection(EllipseCollection(widths, widths, 0, **look), autolim=False)

    def label(self) -> None:
        """Write each capacitor's value below it, and the planes of each cut-out that is not in all."""
        notes = [
            (farads(via.capacitance), via.position[0], via.position[1] - via.antipad_diameter / 2)
            for via in self.design.vias
            if isinstance(via, StitchingCapacitor)
        ]
        for cutout in self.design.cutouts:
            if cutout.planes:
                bottom = _corners(cutout_shape(cutout)).imag.min()
                notes.append((f"P{plane_list(cutout.planes)}", cutout.position[0], bottom))
        for text, x, y in notes if len(notes) <= MOST_LABELS else ():
            place: dict[str, Any] = {"textcoords": "offset points", "ha": "center", "va": "top"}
            label = self.ax.annotate(text, (x / self.size, y / self.size), (0, -1.5), size=FONT - 1, **place)
            label.set_in_layout(False)
