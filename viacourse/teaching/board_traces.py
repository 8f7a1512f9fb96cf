"""The traces of a design, as its drawings need them."""

import cmath
from dataclasses import dataclass

import numpy as np

from viacourse.board.barrels import Span, cavity_of, trace_span
from viacourse.board.design import Design
from viacourse.board.materials import Complexes
from viacourse.board.routes import Route, routes
from viacourse.board.traces import Coplanar, Microstrip, on_surface
from viacourse.files.versions import oldest_version
from viacourse.models.traces import line_statics

_CLEAR = 5.0  # heights of its dielectric: how far a pour is drawn from a microstrip that names no clearance


@dataclass(frozen=True)
class Track:
    """A trace on its ``route``. It is drawn on past its port, to ``end`` ahead of its via's axis.

    ``face`` is 0 on the top of the board, 1 on the bottom, and None within it. ``clearance`` is its gap to the copper
    on its own layer, or 0 if there is none.
    """

    route: Route
    width: float
    depths: Span
    face: int | None
    clearance: float
    end: float

    def outline(self, margin: float = 0.0) -> Complexes:
        """The corners of the trace, or of a band ``margin`` wider on each side."""
        route = self.route
        bend = np.sign(route.sideways) * np.pi / 4
        middle = route.point(np.array([0.0, abs(route.sideways), self.end]))
        across = 1j * np.array([cmath.exp(1j * bend), cmath.exp(0.5j * bend) / np.cos(bend / 2), 1])
        across *= (self.width / 2 + margin) * cmath.exp(1j * route.angle)
        return np.concatenate([middle + across, (middle - across)[::-1]])


def tracks(design: Design, far: float) -> dict[tuple[int, int], Track]:
    """Each trace, by (via, end), run on to the next via in its way, or else ``far`` beyond its port.

    There are none for a design of lone vias and plain striplines, in which no direction matters.
    """
    if oldest_version(design) == 1:
        return {}
    centres = np.array([complex(*via.position) for via in design.vias])
    radii = np.array([via.antipad_diameter or via.diameter for via in design.vias]) / 2
    laid, result = routes(design, design.vias, design.cutouts), {}
    widths = {route.trace: route.trace.width for route in laid.values()}
    poured = {cavity_of(design, t) >= 0 for t in widths if isinstance(t, Microstrip) and t.clearance}
    for (index, side), route in laid.items():
        trace, port = route.trace, route.rim + route.trace.length
        try:
            width = widths[trace] = widths[trace] or line_statics(design, trace).width
        except ValueError:  # no width gives 50 Ω, which is for `simulate` to say
            width = widths[trace] = design.vias[index].diameter
        clearance = trace.clearance or 0.0 if isinstance(trace, Microstrip | Coplanar) else 0.0
        if isinstance(trace, Microstrip) and on_surface(trace) and side in poured:
            clearance = clearance or _CLEAR * design.dielectrics[trace.dielectric - 1].thickness
        seen = (centres - route.point(port)) * cmath.exp(-1j * route.angle)
        free = (seen.real - 1.2 * radii)[(seen.real > 0) & (abs(seen.imag) < radii + width / 2)]
        end = port + max(free.min(initial=far), 0)
        face = side if on_surface(trace) else None
        result[index, side] = Track(route, width, trace_span(design, trace), face, clearance, end)
    return result


def pour(design: Design, side: int) -> Microstrip | None:
    """The microstrip that asks most of a pour on the top (0) or the bottom (1) of the board, if one has a pour."""
    poured = [trace for trace in _microstrips(design, side) if trace.clearance]
    return max(poured, key=lambda trace: trace.clearance or 0, default=None)


def mask_thickness(design: Design, side: int) -> float:
    """The thickest solder mask on the top (0) or the bottom (1) of the board."""
    return max((trace.mask_thickness for trace in _microstrips(design, side)), default=0.0)


def _microstrips(design: Design, side: int) -> list[Microstrip]:
    ends = ((via.entry, via.exit)[side] for via in design.signal_vias)
    return [trace for trace in ends if isinstance(trace, Microstrip)]
