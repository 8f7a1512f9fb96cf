"""The physics-based circuit of a board: a π for each cavity, and a short coaxial line through each plane.

A via's voltage at a plane is measured from that plane, across the antipad. In each cavity the via's current
flows through Z_pp, which couples it to every other via, and has a capacitor to each plane. A stripline taps
the barrel by modal decomposition. Stubs, blind vias and power planes need no more than that: they only change
which ends are connected, open or shorted.
"""

from collections.abc import Callable, Hashable
from functools import lru_cache

import numpy as np
from tqdm import tqdm

from viacourse._checks import Floats
from viacourse.board.design import Design
from viacourse.board.materials import Complexes
from viacourse.board.vias import SignalVia, Stripline
from viacourse.models.circuit.blocks import Block, line_s, lines
from viacourse.models.circuit.elements import BarrelPlate, Elements, static_barrel_plate
from viacourse.models.sweep import REFERENCE_IMPEDANCE, down_to_dc
from viacourse.models.traces import trace_per_length, trace_section
from viacourse.solvers.stripline import lower_plane_share

BATCH = 1_000_000  # entries of the largest matrix, over all the frequencies solved at once

Impedance = tuple[Complexes, Complexes | None]


def pi_s(
    design: Design,
    frequencies: Floats,
    *,
    barrel_plate: BarrelPlate = static_barrel_plate,
    progress: bool | None = None,
) -> Complexes:
    """The S-parameters of ``design``, shape (F, 2N, 2N), as ``simulate`` describes them.

    ``barrel_plate(a, b, h, eps_r)`` supplies C_b, so that a lesson can try another formula for it.
    """
    return circuit_s(Elements(design, barrel_plate), frequencies, progress)


