"""The modes of the lines that feed a board, found on the wall where each line ends.

A field there is Σ u·e, over modes e that are scaled so that u″ = −k²·n²·u along the line, with a symmetric matrix n,
and the current sheet h that measures each has ∫h·e = 1. In units of the impedance of free space, the line's
admittance is then n too. Lengths are in mm.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import sqrtm
from scipy.sparse import block_array, block_diag, csr_matrix, diags, hstack, identity, kron, vstack
from scipy.sparse.linalg import splu

from tools.fields.prisms import Prisms
from tools.fields.solid import Feed, Zone
from viacourse.board.traces import Coplanar, Microstrip

SLOWEST = 0.01  # 1/mm: a mode is as good as static below this wavenumber, and rounding would spoil it


@dataclass(frozen=True)
class Modes:
    """``sheets`` tests each h with the 3-D functions, and ``index`` is n. Where the wall absorbs, ``absorbed`` tests
    the current that each e would drive in it, and ``loss`` is that tested with each e."""

    sheets: csr_matrix
    index: np.ndarray
    absorbed: csr_matrix
    loss: np.ndarray


class Line:
    """Some conductors side by side, with the capacitance matrices ``empty`` and ``filled``, in units of ε0.

    ``surplus`` is the length of each between its port and the wall.
    """

    empty: np.ndarray
    filled: np.ndarray
    surplus: np.ndarray
    static: Modes

    def modes(self, k: float) -> Modes:
        return self.static

    @cached_property
    def volts(self) -> np.ndarray:
        """The conductors' voltages in each static mode e."""
        return np.linalg.inv(sqrtm(self.empty))

    @cached_property
    def static_index(self) -> np.ndarray:
        return sqrtm(self.volts @ self.filled @ self.volts)


class FaceGuide(Line):
    """The guides that continue the holes of one face, with the barrels of some ``vias``."""

    def __init__(self, prisms: Prisms, side: int, vias: list[int]) -> None:
        solid, plan, cell = prisms.solid, prisms.plan, -side
        flat, support = prisms.flat[solid.core.outline], plan.supports[1]
        fixed = (support @ prisms.metal[:, cell] > 0) | plan.on_walls(1, prisms.shorted)
        barrels = [abs(plan.centres - solid.centres[i]) < solid.barrels[i].radius * 1e3 for i in vias]
        # The constant 1 is the sum of the functions of the plan's vertices.
        held = (support @ np.transpose(barrels) > 0) & (np.arange(len(fixed)) < len(plan.vertices))[:, None]
        potentials, self.empty = _potentials(flat["grad grad"], held, ~fixed & (support.getnnz(axis=1) > 0))
        self.filled, self.surplus = self.empty * prisms.permittivity[cell], np.full(len(vias), solid.guide)
        sheet = prisms.fine.sheet(prisms.fine.nodes[cell])[:, None]
        sheets = prisms.tests(0, csr_matrix(-flat["e grad"] @ potentials @ self.volts), sheet)
        self.static = Modes(sheets, self.static_index, 0 * sheets, 0 * self.empty)


