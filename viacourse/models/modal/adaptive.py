"""A sweep of which only some frequencies are solved. docs/modal_model.md describes the method."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from viacourse._checks import Floats
from viacourse.board.materials import Complexes
from viacourse.models.modal.rational import Rational, fit_rational, shortened

TOLERANCE = 1e-4  # as a fraction of how much an entry of S varies, or of 1 if that is less
FAINT = 1e-2  # an entry that varies less than this fraction of the liveliest is held to that much
NOISE = 1e-9  # of the solver
GAIN = 1e-6  # the most by which a singular value may pass 1, and those of the solved frequencies
FIRST = 20  # samples at the start, at least
MOST = 64  # samples of a band, beyond which it is cut in two
LOW = 1 / 500  # of the top frequency: below it S changes so little that a fit would lose the change
WILD, CLOSE = 0.1, 0.003  # in S: misses that call for twice the samples, and that promise an early end
RISKED = 0.17  # of the time for every point: what rounds may cost while no end is in sight
CHUNK = 4000  # frequencies that are interpolated at once


@dataclass(frozen=True)
class _Band:
    """The indices from ``start`` up to ``stop``, and the last ``fit`` to those of them that were ``seen``."""

    start: int
    stop: int
    fit: Rational | None = None
    seen: np.ndarray | None = None


class AdaptiveSweep:
    """S at the rising frequencies ``f``, from ``solve``, which takes indices into them.

    No resonance's full width is less than ``damping`` times its frequency. ``advance`` hears how many more
    frequencies are settled. A round of solving and fitting has a fixed ``price``, counted in frequencies.
    """

    def __init__(
        self,
        solve: Callable[[np.ndarray], Complexes],
        f: Floats,
        damping: Floats,
        advance: Callable[[int], object],
        price: float = 0.0,
    ) -> None:
        self.solve, self.f, self.half_width, self.advance = solve, f, damping * f / 2, advance
        self.solved = np.zeros(len(f), dtype=bool)
        self.price, self.spare = price, RISKED * len(f) - price

    def run(self) -> Complexes:
        """Solve in rounds, until every band is trusted or has no frequency left."""
        start = int(np.searchsorted(self.f, LOW * self.f[-1], side="right"))
        if len(self.f) - start < 2 * FIRST + 2.5 * self.price:
            return self.solve(np.arange(len(self.f)))
        bands = [_Band(start, len(self.f))]
        wanted = np.append(np.arange(start), self._first(bands[0]))
        first = self.solve(wanted)
        self.s = np.empty((len(self.f), *first.shape[1:]), dtype=complex)
        self.s[wanted], self.solved[wanted] = first, True
        while bands:
            steps = [self._judge(band) for band in bands]
            bands = [band for following, _ in steps for band in following]
            wanted = np.unique(np.concatenate([more for _, more in steps]))
            if len(wanted := wanted[~self.solved[wanted]]):
                self.s[wanted], self.solved[wanted] = self.solve(wanted), True
            self.spare -= self.price * (1 + len(bands)) / 2
        return self.s

    def _first(self, band: _Band) -> np.ndarray:
        """Chebyshev's points, crowded towards 0 Hz, where the plate wave's logarithm and the skin effect bend."""
        root, count = self.f[band.start : band.stop] ** 0.5, FIRST + min(int(self.price), 30)
        wanted = root[0] + np.ptp(root) * np.sin(np.linspace(0, np.pi / 2, count)) ** 1.4
        nearest = np.rint(np.interp(wanted, root, np.arange(len(root)))).astype(int)
        return band.start + np.unique(nearest)

    def _judge(self, band: _Band) -> tuple[list[_Band], np.ndarray]:
        """The bands that take this one's place, and the indices to solve for them."""
        every = np.arange(band.start, band.stop)
        known, unknown = every[self.solved[every]], every[~self.solved[every]]
        if len(known) > len(unknown) or len(known) < FIRST // 2:
            return [], unknown
        if len(known) > MOST:
            middle = known[len(known) // 2]
            halves = [self._judge(_Band(*ends)) for ends in ((band.start, middle + 1), (middle, band.stop))]
            return halves[0][0] + halves[1][0], np.append(halves[0][1], halves[1][1])

        x, values = self.f[known], self.s[known][:, *np.triu_indices(self.s.shape[1])]
        spread = abs(values - values.mean(axis=0)).max(axis=0)
        scale = np.clip(spread, FAINT * spread.max() + NOISE, 1)
        # At a distance d, a resonance of half-width w shows only w/d of its height.
        reach = np.pad(np.diff(x) / 2 * (np.diff(known) > 1), 1)
        allowed = TOLERANCE / np.maximum(np.maximum(reach[1:], reach[:-1]) / self.half_width[known], 1)
        allowed = np.maximum(allowed, NOISE / scale.max())
        short = shortened(values / scale) / len(scale) ** 0.25

        old, seen = band.fit, band.seen
        if old is None or seen is None:
            seen = np.delete(known, np.s_[2:-1:4])
            rows = np.searchsorted(known, seen)
            old = fit_rational(x[rows], short[rows], allowed[rows] / 10)
        old = replace(old, nodes=list(np.searchsorted(known, seen[old.nodes])))
        new, unseen = fit_rational(x, short, allowed / 10, old.nodes), ~np.isin(known, seen)
        missed = abs(old.shares(x[unseen]) @ values[old.nodes] - values[unseen]) / scale
        worst = (missed.max(axis=1) / allowed[unseen]).max()
        moved = np.concatenate(
            [
                np.linalg.norm(new.shares(at) @ short[new.nodes] - old.shares(at) @ short[old.nodes], axis=1)
                for at in np.split(self.f[unknown], range(CHUNK, len(unknown), CHUNK))
            ]
        )
        if worst <= 1 and moved.max() <= TOLERANCE:
            return [], self._fill(unknown, new, known)

        # The next samples test the new fit where it has moved most: one in each of the worst gaps.
        gap = np.searchsorted(known, unknown)
        clear = (self.f[unknown] - x[gap - 1]) * (x[gap] - self.f[unknown]) / (x[gap] - x[gap - 1]) ** 2
        order = np.argsort(-(moved + 1e-100) * clear / np.interp(self.f[unknown], x, allowed))
        leaders = order[np.sort(np.unique(gap[order], return_index=True)[1])]
        miss = (missed * scale).max()
        count = len(known) if miss > WILD else max(4, len(known) // 6, min(int(self.price / 2), FIRST))
        more = unknown[leaders[:count]]
        if len(known) + 2 * len(more) > len(unknown) or self.spare < self.price * (1 if miss > CLOSE else -1):
            return [], unknown
        return [_Band(band.start, band.stop, new, known)], more

    def _fill(self, unknown: np.ndarray, fit: Rational, known: np.ndarray) -> np.ndarray:
        """Interpolate, and return the indices at which that would not be passive."""
        nodes, active = self.s[known[fit.nodes]], []
        limit = (max(np.linalg.norm(self.s[known], 2, axis=(1, 2)).max(), 1) + GAIN) ** 2
        for part in np.split(unknown, range(CHUNK, len(unknown), CHUNK)):
            s = self.s[part] = np.tensordot(fit.shares(self.f[part]), nodes, 1)
            absorbed = limit * np.eye(s.shape[1]) - s.conj().swapaxes(1, 2) @ s
            try:
                np.linalg.cholesky(absorbed)
            except np.linalg.LinAlgError:
                active += list(part[np.linalg.eigvalsh(absorbed)[:, 0] < 0])
        self.advance(len(unknown) - len(active))
        self.spare += len(unknown) - len(active)
        return np.array(active, dtype=int)
