"""The copper of KiCad boards, in each version's syntax."""

import math
import random
import re
from pathlib import Path

import numpy as np
import pytest
import shapely

from viacourse.files import sexpr
from viacourse.files.kicad_board import read_board
from viacourse.files.kicad_parts import capacitance
from viacourse.units import mm

FIXTURES = Path(__file__).parent / "fixtures"
OLD, NEW = ((FIXTURES / f"version_{number}.kicad_pcb").read_text() for number in (5, 10))
SQUARE = "(pts (xy 2 2) (xy 6 2) (xy 6 6) (xy 2 6))"
MORE = f"""
(arc (start 4 10) (mid 3 11) (end 4 12) (width 0.2) (layer "F.Cu") (net "/io/CLK"))
(via blind (at 3 3) (size 0.4) (drill 0.2) (layers "In1.Cu" "F.Cu") (remove_unused_layers yes) (net "GND")
  (padstack (mode custom) (layer "In1.Cu" (size 0.3))) (backdrill (size 0.4) (layers "F.Cu" "F.Cu")))
(footprint "J" (layer "F.Cu") (at 5 15 30) (fp_circle (center 0 0) (end 1 0) (layer "Edge.Cuts"))
  (pad "1" thru_hole oval (at 2 0 30) (size 1 2) (drill oval 0.5 1 (offset 0.1 0)) (layers "*.Cu") (net "GND"))
  (pad "2" smd custom (at 4 0) (size 1 1) (layers "F.Cu") (primitives (gr_poly {SQUARE} (width 0.1)))))
(zone (net "VIN") (layers "F.Cu" "B.Cu") (priority 2) (polygon {SQUARE}))
"""


def numbered(version):
    """The newest board as KiCad 6 to 9 write it."""
    text, table = NEW.replace("20260206", str(version)), '(net 0 "")'
    for number, net in enumerate(["GND", "+3V3", "/io/CLK"], 1):
        table += f' (net {number} "{net}")'
        text = text.replace(f'Mask") (net "{net}")))\n', f'Mask") (net {number} "{net}")))\n')
        text = text.replace(f'(net "{net}")', f"(net {number})")
    text = text.replace("(footprint", f"{table} (footprint").replace(
        "(fill yes)", "(filled_areas_thickness no)"
    )
    if version < 20240000:
        return text.replace('property "Reference"', "fp_text reference").replace(
            'property "Value"', "fp_text value"
        )
    return text.replace(") (", ")\n\t\t(")


def adding(items, text=NEW):
    return text.rstrip()[:-1] + items + ")"


def copper(items):
    return read_board(adding(items))[0]


@pytest.mark.parametrize(
    "text", [OLD, *map(numbered, (20211014, 20221018, 20240108, 20241229)), NEW], ids=map(str, range(5, 11))
)
def test_one_board_in_every_version(text):
    artwork, stackup, kinds, _ = read_board(text)
    assert [(layer.name, layer.use) for layer in stackup.copper[1:3]] == [
        ("In1.Cu", "ground"),
        ("In2.Cu", "power"),
    ]
    assert stackup.copper[1].label == "Earth"
    assert kinds == {"GND": "ground", "+3V3": "power", "/io/CLK": "signal"}
    assert artwork.outline.area / mm**2 == pytest.approx(396 + math.pi, abs=0.05)
    assert [(track.layer, track.points[1]) for track in artwork.tracks] == [
        (0, 0.004 - 0.01j),
        (3, 0.016 - 0.01j),
    ]
    (via,), (part,) = artwork.vias, artwork.capacitors
    assert (via.net, via.centre, via.drill, via.pads) == ("/io/CLK", 0.01 - 0.01j, 0.25e-3, (0.5e-3,) * 4)
    assert (part.name, part.capacitance, part.layer, part.pads[0].net) == ("C1", 100e-9, 3, "+3V3")
    assert np.array(part.pads[0].shape.bounds) / mm == pytest.approx([14.7, -5.7, 15.3, -5.3])
    assert len(artwork.zones) == 2
    for zone in artwork.zones:
        assert (zone.shape.is_valid, zone.filled, zone.clearance) == (True, True, 0.25e-3)
        assert zone.shape.area / mm**2 == pytest.approx(323, abs=0.02)
        assert zone.shape.distance(shapely.Point(0.01, -0.01)) == pytest.approx(0.5 * mm)


