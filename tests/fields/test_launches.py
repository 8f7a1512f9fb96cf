"""Launches, pours, shared holes and capacitors in the 3-D solver, against closed forms, on coarse meshes."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import skrf
from scipy.constants import c, epsilon_0
from scipy.sparse import diags
from scipy.special import ellipk

from tools.fields.__main__ import main
from tools.fields.axisymmetric import ETA
from tools.fields.solid import Solid
from viacourse.board.cutouts import Cutout
from viacourse.board.design import Design
from viacourse.board.layers import Dielectric, Plane
from viacourse.board.outline import RectangularBoard
from viacourse.board.traces import Coplanar, Microstrip, Trace
from viacourse.board.vias import SignalVia, StitchingCapacitor
from viacourse.data import REFERENCE
from viacourse.files.design_file import load_design, save_design
from viacourse.units import GHz, mm

pytest.importorskip("ngsolve", reason="needs the extra `fields`")

from tools.fields import factors
from tools.fields.layered import solve_layered
from tools.fields.lines import FaceGuide, Traces
from tools.fields.plan import Plan
from tools.fields.prisms import Prisms

CORE = Plane(0.035 * mm), Dielectric(0.2 * mm, 4.0), Plane(0.035 * mm)
LAMINATE = Dielectric(0.2 * mm, 4.0)


def launch(
    trace: Trace | None, layers: tuple = (*CORE, LAMINATE), size: tuple = (3 * mm, 2 * mm), others: tuple = ()
) -> Design:
    """From a coaxial port on the top face to a trace on the bottom one."""
    via = SignalVia((0.0, 0.0), 0.2 * mm, 0.5 * mm, exit=trace)
    return Design(layers, (via, *others), RectangularBoard(size), math.inf)


def prisms_of(design: Design) -> Prisms:
    solid = Solid(design)
    return Prisms(solid, Plan(solid, (False, False), 2, 3), [], 2, 3)


def line_of(design: Design) -> tuple[Traces, float]:
    prisms = prisms_of(design)
    line = Traces(prisms, prisms.solid.feeds)
    return line, ETA / np.sqrt(line.empty * line.filled).real.item()


@pytest.mark.parametrize("direction", [0, 60])
def test_a_microstrip_has_the_impedance_and_dispersion_of_the_published_fits(direction: float) -> None:
    """Hammerstad and Jensen's, and Kirschning and Jansen's, as scikit-rf has them."""
    line, impedance = line_of(launch(Microstrip(2, width=0.4 * mm, thickness=2e-7, direction=direction)))
    f = skrf.Frequency.from_f([0.1 * GHz, 40 * GHz], unit="Hz")
    fit = skrf.media.MLine(
        f, w=0.4 * mm, h=0.2 * mm, t=None, ep_r=4.0, tand=0, rho=1e-12, diel="frequencyinvariant"
    )
    squares = [line.modes(2 * np.pi * each / c * mm).index.real.item() ** 2 for each in f.f]
    assert impedance == pytest.approx(fit.z0_characteristic[0].real, rel=0.015)
    assert squares == pytest.approx(fit.ep_reff_f.real, rel=0.01)


def backed_coplanar_impedance(width: float, gap: float, height: float, eps_r: float) -> float:
    """By conformal mapping, for thin metal over a plane."""
    edges = np.array([width, width + 2 * gap])
    moduli = (np.divide(*pair) for pair in (edges, np.tanh(np.pi * edges / (4 * height))))
    above, below = (2 * ellipk(k * k) / ellipk(1 - k * k) for k in moduli)
    return ETA / math.sqrt((above + below) * (above + eps_r * below))


@pytest.mark.parametrize(
    ("trace", "layers"),
    [
        (Coplanar(2, 0.1 * mm, width=0.3 * mm), (Plane(2e-7), Dielectric(0.4 * mm, 4.0), Plane(2e-7))),
        (
            Microstrip(2, width=0.3 * mm, thickness=2e-7, clearance=0.1 * mm),
            (*CORE, Dielectric(0.4 * mm, 4.0)),
        ),
    ],
    ids=["slot", "pour"],
)
def test_a_coplanar_line_has_the_impedance_of_the_conformal_map(
    trace: Coplanar | Microstrip, layers: tuple
) -> None:
    _, impedance = line_of(launch(trace, layers, (3 * mm, 3 * mm)))
    assert impedance == pytest.approx(backed_coplanar_impedance(0.3, 0.1, 0.4, 4.0), rel=0.02)


def test_two_barrels_in_one_hole_are_a_shielded_pair() -> None:
    radius, offset, shield = 0.05, 0.4, 1.0
    vias = [SignalVia((x * mm, 0.0), 2 * radius * mm, 0.3 * mm) for x in (-offset, offset)]
    hole = Cutout("circle", (0.0, 0.0), (2 * shield * mm, 2 * shield * mm))
    guide = FaceGuide(
        prisms_of(Design(CORE, tuple(vias), RectangularBoard((3 * mm, 3 * mm)), cutouts=(hole,))), 0, [0, 1]
    )
    own = math.log((shield**2 - offset**2) / (shield * radius))  # thin wires and their images
    mutual = math.log((shield**2 + offset**2) / (2 * shield * offset))
    assert abs(2 * np.pi * np.linalg.inv(guide.empty) - [[own, mutual], [mutual, own]]).max() < 0.01


def test_a_stitching_capacitor_is_in_series_with_the_return_current() -> None:
    part = StitchingCapacitor((-1 * mm, 0.0), 0.2 * mm, 0.4 * mm, 20e-12, 10.0, 20e-9, side="bottom")
    layers = (Plane(0.035 * mm, "power"), *CORE[1:], LAMINATE)
    f = np.array([0.05, 0.1, 0.25]) * GHz
    s = solve_layered(launch(Microstrip(2, width=0.4 * mm), layers, others=(part,)), f, 1, 1, room=1.0)
    jw, plates = 2j * np.pi * f, 4.0 * epsilon_0 * 3 * mm * 2 * mm / (0.2 * mm)
    series = 1 / (jw * plates + 1 / (part.esr + jw * part.esl + 1 / (jw * part.capacitance)))
    assert abs(s[:, 1, 0] - 100 / (100 + series)).max() < 0.01


def test_a_launch_is_the_same_in_any_direction() -> None:
    """A thick plane hides the trace's direction from the rectangular board."""
    layers, f = (*CORE[:2], Plane(0.3 * mm), LAMINATE), np.array([10, 20]) * GHz
    designs = [launch(Microstrip(2, width=0.4 * mm, direction=way), layers) for way in (0, 60)]
    along, aslant = (solve_layered(design, f, 1, 1, room=1.0) for design in designs)
    assert abs(along - aslant).max() < 0.005


