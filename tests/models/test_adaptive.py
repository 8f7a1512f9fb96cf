"""Adaptive sweeps against solving every point, and ports on some vias against ports on all."""

import numpy as np
import pytest

import viacourse as vc
from benchmarks.ringing_boards import ringing_board
from viacourse.models.modal.adaptive import AdaptiveSweep
from viacourse.units import GHz, mm, um

pytestmark = pytest.mark.filterwarnings("ignore:the modal model is unreliable")


@pytest.mark.parametrize("seed", [*range(13), 25])
def test_no_resonance_slips_between_the_samples(seed, monkeypatch):
    design, f = ringing_board(seed)
    usual, every = (vc.simulate(design, f, adaptive=adaptive, progress=False).s for adaptive in (True, False))
    monkeypatch.setattr(
        "viacourse.models.modal.model.ROUND", 0
    )  # as if the board were worth any number of fits
    for s in (usual, vc.simulate(design, f, progress=False).s):
        assert abs(s - every).max() < 2e-4
        assert abs(s - s.swapaxes(1, 2)).max() < 1e-6
        assert (
            np.linalg.norm(s, 2, axis=(1, 2)).max()
            < max(np.linalg.norm(every, 2, axis=(1, 2)).max(), 1) + 2e-6
        )


def rounds(delay, price):
    """The sizes of the rounds in which a matched line is swept, which must come out right."""
    f, sizes = np.linspace(0.1, 40, 401) * GHz, []
    s = np.exp(-2j * np.pi * f * delay * (1 - 0.001j))[:, None, None] * np.array([[0, 1], [1, 0]])

    def solve(which):
        sizes.append(len(which))
        return s[which]

    assert abs(AdaptiveSweep(solve, f, np.full(401, 0.002), lambda _: None, price).run() - s).max() < 2e-4
    return sizes


def test_a_smooth_sweep_needs_few_points():
    assert sum(rounds(20e-12, 0)) < 30


def test_a_cheap_board_is_not_fitted_in_vain():
    assert len(rounds(3e-9, 0)) > 3
    assert len(rounds(3e-9, 60)) == 2
    assert rounds(3e-9, 200) == [401]


def three_vias():
    layers = [vc.Plane(35 * um), vc.Dielectric(0.4 * mm, 3.8, 0.02), vc.Plane(35 * um)]
    vias = [vc.SignalVia((x * mm, 0), 0.25 * mm, 0.7 * mm, name=name) for x, name in enumerate("abc")]
    return vc.Design(layers, [*vias, vc.GroundVia((0, mm), 0.25 * mm)])


@pytest.mark.parametrize("model", ["modal", "pi"])
def test_vias_without_ports_are_matched(model):
    f = np.array([0, 1, 5]) * GHz
    some, every = (vc.simulate(three_vias(), f, model, vias=vias) for vias in (["c", 1], None))
    assert some.port_names == ["c top", "a top", "c bottom", "a bottom"]
    assert abs(some.s - every.subnetwork([2, 0, 5, 3]).s).max() < 1e-9


@pytest.mark.parametrize(
    ("vias", "words"),
    [([], "a list"), ("a", "a list"), ([0], "from 1 to 3"), (["d"], "no signal vias"), ([1, "a"], "twice")],
)
def test_a_bad_choice_of_vias_is_named(vias, words):
    with pytest.raises(ValueError, match=words):
        vc.simulate(three_vias(), 1 * GHz, vias=vias)
