"""The design lab's layouts, rules, optimiser and Monte Carlo, against independent results."""

from dataclasses import astuple, replace
from itertools import product

import numpy as np
import pytest
import skrf
from scipy.stats import norm

import viacourse as vc
from tools.freeze import reference_designs
from viacourse.board.fit import deepest_backdrill
from viacourse.data import REFERENCE
from viacourse.lessons.l15_design_lab import tolerance
from viacourse.lessons.l15_design_lab.boards import PRESETS, from_design
from viacourse.lessons.l15_design_lab.layout import Layout, measure
from viacourse.lessons.l15_design_lab.optimiser import optimise
from viacourse.lessons.l15_design_lab.rules import Rules
from viacourse.lessons.l15_design_lab.specification import Analysis, Specification, band, echoes, loss
from viacourse.lessons.l15_design_lab.tolerance import Tolerances, as_built, monte_carlo
from viacourse.studies.monte_carlo import yield_interval
from viacourse.units import mm, um

CARD, SMALL, LINK = PRESETS["12-layer card"], PRESETS["4-layer FR-4"], Specification()
DRILLED = Layout(exit="L5", backdrill=True)


def return_loss(design, pair):
    return loss(abs(echoes(design, LINK, pair, band(design, LINK))).max())


@pytest.mark.parametrize("path", reference_designs(REFERENCE), ids=lambda path: path.stem)
def test_an_untouched_design_is_unchanged(path):
    board = from_design("", vc.load_design(path))
    assert board.build(board.own_layout) == board.base


@pytest.mark.parametrize(("pair", "grounds"), list(product([False, True], [1, 2, 3, 4, 7, 8])))
def test_a_layout_is_read_back_from_its_design_and_a_pair_is_symmetric(pair, grounds):
    layout = replace(DRILLED, pair=pair, grounds=grounds, unused_pads=True, distance=0.9 * mm)
    design = CARD.build(layout)
    assert astuple(measure(design, CARD.exits)) == pytest.approx(astuple(layout))
    moved = from_design("", design)
    moved = moved.build(replace(moved.own_layout, pitch=1.3 * mm, distance=1.1 * mm))
    for points in ({via.position for via in each.vias} for each in (design, moved)):
        assert not pair or points == {(-x, y) for x, y in points}


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"drill": 0.18 * mm}, "drill 0.18 mm < 0.2 mm"),
        ({"pad": 0.44 * mm}, "annular ring 0.095 mm < 0.1 mm"),
        ({"antipad": 0.68 * mm}, "clearance 0.09 mm < 0.1 mm"),
        ({"pitch": 0.8 * mm}, "web between antipads 0.05 mm < 0.1 mm"),
        ({"distance": 0.58 * mm}, "plane round a ground via 0.08 mm < 0.1 mm"),
        ({"distance": 1.3 * mm}, "no ground via within 1.2 mm"),
        ({"pair": False, "grounds": 6, "distance": 0.54 * mm, "antipad": 0.63 * mm}, "between holes 0.29 mm"),
        ({"stub": 0.1 * mm}, "stub 0.1 mm < 0.15 mm"),
        ({"pair": False, "antipad": 1.3 * mm}, "antipad 1.3 mm > 1.2 mm"),
    ],
)
def test_each_rule_names_its_breach(change, fault):
    assert Rules().faults(CARD.build(DRILLED)) == []
    assert fault in "; ".join(Rules().faults(CARD.build(replace(DRILLED, **change))))


def test_backdrilling_does_not_ease_the_aspect_ratio():
    design = CARD.build(replace(DRILLED, grounds=0))
    assert "drill for this depth 0.25 mm < 0.333 mm" in Rules(aspect=6).faults(design)


