"""Where the modal model stops being true."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.constants import c, epsilon_0

from viacourse.board._caller import warn
from viacourse.board.design import Design
from viacourse.models.modal.choice import MOST_COUPLED, clearances, wavenumber
from viacourse.models.modal.faces import first_cutoff
from viacourse.models.modal.layout import Cavity, Face, Layer
from viacourse.models.modal.orders import Orders
from viacourse.models.traces import trace_section

NEAR_CUTOFF = 0.9  # of the frequency at which a dielectric is half a wavelength thick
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
    revolved = orders.harmonics == 0 and len(design.vias) == 1
    for face in (layers[0], layers[-1]):
        assert isinstance(face, Face)
        for opening, port in zip(face.openings, face.ports, strict=True):
            aperture, barrel = opening.aperture, opening.barrel
            if barrel is None or port is None:
                yield "air", c / (2 * np.pi * aperture.outer), "the open end of a via radiates"
            else:
                cutoff = first_cutoff(aperture, barrel, min(orders.aperture_harmonics, 1), orders)
                reason = (
                    f"the coaxial line of port {port + 1} carries a second mode, whose power counts as lost"
                )
                yield "port", cutoff / wavenumber(face.dielectric, 1.0), reason

    for number, cavity in enumerate((layer for layer in layers if isinstance(layer, Cavity)), 1):
        if not cavity.sites:
            continue
        per_hertz, name = wavenumber(cavity.dielectric, 1.0), f"dielectric {number}"
        half_wave = np.pi / cavity.dielectric.thickness / per_hertz
        if not revolved:
            reason = (
                f"{name} is about half a wavelength thick, and the TE waves in it do not pass from via to via"
            )
            yield "thick", NEAR_CUTOFF * half_wave, reason
            widest = max(
                [site.cell.extent for site in cavity.sites] + [radius for _, radius in cavity.barrels]
            )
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
            for lead in site.leads:
                if trace_section(design, lead.trace).width > 2 * site.cell.extent:
                    yield "width", 0.0, f"a stripline in {name} is wider than its antipad"
                reason = f"the junction of the via and its stripline in {name} is no longer short"
                yield "trace", min(half_wave / 2, 1 / site.cell.extent / per_hertz), reason
        if clearances(cavity).min() < -1e-9:
            yield "overlap", 0.0, f"in {name} one via lies partly under the pad or the antipad of another"
        limit = POOR_METAL**2 * design.conductivity / (2 * np.pi * epsilon_0 * cavity.dielectric.eps_r)
        yield "metal", limit, "the metal conducts too poorly to be a surface impedance"