@pytest.mark.parametrize("side", [1, -1])
def test_an_arc_passes_through_its_middle(side):
    arc = copper(f'(arc (start 4 10) (mid {4 + side} 11) (end 4 12) (width 0.2) (layer "F.Cu"))').tracks[-1]
    points = np.array(arc.points) / mm - (4 - 11j)
    assert abs(points) == pytest.approx(1)
    assert abs(points - side).min() < 0.1
    assert arc.points[-1] == 0.004 - 0.012j


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ('micro (layers "In1.Cu" "F.Cu")', {"top": 0, "bottom": 1, "pads": (5e-4, 5e-4, 0, 0)}),
        ("(remove_unused_layers) (keep_end_layers)", {"bare": True, "kept": {0, 3}}),
        ("(remove_unused_layers no) (keep_end_layers no)", {"bare": False}),
        ('(remove_unused_layers yes) (zone_layer_connections "In2.Cu")', {"bare": True, "kept": {2}}),
        ("(start_end_only yes)", {"kept": {0, 3}, "pads": (5e-4, 0, 0, 5e-4)}),
        ('(padstack (layer "Inner" (size 0.4)) (layer "B.Cu" (size 1)))', {"pads": (5e-4, 4e-4, 4e-4, 1e-3)}),
        ('(backdrill (size 0.4) (layers "B.Cu" "In2.Cu"))', {"backdrilled": {2, 3}}),
        ('(tertiary_drill (size 0.4) (layers "F.Cu" "In1.Cu"))', {"backdrilled": {0, 1}}),
    ],
)
def test_vias(words, expected):
    via = copper(f'(via {words} (at 3 3) (size 0.5) (drill 0.2) (layers "F.Cu" "B.Cu") (net "7"))').vias[-1]
    assert via.net == "7"
    assert {key: getattr(via, key) for key in expected} == expected


@pytest.mark.parametrize(
    ("words", "area", "bounds"),
    [
        ("smd circle", math.pi, (-1, -1, 1, 1)),
        ("smd oval", 1 + math.pi / 4, (-1, -0.5, 1, 0.5)),
        ("smd roundrect (roundrect_rratio 0.25)", 1.75 + math.pi / 16, (-1, -0.5, 1, 0.5)),
        ("smd roundrect (chamfer_ratio 0.5) (chamfer top_left)", 1.875, (-1, -0.5, 1, 0.5)),
        ("smd trapezoid (rect_delta 0 0.4)", 2, (-1.2, -0.5, 1.2, 0.5)),
        ("smd rect (drill (offset 1 1))", 2, (0, -1.5, 2, -0.5)),
        (
            f"smd custom (options (anchor rect)) (primitives (gr_poly {SQUARE} (width 0)))",
            18,
            (-1, -6, 6, 0.5),
        ),
        ("np_thru_hole oval (drill oval 1 2)", 1 + math.pi / 4, (-0.5, -1, 0.5, 1)),
    ],
)
def test_pads(words, area, bounds):
    pad = copper(
        f'(footprint "J" (at 0 0) (pad "1" {words} (at 0 0) (size 2 1) (layers "F.Cu" "In9.Cu")))'
    ).pads[-1]
    assert pad.shape.area / mm**2 == pytest.approx(area, rel=0.01)
    assert np.array(pad.shape.bounds) / mm == pytest.approx(bounds, abs=0.005)
    assert pad.layers == ({0, 1, 2, 3} if pad.drill else {0})


def test_a_pad_that_differs_between_layers():
    stack = '(padstack (mode front_inner_back) (layer "Inner" (shape circle) (size 1 1)))'
    pad = f'(pad "1" thru_hole rect (at 0 0) (size 2 2) (drill 0.5) (layers "*.Cu") {stack})'
    pads = copper(f'(footprint "J" (at 0 0) {pad})').pads[2:]
    assert {pad.layers: round(pad.shape.area / mm**2, 1) for pad in pads} == {
        frozenset({0, 3}): 4,
        frozenset({1, 2}): 0.8,
    }


@pytest.mark.parametrize(
    ("item", "hole"),
    [
        ('(gr_rect (start 2 2) (end 4 5) (layer "Edge.Cuts"))', 6),
        ('(gr_rect (start 2 2) (end 4 4) (radius 1) (layer "Edge.Cuts"))', math.pi),
        ('(footprint "H" (at 5 5 45) (fp_circle (center 1 0) (end 2 0) (layer "Edge.Cuts")))', math.pi),
        (f'(gr_curve {SQUARE} (layer "Edge.Cuts")) (gr_line (start 2 2) (end 2 6) (layer "Edge.Cuts"))', 9.6),
        ('(gr_line (start 2 2) (end 30 6) (layer "Edge.Cuts"))', 0),
    ],
)
def test_holes_in_the_outline(item, hole):
    assert (copper("").outline.area - copper(item).outline.area) / mm**2 == pytest.approx(hole, abs=0.02)


def test_zones_of_every_kind():
    fill = f'(filled_polygon (layer "F.Cu") {SQUARE})'
    artwork = copper(f"""
        (zone (net "A") (layers "F&B.Cu") {fill} {fill.replace("F.Cu", "B.Cu")})
        (gr_rect (start 4 2) (end 8 6) (fill yes) (layer "F.Cu") (net "A"))
        (zone (net "B") (layer "F.Cu") (attr (teardrop (type padvia))) {fill})
        (zone (net "C") (layer "F.Cu") (fill yes) (polygon (pts (xy 9 9) (xy 12 9) (xy 12 12))))
        (zone (layer "F.Mask") {fill.replace("F.Cu", "F.Mask")})
        (zone (layers "*.Cu") (keepout (vias not_allowed)) (polygon {SQUARE}))
        (zone (layers "*.Cu") (keepout (vias allowed)) (polygon {SQUARE}))""")
    areas = {(zone.net, zone.layer): round(zone.shape.area / mm**2) for zone in artwork.zones}
    assert areas == {("A", 0): 24, ("A", 3): 16, ("GND", 1): 323, ("+3V3", 2): 323}
    assert [round(area.area / mm**2) for area in artwork.keepouts] == [16]


