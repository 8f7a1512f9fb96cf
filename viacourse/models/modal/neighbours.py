"""What a launch or a trace passes, and the model leaves out. A trace without a stated direction passes nothing."""

import cmath
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

import numpy as np

from viacourse.board.barrels import barrel, cavity_of, planes_beside
from viacourse.board.design import Design
from viacourse.board.holes import openings
from viacourse.board.routes import Route, end_name, routes
from viacourse.board.traces import Strip
from viacourse.models.modal.choice import wavenumber
from viacourse.models.modal.groups import groups, near_launches
from viacourse.models.traces import line_impedance, line_statics

CROSSTALK = 0.02  # in S: more than this may not be left out in silence
FAR = 4.0  # heights of the dielectric: traces further apart than this are not looked at


def omissions(design: Design) -> Iterator[tuple[str, float, str]]:
    """Each one's kind, the frequency from which it matters, and what it is."""
    every = routes(design, design.vias, design.cutouts)
    drawn = {end: route for end, route in every.items() if route.trace.direction is not None}
    if not drawn and not any(design.outer):
        return
    barrels = [barrel(design, via) for via in design.vias]
    planes = {0, len(design.planes) - 1}.union(*(planes_beside(design, r.trace) for r in drawn.values()))
    holes = {plane: openings(design.vias, barrels, design.cutouts, plane) for plane in planes}

    for n, plane in ((-1, 0), (len(design.cavities), len(design.planes) - 1)):
        together = {via: group for group, _ in groups(design, every, n, [holes[plane]]) for via in group}
        for one, other in near_launches(design, every, n):
            if other not in together[one]:
                reason = f"the launches of vias {one + 1} and {other + 1} are close, but too many to be solved together"
                yield "launches", 0.0, f"{reason}: their crosstalk outside the planes is left out"

    for end, route in drawn.items():
        middle = route.point(route.rim + route.trace.length * np.linspace(0, 1, 400))
        for plane in planes_beside(design, route.trace):
            others = (shape for hole in holes[plane] if end[0] not in hole.members for shape in hole.shapes)
            if any(shape.depth(middle).max() > 0 for shape in others):
                reason = f"runs over a hole in plane {plane + 1}, and is solved as if that plane were whole"
                yield "hole", 0.0, f"{end_name(design.vias, end)} {reason}"

    for (end, route), (second, beside) in combinations(drawn.items(), 2):
        if route.partner != second[0] and (limit := _coupled_from(design, route, beside)):
            names = " and ".join(end_name(design.vias, each) for each in (end, second))
            yield "beside", limit, f"{names} run side by side, but only traces with a gap are coupled"


def _coupled_from(design: Design, route: Route, beside: Route) -> float | None:
    """The frequency at which two parallel traces on one layer would pass `CROSSTALK`, if ever they do."""
    one, other = route.trace, beside.trace
    if not (isinstance(one, Strip) and isinstance(other, Strip)) or route.angle != beside.angle:
        return None
    if (cavity_of(design, one), one.depth) != (cavity_of(design, other), other.depth):
        return None
    offset = complex(beside.point(beside.rim) - route.point(route.rim)) * cmath.exp(-1j * route.angle)
    length = min(one.length, offset.real + other.length) - max(0.0, offset.real)
    layer = design.dielectrics[one.dielectric - 1]
    gap = abs(offset.imag) - (line_statics(design, one).width + line_statics(design, other).width) / 2
    if length <= 0 or not 1e-6 < gap < FAR * layer.thickness:
        return None
    pair = replace(one, width=line_statics(design, one).width, gap=round(gap, 7))
    even, odd = (line_impedance(design, pair, mode) for mode in (1, -1))
    coupling = (even - odd) / (even + odd)
    return CROSSTALK / coupling / length / wavenumber(layer, 1.0) if coupling > CROSSTALK else None
