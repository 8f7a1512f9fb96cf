"""What version 2 of the design format means for ever, and which designs need it."""

import dataclasses
import re
from dataclasses import replace
from pathlib import Path

import pytest

from viacourse import (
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
    load_design,
)
from viacourse.files.design_file import format_design, parse_design
from viacourse.units import mil, mm, um

FIXTURES = Path(__file__).parent / "fixtures"
TEXT = (FIXTURES / "version_2.toml").read_text("utf-8")
MANUAL = (Path(__file__).parents[2] / "docs" / "design_files.md").read_text("utf-8")
COATED = {"clearance": 0.2 * mm, "mask_thickness": 20 * um, "mask_eps_r": 3.5}
ENTRY = Microstrip(1, 2 * mm, 0.25 * mm, None, 35 * um, direction=90, gap=0.15 * mm, **COATED)
EXIT = Stripline(3, 0, 0.12 * mm, None, 17.5 * um, direction=-90, gap=0.18 * mm)
SUNK = Microstrip(
    1, depth=0.1 * mm, thickness=17.5 * um, pad_diameter=0.4 * mm, mask_thickness=0, mask_eps_r=3.8
)
SLOT = Coplanar(3, 0.15 * mm, mm, 0.4 * mm, direction=22.5)
DUAL = {"entry": Stripline(2, depth=0.15 * mm), "exit": Stripline(2, depth=0.45 * mm)}
EVERY_KEY = Design(
    [
        *(Dielectric(0.2 * mm, 4.3), Plane(18 * um), Dielectric(0.6 * mm, 4.5), Plane(18 * um, "power")),
        *(Dielectric(0.4 * mm, 4.5), Plane(35 * um)),
    ],
    [
        *(SignalVia((x * mm, 0), 0.2 * mm, 0.9 * mm, None, 0.45 * mm, ENTRY, EXIT) for x in (-0.4, 0.4)),
        SignalVia((3 * mm, 0), 0.2 * mm, 0.8 * mm, None, 0.5 * mm, SUNK, SLOT),
        SignalVia((0, 3.5 * mm), 0.15 * mm, 0.5 * mm, kind="buried", **DUAL),
        StitchingCapacitor((-2 * mm, 0), 0.3 * mm, 0.7 * mm, 100e-9, 0.02, 0.5e-9, "bottom", "C1"),
    ],
    name="Every key of version 2",
    cutouts=[
        Cutout("oval", (0, 0), (1.8 * mm, mm), (1, 2), 0),
        Cutout("rectangle", (3 * mm, 0), (1.2 * mm, 0.9 * mm), (2,), 30, "Relief"),
        Cutout("circle", (-2 * mm, 2 * mm), (0.5 * mm, 0.5 * mm), "1, 3"),
    ],
)


def edited(old, new):
    assert old in TEXT
    return parse_design(TEXT.replace(old, new), "board.toml")


def test_version_2_keeps_its_meaning_however_it_is_saved(saved):
    assert load_design(saved("board.toml", TEXT)) == EVERY_KEY


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "name", ["version_2", "merged_pair", "dual_stripline", "oval_pair", "microstrip_four_layer"]
)
def test_round_trips(name):
    design = load_design(FIXTURES / f"{name}.toml")
    assert format_design(design).startswith("version = 2\n")
    assert parse_design(format_design(design)) == design


def via(x=0.0, **options):
    return SignalVia((x * mil, 0), 8 * mil, 30 * mil, **options)


@pytest.mark.parametrize(
    ("vias", "version"),
    [
        ([], 1),
        ([via(), via(30), GroundVia((-19 * mil, 0), 8 * mil)], 1),
        ([via(entry=Stripline(1), exit=Stripline(2))], 1),
        ([via(exit=Stripline(1), kind="blind"), via(entry=Stripline(3), kind="blind")], 1),
        ([via(), via(29)], 2),
        ([via(exit=Stripline(2), kind="blind"), via(20, entry=Stripline(2), kind="blind")], 2),
        ([via(**DUAL)], 2),
        ([via(exit=Stripline(1, direction=0))], 2),
        ([via(x, exit=Stripline(1, width=4 * mil, gap=6 * mil)) for x in (0, 40)], 2),
        ([via(entry=Coplanar(1, 6 * mil))], 2),
    ],
)
def test_a_design_is_written_in_the_oldest_version_that_holds_it(vias, version):
    design = Design([Plane(mil), *[Dielectric(24 * mil, 4), Plane(mil)] * 3], vias)
    assert format_design(design).startswith(f"version = {version}\n")
    assert parse_design(format_design(design)) == design


@pytest.mark.parametrize(
    ("capacitance", "esr", "esl"), [(0.2e-12, 0, 0), (4.7e-3, 1e6, 33e-12), (1e-6 / 3, 1e-3, 1e-9)]
)
def test_a_capacitor_round_trips(capacitance, esr, esl):
    design = replace(EVERY_KEY, vias=[replace(EVERY_KEY.vias[-1], capacitance=capacitance, esr=esr, esl=esl)])
    assert parse_design(format_design(design)) == design


@pytest.mark.parametrize(
    ("old", "new"),
    [
        *(('"100 nF"', f'"{form}"') for form in ("0,1 µF", "0.1uf", "100000 pF")),
        *(('"20 mohm"', form) for form in ('"20 mΩ"', "0.02", '"0,02 Ohms"')),
        ('"0.5 nH"', '"500 pH"'),
        *(('"22.5 deg"', form) for form in ("22,5", '"22.5°"')),
        ('"1-2"', "[2, 1]"),
        *(("planes = [2]", f"planes = {form}") for form in ("2", '"2"', "2.0")),
        ("[[cutouts]]", "[[Cutouts]]"),
        ("version = 2\n", ""),
    ],
)
def test_other_spellings_give_the_same_design(old, new):
    assert edited(old, new) == EVERY_KEY


def test_a_list_that_looks_like_a_range_warns():
    with pytest.warns(ValidityWarning, match="planes 1 and 3 only"):
        assert edited('"1, 3"', "[1, 3]") == EVERY_KEY


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"100 nF"', "100", r"via 5 \('C1'\): capacitance = 100 has no unit.*100 nF"),
        ('"0.5 nH"', '"0.5 nF"', "esl has the unknown unit 'nf'; it must be an inductance"),
        ('"22.5 deg"', '"1 rad"', "it must be an angle"),
        ("plane = 3\n", "plane = 3\ndielectric = 3\n", "via 3: exit: give either dielectric"),
        ("plane = 3\n", "", "'dielectric' is missing, or 'plane'"),
        ("{ dielectric = 1,", "{ dielectric = 2,", "clearance belongs to a microstrip, but dielectric 2"),
        ("gap =", "spacing =", "did you mean 'gap'"),
        ('"oval"', '"slot"', "cutout 1: shape must be"),
        ('"1-2"', '"1-4"', "cutout 1 is in plane 4"),
    ],
)
def test_a_fault_names_the_file_the_entry_and_the_cause(old, new, message):
    with pytest.raises(ValueError, match=rf"^board\.toml: .*{message}"):
        edited(old, new)


def test_the_manual_names_every_key_and_its_examples_load():
    for cls in (Microstrip, Coplanar, Cutout, StitchingCapacitor):
        for field in dataclasses.fields(cls):
            assert f"`{field.name}`" in MANUAL, field.name
    examples = re.findall(r"```toml\n(.*?)```", MANUAL, re.DOTALL)
    assert [format_design(parse_design(text))[:11] for text in examples] == ["version = 1", "version = 2"]
