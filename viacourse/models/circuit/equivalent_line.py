"""A via as a transmission line, after Pan, Fan and Drewniak."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
import skrf
from numpy.typing import ArrayLike

from viacourse._checks import Floats
from viacourse.board import slips
from viacourse.board.design import Design
from viacourse.board.materials import Complexes
from viacourse.board.vias import SignalVia
from viacourse.models.circuit.blocks import Block, line_s
from viacourse.models.circuit.elements import Elements
from viacourse.models.circuit.limits import warn_outside_range
from viacourse.models.sweep import LOWEST, checked_sweep, down_to_dc

BATCH = 1_000_000  # entries of Z_pp, over all the frequencies solved at once


@dataclass(frozen=True, eq=False)
class Line:
    """A uniform line. Each array has one value for each frequency.

    Attributes
    ----------
    frequencies : ndarray
        In Hz.
    length : float
        In metres.
    resistance, inductance, conductance, capacitance : ndarray
        R, L, G and C per length: Ω/m, H/m, S/m and F/m.
    """

    frequencies: Floats
    length: float
    resistance: Floats
    inductance: Floats
    conductance: Floats
    capacitance: Floats

    @property
    def z0(self) -> Complexes:
        """The characteristic impedance in Ω, with a real part that is never negative."""
        series, shunt = self._per_length()
        return np.asarray(np.sqrt(series) / np.sqrt(shunt))

    @property
    def gamma(self) -> Complexes:
        """The propagation constant α + jβ in 1/m."""
        return self.z0 * self._per_length()[1]

    @property
    def s(self) -> Complexes:
        """The S-parameters of this line alone, referred to 50 Ω, with shape (frequencies, 2, 2)."""
        series, shunt = self._per_length()
        return line_s(series * self.length, shunt * self.length)

    def _per_length(self) -> tuple[Complexes, Complexes]:
        jw: Complexes = 2j * np.pi * self.frequencies.astype(complex)
        return self.resistance + jw * self.inductance, self.conductance + jw * self.capacitance


@dataclass(frozen=True, eq=False)
class EquivalentLine:
    """A via as one `Line` for each of its ``cavities``, from the top, and as one ``merged`` line."""

    cavities: tuple[Line, ...]
    merged: Line


@slips.watch(frequencies=slips.SWEEP)
def equivalent_line(design: Design, frequencies: ArrayLike | skrf.Frequency) -> EquivalentLine:
    """The transmission line that stands for a through via: R, L, G, C, Z0 and γ, by cavity and merged.

    In each cavity the series impedance is Z_in = 1/Y_pp, which the via sees with the ground vias shorted,
    and the shunt admittance is that of its capacitance to the two planes. Both are spread along the length.

    Parameters
    ----------
    design : Design
        With one signal via, whose ports are on the two faces, and no via that passes a plane but that one.
    frequencies : float, array_like or skrf.Frequency
        In Hz, rising from 1 Hz or more, within the limits of `simulate`.

    Returns
    -------
    EquivalentLine
        ``.cavities`` holds a line for each dielectric, and ``.merged`` one for the whole via. A line has
        ``length`` (m), and arrays over its ``frequencies`` (Hz): ``resistance`` (Ω/m), ``inductance`` (H/m),
        ``conductance`` (S/m), ``capacitance`` (F/m), the complex ``z0`` (Ω) and ``gamma`` (α + jβ, 1/m), and
        ``s``, its S-parameters in 50 Ω, of shape (frequencies, 2, 2). The cavities run from the top.

    Raises
    ------
    ValueError
        If one line cannot represent the design, or at 0 Hz, where L, C and Z0 are not defined.

    Warns
    -----
    ValidityWarning
        As `simulate` does for the model ``"line"``, the cavities' lines in cascade. The merged line is coarser.

    Notes
    -----
    Each cavity's line includes its share of the planes: half of an inner one, and all of an outer one. The
    paper leaves out the inductance there, and sets G = 0; here G is the loss in the via's capacitance.
    The line stands for the π circuit while each cavity is short against the line's own wavelength, and shares
    that circuit's limit of about 10 GHz. With no ground via near, R and L follow the board's resonances.

    References
    ----------
    Pan, Fan and Drewniak, "Equivalent Characteristic Impedance and Propagation Constant for Multi-Layer Via
    Structures". Its L lacks a division by ω.

    Examples
    --------
    >>> from viacourse import load_design
    >>> from viacourse.data import REFERENCE
    >>> line = equivalent_line(load_design(REFERENCE / "four_ground_vias.toml"), 1e9)
    >>> print(f"{line.merged.z0[0].real:.0f} Ω")
    48 Ω
    """
    f = checked_sweep(design, frequencies)
    if f[0] < LOWEST:
        raise ValueError(
            f"frequencies must be at least {LOWEST:g} Hz, not {f[0]:g}: a line's L, C and Z0 are defined only "
            "above 0 Hz"
        )
    lengths, series, shunt = _sections(design, f)
    warn_outside_range(design, "line", f, _cascade(series, shunt))

    def line(length: float, z: Complexes, y: Complexes) -> Line:
        z, y, omega = z / length, y / length, 2 * np.pi * f
        return Line(f, float(length), z.real, z.imag / omega, y.real, y.imag / omega)

    merged = line(lengths.sum(), series.sum(axis=0), shunt.sum(axis=0))
    return EquivalentLine(tuple(map(line, lengths, series, shunt)), merged)


def line_model_s(design: Design, frequencies: Floats) -> Complexes:
    """The S-parameters, shape (F, 2, 2), of the cavities' lines in cascade."""
    return down_to_dc(lambda f: _cascade(*_sections(design, f)[1:]), frequencies)