@pytest.mark.parametrize("modulation", ["nrz", "pam4"])
def test_a_perfect_channel_has_a_wholly_open_eye(modulation):
    link = Specification(modulation=modulation)
    f = skrf.Frequency(0, 8 * link.nyquist, 201, "Hz")
    thru = skrf.Network(frequency=f, s=np.tile([[0, 1], [1, 0]], (201, 1, 1)))
    eye = vc.eye_diagram(thru, link.bit_rate, modulation=modulation)
    assert Analysis(link, thru, thru, vc.tdr(thru), eye).opening == pytest.approx(1, abs=1e-3)


def test_the_optimiser_keeps_the_rules_and_does_as_well_as_a_grid():
    rules = Rules(smallest_drill=0.22 * mm, ring=0.127 * mm)
    best = optimise(SMALL, Layout(drill=0.1 * mm), LINK, rules, hold_pitch=True)
    assert rules.faults(SMALL.build(best)) == []
    assert (best.pitch, best.grounds) == (1 * mm, 2)
    assert best.drill / (0.05 * mm) == pytest.approx(round(best.drill / (0.05 * mm)))
    grid = [
        SMALL.build(Layout(drill=drill * mm, pad=(drill + 0.26) * mm, antipad=antipad * mm, distance=s * mm))
        for drill, antipad, s in product([0.25, 0.3, 0.35], [0.72, 0.81, 0.9], [0.73, 0.95, 1.2])
    ]
    rival = max(return_loss(design, True) for design in grid if not rules.faults(design))
    assert return_loss(SMALL.build(best), True) > rival - 0.2


def test_errors_reach_the_sizes_that_they_should():
    design = as_built(CARD.build(DRILLED), [10 * um, 5 * um, 30 * um, 0.1, -0.05])
    via = design.signal_vias[0]
    assert (via.diameter, via.exit.pad_diameter, via.antipad_diameter) == pytest.approx(
        (0.26 * mm, 0.49 * mm, 0.76 * mm)
    )
    assert deepest_backdrill(design, via)[1] - via.backdrill_bottom == pytest.approx(0.28 * mm)
    assert (design.layers[1].thickness, design.layers[1].eps_r) == pytest.approx((0.165 * mm, 3.42))


def test_the_quick_batch_agrees_with_simulating_every_board_and_is_seeded():
    design = CARD.build(replace(DRILLED, pair=False, drill=0.2 * mm, pad=0.4 * mm, antipad=0.7 * mm))
    batch = monte_carlo(design, LINK, Tolerances(), pair=False, count=60, seed=3)
    errors = np.random.default_rng(3).standard_normal((60, 5))[:8] * astuple(Tolerances())
    assert len(batch.reflections) == 60
    assert batch.return_losses[:8] == pytest.approx(
        [return_loss(as_built(design, row), False) for row in errors], abs=0.2
    )


def test_a_drill_that_cuts_the_trace_fails_the_board(monkeypatch):
    # The reflection is beside the point here: the yield must be the chance that the stub stays positive.
    monkeypatch.setattr("viacourse.studies.monte_carlo.simulate", lambda *_, **__: None)
    monkeypatch.setattr(tolerance, "path_echoes", lambda *arguments: np.zeros((8, 2)))
    monkeypatch.setattr(tolerance, "DIRECT", 600)
    batch = monte_carlo(CARD.build(replace(DRILLED, stub=40 * um)), LINK, Tolerances(), pair=True, count=600)
    low, high = yield_interval(batch.passed, 600)
    assert low < norm.cdf(1) < high
    assert f"{600 - batch.passed} had a trace cut" in str(batch)


def test_a_response_that_is_no_parabola_is_simulated_board_by_board(monkeypatch):
    def resonant(design, *_):
        return np.full((8, 2), 0.1 + 0.09 * np.sin(design.thickness / (10 * um)))

    monkeypatch.setattr("viacourse.studies.monte_carlo.simulate", lambda design, *_, **__: design)
    monkeypatch.setattr(tolerance, "path_echoes", resonant)
    batch = monte_carlo(SMALL.build(Layout()), LINK, Tolerances(), pair=True, count=100)
    assert len(batch.reflections) == tolerance.DIRECT
    assert 0.01 <= batch.reflections.min() < batch.reflections.max() <= 0.19
