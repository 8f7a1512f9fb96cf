"""The design lab, driven through its widgets as a browser drives them."""

import base64
import re
from dataclasses import replace

import numpy as np
import pytest

import viacourse as vc
from viacourse.data import REFERENCE
from viacourse.files.design_file import format_design, parse_design
from viacourse.files.touchstone import format_touchstone, parse_touchstone
from viacourse.lessons.l15_design_lab.boards import PRESETS
from viacourse.lessons.l15_design_lab.explorers import design_lab
from viacourse.lessons.l15_design_lab.layout import Layout
from viacourse.lessons.l15_design_lab.overlay import comparable
from viacourse.units import mm, um

NASTY = "<img src=x onerror=alert(1)> $x^$ & _"
KICAD = f"""(kicad_pcb (version 20240108)
  (layers (0 "F.Cu" signal) (1 "In1.Cu" signal "{NASTY}") (2 "In2.Cu" signal) (31 "B.Cu" signal))
  (setup (stackup
    (layer "F.Cu" (type "copper") (thickness 0.035))
    (layer "dielectric 1" (type "prepreg") (thickness 0.2) (material "<b>") (epsilon_r 4.1) (loss_tangent 0.02))
    (layer "In1.Cu" (type "copper") (thickness 0.018))
    (layer "dielectric 2" (type "core") (thickness 0.4) (epsilon_r 4.1) (loss_tangent 0.02))
    (layer "In2.Cu" (type "copper") (thickness 0.018))
    (layer "dielectric 3" (type "prepreg") (thickness 0.2) (epsilon_r 4.1) (loss_tangent 0.02))
    (layer "B.Cu" (type "copper") (thickness 0.035)))))""".encode()

LAMINATE = vc.Dielectric(0.3 * mm, 3.7, 0.01, reference_frequency=5e9, name="core")
ODD = vc.Design(
    [vc.Plane(30 * um), LAMINATE, vc.Plane(20 * um, "power", "3V3"), LAMINATE, vc.Plane(30 * um)],
    [
        vc.GroundVia((1.3 * mm, 0.1 * mm), 0.3 * mm, 0.6 * mm, name="near"),
        vc.SignalVia(
            (0.2 * mm, 0.1 * mm),
            0.203 * mm,
            0.711 * mm,
            outer_pad_diameter=0.457 * mm,
            exit=vc.Stripline(1, length=2 * mm, width=0.1 * mm, depth=0.12 * mm, pad_diameter=0.4 * mm),
            backdrill_bottom=0.27 * mm,
            name=NASTY,
        ),
        vc.SignalVia((-2 * mm, 0), 0.3 * mm, 0.8 * mm, name="victim"),
        vc.PowerVia((0, 2 * mm), 0.3 * mm, 0.6 * mm),
        vc.GroundVia((0, -3 * mm), 0.203 * mm, 0.6 * mm, name="far"),
    ],
    conductivity=4e7,
    name=NASTY,
)


@pytest.fixture
def lab():
    explorer = design_lab(PRESETS["4-layer FR-4"], Layout(pair=False))
    yield explorer
    explorer.close()


def send(lab, label, name, content):
    button, status = lab.buttons[label].children
    file = {
        "name": name,
        "type": "",
        "size": len(content),
        "last_modified": 0,
        "content": memoryview(content),
    }
    button.set_state({"value": [file]})
    return status.value


def press(lab, label):
    button, status = lab.buttons[label].children
    button.click()
    return status.value


def fetch(lab, label):
    name, data = re.search(r'download="(.*?)" href="data:.*?base64,(.*?)"', press(lab, label)).groups()
    return name, base64.b64decode(data)


def all_html(widget):
    own = [widget.value] if type(widget).__name__ == "HTML" else []
    return own + [text for child in getattr(widget, "children", ()) for text in all_html(child)]