def test_unfilled_zones_keep_to_the_board_and_yield_by_priority():
    text = adding(f"""(zone (net "VIN") (layer "F.Cu") (priority 1) (polygon {SQUARE}))
        (zone (net "GND") (layer "F.Cu") (polygon (pts (xy -9 -9) (xy 10 -9) (xy 10 10) (xy -9 10))))""")
    artwork, _, _, notes = read_board(text)
    areas = {zone.net: zone.shape.area / mm**2 for zone in artwork.zones if not zone.filled}
    assert areas == pytest.approx({"VIN": 16, "GND": 100 - 4.4**2}, abs=0.1)
    assert "GND on F.Cu and VIN on F.Cu are not filled" in notes.guesses[0]


@pytest.mark.parametrize(
    ("values", "farads"),
    [
        ("100n|0.1uF|u1|C_100n_0402|100 nF|,1µF|100nF/16V|100NF50V|0402 X7R 100n", 100e-9),
        ("4u7|4.7uF|4,7u", 4.7e-6),
        ("1n 50V|1000pF NP0", 1e-9),
        ("C|C_Small||0n|GRM155R71C104|100", None),
    ],
)
def test_capacitances(values, farads):
    assert {capacitance(value) for value in values.split("|")} == {farads}


@pytest.mark.parametrize(
    ("old", "new", "count"),
    [
        ("(attr smd)", "(attr smd dnp)", 0),
        ('"100n"', '"100n DNP"', 0),
        ('"C1"', '"CON1"', 0),
        ('"100n"', '"100 nF NP0"', 1),
    ],
)
def test_which_parts_are_capacitors(old, new, count):
    assert len(read_board(NEW.replace(old, new))[0].capacitors) == count


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("(end 16 10)", "(end nan 10)", "segment on line 19: its end must be a number"),
        ("(end 16 10)", "(end 16)", "segment on line 19: its end is incomplete"),
        ("(width 0.2)", "(width -0.2)", "segment on line 18: its width must be a number from 0"),
        ('"B.Cu") (tenting', '"In7.Cu") (tenting', "via on line 20: its layer 'In7.Cu' is not"),
        ("(drill 0.25)", "", "via on line 20: its drill is missing"),
        ("(xy 9.5 9.5)", "(xy 1e300 9.5)", "zone on line 21: its point must be a number"),
        ('"GND") (layer "In1.Cu")', '"GND") (layer "In5.Cu")', "zone on line 21: its layer 'In5.Cu'"),
        ("(size 0.4 0.6)", "(size inf 0.6)", "footprint on line 12: pad '1' of 'C1': its size"),
        ("(at 15 5 90)", "(transform (translate 15 5))", "after KiCad 10"),
        ("(attr smd)", "(" * 101 + ")" * 101, "limit of 100"),
        ("(drill 0.25)", " y" * 500_001, "longer than the limit"),
    ],
    ids=lambda value: value[:20],
)
def test_faults_name_their_item(old, new, message):
    with pytest.raises(ValueError, match=rf"^a\.kicad_pcb: .*{message}"):
        read_board(NEW.replace(old, new), "a.kicad_pcb")


@pytest.mark.parametrize("limit", ["MAX_ITEMS", "MAX_TOKENS", "MAX_BULKY"])
def test_limits(limit, monkeypatch):
    monkeypatch.setattr(sexpr, limit, 10)
    with pytest.raises(ValueError, match="limit of 10"):
        read_board(NEW)


def test_a_scribble_is_refused_before_its_crossings_are_sought():
    scribble = "".join(f"(xy {x} {y})" for x, y in np.random.default_rng(0).uniform(0, 20, (20_000, 2)))
    with pytest.raises(ValueError, match="crosses itself too often"):
        copper(f'(zone (layer "F.Cu") (filled_polygon (pts {scribble})))')


@pytest.mark.parametrize("text", [OLD, adding(MORE)], ids=["old", "new"])
def test_damaged_files(fuzz, text):
    fuzz(read_board, text, "a.kicad_pcb", 300)


@pytest.mark.parametrize("text", [OLD, adding(MORE)], ids=["old", "new"])
def test_wrong_words_between_sound_brackets(text):
    generator, parts = random.Random(0), re.split(r'("[^"\n]*"|[^\s()]+)', text)
    words = [
        "",
        "0",
        "0",
        "-1",
        "1e-300",
        "9999",
        "1e9",
        "nan",
        "()",
        "(pts)",
        '""',
        "F.Cu",
        "Edge.Cuts",
        "yes",
    ]
    for _ in range(400):
        changed = list(parts)
        for _ in range(generator.randint(1, 4)):
            changed[generator.randrange(1, len(parts), 2)] = generator.choice(words)
        try:
            artwork = read_board("".join(changed))[0]
        except ValueError:
            continue
        assert artwork.outline.area > 0
        assert all(item.shape.is_valid for item in artwork.zones)
