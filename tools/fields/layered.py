"""S-parameters of any vias in a rectangular board: Maxwell's equations in 3-D, with perfect conductors.

A port is a sheet of current, shaped like its line's TEM mode, on a magnetic wall where that line ends. A
stripline ends on the board's open edge at +x. Its mode has no voltage from plane to plane, so the port
neither drives nor loads the parallel-plate wave, which meets the same open edge as everywhere else.
"""

import math
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from scipy.constants import c
from scipy.sparse import csr_matrix, kron
from scipy.sparse.linalg import spsolve

from tools.fields.axisymmetric import ETA
from tools.fields.plan import Plan
from tools.fields.ports import at_reference_planes
from tools.fields.prisms import Prisms
from tools.fields.solid import Solid
from tools.fields.sweep import responses
from viacourse.board.design import Design
from viacourse.board.outline import RectangularBoard
from viacourse.board.vias import SignalVia, Stripline, Via
from viacourse.units import mm


@dataclass(frozen=True)
class Port:
    """A port in the meshed part of the board.

    ``load`` tests its mode at one volt. ``norm`` is the integral of that mode's |E|², and ``surplus`` the
    length of line (mm) between the reference plane and the wall, whose permittivity is that at ``depth``.
    """

    load: np.ndarray
    norm: float
    surplus: float
    depth: float


def solve_layered(design: Design, frequencies: np.ndarray, order: int = 2, levels: int = 2) -> np.ndarray:
    """The 50 Ω scattering matrices at ``frequencies`` (Hz), with elements of ``order``.

    ``levels`` layers of ever thinner cells line each sharp edge. Where the design has mirror symmetry, a half
    or a quarter is solved with each kind of wall in the mirrors.
    """
    _check(design)
    assert design.board is not None
    solid, mirrors = Solid(design), (_is_mirrored(design, 0), _is_mirrored(design, 1))
    plan = Plan(solid, mirrors, order, levels)
    flat, k0 = plan.matrices(), 2 * np.pi * frequencies / c * mm
    ends = [(via, side) for side in (0, 1) for via in design.signal_vias]
    positions = np.array([via.position for via, _ in ends])
    meshed = [(replace(via, position=_folded(via, mirrors)), side) for via, side in ends]
    keys = [(via.position, side) for via, side in meshed]
    in_mirror = (positions == 0) & mirrors
    copies = 2.0 ** in_mirror.sum(axis=1)

    response = np.zeros((len(k0), len(ends), len(ends)), dtype=complex)
    ports: dict[tuple, Port] = {}
    for odd in product(*[(False, True) if mirrored else (False,) for mirrored in mirrors]):
        signs = np.prod(np.where(odd, np.sign(positions), 1), axis=1)
        if not signs.any():
            continue
        shorted = [f"mirror{axis}" for axis in (0, 1) if odd[axis]]
        shorted += ["side", "far"] if design.board.edges == "shorted" else []
        prisms = Prisms(solid, plan, shorted, order, levels)
        active = {keys[i]: _port(solid, plan, prisms, *meshed[i], copies[i]) for i in np.flatnonzero(signs)}
        ports |= active
        loads = np.array([port.load / math.sqrt(port.norm) for port in active.values()])
        mass = prisms.mass(flat, solid.permittivity(prisms.fine.z, frequencies[0]))
        spread = np.array([[key == own for own in active] for key in keys]) * signs[:, None]
        spread *= np.sqrt(copies / 2 ** sum(mirrors))[:, None]
        response += spread @ responses(prisms.stiffness(flat), mass, loads, k0) @ spread.T

    norms, surplus, depths = np.array([(ports[k].norm, ports[k].surplus, ports[k].depth) for k in keys]).T
    index, eye, result = np.sqrt(solid.permittivity(depths, frequencies[0])), np.eye(len(ends)), []
    for k, matrix in zip(k0, response, strict=True):
        z = 1j * k * np.outer(np.sqrt(index), np.sqrt(index)) * matrix
        s = np.linalg.solve(z + eye, z - eye)
        result.append(at_reference_planes(s, ETA / (index * norms * copies), k * index * surplus))
    return np.array(result)


