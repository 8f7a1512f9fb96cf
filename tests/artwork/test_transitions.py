"""Boards drawn with known sizes give designs with those sizes."""

import cmath
import math
from dataclasses import replace

import numpy as np
import pytest
import shapely

import viacourse as vc
from tools.kicad_writer import BoardWriter
from viacourse.artwork.nets import net_kinds
from viacourse.artwork.returns import Neighbourhood
from viacourse.artwork.transitions import find_transitions
from viacourse.files.kicad_board import parse_kicad_board
from viacourse.studies.review.rating import rate
from viacourse.units import GHz, mm

pytestmark = pytest.mark.filterwarnings("ignore::viacourse.ValidityWarning")


def four_layers(second="GND", third="GND"):
    board = BoardWriter(40, 30, [0.15, 1.0, 0.2])
    for net, layer in ((second, "In1.Cu"), (third, "In2.Cu")):
        if net:
            board.zone(net, layer, clearance=0.2)
    return board


def pour_without(board, layer, gap):
    for part in shapely.get_parts(shapely.box(0.5, 0.5, 39.5, 29.5).difference(gap)):
        board.zone("GND", layer, part)


def signal(board, net="DATA", at=(20, 15), layers=("F.Cu", "B.Cu"), ways=((-6, 0), (6, 0)), **options):
    board.via(net, at, 0.5, 0.25, **options)
    for layer, (dx, dy) in zip(layers, ways, strict=True):
        board.track(net, layer, 0.2, at, (at[0] + dx, at[1] + dy))
    return board


def transitions(board):
    return parse_kicad_board(board.text()).transitions


def test_a_via_has_its_own_sizes_directions_and_neighbours(tmp_path):
    board = signal(four_layers(), ways=((0, -5), (4, 4)))
    board.via("GND", (21, 14.5), 0.6, 0.3)
    board.via("GND", (38, 3))
    (found,) = transitions(board)
    assert (found.nets, found.layers) == (("DATA",), ("F.Cu", "B.Cu"))
    assert found.position == pytest.approx((20 * mm, 15 * mm))
    via, ground = found.design.vias
    assert (via.diameter, via.antipad_diameter, via.inner_pad_diameter) == pytest.approx(
        (0.25 * mm, 0.9 * mm, 0.5 * mm), abs=0.021 * mm
    )
    # The file's y runs downwards, and a design is seen from above with y upwards.
    assert (via.entry.direction, via.exit.direction) == (90, 315)
    assert (via.entry.width, via.entry.pad_diameter) == pytest.approx((0.2 * mm, 0.5 * mm))
    assert (*ground.position, ground.diameter) == pytest.approx((1 * mm, 0.5 * mm, 0.3 * mm))
    assert [layer.thickness for layer in found.design.dielectrics] == pytest.approx(
        np.multiply([0.15, 1, 0.2], mm)
    )
    vc.save_design(found.design, tmp_path / "via.toml")
    assert vc.load_design(tmp_path / "via.toml") == found.design


def test_unused_pads_that_were_removed_are_not_there():
    (found,) = transitions(signal(four_layers(), bare=True))
    assert found.design.vias[0].inner_pad_diameter is None
    assert found.design.vias[0].antipad_diameter < 0.85 * mm


def test_only_signal_vias_that_change_layer_count():
    board = signal(four_layers("GND", "+3V3"), "+3V3")
    signal(board, "PROBE", (10, 5), ("F.Cu", "F.Cu"))
    board.via("LOOSE", (30, 5))
    assert transitions(board) == ()


def test_a_via_in_the_middle_of_a_track_or_in_a_pad_is_found():
    board = four_layers()
    board.via("DATA", (20, 15))
    board.track("DATA", "F.Cu", 0.2, (17, 15), (28, 15))
    board.part("U1", "", "B.Cu", [("DATA", (20, 15))], size=0.6)
    (found,) = transitions(board)
    assert found.design.vias[0].entry.direction == 0
    assert [word for word in ("branches", "part's pad") if word not in " ".join(found.assumptions)] == []


