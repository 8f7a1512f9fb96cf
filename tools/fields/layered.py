"""S-parameters of any vias in a rectangular board: Maxwell's equations in 3-D, with perfect conductors.

Each line runs on beyond its port to a wall. There a sheet of current, shaped like the line's mode, drives and matches
that mode and no other field. So a stripline's port neither drives nor loads the parallel-plate wave, which meets
the same open edge as everywhere else, and a microstrip's port does not count what the launch radiates.
"""

import logging
import math
from itertools import product

import numpy as np
from scipy.constants import c
from scipy.linalg import block_diag, expm, sqrtm
from scipy.sparse import csr_matrix, hstack

from tools.fields.axisymmetric import ETA
from tools.fields.bodies import mirrored
from tools.fields.lines import FaceGuide, Line, Traces
from tools.fields.plan import Plan
from tools.fields.prisms import Prisms
from tools.fields.solid import Solid
from tools.fields.sweep import responses
from viacourse.board.design import Design
from viacourse.board.outline import RectangularBoard
from viacourse.board.vias import StitchingCapacitor
from viacourse.units import mm

End = tuple[int, int]
"""A via, counted from 0, and 0 for its entry or 1 for its exit."""


def solve_layered(
    design: Design, frequencies: np.ndarray, order: int = 2, levels: int = 2, room: float = 2.5
) -> np.ndarray:
    """The 50 Ω scattering matrices at ``frequencies`` (Hz), with elements of ``order``.

    ``levels`` layers of ever thinner cells line each sharp edge, and the walls that absorb radiation stand ``room``
    mm away. Where the design has mirror symmetry, a half or a quarter is solved with each kind of wall in the mirrors.
    """
    _check(design)
    if not 0 < room < math.inf:
        raise ValueError(f"room ({room:g} mm) must be above 0 and finite")
    assert design.board is not None
    solid = Solid(design, room)
    mirrors = solid.is_mirrored(0), solid.is_mirrored(1)
    plan = Plan(solid, mirrors, order, levels)
    positions = np.round([via.position for via in design.vias], 12) / mm
    folded = np.where(mirrors, abs(positions), positions) @ [1, 1j]
    places = {mirrored(centre, None): index for index, centre in enumerate(solid.centres)}
    meshed = [places[mirrored(point, None)] for point in folded]
    copies = 2.0 ** ((positions == 0) & mirrors).sum(axis=1)
    ends = [(index, side) for side in (0, 1) for index in solid.signals]

    result = np.zeros((len(frequencies), len(ends), len(ends)), dtype=complex)
    for odd in product(*[(False, True) if mirror else (False,) for mirror in mirrors]):
        signs = np.prod(np.where(odd, np.sign(positions), 1), axis=1)
        active = {index: copies[index] for index in meshed if signs[index]}
        if not active.keys() & set(solid.signals):
            continue
        shorted = [f"mirror{axis}" for axis in (0, 1) if odd[axis]]
        shorted += list(plan.straights) if design.board.edges == "shorted" else []
        own, s = _solve_part(Prisms(solid, plan, shorted, order, levels), active, np.asarray(frequencies))
        shares = signs * np.sqrt(copies / 2 ** sum(mirrors))
        spread = np.array([[shares[i] * ((meshed[i], side) == end) for end in own] for i, side in ends])
        result += spread @ s @ spread.T
    return result


def _check(design: Design) -> None:
    if not isinstance(design.board, RectangularBoard) or design.board.edges == "absorbing":
        raise ValueError("board must be a rectangle with open or shorted edges for the 3-D solver")
    if math.isfinite(design.conductivity):
        raise ValueError("conductivity must be inf for the 3-D solver")
    if any(layer.dispersion != "constant" for layer in design.dielectrics):
        raise ValueError("dispersion must be constant for the 3-D solver")
    traces = [trace for via in design.signal_vias for trace in (via.entry, via.exit) if trace]
    if (traces or any(design.outer)) and design.board.edges != "open":
        raise ValueError("edges must be open for the 3-D solver, if there are traces or outer dielectrics")
    if any(getattr(trace, "mask_thickness", 0) for trace in traces):
        raise ValueError("mask_thickness must be 0 for the 3-D solver")


