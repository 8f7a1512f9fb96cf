"""Laplace's equation round a via, one azimuthal order at a time, by matching the modes of a stack of slabs."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.linalg import eigh

from viacourse._checks import Floats
from viacourse.models.modal.guide_modes import piecewise_polynomials


@dataclass(frozen=True)
class Slab:
    """A ``length`` of dielectric between the via's metal at radius ``inner`` (0: none) and a plane's at ``outer``.

    ``outer`` is infinite between two planes, and 0 in a solid one. ``permittivity`` is relative to that round
    the trace.
    """

    length: float
    inner: float
    outer: float
    permittivity: float = 1.0


class RadialGrid:
    """Piecewise polynomials in the radius. No flux passes the last knot."""

    def __init__(self, knots: tuple[float, ...], degree: int) -> None:
        self.knots, self.degree = np.array(knots), degree
        self.r, self.weights, self.values, self.slopes, self.broken = piecewise_polynomials(knots, degree)
        self.size = self.values.shape[1]
        self._integrals: dict[tuple[float, float], Floats] = {}

    def node(self, radius: float) -> int:
        """The number of the function that is 1 at the knot nearest to ``radius``."""
        return self.degree * int(np.argmin(abs(self.knots - min(radius, self.knots[-1]))))

    def between(self, inner: float, outer: float) -> np.ndarray:
        """Which points lie between the knots nearest to two radii."""
        low, high = (self.knots[self.node(radius) // self.degree] for radius in (inner, outer))
        return (self.r > low) & (self.r < high)

    def integrals(self, slab: Slab) -> Floats:
        """Over a slab's width, for each pair of functions: ∫f·g·r, ∫f′·g′·r, ∫f·g/r and ∫f·g′·r²."""
        key = slab.inner, slab.outer
        if key not in self._integrals:
            w, r, f, df = (
                (self.weights * self.between(*key))[:, None],
                self.r[:, None],
                self.values,
                self.slopes,
            )
            self._integrals[key] = np.array(
                [f.T @ (w * r * f), df.T @ (w * r * df), f.T @ (w / r * f), f.T @ (w * r**2 * df)]
            )
        return self._integrals[key]


@dataclass(frozen=True)
class _Modes:
    """A slab's modes: their decay rates, their shapes, and their amplitudes in each function of the grid.
    ``coaxial`` is the potential in an endless slab with one volt on the via."""

    decay: Floats
    shapes: Floats
    amplitudes: Floats
    coaxial: Floats


