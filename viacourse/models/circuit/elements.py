"""The element values of a board's π circuit, which the equivalent line shares."""

from collections.abc import Callable
from functools import cache, lru_cache

import numpy as np
from scipy.constants import mu_0

from viacourse._checks import Floats
from viacourse.board.barrels import barrel, trace_offset
from viacourse.board.design import Design
from viacourse.board.materials import Complexes, antipad_permittivity, barrel_impedance, permittivity
from viacourse.board.vias import SignalVia, Stripline
from viacourse.models.circuit.scope import refuse_what_circuits_lack
from viacourse.models.traces import trace_per_length
from viacourse.solvers.barrel_end import Ring, end_capacitances
from viacourse.solvers.barrel_plate import barrel_plate_capacitance
from viacourse.solvers.lumped import coaxial_capacitance
from viacourse.solvers.mode_matching import via_plate_capacitance
from viacourse.solvers.plane_pair.impedance import PlanePair, split_impedance

BarrelPlate = Callable[[float, float, float, float], float]
"""C_b in farads, from the barrel's radius a, the antipad's radius b, the height h and eps_r."""


def static_barrel_plate(a: float, b: float, h: float, eps_r: float) -> float:
    """The limit of the Hankel series at 0 Hz. A constant capacitor keeps the circuit passive."""
    return float(barrel_plate_capacitance(a, b, h, eps_r, 0))


class Elements:
    """The parts of the circuit of ``design``. Vias, planes and cavities are numbered from 0."""

    def __init__(self, design: Design, barrel_plate: BarrelPlate = static_barrel_plate) -> None:
        refuse_what_circuits_lack(design)
        self.design = design
        self.barrels = [barrel(design, via) for via in design.vias]
        self._barrel_plate = cache(barrel_plate)

    def passing(self, plane: int) -> list[int]:
        """The vias whose barrels go through holes in a plane."""
        return [via for via, metal in enumerate(self.barrels) if metal.crossings[plane].state == "passes"]

    def present(self, cavity: int) -> tuple[int, ...]:
        """The vias that have metal in a cavity."""
        return tuple(via for via, metal in enumerate(self.barrels) if metal.spans[cavity])

    def traces(self, via: int, cavity: int) -> dict[str, Stripline]:
        """A via's striplines in a cavity, under ``"entry"`` and ``"exit"``."""
        signal = self.design.vias[via]
        ends = {"entry": signal.entry, "exit": signal.exit} if isinstance(signal, SignalVia) else {}
        return {
            end: trace
            for end, trace in ends.items()
            if isinstance(trace, Stripline) and trace.dielectric == cavity + 1
        }

    def plane_pair(self, cavity: int) -> PlanePair:
        """A cavity without its vias."""
        upper, dielectric, lower = (
            self.design.planes[cavity],
            self.design.cavities[cavity],
            self.design.planes[cavity + 1],
        )
        return PlanePair(
            dielectric, self.design.board, self.design.conductivity, (upper.thickness, lower.thickness)
        )

    def cavity_impedance(self, cavity: int, f: Floats) -> tuple[Complexes, Complexes | None]:
        """Z_pp of the vias that are present, split as by ``split_impedance``, with the barrels' own loss."""
        vias = [self.design.vias[via] for via in self.present(cavity)]
        radii = np.array([via.diameter / 2 for via in vias])
        local, uniform = split_impedance(self.plane_pair(cavity), f, [via.position for via in vias], radii)
        for place, via in enumerate(self.present(cavity)):
            local[:, place, place] += self.barrel_loss(via, cavity, f)
        return local, uniform

    def barrel_loss(self, via: int, cavity: int, f: Floats) -> Complexes:
        """The internal impedance of a barrel as long as a cavity is high."""
        per_length = barrel_impedance(self.design.conductivity, f, self.barrels[via].radius)
        return per_length * self.design.cavities[cavity].thickness

    def capacitances(self, via: int, cavity: int) -> tuple[float, float]:
        """From a via's metal in a cavity to the upper plane, and to the lower one, in farads."""
        metal, dielectric = self.barrels[via], self.design.cavities[cavity]
        span, h, eps_r = metal.spans[cavity], dielectric.thickness, dielectric.eps_r
        if span is None:
            return 0.0, 0.0
        holes = metal.crossings[cavity].hole_radius, metal.crossings[cavity + 1].hole_radius
        pads = []
        for trace in self.traces(via, cavity).values():
            if trace.pad_diameter:
                depth, half = trace_offset(self.design, trace), trace.thickness / 2
                pads.append(Ring(trace.pad_diameter / 2, depth - half, depth + half))
        if span == (0, h) and not pads:
            upper, lower = (self._barrel_plate(metal.radius, b, h, eps_r) if b else 0.0 for b in holes)
            return upper, lower
        depths = self.design.planes[cavity].thickness / 2, self.design.planes[cavity + 1].thickness / 2
        upper, lower = end_capacitances(Ring(metal.radius, *span), tuple(pads), h, holes, depths)
        return eps_r * upper, eps_r * lower

    def per_farad(self, cavity: int, f: Floats) -> Complexes:
        """The admittance of one farad made of a cavity's lossy dielectric."""
        dielectric = self.design.cavities[cavity]
        return permittivity(dielectric, f) / dielectric.eps_r * 2j * np.pi * f

    def antipad(self, via: int, plane: int, f: Floats) -> tuple[Complexes, Complexes]:
        """The series impedance and the shunt admittance of the short coaxial line through a plane.

        A pad adds what mode matching finds that it adds to the static capacitance.
        """
        a, crossing = self.barrels[via].radius, self.barrels[via].crossings[plane]
        p, b, t, jw = crossing.metal_radius, crossing.hole_radius, crossing.length, 2j * np.pi * f
        capacitance = float(coaxial_capacitance(a, b, t, 1))
        if p > a:
            beside = self.design.cavities[max(plane - 1, 0) : plane + 1]
            capacitance += _pad_excess(a, b, beside[0].thickness, beside[-1].thickness, t, p)
        series = jw * mu_0 / (2 * np.pi) * np.log(b / p) + barrel_impedance(self.design.conductivity, f, a)
        eps_r = antipad_permittivity(self.design.cavities, plane, f)
        return series * t, np.asarray(jw * eps_r * capacitance)

    def crossing_length(self, via: int, trace: Stripline) -> float:
        """How far a trace runs from the via's metal to the antipad's rim."""
        signal = self.design.vias[via]
        return max((signal.antipad_diameter or 0) - (trace.pad_diameter or signal.diameter), 0) / 2

    def crossing(self, via: int, trace: Stripline, f: Floats) -> tuple[Complexes, Complexes]:
        """The series impedance and the shunt admittance of a trace's stretch across the antipad.

        There it has no plane beside it and lies in the barrel's own field, which C_b has already counted, so
        that stretch adds only its series impedance.
        """
        series, shunt = trace_per_length(self.design, trace, f)
        return series * self.crossing_length(via, trace), 0 * shunt


@lru_cache(maxsize=1024)
def _pad_excess(a: float, b: float, h_upper: float, h_lower: float, t: float, pad: float) -> float:
    cell = a, b, h_upper, h_lower, t, 1.0
    return max(float(via_plate_capacitance(*cell, pad) - via_plate_capacitance(*cell)), 0.0)