def circuit_s(elements: Elements, frequencies: Floats, progress: bool | None = None) -> Complexes:
    """The S-parameters of the circuit that these ``elements`` make."""
    design = elements.design
    unknowns = len(design.vias) + 2 * max(len(elements.passing(p)) for p in range(len(design.planes)))
    step, count = max(1, BATCH // unknowns**2), 2 * len(design.signal_vias)
    s = np.empty((len(frequencies), count, count), dtype=complex)
    starts = range(0, len(frequencies), step)
    for start in tqdm(starts, "π circuit", leave=False) if progress else starts:
        chunk = slice(start, start + step)
        s[chunk] = down_to_dc(lambda f: _cascade(elements, f), frequencies[chunk])
    return s


def _cascade(elements: Elements, f: Floats) -> Complexes:
    """Join the planes and the cavities from the top down. A port is labelled (via, place)."""
    design, last = elements.design, len(elements.design.planes) - 1
    signals = {index: via for index, via in enumerate(design.vias) if isinstance(via, SignalVia)}
    ports = [(index, "entry" if via.entry else ("above", 0)) for index, via in signals.items()]
    ports += [(index, "exit" if via.exit else ("below", last)) for index, via in signals.items()]

    # Cavities that are alike share the costly Z_pp.
    first_alike: dict[Hashable, int] = {}
    impedance = lru_cache(maxsize=4)(lambda cavity: elements.cavity_impedance(cavity, f))

    def shared_impedance(cavity: int) -> Impedance:
        return impedance(
            first_alike.setdefault((elements.plane_pair(cavity), elements.present(cavity)), cavity)
        )

    board = _plane(elements, 0, f)
    board = board.leave_open([p for via in elements.passing(0) if (p := (via, ("above", 0))) not in ports])
    for cavity in range(last):
        board = board.join(_cavity(elements, cavity, f, shared_impedance)).join(
            _plane(elements, cavity + 1, f)
        )
    return board.leave_open([port for port in board.ports if port not in ports]).part(ports, ports)


def _plane(elements: Elements, plane: int, f: Floats) -> Block:
    vias = elements.passing(plane)
    series, shunt = np.empty((2, len(f), len(vias)), dtype=complex)
    for column, via in enumerate(vias):
        series[:, column], shunt[:, column] = elements.antipad(via, plane, f)
    return lines(series, shunt, *([(via, (face, plane)) for via in vias] for face in ("above", "below")))


def _cavity(elements: Elements, cavity: int, f: Floats, impedance: Callable[[int], Impedance]) -> Block:
    """One cavity and its striplines, by modified nodal analysis.

    The unknowns are the voltages of the nodes, the currents of the barrels and the taps, and last the
    voltage of the planes as one capacitor. Impedances are in units of the ports' 50 Ω.
    """
    design, present = elements.design, elements.present(cavity)
    faces = ("below", cavity), ("above", cavity + 1)
    taps = [(via, end, trace) for via in present for end, trace in elements.traces(via, cavity).items()]
    ports: list[Hashable] = [(via, faces[side]) for side in (0, 1) for via in elements.passing(cavity + side)]
    ports += [(via, ("tap", end)) for via, end, _ in taps]
    # Where a barrel stops short of a plane, its end is a node with nothing but a capacitor on it.
    ends = [
        (via, faces[side])
        for via in present
        for side in (0, 1)
        if elements.barrels[via].crossings[cavity + side].state in ("drilled", "absent")
    ]
    node = {label: index for index, label in enumerate([*ports, *ends])}
    barrels, first_tap = slice(len(node), len(node) + len(present)), len(node) + len(present)
    size = first_tap + len(taps) + 1

    wiring, capacitance = np.zeros((size, size)), np.zeros(size)
    for branch, via in enumerate(present, barrels.start):
        for face, sign, farads in zip(faces, (1, -1), elements.capacitances(via, cavity), strict=True):
            if (via, face) in node:
                wiring[node[via, face], branch], capacitance[node[via, face]] = sign, farads
    shares = [lower_plane_share(trace_section(design, trace)) for _, _, trace in taps]
    for branch, ((via, end, _), share) in enumerate(zip(taps, shares, strict=True), first_tap):
        rows = [node[via, faces[0]], node[via, faces[1]], node[via, ("tap", end)]]
        wiring[rows, branch] = 1 - share, share, -1

    matrix = np.zeros((len(f), size, size), dtype=complex)
    diagonal = np.arange(size)
    matrix[:, diagonal, diagonal] = np.outer(elements.per_farad(cavity, f), capacitance * REFERENCE_IMPEDANCE)
    local, uniform = impedance(cavity) if present else (0, None)
    matrix[:, barrels, barrels] = -local / REFERENCE_IMPEDANCE
    if uniform is None:
        matrix[:, -1, -1] = 1
    else:
        wiring[barrels, -1], matrix[:, -1, -1] = -1, uniform * REFERENCE_IMPEDANCE
    # A tap sees the barrel's resistance above it in parallel with that below.
    for branch, ((via, _, _), share) in enumerate(zip(taps, shares, strict=True), first_tap):
        loss = elements.barrel_loss(via, cavity, f) / REFERENCE_IMPEDANCE
        matrix[:, branch, branch] = -share * (1 - share) * loss

    drive = np.eye(size, len(ports))
    matrix += wiring + wiring.T + drive @ drive.T
    voltages: Complexes = np.asarray(np.linalg.solve(matrix, drive[None]))
    block = Block(2 * voltages[:, : len(ports)] - np.eye(len(ports)), tuple(ports))
    for via, end, trace in taps:
        block = block.join(_trace(elements, via, end, trace, f))
    return block


def _trace(elements: Elements, via: int, end: str, trace: Stripline, f: Floats) -> Block:
    """A stripline from the barrel to its port. It crosses the antipad before its stated length begins."""
    series, shunt = trace_per_length(elements.design, trace, f)
    inner = Block(line_s(*elements.crossing(via, trace, f)), ((via, ("tap", end)), "rim"))
    return inner.join(Block(line_s(series * trace.length, shunt * trace.length), ("rim", (via, end))))