@pytest.mark.parametrize("degrees", [0, 90, 210])
def test_a_pair_is_the_same_design_however_it_is_turned(degrees):
    board, turn = four_layers(), cmath.exp(1j * math.radians(degrees))

    def place(point):
        return 20 + (point * turn).real, 15 - (point * turn).imag

    for net, side in (("TX_P", -1), ("TX_N", 1)):
        board.via(net, place(0.35 * side))
        for layer, way in (("F.Cu", 1j), ("B.Cu", -1j)):
            board.track(
                net,
                layer,
                0.15,
                *map(place, (0.35 * side, 0.175 * side + 0.175 * way, 0.175 * side + 6 * way)),
            )
    board.via("GND", place(1.3))
    (found,) = transitions(board)
    assert (found.nets, found.angle % 360) == (("TX_P", "TX_N"), pytest.approx(degrees, abs=0.02))
    assert np.array([via.position for via in found.design.vias]) == pytest.approx(
        np.array([(-0.35, 0), (0.35, 0), (1.3, 0)]) * mm
    )
    via = found.design.vias[0]
    assert (via.entry.direction, via.exit.direction, via.entry.gap) == (90, -90, pytest.approx(0.2 * mm))


@pytest.mark.parametrize(
    ("hole", "shape"),
    [
        (shapely.box(19.2, 14.4, 20.8, 15.6), "rectangle"),
        (shapely.LineString([(19.7, 15), (20.3, 15)]).buffer(0.5), "oval"),
    ],
)
def test_a_shaped_hole_in_one_plane_is_a_cutout_there(hole, shape):
    board = four_layers(None)
    pour_without(board, "In1.Cu", hole)
    (found,) = transitions(signal(board))
    (cutout,) = (cutout for cutout in found.design.cutouts if cutout.shape == shape)
    left, low, right, high = hole.bounds
    assert cutout.planes == (1,)
    assert cutout.size == pytest.approx(((right - left) * mm, (high - low) * mm), abs=0.03 * mm)


def test_a_supply_plane_is_stitched_by_its_capacitors():
    board = signal(four_layers("GND", "+3V3"))
    board.capacitor("C1", "22n", "F.Cu", (21.1, 17), "+3V3")
    design = transitions(board)[0].design
    (part,) = (via for via in design.vias if isinstance(via, vc.StitchingCapacitor))
    assert [plane.net for plane in design.planes] == ["ground", "power"]
    assert (*part.position, part.capacitance) == pytest.approx((0, -2 * mm, 22e-9))
    assert 0.5e-9 < part.esl < 1.5e-9


@pytest.mark.parametrize(
    ("gap", "words"),
    [
        (shapely.box(23, 0, 23.4, 30), "crosses a split in In2.Cu, 0.4 mm wide"),
        (shapely.box(23, 5, 23.4, 25), "crosses a split in In2.Cu"),
        (shapely.box(22, 0, 40, 30), "has no plane beneath it in In2.Cu"),
    ],
)
def test_a_broken_return_path_has_no_design(gap, words):
    board = four_layers(third=None)
    pour_without(board, "In2.Cu", gap)
    (found,) = transitions(signal(board))
    assert found.design is None
    assert words in found.reason


def test_a_distant_split_leaves_a_design_but_no_number():
    board = four_layers(third=None)
    pour_without(board, "In2.Cu", shapely.box(33, 0, 34, 30))
    real = parse_kicad_board(signal(board, ways=((-6, 0), (17, 0))).text())
    (finding,) = vc.check_board(real, rate=1e6).findings
    assert finding.transition.design is not None
    assert (finding.verdict, finding.kind, finding.rating) == ("return path", "split", None)


def test_a_small_hole_beneath_a_trace_is_no_split():
    board = four_layers(third=None)
    pour_without(board, "In2.Cu", shapely.box(23, 14.5, 24, 15.5))
    (found,) = transitions(signal(board))
    assert found.finding == ""
    assert any("short gap" in note for note in found.assumptions)


