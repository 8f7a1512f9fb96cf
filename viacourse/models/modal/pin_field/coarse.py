"""The field with one wave for each via in each cavity: the one that travels, and is the same all round.

That wave carries the return currents and the resonances. It is solved outright, which leaves little to iterate.

Whatever passes along a column from the cavities above a plane to those below passes through its holes, nearly all as
one voltage for each via. So the columns' matrices factor into a step for each cavity, which hands a short state g
downwards and a state h upwards, and the work grows in proportion to the cavities.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array

from viacourse.board.materials import Complexes
from viacourse.models.modal.scattering import all_bounces


class Coupling:
    """x = ``matrix``·s between the vias of some equal cavities, each with a column of ``entries`` in the long vector.
    The last vias are plain barrels, which send out ``reflection``·x + r, and are eliminated."""

    def __init__(self, entries: np.ndarray, matrix: Complexes, reflection: Complexes) -> None:
        n = len(matrix) - len(reflection)
        self.sites, self.barrels, self.reflection = entries[:n], entries[n:], reflection[:, None, None]
        back, unit = reflection[:, None] * matrix[n:], np.eye(len(reflection))
        solved = np.linalg.solve(unit - back[:, n:], np.hstack([back[:, :n], unit]))
        self.scattered, self.free, self.from_barrels = solved[:, :n], solved[:, n:], matrix[:n, n:]
        self.returned = matrix[:n, :n] + self.from_barrels @ self.scattered


@dataclass(frozen=True)
class _Step:
    """[s; g] = ``matrix``·[x; h] + ``passed``·(g from above), and x = ``bounced``·(s as it would be without x)."""

    sites: np.ndarray
    matrix: Complexes
    passed: csr_array
    bounced: Complexes

    @cached_property
    def passed_back(self) -> csr_array:
        return self.passed.T.tocsr()


class CoarseField:
    """Solves s = r + R·H·s for those waves. The ``couplings`` make H. Each of the ``columns`` has the entries of some
    columns that are alike, and their part of R."""

    def __init__(
        self, couplings: Sequence[Coupling], columns: Sequence[tuple[np.ndarray, Complexes]]
    ) -> None:
        self.couplings = couplings
        cavities = [(sites, each.returned) for each in couplings for sites in each.sites.T]
        cavities.sort(key=lambda cavity: cavity[0][0])
        every = np.concatenate([sites for sites, _ in cavities])
        starts = np.cumsum([0, *(len(sites) for sites, _ in cavities)])
        by_shape = defaultdict(list)
        for entries, matrix in columns:
            own = np.flatnonzero(np.isin(entries[0], every))
            vias = np.searchsorted(every, entries[:, own])
            by_shape[tuple(np.searchsorted(vias[0], starts))].append((vias, matrix[own[:, None], own]))
        chains = [_factored(bounds, kinds) for bounds, kinds in by_shape.items() if bounds[-1]]

        self.steps: list[_Step] = []
        above: Complexes = np.zeros((0, 0), dtype=complex)  # g for a unit h, of all that lies above
        for (sites, returned), start, *links in zip(cavities, starts[:-1], *chains, strict=True):
            n = len(sites)
            size = n + sum(own.shape[0] * own.shape[1] - vias.size for vias, own, _ in links)
            matrix, passed = (
                np.zeros((size, size), dtype=complex),
                np.zeros((size, len(above)), dtype=complex),
            )
            row, column = n, 0
            for vias, own, through in links:
                count = len(vias)
                states = np.arange(row, row := row + count * own.shape[1] - vias.size).reshape(count, -1)
                earlier = np.arange(column, column := column + count * through.shape[2]).reshape(count, 1, -1)
                rows = np.hstack([vias - start, states])
                matrix[rows[:, :, None], rows[:, None]], passed[rows[:, :, None], earlier] = own, through
            sparse = csr_array(passed)
            matrix += sparse @ (sparse @ above).T
            bounced = all_bounces(returned[None], matrix[None, :n, :n])[0]
            above = matrix[n:, n:] + matrix[n:, :n] @ bounced @ matrix[:n, n:]
            self.steps.append(_Step(sites, matrix, sparse, bounced))

    def solve(self, r: Complexes) -> tuple[Complexes, Complexes]:
        """s and x = H·s, for the columns of ``r``. In all other entries of the long vector, s is r and x is 0."""
        s, x, state = r.copy(), np.zeros_like(r), r[:0]
        for each in self.couplings:
            s[each.barrels] = free = np.tensordot(each.free, r[each.barrels], 1)
            x[each.sites] = np.tensordot(each.from_barrels, free, 1)
        for step in self.steps:
            n = len(step.sites)
            sent = step.passed @ state + step.matrix[:, :n] @ x[step.sites]
            s[step.sites] += sent[:n]
            state = sent[n:] + step.matrix[n:, :n] @ (step.bounced @ s[step.sites])
        for step in reversed(self.steps):
            n = len(step.sites)
            sent = s[step.sites] + step.matrix[:n, n:] @ state
            arriving = step.bounced @ sent
            s[step.sites] = sent + step.matrix[:n, :n] @ arriving
            x[step.sites] += arriving
            state = step.passed_back @ np.vstack([x[step.sites], state])
        for each in self.couplings:
            s[each.barrels] += np.tensordot(each.scattered, s[each.sites], 1)
            x[each.barrels] = (s[each.barrels] - r[each.barrels]) / each.reflection
        return s, x


def _factored(
    bounds: tuple[int, ...], kinds: Sequence[tuple[np.ndarray, Complexes]]
) -> Iterator[tuple[np.ndarray, Complexes, Complexes]]:
    """For each cavity, the vias of each column, and its shares of a `_Step`'s ``matrix`` and ``passed``. The
    columns' rows from one of the ``bounds`` to the next belong to that cavity."""
    vias, matrix = np.vstack([own for own, _ in kinds]), np.array([matrix for _, matrix in kinds])
    which = np.repeat(np.arange(len(kinds)), [len(own) for own, _ in kinds])
    basis, widest = (
        matrix[:, :, :0],
        max(np.diff(bounds)),
    )  # of what the rows still to come receive from above
    for start, stop in pairwise(bounds):
        n, before, basis = stop - start, basis, matrix[:, stop:, :0]
        if 0 < stop < bounds[-1]:
            basis = np.linalg.svd(matrix[:, stop:, :stop], full_matrices=False)[0][:, :, :widest]
        project = basis.conj().swapaxes(1, 2)
        own = np.zeros((len(kinds), n + basis.shape[2], n + basis.shape[2]), dtype=complex)
        own[:, :n, :n], own[:, n:, :n] = (
            matrix[:, start:stop, start:stop],
            project @ matrix[:, stop:, start:stop],
        )
        own[:, :n, n:] = own[:, n:, :n].swapaxes(1, 2)
        through = np.concatenate([before[:, :n], project @ before[:, n:]], axis=1)
        yield vias[:, start:stop], own[which], through[which]
