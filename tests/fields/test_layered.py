"""The 3-D solver, where the optional NGSolve is installed."""

from dataclasses import replace

import pytest
import skrf

from viacourse.board.vias import GroundVia
from viacourse.data import REFERENCE
from viacourse.files.design_file import load_design
from viacourse.units import mm

layered = pytest.importorskip("tools.fields.layered", reason="needs the extra `fields`")


def test_prisms_reproduce_the_solution_on_tetrahedra() -> None:
    network = skrf.Network(str(REFERENCE / "four_ground_vias.s2p"))
    s = layered.solve_layered(load_design(REFERENCE / "four_ground_vias.toml"), network.f)
    assert abs(s - network.s).max() < 1e-3


def test_a_coarse_stripline_transition_is_near_the_fine_one() -> None:
    network = skrf.Network(str(REFERENCE / "blind_via.s2p"))[:10]
    s = layered.solve_layered(load_design(REFERENCE / "blind_via.toml"), network.f, order=2, levels=1)
    assert abs(s - network.s).max() < 0.005


def test_what_cannot_be_solved_is_refused() -> None:
    design = load_design(REFERENCE / "blind_via.toml")
    blocked = (*design.vias, GroundVia((1.6 * mm, 0.0), 0.25 * mm))
    for change in ({"board": None}, {"conductivity": 5.8e7}, {"vias": blocked}):
        with pytest.raises(ValueError, match=f"^{next(iter(change))} must"):
            layered.solve_layered(replace(design, **change), [1e9])
