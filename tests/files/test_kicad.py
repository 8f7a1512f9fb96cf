"""KiCad stackups, on a small board with renamed layers and sublayers."""

import re

import pytest

from viacourse import Design, Dielectric, Microstrip, Plane, SignalVia, load_kicad_stackup
from viacourse.files import sexpr
from viacourse.files.kicad import parse_kicad_stackup
from viacourse.units import mm, um

BOARD = r"""(kicad_pcb (version 20221018) (generator pcbnew)
  (title_block (title "a (setup \" :-) \\"))
  (layers (0 "F.Cu" signal) (1 "In1.Cu" power "Masse é") (2 "In2.Cu" signal "Sig <b>")
    (3 "In3.Cu" signal "GND2") (4 "In4.Cu" signal) (31 "B.Cu" signal) (44 "Edge.Cuts" user))
  (setup (stackup
    (layer "F.Mask" (type "Top Solder Mask") (thickness 0.01) (epsilon_r 3.3))
    (layer "F.Cu" (type "copper") (thickness 0.035))
    (layer "dielectric 1" (type "prepreg") (thickness 0.1 locked) (material "A") (epsilon_r 3) (loss_tangent 0)
      addsublayer (thickness 0.2) (material "B") (epsilon_r 6) (loss_tangent 0))
    (layer "In1.Cu" (type "copper") (thickness 0.018))
    (layer "dielectric 2" (type "core") (thickness 0.1) (material "FR4") (epsilon_r 4) (loss_tangent 0.02))
    (layer "In2.Cu" (type "copper") (thickness 0.02))
    (layer "dielectric 3" (type "prepreg") (thickness 0.3) (material "FR4") (epsilon_r 4) (loss_tangent 0.02))
    (layer "In3.Cu" (type "copper") (thickness 0.018))
    (layer "dielectric 4" (type "core") (thickness 0.1) (epsilon_r 4.4) (loss_tangent 0.01))
    (layer "In4.Cu" (type "copper") (thickness 0.018))
    (layer "dielectric 5" (type "prepreg") (thickness 0.1) (epsilon_r 4.4) (loss_tangent 0.01))
    (layer "B.Cu" (type "copper") (thickness 0.035))
    (layer "B.Mask" (type "Bottom Solder Mask") (thickness 0.01))
    (copper_finish "None")))
  (via (at 1 2) (layers "F.Cu" "B.Cu"))
)
"""
LAYERS = (
    Plane(35 * um, name="F.Cu"),
    Dielectric(0.3 * mm, 0.3 / (0.1 / 3 + 0.2 / 6), name="A + B"),
    Plane(18 * um, name="Masse é"),
    Dielectric(0.42 * mm, 4, 0.02, name="FR4"),
    Plane(18 * um, name="GND2"),
    Dielectric(0.218 * mm, 4.4, 0.01),
    Plane(35 * um, name="B.Cu"),
)


def test_the_layers_however_the_file_is_saved(saved):
    assert load_kicad_stackup(saved("a.kicad_pcb", BOARD)).layers == LAYERS


def test_kicad_9_numbers_and_layout():
    numbers = {"1": 4, "2": 6, "3": 8, "4": 10, "31": 2, "44": 25, "0": 0}
    text = re.sub(r'\((\d+) "', lambda match: f'({numbers[match[1]]} "', BOARD).replace(") (", ")\n\t(")
    assert parse_kicad_stackup(text).layers == LAYERS


@pytest.mark.parametrize("chunk", [1, 7, 64])
def test_chunks_may_end_anywhere(chunk, monkeypatch):
    monkeypatch.setattr(sexpr, "_CHUNK", chunk)
    assert parse_kicad_stackup(BOARD).layers == LAYERS


def test_with_nothing_marked_every_layer_is_a_plane():
    stackup = parse_kicad_stackup(BOARD.replace(" power ", " signal ").replace("GND2", "Route"))
    assert len(stackup.layers) == 11
    assert Design(stackup.layers).thickness == pytest.approx(Design(LAYERS).thickness)


