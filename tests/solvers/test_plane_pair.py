import numpy as np
import pytest
from scipy.constants import c, epsilon_0, mu_0
from scipy.special import hankel2, jv
from skfem import Basis, ElementTriP2, ElementTriP3, FacetBasis, MeshTri, MeshTri2, condense, solve
from skfem.models import laplace, mass

from viacourse import CircularBoard, Dielectric, RectangularBoard
from viacourse.board.materials import plane_pair_medium
from viacourse.solvers.plane_pair import rectangle
from viacourse.solvers.plane_pair.impedance import (
    PlanePair,
    plane_pair_impedance,
    short_ports,
    split_impedance,
    voltage_map,
)
from viacourse.solvers.plane_pair.segmentation import SegmentedBoard
from viacourse.units import GHz, mm

H, A = 0.2 * mm, 0.125 * mm
LOSSY, LOSSLESS = Dielectric(H, 4.0, 0.02), Dielectric(H, 4.0)
PORTS = np.array([[-4, 1], [5, -2], [6, -2]]) * mm
EDGES = ["open", "shorted", "absorbing"]
OUTLINES = [
    *(RectangularBoard((24 * mm, 16 * mm), edges) for edges in EDGES),
    *(CircularBoard(10 * mm, edges) for edges in EDGES),
]


def test_infinite_planes_are_a_radial_line_in_parallel_with_the_disc_inside_the_port():
    f = np.array([1, 10, 40]) * GHz
    k, eta = 2 * np.pi * f * 2 / c, mu_0 * c / 2
    radial = 1j * eta * H / (2 * np.pi * A) * hankel2(0, k * A) / hankel2(1, k * A)
    disc = -1j * eta * H / (2 * np.pi * A) * jv(0, k * A) / jv(1, k * A)
    z = plane_pair_impedance(PlanePair(LOSSLESS), f, (0, 0), A)[:, 0, 0]
    assert 1 / z == pytest.approx(1 / radial + 1 / disc, rel=1e-8)


def finite_elements(mesh, element, edges, f, source, points):
    """Transfer impedances from a point source, with copper loss. Lengths are in millimetres."""
    k, series = plane_pair_medium(LOSSY, f, 5.8e7)
    basis = Basis(mesh, element)
    system = laplace.assemble(basis) - complex(k * mm) ** 2 * mass.assemble(basis)
    if edges == "absorbing":
        wall = complex(series) * np.sqrt(4 * (1 - 0.02j)) / (mu_0 * c * H)
        system = system + wall * mm * mass.assemble(FacetBasis(mesh, element))
    nodes = [np.linalg.norm(basis.doflocs.T - p, axis=1).argmin() for p in (source, *points)]
    load = np.zeros(basis.N, complex)
    load[nodes[0]] = series
    fixed = basis.get_dofs().all() if edges == "shorted" else np.array([], int)
    return basis.doflocs.T[nodes] * mm, solve(*condense(system, load, D=fixed))[nodes[1:]]


@pytest.mark.parametrize("board", OUTLINES, ids=repr)
def test_boards_agree_with_finite_elements(board):
    if isinstance(board, CircularBoard):
        mesh, element = MeshTri2.init_circle(5), ElementTriP2()
        mesh = MeshTri2(mesh.doflocs * 10, mesh.t)
    else:
        mesh, element = MeshTri.init_tensor(np.linspace(-12, 12, 25), np.linspace(-8, 8, 17)), ElementTriP3()
    places, expected = finite_elements(
        mesh, element, board.edges, 11 * GHz, (-4, 1), [(5, -2), (-4, -6), (7, 1)]
    )
    z = plane_pair_impedance(PlanePair(LOSSY, board, 5.8e7), 11 * GHz, places, 1e-6)[0]
    assert z[0, 1:] == pytest.approx(expected, abs=3e-4 * abs(expected).max())


