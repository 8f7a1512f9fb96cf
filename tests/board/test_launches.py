"""Microstrips, pairs, cut-outs and capacitors: where they lie, and why some are refused."""

import warnings
from dataclasses import replace

import numpy as np
import pytest

from viacourse import (
    CircularBoard,
    Coplanar,
    Cutout,
    Design,
    Dielectric,
    GroundVia,
    Microstrip,
    Plane,
    SignalVia,
    StitchingCapacitor,
    Stripline,
    ValidityWarning,
)
from viacourse.board.barrels import barrel
from viacourse.board.holes import connected, openings
from viacourse.board.routes import routes
from viacourse.units import mm, um

PLANE, SKIN, CORE = Plane(20 * um), Dielectric(0.2 * mm, 4), Dielectric(0.6 * mm, 4)
FOUR = [SKIN, PLANE, CORE, replace(PLANE, net="power"), SKIN]
TWO = [PLANE, CORE, PLANE]
TOP = Microstrip(1, width=0.3 * mm)
PAIRED = replace(TOP, gap=0.1 * mm)
SUNK = Microstrip(1, depth=0.1 * mm)
SLOT = Coplanar(1, 0.2 * mm, 2 * mm, 0.4 * mm, direction=0)


def signal(x=0.0, y=0.0, **options):
    return SignalVia((x * mm, y * mm), 0.2 * mm, 0.8 * mm, **options)


def capacitor(**options):
    values = {"capacitance": 1e-7, "esr": 0.02, "esl": 5e-10} | options
    return StitchingCapacitor((2 * mm, 0), 0.2 * mm, 0.6 * mm, **values)


def hole(**options):
    return Cutout(**{"shape": "oval", "position": (0, 0), "size": (2 * mm, mm)} | options)


def laid(vias, cutouts=()):
    design = Design(FOUR, vias, cutouts=cutouts)
    return routes(design, design.vias, design.cutouts)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Microstrip(1, gap=0.1 * mm), "width is missing"),
        (lambda: Microstrip(1, direction=400), "direction must be from -360 to 360 degrees"),
        (lambda: replace(SUNK, clearance=0.1 * mm), "on the surface, and this one has a depth"),
        (lambda: Microstrip(1, mask_thickness=20), "mask_thickness .* was 20 um meant"),
        (lambda: Coplanar(1, 0), "clearance must be positive"),
        (lambda: capacitor(capacitance=0), "capacitance must be positive"),
        (lambda: capacitor(esr=-1), "esr must be"),
        (lambda: capacitor(side="left"), "side must be 'top' or 'bottom'"),
        (lambda: hole(shape="circle"), 'is the shape an "oval"'),
        (lambda: hole(planes=[]), "planes is empty"),
        (lambda: hole(planes="1 to 3"), 'text such as "1-3"'),
        (lambda: hole(planes=[0]), "planes must be"),
        (lambda: Design(TWO, cutouts=[signal()]), "cutout 1 must be a Cutout"),
        (lambda: Design(TWO, cutouts=[hole(planes=3)]), "in plane 3, but the board has 2"),
        (lambda: Design(TWO, board=CircularBoard(0.99 * mm), cutouts=[hole()]), "reaches outside the board"),
        (
            lambda: Design(TWO, [GroundVia((1.05 * mm, 0), 0.2 * mm)], cutouts=[hole(planes=[2])]),
            "cutout 1 takes plane 2 from round via 1",
        ),
    ],
)
def test_bad_parts(build, message):
    with pytest.raises(ValueError, match=message):
        build()


@pytest.mark.parametrize(
    ("layers", "vias", "message"),
    [
        (FOUR, [signal(entry=Stripline(1))], "outside the planes: make it a Microstrip"),
        (FOUR, [signal(entry=Microstrip(2))], "between two planes: make it a Stripline"),
        (FOUR, [signal(exit=TOP)], "wrong face: it belongs on the bottom"),
        (FOUR, [signal(exit=SUNK)], "entry must lie above exit"),
        (FOUR, [signal(entry=replace(SUNK, dielectric=3))], "entry must lie above exit"),
        (FOUR, [signal(entry=replace(SUNK, depth=10 * um))], "break the surface"),
        (FOUR, [signal(entry=replace(SUNK, depth=190 * um))], "touch a plane"),
        (FOUR, [signal(entry=SLOT)], "no dielectric beyond"),
        (TWO, [signal(exit=SLOT)], "coplanar exit must lie in plane 2"),
        (TWO, [signal(entry=Stripline(1, depth=0.29 * mm), exit=Stripline(1))], "check their depths"),
        (FOUR[:-1], [signal(entry=TOP, outer_pad_diameter=mm)], "outer_pad_diameter .* plane 2"),
        (TWO, [capacitor()], "nothing to stitch"),
        (TWO, [signal(entry=SLOT), GroundVia((mm, 0.25 * mm), 0.2 * mm)], "entry runs into via 2"),
        (TWO, [signal(entry=SLOT), GroundVia((mm, 0.45 * mm), 0.2 * mm)], "slot that takes plane 1"),
        (FOUR, [signal(entry=PAIRED), signal(1, entry=TOP)], "no other via's entry is an equal trace"),
        (FOUR, [signal(x, entry=PAIRED) for x in (0, 1, 3)], "via 3: .* of via 2, is coupled to a third"),
        (
            FOUR,
            [signal(x, entry=replace(PAIRED, direction=0)) for x in (0, 1)],
            "along the line of their vias",
        ),
        (FOUR, [signal(x, entry=TOP, outer_pad_diameter=mm) for x in (0, 1)], "a pad of one"),
        (
            FOUR,
            [signal(x, entry=replace(TOP, length=3 * mm, direction=way)) for x, way in ((0, 45), (2, 135))],
            "via 2: entry runs into the entry of via 1",
        ),
        (
            FOUR,
            [signal(entry=Stripline(2), backdrill_top=0.4 * mm), signal(entry=TOP, exit=SUNK, kind="blind")],
            "the backdrill of one cuts the other",
        ),
    ],
)
def test_what_cannot_be_built(layers, vias, message):
    with pytest.raises(ValueError, match=message):
        Design(layers, vias)