class Stack:
    """The energy of a potential of order ``m``, as a ``matrix`` over its values at the levels where slabs meet.

    The potential is ``electric`` or magnetic. The last row of the matrix is the source: for m = 0 one volt on
    the via, and otherwise the ``steps``. These are what a slab's potential has over the level's own, by (slab,
    0 for its top or 1 for its bottom), and are given as ∫f·step·r dr for each function f of the grid.
    """

    def __init__(
        self,
        grid: RadialGrid,
        slabs: Sequence[Slab],
        m: int,
        electric: bool,
        steps: Mapping[tuple[int, int], Floats] | None = None,
    ) -> None:
        spans = [_free_functions(grid, slab, m, electric) for slab in slabs]
        levels = [_level(pair, electric) for pair in pairwise([spans[0], *spans, spans[-1]])]
        self._starts = starts = np.cumsum([0, *map(len, levels)])
        self.matrix = np.zeros((starts[-1] + 1,) * 2)
        self._slabs: dict[int, tuple[_Modes, float, np.ndarray, Floats, Floats]] = {}
        solved: dict[tuple[float, float], _Modes] = {}
        nodes = np.arange(grid.size)
        for index, (slab, span) in enumerate(zip(slabs, spans, strict=True)):
            if not span:
                continue
            if (slab.inner, slab.outer) not in solved:
                solved[slab.inner, slab.outer] = _modes(grid, slab, span, m)
            modes, sources = solved[slab.inner, slab.outer], []
            for end in (0, 1):
                if m == 0:
                    on_via = (nodes % grid.degree == 0) & (nodes < levels[index + end].start)
                    sources.append(modes.amplitudes @ (on_via - modes.coaxial))
                else:
                    sources.append((steps or {}).get((index, end), np.zeros(grid.size)) @ modes.shapes)
            # Each mode is an even part, cosh, and an odd part, sinh, about the middle of the slab.
            top, bottom = (modes.amplitudes[:, level] for level in levels[index : index + 2])
            even = np.column_stack([top, bottom, sources[1] + sources[0]]) / 2
            odd = np.column_stack([-top, bottom, sources[1] - sources[0]]) / 2
            rows = np.append(np.arange(starts[index], starts[index + 2]), -1)
            half = np.tanh(modes.decay * slab.length / 2)[:, None]
            stiffness = 2 * modes.decay[:, None] * (slab.permittivity if electric else 1.0)
            energy = even.T @ (stiffness * half * even) + odd.T @ (stiffness / half * odd)
            self.matrix[rows[:, None], rows] += energy
            self._slabs[index] = modes, slab.length, rows, even, odd

    def rows(self, index: int) -> slice:
        """The rows of the level on top of a slab."""
        return slice(self._starts[index], self._starts[index + 1])

    def solution(self) -> Floats:
        """The values that make the energy least, with the source at 1."""
        return np.append(-np.linalg.solve(self.matrix[:-1, :-1], self.matrix[:-1, -1]), 1.0)

    def inside(self, index: int, solution: Floats, fractions: Floats) -> tuple[Floats, Floats, Floats]:
        """For m > 0, the coefficients of the potential, of its z derivative, and of that derivative with each
        mode divided by its decay rate squared. There is a column for each fraction of the way down a slab."""
        modes, length, rows, even, odd = self._slabs[index]
        decay = modes.decay[:, None]
        a = (even @ solution[rows])[:, None] / (1 + np.exp(-decay * length))
        b = (odd @ solution[rows])[:, None] / -np.expm1(-decay * length)
        rising = (a + b) * np.exp(-decay * length * (1 - fractions))
        falling = (a - b) * np.exp(-decay * length * fractions)
        slope = decay * (rising - falling)
        return modes.shapes @ (rising + falling), modes.shapes @ slope, modes.shapes @ (slope / decay**2)


def _free_functions(grid: RadialGrid, slab: Slab, m: int, electric: bool) -> range:
    """Metal fixes the electric potential, but not the magnetic. On the axis either vanishes unless m = 0."""
    if not slab.outer:
        return range(0)
    first = grid.node(slab.inner) + (electric if slab.inner else m > 0)
    return range(first, grid.node(slab.outer) + (not electric or math.isinf(slab.outer)))


def _level(spans: tuple[range, range], electric: bool) -> range:
    """The functions that are free where two slabs meet: in both for the electric potential, else in either."""
    if electric:
        first = max(span.start for span in spans)
        return range(first, max(first, min(span.stop for span in spans)))
    filled = [span for span in spans if span] or spans
    return range(min(span.start for span in filled), max(span.stop for span in filled))


def _modes(grid: RadialGrid, slab: Slab, span: range, m: int) -> _Modes:
    mass, radial, round_about, _ = grid.integrals(slab)
    energy, free = radial + m**2 * round_about, slice(span.start, span.stop)
    shapes, coaxial = np.zeros((grid.size, len(span))), np.zeros(grid.size)
    squares, shapes[free] = eigh(energy[free, free], mass[free, free])
    amplitudes = np.zeros_like(shapes.T)
    amplitudes[:, free] = shapes[free].T @ mass[free, free]
    if m == 0 and slab.inner:
        coaxial[free] = -np.linalg.solve(energy[free, free], energy[free, span.start - 1])
    return _Modes(np.sqrt(np.maximum(squares, 1e-12 / grid.knots[-1] ** 2)), shapes, amplitudes, coaxial)