@pytest.mark.parametrize("edges", EDGES)
def test_rectangle_has_converged(edges, monkeypatch):
    pair, f = PlanePair(LOSSY, RectangularBoard((24 * mm, 16 * mm), edges)), np.geomspace(1e6, 1e11, 40)
    ports = [*PORTS, (11.5 * mm, 7.5 * mm)]
    z, count = split_impedance(pair, f, ports, A)[0], rectangle.term_count
    monkeypatch.setattr(rectangle, "term_count", lambda *arguments: 16 * count(*arguments))
    error = abs(z - split_impedance(pair, f, ports, A)[0]).max(axis=(1, 2)) / (2 * np.pi * f * mu_0 * H)
    assert error.max() < (3e-4 if edges == "absorbing" else 2e-5)


def test_rectangle_agrees_with_the_plain_double_sum():
    (a, b), f = OUTLINES[0].size, 7 * GHz
    k, series = plane_pair_medium(LOSSY, f)
    m, n = np.arange(1500)[:, None], np.arange(1000)
    k_mn = np.hypot(m * np.pi / a, n * np.pi / b)
    x, y = PORTS[0] + (a / 2, b / 2)
    shape = np.cos(m * np.pi * x / a) * np.cos(n * np.pi * y / b) * jv(0, k_mn * 0.5 * mm)
    expected = series / (a * b) * np.sum((2 - (m == 0)) * (2 - (n == 0)) * shape**2 / (k_mn**2 - k**2))
    z = plane_pair_impedance(PlanePair(LOSSY, OUTLINES[0]), f, PORTS[0], 0.5 * mm)
    assert z.item() == pytest.approx(expected, abs=6e-4 * abs(series))


@pytest.mark.parametrize("board", [RectangularBoard((0.6, 0.9)), CircularBoard(0.5, "shorted")], ids=repr)
def test_a_large_lossy_board_looks_infinite(board):
    z = plane_pair_impedance(PlanePair(LOSSY, board), 60 * GHz, PORTS, A)
    assert z == pytest.approx(plane_pair_impedance(PlanePair(LOSSY), 60 * GHz, PORTS, A), abs=1e-3)


def test_an_open_board_is_a_capacitor_at_low_frequency():
    z = plane_pair_impedance(PlanePair(LOSSLESS, CircularBoard(10 * mm)), 1e3, PORTS, A)
    assert 1 / z == pytest.approx(2j * np.pi * 1e3 * 4 * epsilon_0 * np.pi * (10 * mm) ** 2 / H)


@pytest.mark.parametrize("board", OUTLINES, ids=repr)
def test_loop_inductance_keeps_its_digits_down_to_one_hertz(board):
    f = np.array([1, 1e3, 1e5])
    local, _ = split_impedance(PlanePair(LOSSLESS, board), f, PORTS[1:], A)
    loop = (local @ [1, -1] @ [1, -1]).imag / (2 * np.pi * f)
    assert loop == pytest.approx(loop[-1], rel=1e-6, abs=0)
    assert loop[0] == pytest.approx(mu_0 * H / np.pi * np.log(1 * mm / A), rel=0.01, abs=0)


def test_via_in_a_shorted_disc_has_the_inductance_of_an_eccentric_coax():
    radius, offset = 10 * mm, 9.5 * mm
    z = plane_pair_impedance(PlanePair(LOSSLESS, CircularBoard(radius, "shorted")), 1e3, (offset, 0), A)
    expected = mu_0 * H / (2 * np.pi) * np.log((radius**2 - offset**2) / (radius * A))
    assert z.item() == pytest.approx(2j * np.pi * 1e3 * expected, rel=1e-7, abs=0)


@pytest.mark.parametrize("board", [None, *OUTLINES], ids=repr)
def test_impedance_is_passive(board):
    f = np.random.default_rng(8).uniform(0.01, 60, 40) * GHz
    z = plane_pair_impedance(PlanePair(LOSSY, board, 5.8e7), f, PORTS, [A, 2 * A, A / 2])
    assert np.linalg.eigvalsh(z.real).min() > 0


def test_a_resonance_that_a_ground_via_removes_leaves_no_trace():
    f = c / (4 * 24 * mm) * np.array([1 - 1e-5, 1, 1 + 1e-5])
    z = short_ports(plane_pair_impedance(PlanePair(LOSSLESS, OUTLINES[0]), f, PORTS, A), [1, 2]).ravel()
    assert z[1] == pytest.approx((z[0] + z[2]) / 2, rel=1e-5)


