"""The design lab with microstrips, cut-outs and the other parts of a real launch."""

from dataclasses import astuple, replace

import numpy as np
import pytest

import viacourse as vc
from viacourse.files.design_file import format_design, parse_design
from viacourse.files.touchstone import parse_touchstone
from viacourse.lessons.l15_design_lab import exports, optimiser
from viacourse.lessons.l15_design_lab.boards import PRESETS, from_design
from viacourse.lessons.l15_design_lab.exercises import check
from viacourse.lessons.l15_design_lab.explorers import design_lab
from viacourse.lessons.l15_design_lab.layout import Layout, measure
from viacourse.lessons.l15_design_lab.rules import Rules
from viacourse.lessons.l15_design_lab.specification import Specification, swept
from viacourse.units import mm, um

CARD, SMALL = PRESETS["12-layer card, microstrip"], PRESETS["4-layer FR-4, microstrip"]
SKIN, CORE, PLANE = vc.Dielectric(0.2 * mm, 4), vc.Dielectric(0.4 * mm, 4), vc.Plane(18 * um)
TRACE = vc.Microstrip(1, 1 * mm, 0.2 * mm, direction=180, gap=0.2 * mm, mask_thickness=20 * um)
VIA = vc.SignalVia((0, 0), 0.2 * mm, 0.7 * mm, None, 0.45 * mm, TRACE, vc.Microstrip(3, direction=0))
UPRIGHT = vc.Design(
    [SKIN, PLANE, CORE, replace(PLANE, net="power"), SKIN],
    [
        *(replace(VIA, position=(0, y * mm)) for y in (-0.4, 0.4)),
        vc.StitchingCapacitor((1 * mm, 0), 0.25 * mm, 0.6 * mm, 1e-7, 0.02, 5e-10),
    ],
    cutouts=[
        vc.Cutout("oval", (0, 0), (0.8 * mm, 1.6 * mm), name="shared"),
        vc.Cutout("circle", (0, 0.4 * mm), 0.9 * mm, planes=[1]),
        vc.Cutout("rectangle", (-4 * mm, 3 * mm), 1 * mm),
    ],
)


def edited(design, **changes):
    board = from_design("", design)
    return board.build(replace(board.own_layout, **changes))


@pytest.mark.parametrize("name", [name for name in PRESETS if "microstrip" not in name])
def test_a_preset_is_one_board_with_either_launch(name):
    flooded, routed = (PRESETS[key].build(Layout()) for key in (name, f"{name}, microstrip"))
    assert routed.layers == flooded.layers[1:-1]
    assert all(via.entry is via.exit is None for via in flooded.signal_vias)
    assert {type(end) for via in routed.signal_vias for end in (via.entry, via.exit)} == {vc.Microstrip}


@pytest.mark.parametrize("exit_layer", CARD.exits)
def test_an_oval_just_covers_the_antipads_and_is_read_back(exit_layer):
    layout = Layout(exit=exit_layer, oval=True, antipad=0.96 * mm)
    design = CARD.build(layout)
    assert design.cutouts == (vc.Cutout("oval", (0, 0), (1.96 * mm, 0.96 * mm)),)
    assert astuple(measure(design, CARD.exits)) == pytest.approx(astuple(layout))
    assert Rules().faults(design) == []
    assert Rules().faults(edited(design, oval=False)) == ["web between antipads 0.04 mm < 0.1 mm"]
    assert CARD.build(replace(layout, pair=False)).cutouts == ()


def test_a_files_cut_outs_follow_their_vias():
    assert edited(UPRIGHT) == UPRIGHT
    oval, circle, far = UPRIGHT.cutouts
    assert edited(UPRIGHT, pitch=1 * mm, antipad=0.75 * mm).cutouts == (
        replace(oval, size=(0.85 * mm, 1.85 * mm)),
        replace(circle, position=(0, 0.5 * mm)),
        far,
    )
    plain = edited(UPRIGHT, oval=False)
    assert plain == replace(UPRIGHT, cutouts=(circle, far))
    assert edited(plain, oval=True).cutouts[-1] == vc.Cutout("oval", (0, 0), (1.5 * mm, 0.7 * mm), angle=90)


def test_a_new_exit_is_of_its_layers_kind_and_keeps_its_way():
    via = edited(UPRIGHT, exit="dielectric 2").signal_vias[1]
    assert (via.entry, via.exit) == (TRACE, vc.Stripline(2, pad_diameter=0.45 * mm, direction=0))