def test_a_pad_on_an_outer_dielectric_may_be_wider_than_the_antipad():
    ends = {"entry": Stripline(2, depth=0.1 * mm), "exit": Stripline(2, depth=0.5 * mm)}
    design = Design(FOUR, [signal(outer_pad_diameter=mm, **ends)])
    metal = barrel(design, design.vias[0])
    assert (metal.top, metal.bottom) == pytest.approx((0, 1.04 * mm))
    assert [crossing.metal_radius for crossing in metal.crossings] == [0.1 * mm] * 2


@pytest.mark.parametrize(
    ("side", "states"), [("top", ["passes", "touches"]), ("bottom", ["touches", "passes"])]
)
def test_a_capacitor_reaches_the_other_net(side, states):
    design = Design(FOUR, [capacitor(side=side)])
    assert [crossing.state for crossing in barrel(design, design.vias[0]).crossings] == states


@pytest.mark.parametrize(
    ("given", "planes"),
    [
        ("1-3", (1, 2, 3)),
        ("1, 3", (1, 3)),
        ("5,1 – 2", (1, 2, 5)),
        (2, (2,)),
        ([2, 1], (1, 2)),
        (range(1, 4), (1, 2, 3)),
    ],
)
def test_the_planes_of_a_cutout(given, planes):
    with warnings.catch_warnings(action="error"):
        assert replace(hole(planes=given), angle=5).planes == planes


def test_two_planes_that_a_via_would_take_for_a_range_warn_once():
    with pytest.warns(ValidityWarning, match='planes 1 and 3 only.*"1-3"') as caught:
        assert replace(hole(planes=(1, 3)), angle=5) == hole(planes="1, 3", angle=5)
    assert [warning.filename for warning in caught] == [__file__]


def test_a_staggered_pair_closes_to_its_gap_with_its_ports_abreast():
    trace = replace(PAIRED, length=mm, direction=90)
    found = laid([signal(0, 0, entry=trace), signal(1, 0.3, entry=trace)])
    assert found[0, 0].path / mm == pytest.approx([0, 0.3 + 0.3j, 0.3 + 1.7j])
    assert found[1, 0].path / mm == pytest.approx([1 + 0.3j, 0.7 + 0.6j, 0.7 + 1.7j])


def test_an_even_row_pairs_off_in_order():
    found = laid([signal(0.9 * n, entry=PAIRED) for n in range(6)])
    assert [found[n, 0].partner for n in range(6)] == [1, 0, 3, 2, 5, 4]


def test_default_directions():
    dual = signal(5, entry=Stripline(2, depth=0.1 * mm), exit=Stripline(2))
    found = laid([signal(0, entry=TOP), signal(0.7, entry=TOP), dual])
    assert [np.degrees(route.angle) for route in found.values()] == pytest.approx([90, 90, 180, 0])


def test_a_port_lies_beyond_the_cutouts_in_its_own_plane():
    via = signal(entry=TOP, exit=replace(TOP, dielectric=3))
    found = laid(
        [via], [hole(planes=[1]), hole(shape="rectangle", position=(1.5 * mm, 0.499 * mm), planes=[1])]
    )
    assert (found[0, 0].rim, found[0, 1].rim) == pytest.approx((2.5 * mm, 0.4 * mm))


def test_holes_join_where_they_overlap():
    design = Design(FOUR, [signal(x) for x in (0, 3, 3.7, 4.5)], cutouts=[hole(planes=[2])])
    barrels = [barrel(design, via) for via in design.vias]
    found = [openings(design.vias, barrels, design.cutouts, plane) for plane in (0, 1)]
    assert [(h.members, len(h.shapes)) for h in found[0]] == [((0,), 1), ((1, 2), 2), ((3,), 1)]
    assert [(h.members, len(h.shapes)) for h in found[1]] == [((0, 4), 1), ((1, 2), 2), ((3,), 1)]
    assert connected(range(7), [(5, 3), (1, 6, 2), (2, 3)]) == [(0,), (1, 2, 3, 5, 6), (4,)]