def test_two_layers_with_pours_give_coplanar_traces():
    board = BoardWriter(40, 30, [1.0])
    for layer in board.layers:
        board.zone("GND", layer, clearance=0.2)
    signal(board).via("GND", (20, 16.2))
    design = transitions(board)[0].design
    assert design.vias[0].entry == vc.Coplanar(1, 0.2 * mm, width=0.2 * mm, direction=180)
    assert rate(design).rate > 1e9


def test_one_plane_serves_the_traces_on_both_its_sides():
    board = BoardWriter(40, 30, [0.2, 0.2, 0.2])
    board.zone("GND", "In1.Cu")
    design = transitions(signal(board, layers=("F.Cu", "In2.Cu")))[0].design
    assert design.thickness == pytest.approx((0.6 + 2 * 0.018) * mm)
    assert abs(vc.simulate(design, [0.1 * GHz]).s[0, 1, 0]) > 0.999


def test_a_trace_in_a_plane_keeps_that_plane():
    (found,) = transitions(signal(four_layers(), layers=("F.Cu", "In1.Cu")))
    assert len(found.design.planes) == 2
    assert any("slot" in note for note in found.assumptions)


def test_a_backdrill_in_the_file_shortens_the_stub():
    board = BoardWriter(40, 30, [0.1, 0.2, 0.2, 0.6, 0.3])
    for layer in ("In1.Cu", "In3.Cu", "In4.Cu"):
        board.zone("GND", layer)
    real = parse_kicad_board(signal(board, layers=("F.Cu", "In2.Cu")).text())
    drilled = replace(real.artwork, vias=(replace(real.artwork.vias[0], backdrilled=frozenset({4, 5})),))
    via = find_transitions(drilled, real.stackup, net_kinds(drilled))[0].design.vias[0]
    assert (via.backdrill_top, via.backdrill_bottom) == pytest.approx((0, 0.318 * mm))


def test_a_wider_neighbourhood_changes_little():
    board = signal(four_layers())
    for x, y in np.random.default_rng(0).uniform((1, 1), (39, 29), (150, 2)):
        if abs(y - 15) > 0.9:
            board.via("GND", (round(x), round(y)))
    real = parse_kicad_board(board.text())
    wide = find_transitions(real.artwork, real.stackup, net_kinds(real.artwork), Neighbourhood(24 * mm, 90))
    usual, wider = (rate(found[0].design) for found in (real.transitions, wide))
    assert len(wider.design.vias) > 2 * len(usual.design.vias)
    assert usual.rate == pytest.approx(wider.rate, rel=0.05)


@pytest.mark.parametrize(
    ("third", "power", "nets"), [("GND", ["In2.Cu"], ["ground", "power"]), ("+3V3", [], ["ground", "ground"])]
)
def test_the_users_choice_of_supplies_reaches_the_design(third, power, nets):
    (found,) = parse_kicad_board(signal(four_layers("GND", third)).text(), power=power).transitions
    assert [plane.net for plane in found.design.planes] == nets


def test_a_supply_that_is_drawn_as_ground_is_said_to_be():
    (found,) = transitions(signal(four_layers("+5V", "+3V3")))
    assert any("none of its planes is ground" in note for note in found.assumptions)


@pytest.mark.parametrize(
    ("layers", "kind"), [(("F.Cu", "In2.Cu"), "blind"), (("In2.Cu", "In3.Cu"), "buried")]
)
def test_a_via_that_is_not_drilled_through_has_no_stub(layers, kind):
    board = BoardWriter(40, 30, [0.08, 0.1, 0.8, 0.1, 0.08])
    for layer in ("In1.Cu", "In4.Cu"):
        board.zone("GND", layer)
    text = (
        signal(board, layers=layers)
        .text()
        .replace('(layers "F.Cu" "B.Cu")', '(layers "{}" "{}")'.format(*layers))
    )
    assert parse_kicad_board(text).transitions[0].design.vias[0].kind == kind
