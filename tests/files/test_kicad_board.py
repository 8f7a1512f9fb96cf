"""The planes of a KiCad board, its nets' kinds, and what is assumed."""

import re
import warnings
from pathlib import Path

import pytest

from viacourse import ValidityWarning, load_kicad_board, load_kicad_stackup
from viacourse.artwork.nets import kind_by_name, likely_speed, partners
from viacourse.artwork.planes import Coverage, inner_planes, with_outer_planes
from viacourse.board.materials import permittivity
from viacourse.files.kicad import parse_kicad_stackup
from viacourse.files.kicad_board import parse_kicad_board, read_board
from viacourse.units import mm

FIXTURES = Path(__file__).parent / "fixtures"
BOARD = (FIXTURES / "version_10.kicad_pcb").read_text()


def uses(stackup):
    return "".join(layer.use[0] for layer in stackup.copper)


def test_a_complete_board_assumes_nothing_however_it_is_saved(saved):
    board = load_kicad_board(saved("a.kicad_pcb", BOARD))
    assert (board.name, board.planes, board.assumptions) == ("a.kicad_pcb", ("In1.Cu", "In2.Cu"), ())
    assert [transition.nets for transition in board.transitions] == [("/io/CLK",)]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("stale_layer_types", "sgsggs"),
        ("supply_plane", "sgps"),
        ("causal_laminate", "sg"),
        ("no_stackup", "sggs"),
    ],
)
def test_the_planes_of_the_cases(name, expected):
    with pytest.warns(ValidityWarning) as heard:
        board = load_kicad_board(FIXTURES / f"{name}.kicad_pcb")
    assert uses(board.stackup) == expected
    assert {str(warning.message) for warning in heard} <= set(board.assumptions)
    assert {warning.filename for warning in heard} == {__file__}
    assert "left out" not in str(board.stackup) or len(board.planes) > 1


@pytest.mark.parametrize(("name", "thickness"), [("no_stackup", 1.6), ("version_5", 1.2)])
def test_a_usual_stackup_has_the_files_thickness(name, thickness):
    _, stackup, _, notes = read_board((FIXTURES / f"{name}.kicad_pcb").read_bytes())
    assert sum(layer.thickness for layer in stackup.with_planes([1, 4]).layers) == pytest.approx(
        thickness * mm
    )
    assert "no stackup" in notes.guesses[0]


@pytest.mark.parametrize(
    ("pattern", "new", "sentence", "warns"),
    [
        (r"\(epsilon_r 4.4\)", "", "no epsilon_r for dielectric 2, so 4.5", True),
        (r"\(loss_tangent 0.02\)", "", "no loss_tangent for dielectric 2, so 0.02", True),
        (r"\(thickness 0.9\)", "(thickness 0)", "no dielectric thickness", True),
        (r"\(loss_tangent 0.02\)", "(loss_tangent 0)", "below In1.Cu has a loss tangent of 0", False),
        (r"\(epsilon_r 4.4\)", r"\g<0> (dielectric_model other)", "a constant permittivity", True),
        (
            r"\(thickness 0.[19]\).*?0.0\d+\)",
            "(thickness 0.4) (epsilon_r 4.5) (loss_tangent 0.02)",
            "default",
            True,
        ),
        (r'\(layer "In2.Cu" \(type.*', "", "4 copper layers and its stackup 3", True),
        (r'\(layer "Edge.Cuts"\)', "", "no closed outline", True),
        ("filled_polygon", "other", "are not filled", True),
        ('"GND"', '"COM"', "COM, which has the largest pour", True),
        (r'"\+3V3"', '"RAW"', "Taken for supplies.*RAW", False),
    ],
)
def test_assumptions(pattern, new, sentence, warns):
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always")
        board = parse_kicad_board(re.sub(pattern, new, BOARD))
    (assumption,) = board.assumptions
    assert re.search(sentence, assumption)
    assert [str(warning.message) for warning in heard] == [assumption] * warns
    assert uses(board.stackup) == "sgps"


@pytest.mark.parametrize(
    ("planes", "power", "expected"),
    [
        (["earth", 3, "B.Cu"], None, "sgpg"),
        (None, [], "sggs"),
        (None, [2], "spgs"),
        ([2], None, "sgss"),
        ([], [], "ssss"),
    ],
)
def test_the_users_choice(planes, power, expected):
    assert uses(parse_kicad_board(BOARD, planes=planes, power=power).stackup) == expected