def _check(design: Design) -> None:
    if not isinstance(design.board, RectangularBoard) or design.board.edges == "absorbing":
        raise ValueError("board must be a rectangle with open or shorted edges for the 3-D solver")
    if math.isfinite(design.conductivity):
        raise ValueError("conductivity must be inf for the 3-D solver")
    if any(layer.dispersion != "constant" for layer in design.dielectrics):
        raise ValueError("dispersion must be constant for the 3-D solver")
    layers = [trace.dielectric for via in design.signal_vias for trace in (via.entry, via.exit) if trace]
    if layers and (design.board.edges != "open" or len(set(layers)) < len(layers)):
        raise ValueError("striplines need open edges, and a dielectric each, for the 3-D solver")
    for via, other in product(design.signal_vias, design.vias):
        width = max((trace.width or 0.0) if trace else 0.0 for trace in (via.entry, via.exit))
        dx, dy = np.subtract(other.position, via.position)
        if width and dx > 0 and abs(dy) < (width + (other.antipad_diameter or other.diameter)) / 2:
            raise ValueError("vias must keep clear of a stripline's path, which runs towards +x")


def _is_mirrored(design: Design, axis: int) -> bool:
    if axis == 0 and any(via.entry or via.exit for via in design.signal_vias):
        return False
    vias = {replace(via, name="") for via in design.vias}
    flip = np.where(np.arange(2) == axis, -1, 1)
    return vias == {replace(via, position=tuple(flip * via.position)) for via in vias}


def _folded(via: Via, mirrors: tuple[bool, bool]) -> tuple[float, float]:
    x, y = np.where(mirrors, np.abs(via.position), via.position)
    return float(x), float(y)


def _port(solid: Solid, plan: Plan, prisms: Prisms, via: SignalVia, side: int, copies: float) -> Port:
    if trace := (via.entry, via.exit)[side]:
        return _stripline_port(solid, plan, prisms, via, trace)
    fine, (x, y) = prisms.fine, np.array(via.position) / mm
    log = math.log(via.antipad_diameter / via.diameter)
    # In the last cell, the polynomial whose integral with any other is that other's value on the wall.
    cell = fine.cells == (0, fine.cells[-1])[side]
    table = fine.values[0][cell]
    used = np.flatnonzero(table.any(axis=0))
    sheet = np.zeros(len(fine.z))
    sheet[cell] = (
        np.linalg.solve(table[:, used].T, used == (0, len(fine.nodes) - 1)[side]) / fine.weights[cell]
    )
    mode = plan.coaxial_field(x, y, via.antipad_diameter / 2 / mm) / log
    load = prisms.load({0: np.outer(mode, sheet), 1: np.zeros((plan.spaces[1].ndof, len(sheet)))})
    return Port(load, 2 * np.pi / (log * copies), solid.feed, fine.z[cell][0])


def _stripline_port(solid: Solid, plan: Plan, prisms: Prisms, via: SignalVia, trace: Stripline) -> Port:
    """Find the TEM mode from Laplace's equation on the wall, with the trace at one volt."""
    fine, flat = prisms.fine, plan.matrices("far")
    values, slopes = fine.values[0], fine.slopes
    wall = np.flatnonzero(plan.on_walls(1, ["far"]))
    laplace = csr_matrix(
        kron(flat["grad grad"][wall][:, wall], fine.integrate(values, values))
        + kron(flat["n n"][wall][:, wall], fine.integrate(slopes, slopes))
    )
    top, bottom = solid.dielectrics[trace.dielectric - 1]
    middles = (fine.nodes[:-1] + fine.nodes[1:]) / 2
    inside = (middles > top) & (middles < bottom)
    metal = plan.supports[1][wall] @ prisms.metal > 0
    free = np.array([fine.clear_of(0, row | ~inside) for row in metal]).ravel()
    # The constant 1 is the sum of the functions of the plan's vertices times the hats of the nodes.
    on_trace = np.array([~fine.clear_of(0, row & inside) for row in metal])
    potential = (on_trace & (wall < len(plan.vertices))[:, None]) & (
        np.arange(values.shape[1]) < len(fine.nodes)
    )
    potential = potential.ravel().astype(float)
    potential[free] = spsolve(laplace[free][:, free].tocsc(), -(laplace @ potential)[free])
    table = potential.reshape(len(wall), -1)
    horizontal = -flat["e grad"][:, wall] @ table @ values.T
    vertical = -flat["n n"][:, wall] @ table @ slopes.T
    assert isinstance(solid.design.board, RectangularBoard)
    reference = via.position[0] + via.antipad_diameter / 2 + trace.length
    surplus = (solid.design.board.size[0] / 2 - reference) / mm
    return Port(
        prisms.load({0: horizontal, 1: vertical}),
        potential @ laplace @ potential,
        surplus,
        (top + bottom) / 2,
    )
