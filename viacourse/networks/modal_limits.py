"""How far the higher plate modes reach, and where the modal model stops being true."""

import math
import warnings
from collections.abc import Iterator

import numpy as np
from scipy.constants import c, epsilon_0

from viacourse._checks import Floats
from viacourse.board.design import Design
from viacourse.board.layers import Dielectric
from viacourse.board.outline import RectangularBoard
from viacourse.errors import ValidityWarning
from viacourse.networks.modal_layout import Cavity, Face, Layer
from viacourse.solvers.modal.faces import first_cutoff
from viacourse.solvers.modal.orders import ModalOrders
from viacourse.solvers.modal.resonances import wall_modes
from viacourse.solvers.modal.scattering import Outline

FAINT = 0.01  # a plate mode that falls below this on its way to a neighbour is not passed on
MOST_COUPLED = 5
NEAR_CUTOFF = 0.9  # of the frequency at which a dielectric is half a wavelength thick
POOR_METAL = 0.05  # surface impedance over the dielectric's wave impedance


def coupled_modes(cavity: Cavity, board: Outline, orders: ModalOrders, top_frequency: float) -> int:
    """How many plate modes the vias of a cavity exchange, with each other or with the edge."""
    cells, h = [site.cell for site in cavity.sites], cavity.dielectric.thickness
    if not cells:
        return 1
    # A mode that falls by 100 nepers within a cell's own radius would underflow.
    most = min(min(wall_modes(cell, orders), 1 + int(100 * h / (np.pi * cell.wall))) for cell in cells)
    if orders.coupled_modes is not None:
        return min(orders.coupled_modes, most)
    gaps = _gaps(cavity)
    gaps[:, len(cells) :] *= 2  # to a plain barrel and back
    reaching = max(_reaching(cavity, gaps.min(), top_frequency), modes_at_edge(cavity, board, top_frequency))
    return min(reaching, MOST_COUPLED, most)


def modes_at_edge(cavity: Cavity, board: Outline, top_frequency: float) -> int:
    """How many plate modes come back from the edge. An absorbing one is taken to swallow the higher ones."""
    if board is None or board.edges == "absorbing":
        return 1
    positions = np.array([site.position for site in cavity.sites])
    if isinstance(board, RectangularBoard):
        room = (np.array(board.size) / 2 - abs(positions)).min(axis=1)
    else:
        room = board.radius - np.hypot(*positions.T)
    return _reaching(cavity, 2 * (room - [site.cell.extent for site in cavity.sites]).min(), top_frequency)


def _reaching(cavity: Cavity, distance: float, frequency: float) -> int:
    if math.isinf(distance):
        return 1
    cutoff = math.hypot(_wavenumber(cavity.dielectric, frequency), math.log(FAINT) / max(distance, 1e-9))
    return 1 + int(cutoff * cavity.dielectric.thickness / np.pi)


def _gaps(cavity: Cavity) -> Floats:
    """The clear distance from each site (rows) to each other site, and then to each plain barrel."""
    count = len(cavity.sites)
    positions = np.array([site.position for site in cavity.sites] + [place for place, _ in cavity.barrels])
    radii = np.array([site.cell.extent for site in cavity.sites] + [radius for _, radius in cavity.barrels])
    gaps = np.linalg.norm(positions[:count, None] - positions, axis=2) - radii[:count, None] - radii
    np.fill_diagonal(gaps, np.inf)
    return gaps


def _wavenumber(dielectric: Dielectric, frequency: float) -> float:
    return 2 * np.pi * frequency / c * math.sqrt(dielectric.eps_r)


def warn_outside_range(design: Design, layers: list[Layer], orders: ModalOrders, frequency: float) -> None:
    """Warn once for each kind of reason why the model cannot be trusted up to ``frequency``."""
    reasons: dict[str, tuple[float, str]] = {}
    for kind, limit, reason in _limits(design, layers, orders):
        if frequency >= limit:
            reasons[kind] = min(reasons.get(kind, (math.inf, "")), (limit, reason))
    for limit, reason in sorted(reasons.values()):
        where = f"above {limit / 1e9:.3g} GHz" if limit else "for this design"
        warnings.warn(f"the modal model is unreliable {where}: {reason}", ValidityWarning, stacklevel=4)


def _limits(design: Design, layers: list[Layer], orders: ModalOrders) -> Iterator[tuple[str, float, str]]:
    """Each limit's kind, the frequency at which it sets in, and what happens there."""
    revolved = orders.harmonics == 0 and len(design.vias) == 1
    for face in (layers[0], layers[-1]):
        assert isinstance(face, Face)
        for aperture, barrel, port in face.openings:
            if port is None:
                yield "air", c / (2 * np.pi * aperture.outer), "the open end of a via radiates"
            else:
                cutoff = first_cutoff(aperture, barrel, min(orders.aperture_harmonics, 1), orders)
                reason = (
                    f"the coaxial line of port {port + 1} carries a second mode, whose power counts as lost"
                )
                yield "port", cutoff / _wavenumber(face.dielectric, 1.0), reason

    for number, cavity in enumerate((layer for layer in layers if isinstance(layer, Cavity)), 1):
        if not cavity.sites:
            continue
        per_hertz, name = _wavenumber(cavity.dielectric, 1.0), f"dielectric {number}"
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
        if any(site.leads for site in cavity.sites):
            reason = (
                f"{name} is over a quarter of a wavelength thick, and its stripline is no longer a plain line"
            )
            yield "trace", half_wave / 2, reason
        if _gaps(cavity).min() < -1e-9:
            yield "overlap", 0.0, f"in {name} one via lies partly under the pad or the antipad of another"
        limit = POOR_METAL**2 * design.conductivity / (2 * np.pi * epsilon_0 * cavity.dielectric.eps_r)
        yield "metal", limit, "the metal conducts too poorly to be a surface impedance"