@pytest.mark.parametrize(
    ("layers", "expected"),
    [
        ([(0, 1), (0.4, 0), (0, 1), (0.95, 0), (0.5, 0), (0.1, 1)], [1, 3, 4]),  # supplies half poured
        ([(0.7, 1), (0.9, 0), (0.7, 1), (0.9, 0), (0.7, 1)], [1, 3]),  # every layer flooded
        ([(0.7, 1), (0.9, 0), (0.7, 1), (0.9, 0.1)], [1, 3]),  # the bottom is the second plane
        ([(0, 1), (0.6, 0.9), (0.75, 0.2), (0.7, 1)], [1, 2]),  # a plane that is much cut by tracks
        ([(0.5, 1), (0.8, 0.2)], [0, 1]),
        ([(0.05, 1), (0.8, 0.2)], [1]),
    ],
)
def test_planes_by_pour_and_track(layers, expected):
    layers = [Coverage(poured, 0, "GND", track) for poured, track in layers]
    assert with_outer_planes(layers, inner_planes(layers)) == expected


def test_the_stackup_alone_follows_the_zones():
    with pytest.warns(ValidityWarning, match="In1.Cu, In3.Cu and In4.Cu, though"):
        stackup = load_kicad_stackup(FIXTURES / "stale_layer_types.kicad_pcb")
    assert uses(stackup) == "ggsggg"
    assert stackup.stripline("In2.Cu").dielectric == 2
    with pytest.warns(ValidityWarning, match=r"for ground: \+3V3 on In2.Cu"):
        load_kicad_stackup(FIXTURES / "supply_plane.kicad_pcb")
    assert uses(load_kicad_stackup(FIXTURES / "supply_plane.kicad_pcb", power=["PWR"])) == "ggpg"
    with pytest.warns(ValidityWarning, match="copper cannot be read: the zone on line 21"):
        assert uses(parse_kicad_stackup(BOARD.replace("(xy 9.5 9.5)", "(xy nan 9.5)"))) == "gggg"


def test_a_debye_laminate_keeps_its_law():
    sheet = load_kicad_stackup(FIXTURES / "causal_laminate.kicad_pcb").layers[1]
    assert (sheet.eps_r, sheet.loss_tangent, sheet.dispersion, sheet.reference_frequency) == (
        4.1,
        0.015,
        "debye",
        1e10,
    )
    law = r"\g<0> (dielectric_model djordjevic_sarkar) (spec_frequency \1e9)"
    stackup = parse_kicad_stackup(re.sub(r"\(epsilon_r 4.(.)\)", law, BOARD), planes=[1, 4])
    sheets = [sheet for (sheet,) in stackup.laminates]
    in_series = 1.1 * mm / sum(sheet.thickness / permittivity(sheet, 30e9) for sheet in sheets)
    assert permittivity(stackup.layers[1], 30e9) == pytest.approx(in_series, rel=1e-4)


@pytest.mark.parametrize(
    ("kind", "names"),
    [
        ("ground", "GND /adc/AGND VSS GNDD Earth SHIELD GND_ADC 0V"),
        ("power", "+3V3 +3.3V -12V VCC5V0 VDDQ 1V1_SYS /usb/VBUS AVDD USB_5V VCC_INT 3V3_TX V+"),
        ("signal", "PWR_EN 3V3_PG VDD_SENSE nPWR_LED /GND/CLK Net-(U1-VCC) MOSI_1V8 VSYNC VIN_P DRIVEEN"),
    ],
)
def test_kinds_by_name(kind, names):
    assert {name: kind_by_name(name) for name in names.split()} == dict.fromkeys(names.split(), kind)


def test_many_capacitors_make_a_supply():
    part = re.search(r"\(footprint.*?\)\)\)", BOARD, re.DOTALL)[0]
    for count, kind in ((2, "signal"), (3, "power")):
        assert read_board(BOARD.replace(part, part.replace("+3V3", "RAW") * count))[2]["RAW"] == kind


def test_partners():
    pairs = "CK_P CK_N D+ D- USB_DP USB_DM DQS_T DQS_C CK_t_A CK_c_A TX_P0 TX_N0 D0_P_C D0_N_C"
    names = [*pairs.split(), "PETp0", "PETn0", "/a/RXP", "/a/RXN"]
    others = ["/b/RXN", "V+", "V-", "+5V", "-5V", "P1", "N1", "OUT", "OUC", "RESET_N"]
    assert partners(names + others) == dict(zip(names[::2], names[1::2], strict=True))


@pytest.mark.parametrize(
    ("speed", "names"),
    [
        ("fast", "CLK /ddr/DQ12 DQS0_P USB_DP PCIE_TX0_N HDMI0_D1_P LVDS3+ TX0- RGMII_TX_EN SDIO_D0 PETp0"),
        ("slow", "ETH_LEDG ~{RESET} PWR_EN SDA0 HDMI0_SCL UART_TX JTAG_TCK GPIO12 nIRQ BOOT0 PCIE_CLK_nREQ"),
        ("unknown", "D3 /USB/FOO Net-(U1-CLK) TXD"),
    ],
)
def test_likely_speed(speed, names):
    assert {name: likely_speed(name) for name in names.split()} == dict.fromkeys(names.split(), speed)
