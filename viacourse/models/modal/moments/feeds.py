"""The waves on parallel traces, from where those are plain lines to infinity.

Each mode of the lines has two standing waves: a cosine, with unit current and no voltage at the port's plane, and
a sine, with a voltage only. Their wavenumber is that of the discrete line itself, so they leave no field on it far
from the via, and their reactions are finite. This is Kohn's variational principle of scattering theory: there is no
end to the trace and no source on it, and so nothing to de-embed.
"""

import cmath
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from scipy import fft
from scipy.linalg import eigh
from scipy.sparse import csr_array

from viacourse._checks import Floats
from viacourse.board.materials import Complexes
from viacourse.models.modal.moments.fourier import turning
from viacourse.models.modal.moments.kernels import Layer
from viacourse.models.modal.moments.mesh import tidy
from viacourse.models.modal.moments.plans import Cloud
from viacourse.models.modal.moments.spectrum import Quadrature, fading
from viacourse.models.modal.moments.strips import Atoms, Grid


class Bundle:
    """The ``strips`` that leave towards one ``angle``, by their ``numbers``, and their ports' ``plane``."""

    def __init__(
        self,
        numbers: Sequence[int],
        strips: Sequence[Atoms],
        grid: Grid,
        angle: float,
        plane: float,
        spectrum: Quadrature,
    ) -> None:
        self.numbers, self.strips, self.grid, self.angle, self.plane = numbers, strips, grid, angle, plane
        # The atoms on the grid, by (strip, atom): the currents, and the charges.
        self.uniform = [np.array([strip.uniform[kind] for strip in strips]) for kind in (0, 1)]
        self.sources = [[(kind, strip.sheet) for strip in strips] for kind in ("level", "charge")]
        lines = tuple((strip.originals, tidy(strip.at - strips[0].at)) for strip in strips)
        self._table = _line_table(lines, grid.anywhere, angle, spectrum)

    def rows(self, layer: Layer, kernels: tuple[Complexes, Complexes]) -> Complexes:
        """The line's reactions by (currents or charges, F, distance in cells, strip, strip)."""
        between = np.ascontiguousarray(
            [layer.between(kernels, own, own).swapaxes(2, 3) for own in self.sources]
        )
        return (self._table @ between.view(float)).view(complex).transpose(0, 4, 3, 1, 2)


@lru_cache(maxsize=4)
def _line_table(
    lines: tuple[tuple[tuple[Cloud, ...], complex], ...], grid: Grid, angle: float, spectrum: Quadrature
) -> Floats:
    """The integrals over the plan between the originals of some ``lines``, each with its place, and their copies
    in both directions: shape (currents or charges, strip, strip, distance in cells, circles)."""
    sums = {cloud: cloud.sums(spectrum)[:, 0] for clouds in dict(lines) for cloud in clouds}
    products = []
    for kind in (0, 1):
        own = np.array([sums[clouds[kind]] * turning(spectrum.along(at)) for clouds, at in lines])
        products.append((own[:, None] * own.conj()).real.sum(axis=2).reshape(len(lines) ** 2, -1))
    left, places = np.concatenate(products), np.arange(len(grid.taper), dtype=np.float32)
    phase = spectrum.along(grid.step * cmath.exp(1j * angle)).astype(np.float32)
    table = np.stack([left[:, span] @ np.cos(phase[span, None] * places) for span in spectrum.spans], axis=-1)
    table = table.reshape(2, len(lines), len(lines), len(places), -1) * grid.taper[:, None]
    if grid.further:
        for kind, own in enumerate(table):
            own[:, :, grid.near(bool(kind)) :] *= fading(spectrum.kappa / grid.below)
    return table * (spectrum.weights / spectrum.counts)


