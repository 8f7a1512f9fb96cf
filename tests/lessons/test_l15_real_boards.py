"""A KiCad board in the design lab: its map, and its transitions on the sliders."""

import html

import pytest

import viacourse as vc
from tools.sample_board import PATH, sample_board
from viacourse.lessons.l15_design_lab.boards import PRESETS, from_design
from viacourse.lessons.l15_design_lab.explorers import design_lab
from viacourse.lessons.l15_design_lab.layout import Layout
from viacourse.units import mm

NAME, NASTY = "sample.kicad_pcb", "<b>$x^$ & _"


@pytest.fixture
def lab():
    explorer = design_lab(PRESETS["4-layer FR-4"], Layout(pair=False))
    assert explorer.transitions.widget.layout.display == "none"
    assert "transitions (9)" in explorer.load_board(NAME, PATH.read_bytes())
    yield explorer
    explorer.close()


def choose(lab, net):
    menu = lab.transitions.menu
    menu.value = next(label for label in menu.options if net in label)
    assert (lab.error, lab.transitions.status.value) == (None, "")
    return next(
        each
        for each in lab.transitions.surveys[lab.transitions.home(lab.board.name)].board.transitions
        if net in each.nets
    )


def test_the_sliders_hold_every_transition_unchanged():
    for transition in vc.load_kicad_board(PATH).transitions:
        if transition.design:
            board = from_design("", transition.design)
            assert board.own_layout.pair == (len(transition.nets) == 2)
            assert board.build(board.own_layout) == transition.design


def test_a_transition_goes_on_the_sliders_and_keeps_its_edits(lab):
    chooser = lab.transitions
    plain = chooser.map.value
    assert (chooser.widget.layout.display, lab.board.name) == (None, NAME)
    stub = choose(lab, "DDR_DQ3")
    assert (lab.design, lab.layout.grounds) == (stub.design, 4)
    assert chooser.map.value != plain
    lab.inputs["backdrill"].value = True
    name, drilled = lab.board.name, lab.design
    assert drilled.signal_vias[0].backdrill_bottom > 1.5 * mm

    chooser.menu.index = 0
    assert (lab.board.name, chooser.map.value) == (NAME, plain)
    choose(lab, "DDR_DQ3")
    assert (lab.board.name, lab.design) == (name, drilled)

    lab.board_menu.value = "4-layer FR-4"
    assert chooser.widget.layout.display == "none"
    lab.board_menu.value = name
    assert "DDR_DQ3" in chooser.menu.value


def test_a_trace_across_a_split_gets_its_reason_and_no_number(lab):
    choose(lab, "DDR_DQ5")
    split = choose(lab, "RGMII_TXD0")
    assert lab.board.name == NAME
    assert "RGMII_TXD0" in lab.transitions.menu.value
    assert html.escape(split.finding.rstrip(".")) in lab.transitions.words.value


def test_judging_colours_the_map_and_ranks_the_menu(lab):
    chooser = lab.transitions
    choose(lab, "DDR_DQ3")
    plain, design = chooser.map.value, lab.design
    button, status = chooser.judge.children
    button.click()
    assert "2 good" in status.value
    assert chooser.map.value != plain
    assert "good" in chooser.menu.options[-1]
    assert ("DDR_DQ3" in chooser.menu.value, lab.design) == (True, design)
    assert "stub" in chooser.words.value


def test_other_planes_give_other_transitions(lab):
    before = choose(lab, "DDR_DQ5").design
    menus = lab.planes.menus.children
    assert [menu.value[0] for menu in menus] == list("sgsgpsgs")
    menus[4].value = "signal"
    assert (lab.board.name, len(lab.design.planes)) == (NAME, 3)
    assert len(choose(lab, "DDR_DQ5").design.planes) == len(before.planes) - 1


def test_names_from_the_board_stay_text(lab):
    lab.load_board(
        f"{NASTY}.kicad_pcb",
        sample_board().text().replace("RGMII_TXD0", NASTY).replace("+3V3", f"+3V3{NASTY}").encode(),
    )
    choose(lab, NASTY)
    words = lab.transitions.words.value
    assert "&lt;b&gt;" in words
    assert "<b>" not in words + lab.transitions.map.value
