"""A via's metal in one layer, as the method of moments takes it: a post, its discs, and its strips."""

import math
from collections.abc import Sequence

from viacourse.board.barrels import Barrel, pad_diameter, surface_pad, trace_offset
from viacourse.board.design import Design
from viacourse.board.routes import Route
from viacourse.board.traces import Coplanar
from viacourse.board.vias import SignalVia, Via
from viacourse.models.modal.moments.cluster import Disc, Post, Strip
from viacourse.models.modal.outlines import THINNEST
from viacourse.models.modal.thin_strips import equivalent_width
from viacourse.models.traces import line_statics

# A solid edge acts as two sheets that reach further by this much of its thickness.
WALL = math.log(2) / (2 * math.pi)


def body(
    design: Design, n: int, via: Via, metal: Barrel, routes: Sequence[tuple[Route, float]], number: int
) -> tuple[Post, list[Strip]] | None:
    """Post ``number`` of a cluster in cavity ``n``, or None if the via has no metal there. Each of its ``routes``
    comes with the plane of its port. Above the first plane (n = −1), depth is measured upwards from that plane."""
    is_open, side = not 0 <= n < len(design.cavities), int(n >= 0)
    layer, span = (design.outer[side], metal.outer[side]) if is_open else (design.cavities[n], metal.spans[n])
    if layer is None or span is None:
        return None
    height = layer.thickness

    def level(depth: float) -> float:
        depth = height - depth if n < 0 else depth
        if THINNEST < depth / height < 1 - THINNEST:
            return round(depth, 12)
        return height * (depth > height / 2)

    ends, discs, strips = [level(depth) for depth in span], dict[float, Disc](), []
    for route, port in routes:
        trace = route.trace
        assert isinstance(via, SignalVia)
        assert not isinstance(trace, Coplanar)
        depth, line = level(trace_offset(design, trace)), line_statics(design, trace)
        # On the surface the thickness lies in the air, and only widens the strip and its pad.
        thickness = 0.0 if depth == height else trace.thickness
        wide = charged = equivalent_width(line.empty, depth, thickness, height, 1.0, is_open)
        if is_open:
            charged = equivalent_width(line.capacitance, depth, thickness, height, layer.eps_r, is_open)
        if trace.gap:
            wide, charged = (min(width, line.width + 0.7 * trace.gap) for width in (wide, charged))
        pad = pad_diameter(via, trace)
        pad = pad + (2 * WALL * thickness or charged - line.width) if pad else 0.0
        discs[depth] = Disc(depth, max(pad, 1.02 * wide, 1.02 * charged, via.diameter) / 2, thickness)
        strips.append(Strip(number, discs[depth], wide, charged, route.angle, route.sideways, port))
        # A barrel that ends within the thickness of its trace ends on the strip.
        ends = [depth if 0 < z < height and abs(z - depth) < trace.thickness else z for z in ends]
    for depth in ends:
        if depth and (is_open or depth < height):
            pad = surface_pad(design, via, metal, side) if is_open and depth == height else None
            discs.setdefault(depth, Disc(depth, (pad or via.diameter) / 2))
    if ends[0] == ends[1]:
        return None
    return Post(
        complex(*via.position), metal.radius, min(ends), max(ends), tuple(sorted(discs.values()))
    ), strips