def test_a_pair_may_fan_out():
    left, right = (
        replace(VIA, position=(x * mm, 0), entry=vc.Microstrip(1, direction=way), exit=None)
        for x, way in ((-0.5, 135), (0.5, 45))
    )
    wider = edited(replace(UPRIGHT, vias=[left, right], cutouts=[]), drill=0.25 * mm)
    assert [(via.diameter, via.entry.direction) for via in wider.vias] == [(0.25 * mm, 135), (0.25 * mm, 45)]


@pytest.mark.parametrize("grounds", [1, 2, 3, 4])
def test_new_vias_stand_clear_of_a_coplanar_trace(grounds):
    ends = (vc.Coplanar(n, 0.15 * mm, 3 * mm, 0.3 * mm, direction=way) for n, way in ((1, 180), (2, 0)))
    design = vc.Design(
        [PLANE, CORE, PLANE], [vc.SignalVia((0, 0), 0.2 * mm, 0.9 * mm, None, 0.5 * mm, *ends)]
    )
    caged = edited(design, grounds=grounds, pad=0.6 * mm)
    assert min(abs(via.position[1]) for via in caged.vias[1:]) > 0.49 * mm
    assert (caged.vias[0].outer_pad_diameter, Rules().faults(caged)) == (0.6 * mm, [])
    assert [via.position for via in edited(design, pair=True).vias] == [(0, -0.5 * mm), (0, 0.5 * mm)]


@pytest.mark.parametrize(
    ("cutout", "fault"),
    [
        (vc.Cutout("rectangle", (0, 0.9 * mm), (2 * mm, 0.95 * mm)), "web between antipads 0.05 mm < 0.1 mm"),
        (
            vc.Cutout("rectangle", (0, 0), (2.6 * mm, 0.8 * mm), [1]),
            "plane round a ground via 0.075 mm < 0.1 mm",
        ),
        (vc.Cutout("oval", (0, 0), (2 * mm, 1.3 * mm)), "antipad 1.3 mm > 1.2 mm"),
    ],
)
def test_the_rules_measure_cut_outs(cutout, fault):
    assert Rules().faults(replace(SMALL.build(Layout()), cutouts=[cutout])) == [fault]


def test_the_rules_know_merged_antipads_overhanging_pads_and_capacitors():
    assert Rules().faults(UPRIGHT) == []
    assert Rules().faults(SMALL.build(Layout(pitch=0.7 * mm))) == []
    assert Rules().faults(SMALL.build(Layout(pitch=0.58 * mm))) == ["gap between pads 0.08 mm < 0.1 mm"]
    assert Rules().faults(SMALL.build(Layout(pad=0.85 * mm))) == []
    assert Rules().faults(SMALL.build(Layout(antipad=0.6 * mm))) == ["clearance 0.075 mm < 0.1 mm"]


@pytest.mark.parametrize(("oval", "antipad"), [(False, 0.9), (True, 1.1)])
def test_only_a_web_stops_the_optimiser_from_opening_the_antipad(monkeypatch, oval, antipad):
    def best_at_1_1_mm(design, *_):
        return np.full((4, 2), 0.01j + (design.vias[0].antipad_diameter - 1.1 * mm) / mm)

    monkeypatch.setattr(optimiser, "echoes", best_at_1_1_mm)
    best = optimiser.optimise(SMALL, Layout(oval=oval), Specification(), Rules(), hold_pitch=True)
    assert (best.antipad / mm, best.oval) == (pytest.approx(antipad), oval)
    assert Rules().faults(SMALL.build(best)) == []


def test_an_upload_with_the_new_parts_is_drawn_and_exported():
    lab = design_lab(PRESETS["4-layer FR-4"], Layout(pair=False))
    lab.set(bit_rate=10e9)
    lab.load_board("upright.toml", format_design(UPRIGHT).encode())
    assert (lab.error, lab.layout.pair, lab.layout.oval) == (None, True, True)
    assert parse_design(exports.design_file(lab.design, "a")[1]) == UPRIGHT
    name, content = exports.touchstone_file(lab.design, "a", lab.specification)
    network = parse_touchstone(content, name)
    assert network.s[[10, 30]] == pytest.approx(vc.simulate(UPRIGHT, network.f[[10, 30]]).s, abs=1e-3)
    lab.close()


def test_a_remembered_sweep_warns_again():
    design = vc.Design([PLANE, CORE, PLANE], [vc.SignalVia((x * mm, 0), 2 * mm, 4 * mm) for x in (0, 6)])
    for _ in range(2):
        with pytest.warns(vc.ValidityWarning) as heard:
            swept(design, Specification())
        assert any("second mode" in str(warning.message) for warning in heard)


def test_the_capstone_names_the_stackup_that_it_wants():
    design = PRESETS["20-layer backplane, microstrip"].build(Layout(exit="L18"))
    assert "needs no microstrip" in check("15.5", design).message