class Waves:
    """A bundle's waves at each frequency: first a cosine for each strip, with unit current in that one, and then
    a sine for each mode.

    ``coefficients`` (F, atoms, waves) are their share of the atoms, and ``outflow`` (F, strips, waves) the current
    that they take from each pad.
    """

    def __init__(self, bundle: Bundle, rows: Complexes, static: Complexes, size: int) -> None:
        self.bundle, grid, count = bundle, bundle.grid, len(bundle.strips)
        reach = rows.shape[2]
        distance = np.arange(reach)
        twice = np.where(distance, 2, 1)
        inductance, elastance = np.einsum("cfjab,j->cfab", static, twice)
        modes = eigh(*((m[-1] / m[-1, 0, 0]).real for m in (inductance, elastance)))[1]

        def modal(matrices: Complexes) -> Complexes:
            return np.einsum("...ab,am,bm->...m", matrices, modes, modes)

        own, theta = modal(rows), np.zeros((rows.shape[1], count), dtype=complex)
        for _ in range(8):
            series, shunt = (own * np.cos(distance[:, None] * theta[:, None]) * twice[:, None]).sum(axis=2)
            theta = 2 * np.arcsin(np.sqrt(-series / shunt) / 2)
            theta = np.clip(theta.real, 0, 1.5) + 1j * np.clip(theta.imag, -0.2, 0.2)
        self.theta = theta

        tested = grid.free + reach + 1
        nodes = np.arange(tested + reach + 1)
        phase = (
            theta[:, None] * (np.maximum(nodes, grid.free) - (bundle.plane - grid.start) / grid.step)[:, None]
        )
        half, sine = theta[:, None] / 2, np.sin(theta)[:, None]
        rise = 2 * np.sin(half) * (nodes[:-1, None] >= grid.free)
        current = np.concatenate([np.cos(phase), np.sin(phase) / sine], axis=2)
        charge = np.concatenate(
            [-np.sin(phase[:, :-1] + half) * rise, np.cos(phase[:, :-1] + half) * rise / sine], axis=2
        )
        shapes = np.hstack([modes, modes])
        waves = np.array([current[:, 1:], charge])[:, :, :, None] * shapes  # kind, F, place, strip, wave
        length = fft.next_fast_len(tested + 2 * reach)
        line = np.zeros((*rows.shape[:2], length, count, count), dtype=complex)
        line[:, :, -distance] = line[:, :, distance] = rows
        line, spread = fft.fft(line, axis=2), fft.fft(waves, length, axis=2)
        fields = sum(line[..., strip, None] * spread[..., strip, None, :] for strip in range(count))
        fields = fft.ifft(fields, axis=2)[:, :, : tested + 1].reshape(2, len(theta), -1, 2 * count)
        tests = waves[:, :, : tested + 1].copy()
        tests[0, :, -1], tests[1, :, -1] = 0, -tests[0, :, -2]
        mutual = (tests.reshape(fields.shape).swapaxes(2, 3) @ fields).sum(axis=0)
        cosines, sines = slice(count), slice(count, None)
        voltage = np.diagonal(mutual[:, sines, cosines] - mutual[:, cosines, sines], axis1=1, axis2=2)
        mutual[:, cosines, sines] = mutual[:, sines, cosines].swapaxes(1, 2)

        # The port's waves are the line's own, but are said to have its static impedance.
        ratio = np.sqrt(abs(np.sqrt(modal(inductance) * modal(elastance)) / (voltage * sine[:, 0])))
        mix = np.zeros_like(mutual)
        mix[:, cosines, cosines], mix[:, sines, sines] = (
            ratio[:, :, None] * np.linalg.inv(modes),
            np.eye(count),
        )
        self.mutual = mix.swapaxes(1, 2) @ (mutual + mutual.swapaxes(1, 2)) / 2 @ mix
        self._modal, self._mix = waves, mix
        self.outflow = current[:, :1] * shapes @ mix
        self.coefficients, self.fields = np.zeros((2, len(theta), size, 2 * count), dtype=complex)
        fields = fields.reshape(tests.shape)
        for kind, atoms in enumerate(bundle.uniform):
            near = grid.near(bool(kind))
            shares = np.vstack([np.eye(near, reach), grid.blends]) * grid.taper
            own = shares @ waves[kind, :, :reach].reshape(len(theta), reach, -1)
            self.coefficients[:, atoms.T.ravel()] = own.reshape(len(theta), -1, 2 * count) @ mix
            self.fields[:, atoms.T[:near]] = fields[kind, :, :near] @ mix[:, None]
        for strip, outflow in zip(bundle.strips, self.outflow.swapaxes(0, 1), strict=True):
            self.coefficients[:, strip.lead] = outflow[:, None]

    def beyond(self, k: Complexes) -> tuple[np.ndarray, Complexes]:
        """The last near atoms, by (kind, strip), and what their transforms at the wavevectors ``k`` (F, samples)
        must be multiplied by to give those of the waves' endless rest: (kind, F, samples, strip, wave)."""
        bundle, uniform = self.bundle, self.bundle.uniform
        shift = (k * cmath.exp(-1j * bundle.angle)).real[:, :, None, None] * bundle.grid.step
        theta, last = np.tile(self.theta, 2)[:, None, None], bundle.grid.count - np.array([2, 1])
        now, then = (self._modal[[0, 1], :, place][:, :, None] for place in (last, last + 1))
        rest = (then - now * np.exp(-1j * shift)) / (
            4 * np.sin((theta + shift) / 2) * np.sin((theta - shift) / 2)
        )
        atoms = [own[:, place] for own, place in zip(uniform, last, strict=True)]
        return np.array(atoms), rest @ self._mix[:, None]


def bordered(
    matrix: Complexes, fixed: csr_array, values: Complexes, index: np.ndarray, waves: Sequence[Waves]
) -> tuple[Complexes, np.ndarray]:
    """The ``matrix`` of the ``fixed`` unknowns with rows for the ``waves``, and the row of each strip's current.
    Two atoms' reaction is the row of ``values`` that ``index`` names."""
    currents = np.zeros(sum(len(wave.bundle.strips) for wave in waves), dtype=int)
    if not waves:
        return matrix, currents
    index = index.copy()
    for uniform in (atoms for wave in waves for atoms in wave.bundle.uniform):
        index[uniform.reshape(-1, 1), uniform.ravel()] = 0  # the endless line has these
    shares = np.concatenate([wave.coefficients for wave in waves], axis=2)
    used = np.flatnonzero(shares.any(axis=(0, 2)))
    local = np.array(
        [
            column.take(index[:, used]) @ own
            for column, own in zip(np.ascontiguousarray(values.T), shares[:, used], strict=True)
        ]
    )
    total = (local + np.concatenate([wave.fields for wave in waves], axis=2)).swapaxes(0, 1)
    cross = (fixed @ total.reshape(len(index), -1)).reshape(-1, *total.shape[1:]).swapaxes(0, 1)
    mutual, start = shares.swapaxes(1, 2) @ local, 0
    for wave in waves:
        own = slice(start, start + wave.mutual.shape[1])
        mutual[:, own, own] += wave.mutual
        cross[:, [strip.node for strip in wave.bundle.strips], own] += wave.outflow
        currents[list(wave.bundle.numbers)] = matrix.shape[1] + start + np.arange(len(wave.bundle.strips))
        start = own.stop
    return np.block([[matrix, cross], [cross.swapaxes(1, 2), mutual]]), currents
