"""A design refuses, on construction, every board that cannot be built."""

import dataclasses
import math

import numpy as np
import pytest

from viacourse import (
    CircularBoard,
    Design,
    Dielectric,
    GroundVia,
    Plane,
    PowerVia,
    RectangularBoard,
    SignalVia,
    Stripline,
)
from viacourse.board.fit import deepest_backdrill
from viacourse.units import mil, mm, um

PLANE, CORE = Plane(35 * um), Dielectric(0.2 * mm, 4)
LAYERS = [PLANE, *[CORE, PLANE] * 3]
WITH_POWER = [PLANE, CORE, Plane(35 * um, "power"), CORE, PLANE]


def signal(x=0.0, **options):
    return SignalVia((x * mm, 0), 0.2 * mm, 0.8 * mm, **options)


def ground(x, **options):
    return GroundVia((x * mm, 0), 0.2 * mm, **options)


def test_lists_and_arrays_become_tuples_of_floats():
    via = SignalVia(
        np.array([1, 0]) * mm, np.array(8 * mil), np.float64(0.8 * mm), exit=Stripline(np.int64(2))
    )
    design = Design(iter(LAYERS), [via, ground(3, planes=[1, 2])], RectangularBoard([9 * mm, 9 * mm], "Open"))
    assert hash(design) == hash(dataclasses.replace(design))
    assert (via.position, via.diameter, design.board.edges) == ((0.001, 0.0), 0.0002032, "open")
    with pytest.raises(dataclasses.FrozenInstanceError):
        design.name = "other"


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Plane(0), "thickness must be positive"),
        (lambda: Plane("35 um"), "thickness must be a number in m"),
        (lambda: Plane(True), "must be a number"),
        (lambda: Plane(10**400), "thickness must be from"),
        (lambda: Plane(35 * um, "gnd"), "net must be 'ground' or 'power'"),
        (lambda: Plane(35 * um, name="\ud800"), "not valid Unicode"),
        (lambda: Dielectric(0.2, 4), "to 0.1 m, not 0.2 m"),
        (lambda: Dielectric(mm, math.nan), "eps_r"),
        (lambda: Dielectric(mm, 4 - 0.1j), "eps_r must be a number"),
        (lambda: Dielectric(mm, 4, -0.01), "loss_tangent"),
        (lambda: RectangularBoard(5 * mm), "size must be two lengths"),
        (lambda: CircularBoard(math.inf), "radius"),
        (lambda: SignalVia((0, 0, 0), mm, 2 * mm), "not 3 values"),
        (lambda: SignalVia((0, 0), mm, mm), "barrel would touch the plane"),
        (lambda: SignalVia((0, 0), mm, None), "antipad_diameter must be a number"),
        (lambda: signal(inner_pad_diameter=0.8 * mm), "pad would touch the plane"),
        (lambda: signal(outer_pad_diameter=0.1 * mm), "at least the via's diameter"),
        (lambda: signal(exit=2), "exit must be a Stripline"),
        (lambda: signal(kind="blind"), "either entry or exit"),
        (lambda: signal(kind="buried", exit=Stripline(2)), "both entry and exit"),
        (lambda: signal(entry=Stripline(2), exit=Stripline(2)), "higher dielectric"),
        (lambda: signal(backdrill_bottom=0.1 * mm), "cut the via off"),
        (lambda: signal(kind="blind", exit=Stripline(1), backdrill_bottom=um), "needs a through via"),
        (lambda: ground(1, planes=(2, 2)), "from 2 to 2"),
        (lambda: Design([PLANE]), "at least two planes"),
        (lambda: Design([PLANE, CORE, CORE, PLANE]), "layer 3 must be a plane"),
        (lambda: Design([CORE, PLANE, CORE]), "at least two planes"),
        (lambda: Design([PLANE, *[CORE, PLANE] * 128]), "129 planes, and the limit is 128"),
        (lambda: Design(LAYERS, [signal()] * 5001), "limit is 5000"),
        (lambda: Design(LAYERS, signal()), "list of vias"),
        (lambda: Design(LAYERS, conductivity=0), "conductivity"),
        (lambda: Design(LAYERS, board=(mm, mm)), "board must be"),
    ],
)
def test_bad_fields(build, message):
    with pytest.raises(ValueError, match=message):
        build()