def _solve_part(
    prisms: Prisms, copies: dict[int, float], frequencies: np.ndarray
) -> tuple[list[End], np.ndarray]:
    """The ports and the scattering matrices of the meshed part, in which each via is one of so many ``copies``."""
    ends, lines = _lines(prisms, [index for index in prisms.solid.signals if index in copies])
    across, admittances = _capacitors(prisms, copies, frequencies)
    k0 = 2 * np.pi * frequencies / c * mm
    sheets, loads, drives, advances = [], [], [], []
    for k, admittance in zip(k0, admittances, strict=True):
        modes = [line.modes(k) for line in lines]
        sheets.append(hstack([*(m.sheets for m in modes), *(m.absorbed for m in modes), *across], "csr"))
        index, loss = block_diag(*(m.index for m in modes)), block_diag(*(m.loss for m in modes))
        # A wall absorbs only what is left of the field without the modes, and those are matched.
        eye = np.eye(len(ends))
        loads.append(block_diag(np.block([[index + loss, -eye], [-eye, 0 * eye]]), np.diag(admittance)))
        drives.append(np.eye(len(loads[-1]), len(ends)) @ sqrtm(index))
        surplus = np.concatenate([line.surplus for line in lines])
        advances.append(expm(0.5j * k * index * (surplus + surplus[:, None])))
    eps = prisms.permittivity
    matrices = [prisms.stiffness(), prisms.mass(eps.real), prisms.mass(eps.imag), prisms.absorber()]
    logging.getLogger(__name__).info("%d unknowns", matrices[0].shape[0])
    s = responses(matrices, k0, sheets, np.array(loads), np.array(drives)) - eye
    s = np.array(advances) @ s @ np.array(advances)

    # The waves are given the voltages and currents of the static modes, and then referred to 50 Ω.
    volts = block_diag(*(line.volts @ np.linalg.inv(sqrtm(line.static_index)) for line in lines))
    volts = volts * np.sqrt([[ETA / (50 * copies[index])] for index, _ in ends])
    voltage, current = volts @ (eye + s), np.linalg.inv(volts.T) @ (eye - s)
    return ends, (voltage - current) @ np.linalg.inv(voltage + current)


def _lines(prisms: Prisms, vias: list[int]) -> tuple[list[End], list[Line]]:
    """The ends of these vias, in the order of their conductors in the lines that feed them."""
    solid = prisms.solid
    groups: dict[object, list[End]] = {}
    for end in product(vias, (0, 1)):
        feed = solid.feeds.get(end)
        groups.setdefault((feed.wall, solid.cavity(feed)) if feed else end[1], []).append(end)
    lines: list[Line] = [
        FaceGuide(prisms, key, [index for index, _ in ends])
        if isinstance(key, int)
        else Traces(prisms, {end: solid.feeds[end] for end in ends})
        for key, ends in groups.items()
    ]
    return [end for ends in groups.values() for end in ends], lines


def _capacitors(
    prisms: Prisms, copies: dict[int, float], frequencies: np.ndarray
) -> tuple[list[csr_matrix], np.ndarray]:
    """What measures the mean voltage across each capacitor's antipad, and their admittances times η0."""
    solid, jw = prisms.solid, 2j * np.pi * frequencies
    sheets, admittances = [], []
    for index, count in copies.items():
        if isinstance(via := solid.design.vias[index], StitchingCapacitor):
            radial = prisms.plan.coaxial_field(solid.centres[index], via.antipad_diameter / 2 / mm)
            sheet = prisms.fine.sheet(solid.face(int(via.side == "bottom")))
            sheets.append(prisms.tests(0, csr_matrix(radial[:, None] * count / (2 * np.pi)), sheet[:, None]))
            admittances.append(ETA / count / (via.esr + jw * via.esl + 1 / (jw * via.capacitance)))
    return sheets, np.reshape(admittances, (len(sheets), len(jw))).T