@pytest.mark.parametrize("board", [None, *OUTLINES], ids=repr)
def test_map_gives_the_port_voltages(board):
    pair, tiny = PlanePair(LOSSY, board), 0.01 * mm
    v = voltage_map(pair, 9 * GHz, [5 * mm, 6 * mm, 1], [-2 * mm], PORTS, tiny, shorted=[2])
    z = short_ports(plane_pair_impedance(pair, 9 * GHz, PORTS, tiny), [2])[0]
    assert v[0, :2].data == pytest.approx([z[1, 0], 0], abs=1e-4)
    assert v.mask.tolist() == [[False, False, board is not None]]


def test_two_halves_make_the_whole_rectangle():
    f, halves = np.linspace(0.1, 12, 30) * GHz, np.array([(-12, -8, 1, 8), (1, -8, 12, 8)]) * mm
    whole = plane_pair_impedance(PlanePair(LOSSY, OUTLINES[0]), f, PORTS, A)
    errors = [
        abs(SegmentedBoard(PlanePair(LOSSY), halves, PORTS, A, pitch).impedance(f) - whole).max()
        for pitch in (2 * mm, 1 * mm, 0.5 * mm)
    ]
    assert errors[0] > 6 * errors[1] > 36 * errors[2]
    assert errors[2] < 1e-3 * abs(whole).max()


def test_l_shaped_board_agrees_with_finite_elements():
    mesh = MeshTri.init_tensor(np.linspace(-12, 12, 49), np.linspace(-8, 8, 33))
    mesh = mesh.remove_elements(mesh.elements_satisfying(lambda x: (x[0] > 0) & (x[1] > 0)))
    places, expected = finite_elements(mesh, ElementTriP2(), "open", 5 * GHz, (-4, 4), [(8, -4), (-8, -4)])
    pieces = np.array([(-12, -8, 0, 8), (0, -8, 12, 0)]) * mm
    board = SegmentedBoard(PlanePair(LOSSY, None, 5.8e7), pieces, places, 1e-6, 0.1 * mm)
    assert board.impedance(5 * GHz)[0, 0, 1:] == pytest.approx(expected, rel=0.01)
    v = board.voltage_map(5 * GHz, [8 * mm], [-4 * mm, 4 * mm])
    assert v[0, 0] == pytest.approx(expected[0], rel=0.01)
    assert v.mask[1, 0]


@pytest.mark.parametrize(
    ("frequency", "positions", "message"),
    [
        (0, PORTS, "frequencies"),
        (1e9, [(0, 1)], "edge"),
        (1e9, [(0, 0), (0, A)], "overlap"),
        (1e9, [1, 2, 3], "pairs"),
    ],
)
def test_bad_ports_are_refused(frequency, positions, message):
    with pytest.raises(ValueError, match=message):
        plane_pair_impedance(PlanePair(LOSSY, OUTLINES[0]), frequency, positions, A)


@pytest.mark.parametrize(
    ("pieces", "message"),
    [([(-9, -9, 1, 9), (0, -9, 9, 9)], "overlap"), ([(-9, -9, 5, 9), (5, -9, 9, 9)], "wholly")],
)
def test_bad_segments_are_refused(pieces, message):
    with pytest.raises(ValueError, match=message):
        SegmentedBoard(PlanePair(LOSSY), np.array(pieces) * mm, PORTS, A, 1 * mm)


@pytest.mark.parametrize(("loss_tangent", "conductivity"), [(0, np.inf), (0.02, 5.8e7), (0.9, 1e3)])
@pytest.mark.parametrize("side", [2 * mm, 300 * mm])
def test_an_absorbing_square_is_the_same_summed_either_way(side, loss_tangent, conductivity):
    pair = PlanePair(
        Dielectric(H, 4, loss_tangent), RectangularBoard((side, side), "absorbing"), conductivity
    )
    f, ports = np.geomspace(1, 1e11, 150), np.array([(0.1, 0.3), (-0.2, -0.35)]) * side
    one, other = (split_impedance(pair, f, places, A)[0] for places in (ports, ports[:, ::-1]))
    series = plane_pair_medium(pair.dielectric, f, conductivity)[1]
    assert abs((one - other) / series[:, None, None]).max() < 3e-4
