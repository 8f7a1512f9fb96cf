"""The field solvers against closed forms, each other and Palace."""

import csv
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import skrf
from scipy.constants import c, epsilon_0, mu_0

from tools.fields.__main__ import main
from tools.fields.revolved import solve_revolved
from viacourse.board.design import Design
from viacourse.board.layers import Dielectric, Plane
from viacourse.board.outline import CircularBoard
from viacourse.board.vias import SignalVia
from viacourse.data import REFERENCE
from viacourse.files.design_file import load_design, save_design
from viacourse.units import GHz, mm

RESULTS = sorted(REFERENCE.glob("*.s?p"))


def reference(name: str) -> tuple[Design, skrf.Network]:
    (path,) = REFERENCE.glob(f"{name}.s?p")
    return load_design(REFERENCE / f"{name}.toml"), skrf.Network(str(path))


@pytest.mark.parametrize("name", ["lone_via", "lone_via_pads", "mixed_dielectrics", "round_board"])
def test_the_axisymmetric_solver_reproduces_a_reference(name: str) -> None:
    design, network = reference(name)
    assert abs(solve_revolved(design, network.f[::12], level=3) - network.s[::12]).max() < 4e-4


def test_the_axisymmetric_solver_agrees_with_palace() -> None:
    with (REFERENCE / "palace.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["design"] == "palace_p2g0"]
    f, *decibels = np.array([[float(row[key]) for row in rows] for key in ("f_GHz", "s11_dB", "s21_dB")])
    s = solve_revolved(load_design(REFERENCE / "palace_p2g0.toml"), f * GHz, level=2)
    assert abs(abs(s[:, :, 0].T) - 10 ** (np.array(decibels) / 20)).max() < 0.005


def test_a_walled_antipad_is_a_lossy_coaxial_line() -> None:
    a, b, f, sigma = 0.1 * mm, 0.3 * mm, 20 * GHz, 1e7
    layers = (Plane(0.5 * mm), Dielectric(1 * mm, 4.0), Plane(0.5 * mm))
    wall = CircularBoard(b * (1 + 1e-4), "shorted")
    design = Design(layers, (SignalVia((0.0, 0.0), 2 * a, 2 * b),), wall, sigma)
    omega, log = 2 * np.pi * f, math.log(b / a)
    series = (1j * omega * mu_0 * log + np.sqrt(1j * omega * mu_0 / sigma) * (1 / a + 1 / b)) / (2 * np.pi)
    shunt = 2j * np.pi * omega * 4.0 * epsilon_0 / log
    z, angle = np.sqrt(series / shunt) / 50, np.sqrt(series * shunt) * design.thickness
    s21 = 2 / (2 * np.cosh(angle) + (z + 1 / z) * np.sinh(angle))
    assert abs(angle - 2j * omega / c * design.thickness) > 3e-3  # the copper matters
    assert abs(solve_revolved(design, np.array([f]), level=1)[0, 1, 0] - s21) < 1e-4


@pytest.mark.parametrize("path", RESULTS, ids=lambda path: path.stem)
def test_every_reference_is_reciprocal_passive_and_described(path: Path) -> None:
    design, network = reference(path.stem)
    assert network.nports == 2 * len(design.signal_vias)
    assert abs(network.s - network.s.transpose(0, 2, 1)).max() < 1e-4
    assert np.linalg.norm(network.s, 2, axis=(1, 2)).max() < 1 + 1e-4
    assert f"`{path.stem}`" in (REFERENCE / "README.md").read_text(encoding="utf-8")


def test_the_command_writes_a_result_beside_the_design(tmp_path: Path) -> None:
    design, network = reference("lone_via")
    save_design(design, tmp_path / "mine.toml")
    main([str(tmp_path / "mine.toml"), "--step", "40", "--stop", "40"])
    assert abs(skrf.Network(str(tmp_path / "mine.s2p")).s - network["40ghz"].s).max() < 3e-4


@pytest.mark.parametrize(
    ("arguments", "cause"), [(["nowhere"], "nowhere"), (["lone_via", "--step", "0"], "step")]
)
def test_the_command_says_what_is_wrong(
    arguments: list[str], cause: str, capsys: pytest.CaptureFixture[str]
) -> None:
    with pytest.raises(SystemExit):
        main(arguments)
    assert cause in capsys.readouterr().err.splitlines()[-1]


def test_the_axisymmetric_solver_refuses_other_boards() -> None:
    design, _ = reference("four_ground_vias")
    with pytest.raises(ValueError, match="not axisymmetric"):
        solve_revolved(replace(design, board=None), np.array([GHz]))