@pytest.mark.parametrize(
    ("vias", "message"),
    [
        ([signal(), ground(0.1)], "via 2 overlaps via 1: their barrels collide"),
        ([signal(name="P"), ground(0.49)], r"via 1 \('P'\): the barrel of one stands in the antipad.*0.5 mm"),
        ([signal(), signal(0.2)], "barrels collide"),
        ([signal(exit=Stripline(2, pad_diameter=1.2 * mm)), ground(0.6)], "a pad of one"),
        ([signal(exit=Stripline(1), backdrill_bottom=0.5 * mm), ground(0.3, planes=(3, 4))], "overlaps"),
        ([signal(exit=Stripline(4))], "the board has only 3"),
        ([signal(exit=Stripline(2, depth=0.195 * mm))], "would touch a plane"),
        ([signal(exit=Stripline(2), backdrill_bottom=0.37 * mm)], "would cut the trace"),
        ([signal(entry=Stripline(1), backdrill_top=0.13 * mm)], "backdrill_top .* would cut the trace"),
        ([ground(0, planes=(1, 5))], "the board has 4 planes"),
        ([PowerVia((0, 0), 0.2 * mm, 0.5 * mm)], "touches nothing"),
    ],
)
def test_vias_that_do_not_fit(vias, message):
    with pytest.raises(ValueError, match=message):
        Design(LAYERS, vias)


@pytest.mark.parametrize(
    "vias",
    [
        [signal(), signal(0.8), ground(-0.5)],
        [signal(), signal(0.3)],
        [signal(x, exit=Stripline(2, pad_diameter=mm)) for x in (0, 1)],
        [signal(kind="blind", exit=Stripline(1)), signal(kind="blind", entry=Stripline(3))],
        [signal(kind="blind", exit=Stripline(1)), ground(0, planes=(3, 4))],
        [ground(0, planes=(1, 2)), ground(0, planes=(2, 4))],
        [ground(0, antipad_diameter=mm), ground(0.25)],
    ],
)
def test_vias_may_touch_or_share_a_place_on_different_layers(vias):
    assert Design(LAYERS, vias).vias == tuple(vias)


def test_a_power_plane_needs_an_antipad_which_may_merge_but_not_undercut():
    with pytest.raises(ValueError, match="via 1: antipad_diameter is missing"):
        Design(WITH_POWER, [ground(0)])
    Design(WITH_POWER, [signal(), ground(0.6, antipad_diameter=0.5 * mm)])
    with pytest.raises(ValueError, match="stands in the antipad"):
        Design(
            WITH_POWER, [ground(0, antipad_diameter=0.8 * mm), PowerVia((0.45 * mm, 0), 0.2 * mm, 0.3 * mm)]
        )


@pytest.mark.parametrize("board", [RectangularBoard((6 * mm, 2 * mm)), CircularBoard(3 * mm)])
def test_the_whole_antipad_lies_on_the_board(board):
    Design(LAYERS, [signal(-2.6)], board)
    for x, words in ((-2.61, "reaches outside"), (4, "lies outside")):
        with pytest.raises(ValueError, match=words):
            Design(LAYERS, [signal(x)], board)


def test_a_backdrill_may_reach_the_trace():
    via = signal(exit=Stripline(2))
    limits = deepest_backdrill(Design(LAYERS), via)
    assert limits == pytest.approx((0, (370 - 17.5 / 2) * um))
    Design(LAYERS, [dataclasses.replace(via, backdrill_bottom=limits[1])])
