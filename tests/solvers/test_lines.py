"""Every kind of line, against closed forms and against finite elements, which mesh only x > 0."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pytest
from scipy.constants import c, mu_0
from scipy.sparse.linalg import LinearOperator, eigs, splu
from scipy.special import ellipk
from skfem import (
    Basis,
    BilinearForm,
    ElementQuad2,
    ElementTriN2,
    ElementTriP2,
    MeshQuad,
    MeshTri,
    condense,
    solve,
)
from skfem.helpers import curl, dot, grad

import viacourse as vc
from viacourse.board.materials import permittivity
from viacourse.board.traces import Coplanar, Microstrip, Stripline
from viacourse.models.traces import copper_per_length, line_impedance, line_statics, trace_per_length
from viacourse.solvers.stripline import ETA_0
from viacourse.units import GHz, mm, um

KINDS = ["stripline", "surface", "embedded", "masked", "poured", "masked pour", "coplanar"]


@dataclass
class Line:
    """A trace whose underside is ``lift`` above its plane."""

    kind: str
    width: float
    thickness: float
    height: float
    eps_r: float
    lift: float
    gap: float = 0.0
    clearance: float = 0.0
    mask: float = 0.0
    mask_eps_r: float = 3.8

    def on_board(self, bottom=False, conductivity=np.inf, **laminate):
        """A design, and this trace on its top or its bottom face."""
        own, other = vc.Dielectric(self.height, self.eps_r, **laminate), vc.Dielectric(0.77 * mm, 2.9)
        plane = vc.Plane(50 * um)
        middle = self.lift + self.thickness / 2
        depth = middle if bottom else self.height - middle
        layers, sizes = [own, plane, other, plane], {"width": self.width or None}
        if self.kind == "coplanar":
            layers, trace = (
                [vc.Plane(self.thickness), *layers],
                Coplanar(3 if bottom else 1, self.clearance, **sizes),
            )
        else:
            sizes |= {"dielectric": 2 if bottom else 1, "thickness": self.thickness, "gap": self.gap or None}
            if self.kind == "stripline":
                layers, trace = [plane, *layers], Stripline(depth=depth, **sizes)
            elif self.kind == "embedded":
                trace = Microstrip(depth=depth, **sizes)
            else:
                trace = Microstrip(
                    clearance=self.clearance or None,
                    mask_thickness=self.mask,
                    mask_eps_r=self.mask_eps_r,
                    **sizes,
                )
        via = vc.SignalVia((0, 0), 0.2 * mm, 0.7 * mm)
        return vc.Design(layers[:: -1 if bottom else 1], [via], conductivity=conductivity), trace


def seeded(kind, seed):
    """A cross-section from the range in which boards are built."""
    rng = np.random.default_rng([KINDS.index(kind), seed])

    def between(low, high):
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    height, thickness = between(0.08, 1.6) * mm, between(9, 50) * um
    lift = (height - thickness) * rng.uniform(0.2, 0.9) if kind in ("stripline", "embedded") else height
    line = Line(kind, max(lift * between(0.2, 5), 50 * um), thickness, height, between(2.2, 10), lift)
    if kind != "coplanar":
        line.gap = between(0.05, 1) * mm
    if kind in ("poured", "masked pour", "coplanar"):
        line.clearance = between(0.05, 1) * mm
    if "masked" in kind:
        line.mask, line.mask_eps_r = between(8, 40) * um, between(3, 4.5)
    return line


class Grid:
    """Graded axes, and what lies where, in heights. A pour is stitched ``stitch`` beyond its edge, if at all."""

    def __init__(self, line, mode, count, far, stitch=None):
        self.line = line
        w, t, lift, gap, slot, self.mask = (
            size / line.height
            for size in (line.width, line.thickness, line.lift, line.gap, line.clearance, line.mask)
        )
        inner, outer = (gap / 2, gap / 2 + w) if mode else (-w / 2, w / 2)
        far = 5 if line.kind == "stripline" else far * (1 + outer + slot)
        self.trace = [(inner, outer, lift, lift + t)]
        self.pour = [(outer + slot, np.inf, 1, 1 + t)] * bool(slot)
        self.wall = [(outer + slot + stitch, np.inf, 0, 1)] if slot and stitch else []
        xs, ys = {0, 1e-12}, {0, 1}
        for x0, x1, y0, y1 in self.trace + self.pour + self.wall:
            xs |= {x0, x1}
            ys |= {y0, y1}
        if self.mask:
            xs |= {inner - self.mask, outer + self.mask, outer + slot - self.mask * bool(slot)}
            ys |= {1 + self.mask, 1 + t + self.mask}
        first = min(t, w, lift) / count**2
        self.x = self._axis([x for x in xs if x == 0 or 1e-9 < x < np.inf], far, first, count)
        self.y = self._axis(ys, 0 if line.kind == "stripline" else far, first, count)

    @staticmethod
    def _axis(breaks, far, first, count):
        def steps(length):
            return np.geomspace(
                min(first, length / 4), length, 2 + int(count / 6 * np.log(1 + length / first))
            )

        breaks = np.unique(np.round(list(breaks), 11))
        parts = [breaks, breaks[-1] + steps(far) if far else []]
        for a, b in pairwise(breaks):
            half = steps((b - a) / 2)
            parts += [a + half, b - half[:-1]]
        return np.unique(np.concatenate(parts))

    @staticmethod
    def within(boxes, x, y, margin=1e-9):
        inside = np.zeros(np.shape(x), dtype=bool)
        for x0, x1, y0, y1 in boxes:
            inside |= (x > x0 - margin) & (x < x1 + margin) & (y > y0 - margin) & (y < y1 + margin)
        return inside

    def eps(self, x, y, eps_r):
        coated = self.within([*self.trace, *self.pour, (0, np.inf, 0, 1)], x, y, self.mask)
        return np.where(y < 1, eps_r, np.where(coated, self.line.mask_eps_r, 1))


def statics(line, mode=0, count=6):
    """Capacitance over ε0 with the dielectrics and without, and the share of the return that is not in the pour."""
    grid = Grid(line, mode, count, 300)
    basis = Basis(MeshQuad.init_tensor(grid.x, grid.y), ElementQuad2(), intorder=4)
    x, y = basis.doflocs
    trace, pour = grid.within(grid.trace, x, y), grid.within(grid.pour, x, y)
    ground = pour | (y < 1e-9) | (x < 1e-9) & (mode < 0) | (y > 1 - 1e-9) & (line.kind == "stripline")
    form, charges = BilinearForm(lambda u, v, p: p.eps * dot(grad(u), grad(v))), []
    eps = grid.eps(*np.asarray(basis.global_coordinates()), line.eps_r)
    for filling in eps, np.ones_like(eps):
        stiffness = form.assemble(basis, eps=filling)
        u = solve(*condense(stiffness, x=trace * 1.0, D=np.flatnonzero(trace | ground)))
        charges.append(stiffness @ u * (1 if mode else 2))
    filled, empty = (charge[trace].sum() for charge in charges)
    return filled, empty, 1 + charges[1][pour].sum() / empty


def effective_permittivities(line, mode, frequencies, guesses, loss_tangent=0.0, count=6, stitch=0.5):
    """(γ/jk0)² of the modes nearest to ``guesses``, by edge elements in a metal box."""
    grid = Grid(line, mode, count, 60, stitch)
    mesh = MeshTri.init_tensor(grid.x, grid.y)
    metal = grid.within(grid.trace + grid.pour + grid.wall, *mesh.p[:, mesh.t].mean(axis=1))
    mesh = mesh.remove_elements(np.flatnonzero(metal))
    basis = Basis(mesh, ElementTriN2() * ElementTriP2(), intorder=4)
    walls = mesh.facets_satisfying(lambda p: (p[0] > 1e-9) | (mode < 0), boundaries_only=True)
    free = basis.complement_dofs(basis.get_dofs(walls))
    eps_r = line.eps_r * (1 - 1j * loss_tangent) if loss_tangent else line.eps_r
    eps = grid.eps(*np.asarray(basis.global_coordinates()), eps_r)
    curls, across, coupled, along = (
        BilinearForm(form, dtype=eps.dtype).assemble(basis, eps=eps)[free][:, free]
        for form in (
            lambda e, ez, v, vz, p: curl(e) * curl(v),
            lambda e, ez, v, vz, p: p.eps * dot(e, v),
            lambda e, ez, v, vz, p: dot(e + grad(ez), v + grad(vz)),
            lambda e, ez, v, vz, p: p.eps * ez * vz,
        )
    )
    results = []
    for frequency, guess in zip(frequencies, guesses, strict=True):
        k2 = (2 * np.pi * frequency / c * line.height) ** 2
        mass = coupled - k2 * along
        shifted = splu((curls - k2 * across + k2 * guess * mass).tocsc())
        step = LinearOperator(mass.shape, lambda v, lu=shifted, m=mass: lu.solve(m @ v), dtype=eps.dtype)
        value = eigs(step, 1, v0=np.ones(len(free)), ncv=8, tol=1e-7, return_eigenvectors=False)[0]
        results.append(guess - 1 / value / k2)
    return np.array(results)


USUAL = Line("surface", 0.365 * mm, 35 * um, 0.2 * mm, 4.3, 0.2 * mm, gap=0.15 * mm)
EMBEDDED = replace(USUAL, kind="embedded", width=0.2 * mm, height=0.3 * mm)
MASKED = replace(USUAL, kind="masked", mask=20 * um)
POURED = replace(USUAL, kind="poured", clearance=0.2 * mm)
COPLANAR = Line("coplanar", 1 * mm, 35 * um, 0.8 * mm, 4.3, 0.8 * mm, clearance=0.15 * mm)
FLOODED = replace(POURED, gap=50 * um, clearance=55 * um, mask=30 * um)
THIN = 0.001 * um


def modes(line):
    return (0, 1, -1) if line.gap else (0,)


def elliptic_ratio(k):
    return ellipk(k**2) / ellipk(1 - k**2)


def effective(series, shunt, f):
    return -series * shunt / (2 * np.pi * f / c) ** 2


@pytest.mark.parametrize("line", [*(seeded(kind, 0) for kind in KINDS), FLOODED])
def test_statics_agree_with_finite_elements(line):
    for mode in modes(line):
        *capacitances, share = statics(line, mode, count=8)
        top, bottom = (line_statics(*line.on_board(face), mode) for face in (False, True))
        assert top == pytest.approx(bottom, rel=1e-6)
        assert [top.capacitance, top.empty] == pytest.approx(capacitances, rel=2e-3)
        assert top.share == pytest.approx(share, abs=2e-3)


@pytest.mark.parametrize(("width", "gap"), [(0.1, 0.02), (0.4, 0.3), (2, 0.05), (8, 1), (0.4, 100)])
def test_thin_coupled_striplines_have_cohns_impedances(width, gap):
    board = Line("stripline", width * mm, THIN, mm, 4, (mm - THIN) / 2, gap * mm).on_board()
    for mode in 1, -1:
        k = np.tanh(np.pi / 2 * width) * np.tanh(np.pi / 2 * (width + gap)) ** mode
        assert line_impedance(*board, mode) == pytest.approx(ETA_0 / 8 / elliptic_ratio(k), rel=1e-3)


@pytest.mark.filterwarnings("ignore:.*thickness is:viacourse.errors.ValidityWarning")
@pytest.mark.parametrize(("width", "clearance"), [(0.1, 0.3), (0.3, 0.1), (1, 0.05)])
def test_a_thin_coplanar_line_on_a_deep_laminate_has_the_conformal_map_s_impedance(width, clearance):
    board = Line("coplanar", width * mm, THIN, 50 * mm, 9, 50 * mm, clearance=clearance * mm).on_board()
    exact = ETA_0 / 4 / np.sqrt(5) / elliptic_ratio(width / (width + 2 * clearance))
    assert line_impedance(*board) == pytest.approx(exact, rel=2e-3)


def test_a_narrow_microstrip_in_air_is_a_wire_of_a_quarter_of_its_width():
    board = Line("surface", 50 * um, THIN, mm, 1, mm).on_board()
    assert line_impedance(*board) == pytest.approx(ETA_0 / (2 * np.pi) * np.log(8 * mm / (50 * um)), rel=5e-4)


@pytest.mark.parametrize("line", [USUAL, EMBEDDED, MASKED, POURED, COPLANAR])
def test_the_default_width_gives_50_ohms(line):
    design, trace = replace(line, width=0, gap=0).on_board()
    stated = replace(trace, width=line_statics(design, trace).width)
    assert line_impedance(design, stated) == pytest.approx(50, rel=1e-6)


def test_what_has_no_answer_is_refused():
    with pytest.raises(ValueError, match="no width gives 50"):
        line_statics(*replace(COPLANAR, width=0, clearance=2 * um).on_board())
    with pytest.raises(ValueError, match="gap is missing"):
        line_statics(*COPLANAR.on_board(), 1)
    with pytest.raises(ValueError, match="mode must be"):
        line_statics(*USUAL.on_board(), 2)


@pytest.mark.parametrize(
    ("line", "mode"), [(USUAL, 0), (USUAL, -1), (EMBEDDED, 1), (MASKED, 0), (POURED, -1), (COPLANAR, 0)]
)
def test_dispersion_and_dielectric_loss_agree_with_the_full_wave_mode(line, mode):
    f = np.array([4, 8]) * GHz * mm / line.height
    ours = effective(*trace_per_length(*line.on_board(loss_tangent=0.02, dispersion="constant"), f, mode), f)
    fields = effective_permittivities(line, mode, f, ours.real, 0.02)
    assert ours.real == pytest.approx(fields.real, rel=4e-3)
    assert ours.imag == pytest.approx(fields.imag, rel=0.015)


def test_dispersion_leaves_the_impedance_static():
    series, shunt = trace_per_length(*USUAL.on_board(), np.array([1, 20, 100]) * GHz)
    assert np.sqrt(series / shunt) == pytest.approx(line_impedance(*USUAL.on_board()))


def test_the_debye_law_acts_through_the_laminate_alone():
    design, trace = MASKED.on_board(loss_tangent=0.02, dispersion="debye")
    f = np.array([1e5])
    eps_r = permittivity(design.dielectrics[0], f)[0].real
    assert eps_r > 1.05 * MASKED.eps_r
    filled, empty, _ = statics(replace(MASKED, eps_r=eps_r), count=8)
    assert effective(*trace_per_length(design, trace, f), f).real == pytest.approx(filled / empty, rel=1e-3)


@pytest.mark.parametrize(
    ("line", "mode"), [(USUAL, 0), (POURED, -1), (COPLANAR, 0), (replace(EMBEDDED, kind="stripline"), -1)]
)
def test_copper_goes_from_its_resistance_to_wheelers_rule_in_finite_elements(line, mode):
    sigma, f, step = 5.8e7, 40 * GHz, 0.5 * um

    def inductance(by):
        sizes = {"width": line.width - 2 * by, "thickness": line.thickness - 2 * by}
        sizes |= {
            key: getattr(line, key) + 2 * by
            for key in ("gap", "clearance", "lift", "height")
            if getattr(line, key)
        }
        return 1 / statics(replace(line, **sizes), mode, count=9)[1]

    squares = (inductance(step) - inductance(-step)) / (2 * step)
    direct, skin = copper_per_length(*line.on_board(conductivity=sigma), np.array([0, f]), mode)
    assert direct == pytest.approx(1 / (sigma * line.width * line.thickness))
    assert skin == pytest.approx((1 + 1j) * np.sqrt(np.pi * f * mu_0 / sigma) * squares, rel=0.01)
    assert not copper_per_length(*line.on_board(), np.array([0, f]), mode).any()


@pytest.mark.parametrize("kind", KINDS)
def test_lines_are_passive_from_0_hz_and_smooth_in_their_width(kind):
    f = np.r_[0, np.geomspace(1, 200 * GHz, 40)]
    for seed in range(3):
        line = seeded(kind, seed)
        for mode in modes(line):
            boards = (
                replace(line, width=line.width * factor).on_board(
                    conductivity=5.8e7, loss_tangent=0.02, dispersion="debye"
                )
                for factor in (0.999, 1, 1.001)
            )
            narrow, middle, wide = (np.array(trace_per_length(*board, f, mode)) for board in boards)
            assert np.all(middle.real >= 0)
            assert np.all(middle.imag >= 0)
            assert (narrow + wide) / 2 == pytest.approx(middle, rel=2e-5)


@pytest.mark.parametrize("size", ["gap", "clearance"])
def test_nothing_jumps_when_the_mask_fills_a_gap(size):
    gaps = FLOODED.mask * np.array([2.0019, 2.0021])
    full, dipped = (line_impedance(*replace(FLOODED, **{size: gap}).on_board(), -1) for gap in gaps)
    assert full == pytest.approx(dipped, rel=1e-3)


def test_a_distant_partner_or_pour_changes_nothing():
    f = np.array([40 * GHz])
    alone = np.array(trace_per_length(*USUAL.on_board(), f))
    for mode in 1, -1:
        paired = trace_per_length(*replace(USUAL, gap=20 * mm).on_board(), f, mode)
        assert np.array(paired) == pytest.approx(alone, rel=1e-3)
    poured = trace_per_length(*replace(POURED, clearance=5 * mm).on_board(), f)
    assert np.array(poured) == pytest.approx(alone, rel=2e-3)