class Traces(Line):
    """The traces that end on one wall, in one cavity or on one face. Only microstrips have modes that disperse: a
    stripline's is TEM, and a coplanar line's is taken as static, since its true mode leaks between the planes."""

    def __init__(self, prisms: Prisms, feeds: dict[tuple[int, int], Feed]) -> None:
        solid, plan, fine = prisms.solid, prisms.plan, prisms.fine
        first = next(iter(feeds.values()))
        self.disperses = isinstance(first.route.trace, Microstrip)
        self.surplus = np.array([feed.surplus for feed in feeds.values()])
        faces = {
            side: solid.outside[side]
            for (_, side), feed in feeds.items()
            if isinstance(feed.route.trace, Microstrip | Coplanar)
        }
        zones = list(faces.values())
        if not self.disperses:
            cavity = solid.cavity(first)
            zones.append(Zone(solid.core.outline, solid.planes[cavity, 0], solid.planes[cavity + 1, 1]))
        inside = np.any([zone.spans(prisms.middles) for zone in zones], axis=0)
        outside = np.any([zone.spans(fine.z) for zone in faces.values()], axis=0) * np.ones(len(fine.z))

        names = plan.along(*first.wall)
        flat = plan.matrices(names)
        edges, nodes = (np.flatnonzero(plan.on_walls(field, names)) for field in (0, 1))
        smooth, broken = fine.values

        def clear(field: int, members: np.ndarray, vertical: int, metal: np.ndarray) -> np.ndarray:
            return np.array(
                [fine.clear_of(vertical, row) for row in plan.supports[field][members] @ metal > 0]
            )

        def free(field: int, members: np.ndarray, vertical: int) -> np.ndarray:
            shorted = plan.on_walls(field, prisms.shorted)[members, None]
            return (clear(field, members, vertical, prisms.metal | ~inside) & ~shorted).ravel()

        ee, nn = flat["e e"][edges][:, edges], flat["n n"][nodes][:, nodes]
        across = _tidy(np.linalg.solve(ee.toarray(), flat["e grad"][edges][:, nodes].toarray()))
        down = _tidy(np.linalg.lstsq(broken, fine.slopes)[0])
        gradient = vstack([kron(across, identity(smooth.shape[1])), kron(identity(len(nodes)), down)]).tocsr()
        curl = hstack([kron(identity(len(edges)), down), -kron(across, identity(broken.shape[1]))]).tocsr()

        def over(table: np.ndarray, weight: np.ndarray | float) -> csr_matrix:
            return csr_matrix(fine.integrate(table, table, weight * inside[fine.cells]))

        def mass(weight: np.ndarray | float) -> csr_matrix:
            return block_diag([kron(ee, over(smooth, weight)), kron(nn, over(broken, weight))], "csr")

        def tests(weight: np.ndarray) -> csr_matrix:
            sideways = prisms.tests(0, flat["e e"][:, edges], weight[:, None] * smooth)
            return hstack([sideways, prisms.tests(1, flat["n n"][:, nodes], weight[:, None] * broken)], "csr")

        eps, root = prisms.permittivity, np.sqrt(prisms.permittivity.real) * outside
        self.mass, self.absorbing, dense = mass(1.0), mass(root), mass(eps)
        self.tests, self.absorbing_tests = tests(1.0 * inside[fine.cells]), tests(root)

        # The constant 1 is the sum of the functions of the plan's vertices times the hats of the nodes.
        hats = np.outer(nodes < len(plan.vertices), np.arange(smooth.shape[1]) < len(fine.nodes))
        bodies = (feed.body.holds(plan.centres, prisms.middles) for feed in feeds.values())
        held = np.transpose([(hats & ~clear(1, nodes, 0, body)).ravel() for body in bodies])
        loose, laplace = free(1, nodes, 0), [gradient.T @ m @ gradient for m in (self.mass, dense)]
        (in_air, self.empty), (in_place, self.filled) = (_potentials(m, held, loose) for m in laplace)
        e, h = (-gradient @ potential @ np.linalg.inv(sqrtm(self.empty)) for potential in (in_place, in_air))
        if not self.disperses:
            self.static = self._tested(e, h, self.static_index)
            return

        points = np.append(plan.vertices @ [1, 1j], np.nan)[np.minimum(nodes, len(plan.vertices))]
        ends = (abs(points[:, None] - np.array(first.wall)) < 1e-6).any(axis=1)
        lid = np.arange(smooth.shape[1]) == (0, len(fine.nodes) - 1)[next(iter(faces))]
        # The open line's capacitances lie midway between those in a box of metal and one of magnetic walls.
        boxed = [_potentials(m, held, loose & ~(ends[:, None] | lid).ravel())[1] for m in laplace]
        self.empty, self.filled = (self.empty + boxed[0]) / 2, (self.filled + boxed[1]) / 2

        # With the field along the line written as jβψ, a mode solves A·(e, ψ) + β²·B·(e, ψ) = 0.
        on_ends, on_lid = diags(1.0 * ends), diags(1.0 * lid)
        rim = block_diag([kron(ee, on_lid), kron(on_ends, over(broken, root))])
        rim_along = kron(nn, on_lid) + kron(on_ends, over(smooth, root))
        nothing, nothing_along = 0 * self.mass, 0 * rim_along
        kept = np.concatenate([free(0, edges, 0), free(1, nodes, 1), loose])
        self.to_e = csr_matrix(block_array([[identity(e.shape[0]), 0 * gradient]]))[:, kept]
        self.to_h = csr_matrix(block_array([[identity(e.shape[0]), gradient]]))[:, kept]

        def both(first: csr_matrix, second: csr_matrix) -> csr_matrix:
            return block_diag([first, second], "csr")[kept][:, kept]

        curls = curl.T @ kron(ee, over(broken, 1.0)) @ curl
        self.a = both(curls, nothing_along), both(rim, nothing_along), both(dense, nothing_along)
        along = both(nothing, rim_along), both(nothing, kron(nn, over(smooth, eps)))
        self.b = self.to_h.T @ self.mass @ self.to_h, *along
        self.guess, self.measure = self.to_e.T @ e, h.T @ self.mass @ self.to_e

    def modes(self, k: float) -> Modes:
        if not self.disperses:
            return self.static
        k = max(k, SLOWEST)
        a, b = (fixed + 1j * k * rim - k * k * dense for fixed, rim, dense in (self.a, self.b))
        shift = 1.1 * np.linalg.eigvals(self.static_index).real.max() ** 2
        solve, x, squares = _factors(a + shift * k * k * b).solve, self.guess, np.zeros(())
        for _ in range(200):  # inverse iteration, from the static modes
            x = solve(b @ x)
            x = x @ np.linalg.inv(self.measure @ x)
            x = x @ np.linalg.inv(sqrtm(x.T @ (b @ x)))
            previous, squares = squares, -x.T @ (a @ x) / k**2
            if abs(squares - previous).max() < 1e-7 + 1e-9 / k**2:
                return self._tested(self.to_e @ x, self.to_h @ x, sqrtm(squares))
        raise RuntimeError("a microstrip's mode has not settled: its laminate may carry others")

    def _tested(self, e: np.ndarray, h: np.ndarray, index: np.ndarray) -> Modes:
        sheets, absorbed = self.tests @ csr_matrix(h), self.absorbing_tests @ csr_matrix(e)
        return Modes(sheets, index, absorbed, e.T @ (self.absorbing @ e))


def _potentials(laplace: csr_matrix, held: np.ndarray, free: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The potential of each conductor at one volt, and their capacitance matrix."""
    laplace = csr_matrix(laplace)
    potentials = held.astype(laplace.dtype)
    potentials[free] = _factors(laplace[free][:, free]).solve(-(laplace @ potentials)[free])
    return potentials, potentials.T @ (laplace @ potentials)


def _factors(matrix: csr_matrix):  # type: ignore[no-untyped-def]
    return splu(matrix.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True})


def _tidy(matrix: np.ndarray) -> csr_matrix:
    return csr_matrix(np.where(abs(matrix) > 1e-9, matrix, 0))