@pytest.mark.parametrize("name", ["stitching_capacitor", "thin_launch", "microvia"])
def test_the_mesh_holds_together_where_a_trace_ends_on_an_inner_wall(name: str) -> None:
    solid = Solid(load_design(REFERENCE / f"{name}.toml"))
    plan = Plan(solid, (solid.is_mirrored(0), solid.is_mirrored(1)), 1, 2)  # raises if it is torn
    edges = {edge.nr for cell in plan.mesh.Elements() for edge in cell.edges}
    assert len(plan.vertices) - len(edges) + plan.mesh.ne == 1  # Euler's formula, for no slits


@pytest.mark.parametrize("shift", [0.5, 0.5 + 0.3j], ids=["real", "complex"])
def test_an_indefinite_symmetric_matrix_is_solved_without_mkl(
    shift: complex, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.setattr(factors, "distributions", lambda name: [])
    matrix = diags([-1 + shift / 7, 2 - 3 * shift, -1 + shift / 7], [-1, 0, 1], (40, 40), "csr")
    right = np.random.default_rng(0).normal(size=(40, 3)) * shift
    with factors.factorised(matrix) as solve:
        assert abs(solve(right) - np.linalg.solve(matrix.toarray(), right)).max() < 1e-9


def test_a_radiating_launch_is_the_same_without_mkl(monkeypatch: pytest.MonkeyPatch) -> None:
    design, f = launch(Microstrip(2, width=0.4 * mm), size=(1.4 * mm, 1.4 * mm)), np.array([20 * GHz])
    usual = solve_layered(design, f, 1, 1, room=0.45)
    monkeypatch.setattr(factors, "distributions", lambda name: [])
    assert abs(solve_layered(design, f, 1, 1, room=0.45) - usual).max() < 1e-4


def test_the_command_records_its_levels(tmp_path: Path) -> None:
    design = replace(launch(None, CORE), board=RectangularBoard((1 * mm, 1 * mm)))
    save_design(design, tmp_path / "mine.toml")
    main([str(tmp_path / "mine.toml"), "--step", "10", "--stop", "10", "--order", "2", "--levels", "1"])
    assert "order 2, levels 1" in (tmp_path / "mine.s2p").read_text(encoding="ascii")
