"""A layer's Green's function between functions of depth, at each wavenumber κ along the plan.

It is the reaction ∫E·J, plus ∫E×H over the holes, in two parts. The vector part acts between horizontal
vectors: currents, and the fields in a hole that have a curl. The scalar part acts between the divergence of the
current, the vertical current, and the potential of a hole's field. Both are short in range, and a current
without divergence meets no term in 1/ω, so nothing cancels at low frequencies.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial.legendre import legval
from scipy.constants import epsilon_0
from scipy.linalg import eigh

from viacourse._checks import Floats
from viacourse.board.materials import Complexes
from viacourse.models.modal.cells import Medium
from viacourse.models.modal.guide_modes import piecewise_polynomials
from viacourse.models.modal.moments.spectrum import Quadrature

ASIDE = 0.25  # of the air's wavenumber, roughly: how far the path of integration keeps from a pole
NEAR_CUTOFF = 0.95  # of a plate mode's wavenumber: the modes n ≥ 1 are held there, and never travel


@dataclass(frozen=True)
class Profile:
    """A Legendre polynomial of ``degree`` from depth ``top`` to ``bottom``, or with None a sheet at each."""

    top: float
    bottom: float
    degree: int | None


# A source is a kind and a profile, or a kind and a face: 0 for the top and 1 for the bottom.
Source = tuple[str, Profile | int]
SCALARS = ("charge", "upright", "potential", "divergence")
VECTORS = ("level", "field")


class Layer:
    """The modes across a layer of ``height``, and how strongly each of the ``sources`` drives them."""

    def __init__(self, height: float, sources: Sequence[Source], cutoff: float) -> None:
        self.height = height
        profiles = [where for _, where in sources if isinstance(where, Profile)]
        knots = np.array(sorted({0.0, height, *(z for p in profiles for z in (p.top, p.bottom))}))
        knots = knots[np.append(True, np.diff(knots) > 1e-6 * height)]
        degrees = np.ceil(2 * np.sqrt(cutoff * np.diff(knots)) + 1).astype(int)
        for top, bottom, highest in ((p.top, p.bottom, p.degree) for p in profiles if p.degree is not None):
            covered = np.diff(np.clip(knots, top, bottom)) > (bottom - top) / 4
            degrees = np.maximum(degrees, covered * (highest + 3))
        degree = int(degrees.max())
        used = np.append(np.arange(degree) < degrees[:, None], True)
        # As in the guides, a few dozen modes within a space of polynomials stand in for the infinite series.
        z, weights, values, slopes, _ = piecewise_polynomials(tuple(knots / height), degree)
        values, slopes, nodes = values[:, used], slopes[:, used], np.cumsum([0, *degrees])
        mass, stiffness = (f.T @ (weights[:, None] * f) for f in (values, slopes))
        cosine_squares, cosines = eigh(stiffness, mass)
        sine_squares, sines = eigh(stiffness[1:-1, 1:-1], mass[1:-1, 1:-1])
        cosine_squares[0], cosines = 0.0, cosines / math.sqrt(height)
        sines = np.pad(sines, ((1, 1), (0, 0))) / math.sqrt(height)
        cosines *= np.sign(cosines[0])
        sines *= np.sign(slopes[0] @ sines)
        self.squares = cosine_squares / height**2, sine_squares / height**2
        ramps = np.linalg.solve(mass, values.T @ (weights[:, None] * np.column_stack([1 - z, z])))
        self._ramps = height * sines.T @ mass @ ramps

        def load(where: Profile | int) -> Floats:
            if not isinstance(where, Profile):
                return np.eye(len(mass))[-where] * (1 - 2 * where)
            if where.degree is None:
                faces = [nodes[abs(knots - depth).argmin()] for depth in (where.top, where.bottom)]
                return np.eye(len(mass))[faces].mean(axis=0)
            x = (2 * z * height - where.top - where.bottom) / (where.bottom - where.top)
            return (height * weights * (abs(x) < 1) * legval(x, [0] * where.degree + [1])) @ values

        # The last scalar and the last vector belong to the bottom face, which an open layer needs.
        self.scalars = [source for source in sources if source[0] in SCALARS] + [("potential", 1)]
        self.vectors = [source for source in sources if source[0] in VECTORS] + [("field", 1)]
        every = self.scalars + self.vectors
        loads = np.array([load(where) for _, where in every])
        self.on_cosines, self.on_sines, self._on_ramps = loads @ cosines, loads @ sines, loads @ ramps
        self._kinds = np.array([kind for kind, _ in every])
        self._faces = np.array([0 if isinstance(where, Profile) else where for _, where in every])

    def kernels(self, spectrum: Quadrature, medium: Medium, is_open: bool) -> tuple[Complexes, Complexes]:
        """The scalar and the vector part, each of shape (sources, sources, F, circles)."""
        z, y = medium.series, medium.shunt
        if not is_open:
            return self.closed(spectrum.kappa + 0 * z[:, None], z, y, spectrum.past_pole(np.sqrt(medium.k2)))
        return self._opened(spectrum.kappa + 0 * z[:, None], z, y, air(medium))

    def between(
        self, kernels: tuple[Complexes, Complexes], one: Sequence[Source], other: Sequence[Source]
    ) -> Complexes:
        """The part of the ``kernels`` that acts between some sources, shape (one, other, F, circles)."""
        known, kernel = (self.scalars, kernels[0]) if one[0][0] in SCALARS else (self.vectors, kernels[1])
        rows, columns = (np.array([known.index(source) for source in own]) for own in (one, other))
        return kernel[rows[:, None], columns]

    def closed(
        self, kappa: Complexes, z: Complexes, y: Complexes, plate: Complexes | None = None
    ) -> tuple[Complexes, Complexes]:
        """The two parts between two planes, for jωμ = ``z`` and jωε = ``y``. ``plate`` replaces 1/(κ² − k²)."""
        k2 = -(z * y)[:, None]
        held = k2 - np.maximum(k2.real - NEAR_CUTOFF**2 * self.squares[0][1], 0)
        kz2 = kappa**2 - held
        cosine, sine = (np.reciprocal(np.add.outer(squares, kz2, order="C")) for squares in self.squares)
        cosine[0] = 0
        uniform = 1 / (kappa**2 - k2) if plate is None else plate
        kappa2, z, y, count = kappa**2, z[:, None], y[:, None], len(self.scalars)
        result = np.zeros((count, count, *kappa.shape), dtype=complex)
        vector = np.zeros((len(self.vectors), len(self.vectors), *kappa.shape), dtype=complex)
        q, j, phi, div, level, field = (np.flatnonzero(self._kinds == kind) for kind in SCALARS + VECTORS)

        def summed(weights: Complexes, left: Floats, right: Floats) -> Complexes:
            terms = (left[:, None] * right).reshape(-1, len(weights))
            total = terms @ weights.reshape(len(weights), -1).view(float)
            return total.view(complex).reshape(len(left), len(right), *kappa.shape)

        def higher(rows: np.ndarray, columns: np.ndarray) -> Complexes:
            return summed(cosine, self.on_cosines[rows], self.on_cosines[columns])

        def lowest(rows: np.ndarray, columns: np.ndarray) -> Floats:
            return np.outer(self.on_cosines[rows, 0], self.on_cosines[columns, 0])[:, :, None, None]

        def neumann(rows: np.ndarray, columns: np.ndarray) -> Complexes:
            return higher(rows, columns) + uniform * lowest(rows, columns)

        def from_face(rows: np.ndarray, columns: np.ndarray) -> Complexes:
            """The field that is 1 on a face, and falls as a sinh to the other."""
            faces = self._faces[columns]
            return self._on_ramps[rows][:, faces, None, None] - kz2 * summed(
                sine, self.on_sines[rows], self._ramps.T[faces]
            )

        def put(target: Complexes, rows: np.ndarray, columns: np.ndarray, block: Complexes) -> None:
            target[rows[:, None], columns] = block
            if rows[:1].tolist() != columns[:1].tolist():
                target[columns[:, None], rows] = block.swapaxes(0, 1)

        def curls(rows: np.ndarray) -> Complexes:
            return (kz2 * higher(rows, rows) + lowest(rows, rows)) * (1 / z)

        put(result, q, q, -1 / y * summed(sine, self.on_sines[q], self.on_sines[q]))
        put(result, j, j, -z * neumann(j, j))
        put(result, q, phi, from_face(q, phi))
        put(result, j, phi, k2 * neumann(j, phi))
        put(result, j, div, kappa2 * neumann(j, div))
        put(result, phi, phi, y * kappa2 * neumann(phi, phi))
        put(result, phi, div, y * kappa2 * neumann(phi, div))
        put(result, div, div, kappa2 * (y * neumann(div, div) - curls(div)))
        put(
            vector,
            level - count,
            level - count,
            -z * summed(sine, self.on_sines[level], self.on_sines[level]),
        )
        put(vector, level - count, field - count, from_face(level, field))
        put(vector, field - count, field - count, curls(field))
        return result, vector

    def _opened(
        self, kappa: Complexes, z: Complexes, y: Complexes, y0: Complexes
    ) -> tuple[Complexes, Complexes]:
        """The field on the open face is one more unknown at each wavenumber, loaded by the air, and eliminated."""
        scalar, vector = self.closed(kappa, z, y)
        tm, te = scalar[-1].copy(), vector[-1].copy()
        # The air's branch point and the surface wave's pole are passed closely on both sides. That gives the
        # principal value, which has no loss. What the layer radiates is added apart.
        air_k2 = -(z * y0)[:, None]
        aside = 1j * ASIDE * air_k2.real / (kappa**2 + air_k2.real)
        decay = np.sqrt((kappa * np.array([1 + aside, 1 - aside])) ** 2 - air_k2)
        tm_load = 1 / (1 / (tm[-1] + y0[:, None] * kappa**2 / decay)).mean(axis=0)
        te_load = 1 / (1 / (te[-1] + decay / z[:, None])).mean(axis=0)
        # The vector part acts on the longitudinal component too, where it does not belong. This takes that back.
        kinds, k2 = self._kinds[: len(self.scalars), None, None], -(z * y)[:, None]
        rising = (kinds == "upright") | (kinds == "divergence")
        along = tm * (((kinds == "charge") - rising * (kappa**2 / k2 - 1)) * (1 / kappa))
        for target, drive, load in ((scalar, tm, -tm_load), (scalar, along, te_load), (vector, te, -te_load)):
            for row, share in zip(target, drive * (1 / load), strict=True):
                row += share * drive
        return scalar, vector


def air(medium: Medium) -> Complexes:
    """jωε0."""
    return 2j * np.pi * medium.frequencies * epsilon_0