def test_a_design_file_comes_back_whole_and_an_edit_changes_only_its_own_key(lab):
    assert "all its vias (5)" in send(lab, "Upload board", "odd.toml", format_design(ODD).encode())
    assert lab.error is None
    assert "not judged, but kept and matched: 1" in lab.readout.value
    lab.unit_switch.value = "mil"
    name, content = fetch(lab, "Download design")
    assert (name, parse_design(content)) == ("odd.toml", ODD)

    lab.inputs["antipad"].value = 32
    vias = list(ODD.vias)
    vias[1] = replace(vias[1], antipad_diameter=32 * 0.0254 * mm)
    assert lab.design == replace(ODD, vias=vias)
    assert lab.buttons["Download design"].children[1].value == "", "the link to the old design is withdrawn"

    lab.board_menu.value = "4-layer FR-4"
    assert lab.layout == Layout(pair=False)
    lab.board_menu.value = "odd.toml"
    assert lab.design == replace(ODD, vias=vias)
    lab.inputs["grounds"].value = 3
    assert "A ring replaces" in lab.readout.value
    lab.reset_button.click()
    assert lab.design == ODD


@pytest.mark.parametrize(
    ("label", "name", "content", "words"),
    [
        ("Upload board", "a.toml", b"", "a.toml"),
        ("Upload board", "a.toml", bytes(range(256)), "a.toml"),
        ("Upload board", "a.toml", format_design(ODD).replace("eps_r", "epsr").encode(), "epsr"),
        ("Upload board", "a.kicad_pcb", b"(kicad_pcb (version 1))", "Board Setup"),
        ("Upload board", "a.kicad_pcb", KICAD[:400], "a.kicad_pcb"),
        ("Upload board", "a.kicad_pro", b"{}", "choose the .kicad_pcb file"),
        ("Overlay Touchstone", "a.s2p", b"# GHz S RI R 50\n1 2 3", "a.s2p"),
    ],
    ids=range(7),
)
def test_a_failed_upload_keeps_what_was_there(lab, label, name, content, words):
    lab.overlay = ("kept", vc.load_touchstone(REFERENCE / "lone_via.s2p"))

    def state():
        return lab.design, dict(lab.values), lab.board_menu.options, lab.overlay[0], bytes(lab.image.value)

    before, status = state(), send(lab, label, name, content)
    assert "nothing was changed" in status
    assert words in status
    assert state() == before


def test_a_design_too_large_for_the_lab_is_refused_at_once(lab):
    grounds = [vc.GroundVia((n * mm, 9 * mm), 0.2 * mm, 0.5 * mm) for n in range(50)]
    content = format_design(replace(ODD, vias=[*ODD.vias, *grounds])).encode()
    assert "use simulate in a cell" in send(lab, "Upload board", "big.toml", content)


def test_the_user_says_which_layers_of_a_kicad_board_are_planes(lab):
    assert "Planes tab" in send(lab, "Upload board", "b.kicad_pcb", KICAD)
    menus, via = lab.planes.menus.children, lab.design.signal_vias[0]
    assert [menu.value for menu in menus] == ["signal", "ground", "ground", "signal"]
    assert [layer.thickness / mm for layer in lab.design.layers] == pytest.approx(
        [0.2, 0.018, 0.4, 0.018, 0.2]
    )
    assert (type(via.entry), type(via.exit), via.entry.thickness) == (vc.Microstrip, vc.Microstrip, 35e-6)
    assert lab.inputs["backdrill"].disabled

    menus[0].value = menus[3].value = "ground"
    assert (len(lab.design.planes), lab.inputs["exit"].options) == (4, (("bottom face", "bottom"),))
    menus[1].value, menus[2].value = "signal", "power"
    lab.inputs["exit"].value = "L2"
    assert lab.error is None
    assert [plane.net for plane in lab.design.planes] == ["ground", "power", "ground"]
    assert lab.design.signal_vias[0].exit.depth == pytest.approx(0.209 * mm)
    assert {layer.dispersion for layer in lab.design.dielectrics} == {"debye"}

    menus[0].value = "signal"  # L2 now lies outside the planes
    assert (lab.layout.exit, lab.error) == ("L2", None)
    assert isinstance(lab.design.signal_vias[0].exit, vc.Microstrip)
    design = lab.design
    menus[2].value = "signal"
    assert "planes are as they were" in lab.buttons["Upload board"].children[1].value
    assert (lab.design, menus[2].value) == (design, "power")