def _cascade(series: Complexes, shunt: Complexes) -> Complexes:
    via = Block(line_s(series[0], shunt[0]), (0, 1))
    for cavity in range(1, len(series)):
        via = via.join(Block(line_s(series[cavity], shunt[cavity]), (cavity, cavity + 1)))
    return via.s


def _sections(design: Design, f: Floats) -> tuple[Floats, Complexes, Complexes]:
    """Each cavity's length, and its whole series impedance and shunt admittance, (cavities, F)."""
    elements = Elements(design)
    via, count = _only_signal(elements), len(design.cavities)
    shares = (np.eye(count, count + 1) + np.eye(count, count + 1, 1)) / 2
    shares[0, 0] = shares[-1, -1] = 1
    lengths = shares @ [plane.thickness for plane in design.planes]
    series, shunt = shares @ np.stack([elements.antipad(via, plane, f) for plane in range(count + 1)], axis=1)
    alike: dict[Hashable, Complexes] = {}
    for cavity, dielectric in enumerate(design.cavities):
        key = elements.plane_pair(cavity), elements.present(cavity)
        if key not in alike:
            chunks = np.array_split(f, min(len(f), 1 + len(f) * len(design.vias) ** 2 // BATCH))
            alike[key] = np.concatenate([_input_impedance(elements, via, cavity, chunk) for chunk in chunks])
        lengths[cavity] += dielectric.thickness
        series[cavity] += alike[key]
        shunt[cavity] += sum(elements.capacitances(via, cavity)) * elements.per_farad(cavity, f)
    return lengths, series, shunt


def _input_impedance(elements: Elements, via: int, cavity: int, f: Floats) -> Complexes:
    """Z_in = 1/Y_pp(via, via): the voltage that drives 1 A through the via with every other port shorted."""
    local, uniform = elements.cavity_impedance(cavity, f)
    count, place = local.shape[-1], elements.present(cavity).index(via)
    # The unknowns are the ports' currents and the voltage of the planes as one capacitor.
    matrix = np.pad(local, ((0, 0), (0, 1), (0, 1)), constant_values=uniform is not None)
    matrix[:, -1, -1] = 1 if uniform is None else -uniform
    others = np.delete(np.arange(count + 1), place)
    coupling = matrix[:, others, place]
    induced = np.linalg.solve(matrix[:, others[:, None], others], coupling[..., None])[..., 0]
    return matrix[:, place, place] - (coupling * induced).sum(axis=1)


def _only_signal(elements: Elements) -> int:
    """The number of the signal via, if one line can stand for the design."""
    design = elements.design
    signal, *more = design.signal_vias
    if more:
        lack = f"the crosstalk between {1 + len(more)} signal vias"
    elif signal.entry or signal.exit:
        lack = "a stripline, a stub, or a blind or buried via"
    elif any(
        not isinstance(design.vias[via], SignalVia)
        for plane in range(len(design.planes))
        for via in elements.passing(plane)
    ):
        lack = "a ground or power via that passes a plane without touching it"
    else:
        return design.vias.index(signal)
    raise ValueError(f'design: one equivalent line cannot represent {lack}; the models "pi" and "modal" can')
