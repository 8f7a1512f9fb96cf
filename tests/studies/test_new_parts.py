"""Studies of boards with launches and shared holes."""

from pathlib import Path

import pytest

import viacourse as vc
from viacourse.studies.tolerances import as_built
from viacourse.units import GHz, mm, um

FIXTURES = Path(__file__).parents[1] / "files" / "fixtures"


def pair(pitch, antipad=0.7 * mm):
    layers = [vc.Plane(35 * um), vc.Dielectric(0.3 * mm, 4), vc.Plane(35 * um)]
    return vc.Design(layers, [vc.SignalVia((x, 0), 0.2 * mm, antipad) for x in (0, pitch)])


def test_every_part_is_carried_through_the_factory():
    drawn = vc.load_design(FIXTURES / "version_2.toml")
    assert as_built(drawn, [0] * 5) == drawn
    made = as_built(drawn, [10 * um, 5 * um, 0, 0.1, 0.05])
    first, _, third, buried, capacitor = made.vias
    sizes = [side / um for cutout in made.cutouts for side in cutout.size]
    assert sizes == pytest.approx([1810, 1010, 1210, 910, 510, 510])
    assert [(c.planes, c.angle) for c in made.cutouts] == [(c.planes, c.angle) for c in drawn.cutouts]
    assert (made.outer[0].thickness, made.outer[0].eps_r) == pytest.approx((220 * um, 4.515))
    assert (first.outer_pad_diameter, third.entry.pad_diameter) == pytest.approx((440 * um, 390 * um))
    assert (third.entry.depth, buried.exit.depth) == pytest.approx((110 * um, 495 * um))
    assert (capacitor.diameter, capacitor.antipad_diameter) == pytest.approx((310 * um, 710 * um))
    assert (first.entry, third.exit) == (drawn.vias[0].entry, drawn.vias[2].exit)


def test_antipads_that_were_drawn_apart_may_not_merge():
    with pytest.raises(ValueError, match="run together"):
        as_built(pair(0.705 * mm), [0, 5 * um, 0, 0, 0])
    assert as_built(pair(0.6 * mm), [0, 5 * um, 0, 0, 0]) == pair(0.6 * mm, 0.71 * mm)
    batch = vc.estimate_yield(pair, {"pitch": (0.71 * mm, 20 * um)}, GHz, limit=1, count=12)
    assert 0 < batch.passed < 12
    assert "could not be built" in repr(batch)


def test_a_batch_of_ovals_is_predicted_as_it_is_simulated():
    design, tolerances = (
        vc.load_design(FIXTURES / "oval_pair.toml"),
        vc.Tolerances(drill=0, thickness=0, eps_r=0),
    )
    quick, exact = (
        vc.estimate_yield(design, tolerances, 10 * GHz, limit=0.5, count=4, exact=exact)
        for exact in (False, True)
    )
    assert quick.worst == pytest.approx(exact.worst, abs=2e-4)
    assert exact.worst.std() > 1e-5


@pytest.mark.filterwarnings("ignore::viacourse.ValidityWarning")
def test_a_search_with_a_circuit_keeps_to_what_circuits_hold():
    best = vc.optimise(
        pair,
        {"pitch": (0.4 * mm, 1.2 * mm, 0.05 * mm)},
        GHz,
        goal=lambda n: 1 / abs(n.s[:, 1, 0]),  # the most crosstalk, which draws the vias together
        model="pi",
    )
    assert best.parameters["pitch"] == pytest.approx(0.7 * mm)