def test_chosen_planes_and_a_trace_between_them():
    stackup = parse_kicad_stackup(BOARD, planes=["masse É", 6], power=["in3.cu"])
    assert [plane.net for plane in stackup.layers[::2]] == ["ground", "power", "ground"]
    assert "left out" in str(stackup).splitlines()[0]
    trace = stackup.stripline("Sig <b>", length=5 * mm)
    assert (trace.dielectric, trace.depth, trace.thickness, trace.length) == (1, 0.11e-3, 20e-6, 5e-3)
    Design(stackup.layers, [SignalVia((0, 0), 0.2 * mm, 0.7 * mm, exit=trace)])
    for layer in ("F.Cu", "GND2"):
        with pytest.raises(ValueError, match="not a signal layer between two planes"):
            stackup.stripline(layer)


@pytest.mark.parametrize(
    ("planes", "message"),
    [
        (["F.Cu", "In9.Cu"], "copper layers are"),
        ([1, 1], "at least two"),
        ([0, 1], "from 1 to 6"),
        ("F.Cu", "list"),
    ],
)
def test_bad_planes(planes, message):
    with pytest.raises(ValueError, match=message):
        parse_kicad_stackup(BOARD, planes=planes)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("(stackup", "(other", "no stackup.*Board Setup"),
        ("(kicad_pcb", "(kicad_sch", "not a KiCad board"),
        ("(epsilon_r 6)", "", "'dielectric 1': it has no epsilon_r"),
        ("(thickness 0.02)", "(thickness thin)", "'In2.Cu': thickness must be a number"),
        ('(44 "Edge.Cuts" user)', '(5 "In5.Cu" signal)', "7 copper layers and its stackup only 6"),
        ("(at 1 2)", "(at 1 2", "cut short"),
        ("(generator pcbnew)", ")", "closes the board early"),
        ("(at 1 2)", "(" * 101 + ")" * 101, "limit of 100"),
        ("(copper_finish", "(x" + " y" * 500_000, "longer than the limit"),
    ],
    ids=lambda value: value[:20],
)
def test_faults(old, new, message):
    with pytest.raises(ValueError, match=rf"^a\.kicad_pcb: .*{message}"):
        parse_kicad_stackup(BOARD.replace(old, new), "a.kicad_pcb")


@pytest.mark.filterwarnings("ignore:.*which is too")  # no real via is like this
def test_damaged_files(fuzz):
    fuzz(lambda data, name: Design(parse_kicad_stackup(data, name).layers), BOARD, "a.kicad_pcb", 2000)


def test_outer_dielectrics_carry_microstrips_and_shift_the_count():
    inner = parse_kicad_stackup(BOARD, planes=["In1.Cu", "In3.Cu"])
    whole = inner.with_outer()
    assert inner.layers == whole.layers[1:-1] == LAYERS[2:5]
    assert whole.layers[0] == LAYERS[1]
    assert whole.layers[-1].thickness == pytest.approx(0.218 * mm)
    assert (inner.stripline("In2.Cu").dielectric, whole.stripline("In2.Cu").dielectric) == (1, 2)
    assert whole.microstrip("F.Cu", direction=90) == Microstrip(1, thickness=35 * um, direction=90)
    assert whole.microstrip("In4.Cu") == Microstrip(3, depth=0.109 * mm, thickness=18 * um)
    via = SignalVia((0, 0), 0.2 * mm, 0.7 * mm, entry=whole.microstrip(1), exit=whole.microstrip("B.Cu"))
    assert Design(whole.layers, [via]).thickness == pytest.approx(0.974 * mm)
    assert "left out" not in str(whole)
    assert whole.with_planes(["F.Cu", "In3.Cu"]).microstrip("B.Cu").dielectric == 2
    for attempt, message in (
        (lambda: inner.microstrip("F.Cu"), "with_outer"),
        (lambda: whole.microstrip("In1.Cu"), "is a plane"),
        (lambda: whole.microstrip("In2.Cu"), "use stripline"),
        (parse_kicad_stackup(BOARD).with_outer, "both outer copper layers are planes"),
    ):
        with pytest.raises(ValueError, match=message):
            attempt()
