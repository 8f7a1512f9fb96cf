"""Where the modal model stops being true."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.constants import c, epsilon_0

from viacourse.board._caller import warn
from viacourse.board.design import Design
from viacourse.board.traces import Coplanar, Microstrip
from viacourse.models.modal.choice import MOST_COUPLED, clearances, wavenumber
from viacourse.models.modal.faces import first_cutoff
from viacourse.models.modal.moments.cluster import Cluster, Ring
from viacourse.models.modal.moments.guides import feed_guide
from viacourse.models.modal.moments.sampling import is_resolved
from viacourse.models.modal.neighbours import omissions
from viacourse.models.modal.orders import Orders
from viacourse.models.modal.parts import Cavity, Face, Feed, Launch, Layer, Lead, OpenEnd, Site
from viacourse.models.traces import line_impedance, line_statics

NEAR_CUTOFF = 0.9  # of the frequency at which a dielectric is half a wavelength thick
THIN_SLAB = 0.5  # radians: the thickness of an outer dielectric, in its own wavelength
LUMPED = 0.4  # radians: across a coplanar line or its antipad
RINGING = 0.3  # radians: the radius of a capacitor's antipad
POUR = 0.07  # radians across a pad with its clearance, times the share by which the pour lowers the impedance
POOR_METAL = 0.05  # surface impedance over the dielectric's wave impedance


def warn_outside_range(design: Design, layers: list[Layer], orders: Orders, frequency: float) -> None:
    """Warn once for each kind of reason why the model cannot be trusted up to ``frequency``."""
    reasons: dict[str, tuple[float, str]] = {}
    for kind, limit, reason in _limits(design, layers, orders):
        if frequency >= limit:
            reasons[kind] = min(reasons.get(kind, (math.inf, "")), (limit, reason))
    for limit, reason in sorted(reasons.values()):
        where = f"above {limit / 1e9:.3g} GHz" if limit else "for this design"
        warn(f"the modal model is unreliable {where}: {reason}")


def _limits(design: Design, layers: list[Layer], orders: Orders) -> Iterator[tuple[str, float, str]]:
    """Each limit's kind, the frequency at which it sets in, and what happens there."""
    yield from omissions(design)
    revolved = orders.harmonics == 0 and len(design.vias) == 1
    for face in (layers[0], layers[-1]):
        assert isinstance(face, Face)
        for end in face.ends:
            if isinstance(end, Launch):
                yield from _launch_limits(design, end, face, orders)
            elif isinstance(end, OpenEnd):
                hole = end.mouths[0].hole
                assert isinstance(hole, Ring)
                yield "air", c / (2 * np.pi * hole.aperture.outer), "the open end of a via radiates"
                if end.load and face.outer:
                    limit = RINGING / hole.aperture.outer / wavenumber(face.outer, 1.0)
                    yield (
                        "capacitor",
                        limit,
                        "a capacitor's via rings, and its coupling to the launches is left out",
                    )
            else:
                port = end.ports[0]
                reason = (
                    f"the coaxial line of port {port + 1} carries a second mode, whose power counts as lost"
                )
                yield "port", _second_mode(end, orders) / wavenumber(face.dielectric, 1.0), reason

    first = 1 + (design.outer[0] is not None)
    for number, cavity in enumerate((layer for layer in layers if isinstance(layer, Cavity)), first):
        if not cavity.sites:
            continue
        per_hertz, name = wavenumber(cavity.dielectric, 1.0), f"dielectric {number}"
        half_wave = np.pi / cavity.dielectric.thickness / per_hertz
        if not revolved:
            reason = (
                f"{name} is about half a wavelength thick, and the TE waves in it do not pass from via to via"
            )
            yield "thick", NEAR_CUTOFF * half_wave, reason
            widest = max(radius for _, radius in (*cavity.discs, *cavity.barrels))
            reason = "a via is too wide, in wavelengths, for its harmonics: raise orders.harmonics"
            yield "wide", max(orders.harmonics, 2) / widest / per_hertz, reason
        elif design.board is not None:
            most = 1 if design.board.edges == "absorbing" else orders.coupled_modes or MOST_COUPLED
            yield (
                "thick",
                most * half_wave,
                f"a plate mode that travels in {name} is not reflected by the edge",
            )
        for site in cavity.sites:
            if isinstance(site.body, Cluster):
                yield from _cluster_limits(site.body, name, orders)
                for strip in site.body.strips:
                    reason = f"a stripline in {name} is so wide that it carries a second mode"
                    yield "trace", 0.8 * np.pi / (strip.width + site.body.height / 2) / per_hertz, reason
            for lead in site.leads:
                if isinstance(lead.trace, Coplanar):
                    yield (
                        "coplanar",
                        LUMPED / _span(design, lead, site) / per_hertz,
                        "a coplanar launch is no longer short",
                    )
        if clearances(cavity).min() < -1e-9:
            yield "overlap", 0.0, f"in {name} one via lies partly under the pad or the antipad of another"
        limit = POOR_METAL**2 * design.conductivity / (2 * np.pi * epsilon_0 * cavity.dielectric.eps_r)
        yield "metal", limit, "the metal conducts too poorly to be a surface impedance"


def _second_mode(end: Feed, orders: Orders) -> float:
    hole = end.mouths[0].hole
    if isinstance(hole, Ring):
        return first_cutoff(hole.aperture, end.barrels[0], min(orders.aperture_harmonics, 1), orders)
    modes = feed_guide(replace(hole, origin=0j), end.barrels, orders)[0]
    return math.sqrt(modes.squares.min(initial=math.inf))


def _span(design: Design, lead: Lead, site: Site) -> float:
    """The width of a coplanar line with its slots, or of its via's antipad."""
    line = line_statics(design, lead.trace).width + 2 * getattr(lead.trace, "clearance", 0.0)
    return max(line, 2 * site.discs[0][1])


def _launch_limits(
    design: Design, end: Launch, face: Face, orders: Orders
) -> Iterator[tuple[str, float, str]]:
    yield from _cluster_limits(end.body, "an outer dielectric", orders)
    if face.outer:
        limit = THIN_SLAB / face.outer.thickness / wavenumber(face.outer, 1.0)
        yield "slab", limit, "an outer dielectric is so thick that its traces and pads radiate strongly"
    for lead in end.leads:
        if face.outer and isinstance(trace := lead.trace, Microstrip) and trace.clearance:
            bare = replace(trace, width=line_statics(design, trace).width, clearance=None)
            effect = max(line_impedance(design, bare) / line_impedance(design, trace) - 1, 1e-9)
            across = 2 * (max(strip.disc.radius for strip in end.body.strips) + trace.clearance)
            limit = POUR / effect / across / wavenumber(face.outer, 1.0)
            yield "pour", limit, "the pour round a microstrip's pad is close, and is only roughly allowed for"


def _cluster_limits(cluster: Cluster, name: str, orders: Orders) -> Iterator[tuple[str, float, str]]:
    if not is_resolved(cluster, orders.degree):
        yield (
            "fine",
            0.0,
            f"a barrel, a trace or a gap in {name} is very fine beside its hole: raise orders.degree",
        )