def test_names_from_files_stay_text(lab):
    seen = []
    for label, name, content in [
        ("Upload board", f"{NASTY}.kicad_pcb", KICAD),
        ("Upload board", f"{NASTY}.toml", format_design(ODD).encode()),
        ("Upload board", f"{NASTY}.toml", NASTY.encode()),
        ("Overlay Touchstone", f"{NASTY}.s2p", (REFERENCE / "lone_via.s2p").read_bytes()),
    ]:
        assert "&lt;img" in send(lab, label, name, content)
        assert lab.error is None
        seen += all_html(lab.widget)
    assert not any("<img" in text or "<b>" in text for text in seen)
    assert re.fullmatch(r"\w+\.toml", fetch(lab, "Download design")[0])


def test_the_downloads_describe_the_design_in_the_picture(lab):
    lab.set(pair=True)
    name, content = fetch(lab, "Download Touchstone")
    network = parse_touchstone(content, name)
    assert name.endswith(".s4p")
    assert network.s == pytest.approx(
        vc.simulate(parse_design(fetch(lab, "Download design")[1]), network.f).s
    )
    band = vc.mixed_mode(network)["0-16ghz"].s_db
    assert f"return loss {-band[1:, [0, 1], [0, 1]].max():.1f} dB" in lab.readout.value
    assert re.search(r"^\.subckt \w+ p1 p2 p3 p4$", fetch(lab, "Download SPICE")[1].decode(), re.M)

    plain = bytes(lab.image.value)
    send(lab, "Overlay Touchstone", name, format_touchstone(network).encode())
    assert "(1, 2) → (3, 4)" in lab.readout.value
    assert bytes(lab.image.value) != plain
    press(lab, "Remove overlay")
    assert bytes(lab.image.value) == plain


@pytest.mark.parametrize("order", [[0, 1, 2, 3], [0, 2, 1, 3], [0, 1, 3, 2]])
def test_an_overlay_is_the_same_however_its_ports_are_numbered_and_referred(order):
    network = vc.load_touchstone(REFERENCE / "differential_pair.s4p")
    other = network.subnetwork(order)
    other.renormalize(75)
    assert comparable(other, True, 50)[0].s == pytest.approx(vc.mixed_mode(network).s[:, :2, :2], abs=1e-6)


def test_the_buttons_optimise_and_give_a_yield(lab):
    assert "✗ return loss" in lab.readout.value
    shown = []
    lab.buttons["Optimise"].children[1].observe(lambda change: shown.append(change.new), "value")
    assert "Changed" in press(lab, "Optimise")
    assert any(re.search(r"Working… optimise: \d+ boards", line) for line in shown)
    assert "✓ return loss" in lab.readout.value
    assert "Keeps the rules" in lab.readout.value
    assert lab.inputs["antipad"].value == pytest.approx(lab.design.vias[0].antipad_diameter / mm)
    for name in ("drill", "etch", "thickness", "eps_r"):
        lab.spreads[name].value = 0
    assert "500 of 500" in press(lab, "Run Monte Carlo")

    lab.set(grounds=0)
    assert lab.buttons["Run Monte Carlo"].children[1].value == ""
    layout = lab.layout
    assert "no ground via" in press(lab, "Optimise")
    assert lab.layout == layout


def test_a_stackup_without_a_signal_via_keeps_its_other_vias(lab):
    bare = replace(ODD, vias=ODD.vias[3:])
    assert "no signal via" in send(lab, "Upload board", "bare.toml", format_design(bare).encode())
    assert lab.design.vias[:2] == bare.vias
    assert np.array_equal(lab.design.signal_vias[0].position, (0, 0))
