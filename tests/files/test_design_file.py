"""The design format: what version 1 means for ever, and the ways in which people write it."""

import dataclasses
import math
import os
import re
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tools.freeze import reference_designs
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
    load_design,
    save_design,
)
from viacourse.data import REFERENCE
from viacourse.files.design_file import MAX_BYTES, format_design, parse_design
from viacourse.units import mil, mm, um

TEXT = (Path(__file__).parent / "fixtures" / "version_1.toml").read_text("utf-8")
MANUAL = (Path(__file__).parents[2] / "docs" / "design_files.md").read_text("utf-8")
EXIT = Stripline(2, 25 * mm, width=0.12 * mm, depth=0.15 * mm, thickness=35 * um, pad_diameter=0.42 * mm)
EVERY_KEY = Design(
    [
        Plane(35 * um, "ground", "Top"),
        Dielectric(10 * mil, 3.7, 0.012, "debye", 10e9, "Prepreg"),
        Plane(18 * um, "power"),
        Dielectric(0.4 * mm, 4, 0, "constant", 1e9),
        Plane(18 * um, "ground"),
        Dielectric(0.3 * mm, 4.2, 0),
        Plane(17.5 * um),
    ],
    [
        SignalVia(
            (-mm, 0),
            0.2 * mm,
            0.8 * mm,
            0.4 * mm,
            0.45 * mm,
            Stripline(1, 0, None, None, 17.5 * um, None),
            EXIT,
            "through",
            0.1 * mm,
            0.35 * mm,
            "TX+",
        ),
        SignalVia((mm, 0), 0.1 * mm, 0.5 * mm, exit=Stripline(2), kind="blind"),
        SignalVia((3 * mm, 0), 0.15 * mm, 0.6 * mm, entry=Stripline(1), exit=Stripline(3), kind="buried"),
        SignalVia((-3 * mm, 0), 0.2 * mm, 0.7 * mm),
        GroundVia((0, mm), 0.25 * mm, 0.6 * mm, name="G1"),
        GroundVia((0, -mm), 0.25 * mm, planes=(3, 4)),
        PowerVia((2 * mm, 2 * mm), 0.3 * mm, 0.7 * mm, (1, 3), "P1"),
    ],
    RectangularBoard((12 * mm, 400 * mil), "shorted"),
    4.1e7,
    "Every key",
)


def edited(old, new):
    assert old in TEXT
    return parse_design(TEXT.replace(old, new, 1), "board.toml")


def test_version_1_keeps_its_meaning_however_it_is_saved(saved):
    assert load_design(saved("board.toml", TEXT)) == EVERY_KEY


def test_a_round_board_and_the_defaults_keep_their_meaning():
    assert edited('size = ["12 mm", "0.4 in"]\nedges = "shorted"', 'radius = "7 mm"').board == CircularBoard(
        0.007, "open"
    )
    assert edited("conductivity = 4.1e7", "").conductivity == 5.8e7


def test_the_manual_names_every_key_and_its_example_loads():
    for cls in (Design, Plane, Dielectric, SignalVia, GroundVia, Stripline, RectangularBoard, CircularBoard):
        for field in dataclasses.fields(cls):
            assert re.search(rf"`\[*{field.name}\]*`", MANUAL), field.name
    assert len(parse_design(re.search(r"```toml\n(.*?)```", MANUAL, re.DOTALL)[1]).signal_vias) == 1


@pytest.mark.parametrize("path", reference_designs(REFERENCE), ids=lambda path: path.stem)
def test_reference_boards_load_and_round_trip(path, tmp_path):
    save_design(load_design(path), tmp_path / "copy.toml")
    assert load_design(tmp_path / "copy.toml") == load_design(path)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        *(
            ('"1 oz"', f'"{form}"')
            for form in ("35um", "35 µm", "35 μm", "0,035 MM", " 1OZ ", "3.5e-5 m", "35\u00a0um")
        ),
        *(('"10 mil"', f'"{form}"') for form in ("10mils", "0.01 in", "0,254 mm", ".254mm", "10,0 Mil")),
        ('"-1 mm"', '"−1 mm"'),
        ("eps_r = 3.7", "eps_r = 3,7  # it's a comma"),
        ("eps_r = 3.7", 'EPS_R\u00a0= "3,7"'),
        ("[[layers]]", "[[Layers]]"),
        ('"signal"', '"Signal"'),
        ('"debye"', '"DEBYE"'),
        ('"10 GHz"', '"10000mhz"'),
        ("4.1e7", "4,1E7"),
        ("planes = [3, 4]", "planes = [3,4]"),
        ("dielectric = 2\n", 'dielectric = "2"\n'),
        ("version = 1\n", ""),
    ],
)
def test_other_spellings_give_the_same_design(old, new):
    assert edited(old, new) == EVERY_KEY


def test_letter_case_of_infinity_and_a_file_in_two_encodings():
    assert edited("4.1e7", "INF").conductivity == math.inf
    assert parse_design(TEXT.encode() + "# é".encode("cp1252")) == EVERY_KEY


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"10 mil"', "10", r"layer 2 \('Prepreg'\): thickness = 10 has no unit"),
        ('"10 mil"', '"10"', "has no unit"),
        ('"10 mil"', "10 mil", "line 18.*need quotes"),
        ('"10 mil"', "“10 mil”", "straight quotes"),
        ('"10 mil"', '"1 oz"', "only the thickness of copper"),
        ('"10 mil"', '"10 ml"', "unknown unit 'ml'"),
        ('"25 mm"', '"1,500 mil"', "exit: length = '1,500 mil' is ambiguous"),
        ("eps_r = 4\n", "epsr = 4\n", "layer 4: unknown key 'epsr'; did you mean 'eps_r'"),
        ("eps_r = 4\n", "", "layer 4: the key 'eps_r' is missing"),
        ("eps_r = 4\n", "eps_r = 4\nEps_r = 5\n", "given twice"),
        ('role = "signal"', 'rol = "signal"', "did you mean 'role'"),
        ('edges = "shorted"', "conductivity = inf", "board: .*top of the file"),
        ('edges = "shorted"', 'radius = "5 mm"', "either size or radius"),
        ('["0 mm", "-1 mm"]', '["0 mm", "1 mm"]', r"via 6 overlaps via 5 \('G1'\)"),
        ('["3 mm", "0 mm"]', '["30 mm", "0 mm"]', "via 3 .* outside the board"),
        ('entry = "top"', 'entry = "bottom"', 'entry must be "top"'),
        ("version = 1\n", "version = 3\nnew_key = 1\n", "version 3 .* upgrade viacourse"),
        ("version = 1\n", "version = true\n", "version must be a whole number"),
        ("version = 1\n", "a = " + "[" * 5000, "nested too deeply|not valid TOML"),
    ],
    ids=lambda value: value[:20],
)
def test_a_fault_names_the_file_the_entry_and_the_cause(old, new, message):
    with pytest.raises(ValueError, match=rf"^board\.toml: .*({message})"):
        edited(old, new)


def test_empty_binary_and_huge_files_are_refused(tmp_path):
    path = tmp_path / "a.toml"
    for content, message in (
        (b" \n", "empty"),
        (b"PK\3\4\0\0\xff" * 9, "binary"),
        (b"\xff\xfea", "cut short"),
    ):
        path.write_bytes(content)
        with pytest.raises(ValueError, match=message):
            load_design(path)
    os.truncate(path, MAX_BYTES + 1)
    with pytest.raises(ValueError, match="limit of 20 MB"):
        load_design(path)


def test_damaged_files(fuzz):
    fuzz(parse_design, TEXT, "board.toml")


@settings(derandomize=True, database=None, deadline=None, max_examples=150)
@given(st.floats(1e-9, 0.1), st.floats(-100, 100), st.integers(1, 300), st.text(max_size=30))
@pytest.mark.filterwarnings("ignore:.*which is too")  # no real via is like this
def test_any_design_reads_back_equal(length, x, mils, name):
    layers = [Plane(length, name=name), Dielectric(mils * mil, 1 + length, length), Plane(mils * mil)]
    design = Design(layers, [GroundVia((x, mils * mil), mils * mil)], name=name + ' = 1,5 # "\n[[Vias]]')
    assert parse_design(format_design(design).encode()) == design


def test_a_saved_file_is_readable():
    assert parse_design(format_design(EVERY_KEY)) == EVERY_KEY
    assert 'thickness = "0.035 mm"' in format_design(EVERY_KEY)
    assert 'thickness = "9 mil"' in format_design(
        Design([Plane(1.4 * mil), Dielectric(9 * mil, 4), Plane(mil)])
    )


def test_a_failed_save_leaves_the_old_file_and_no_other(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    path = tmp_path / "board.toml"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match=r"No space.*board\.toml"):
        save_design(EVERY_KEY, path)
    with pytest.raises(FileNotFoundError, match=r"b\.toml"):
        save_design(EVERY_KEY, tmp_path / "missing" / "b.toml")
    with pytest.raises(ValueError, match="folder"):
        save_design(EVERY_KEY, tmp_path)
    assert [(file, file.read_text()) for file in tmp_path.iterdir()] == [(path, "old")]


@pytest.mark.skipif(os.name == "nt", reason="links and modes are POSIX's")
def test_a_save_follows_a_link_and_keeps_the_mode(tmp_path):
    real, link = tmp_path / "real.toml", tmp_path / "link.toml"
    real.touch(0o600)
    link.symlink_to(real)
    save_design(EVERY_KEY, link)
    assert link.is_symlink()
    assert (load_design(real), real.stat().st_mode & 0o777) == (EVERY_KEY, 0o600)


BARE = format_design(
    Design(
        [Plane(17.5 * um), Dielectric(62.5 * mil, 4, 0.02), Plane(35 * um)], [SignalVia((0, 0), 0.2 * mm, mm)]
    )
)


@pytest.mark.parametrize(
    ("old", "new"),
    [("0.0175 mm", "1/2 oz"), ("0.0175 mm", "½oz"), ("1.5875 mm", "1/16 in"), ("= 0.02", "= .02")],
)
def test_fractions_and_a_bare_decimal_point(old, new):
    assert old in BARE
    assert parse_design(BARE.replace(old, new)) == parse_design(BARE)


@pytest.mark.parametrize("thickness", ["1½ oz", "1 1/2 oz", "1/0 oz", "1/2.5 oz"])
def test_other_fractions_are_refused(thickness):
    with pytest.raises(ValueError, match="layer 1: thickness must be a length"):
        parse_design(BARE.replace("0.0175 mm", thickness))


@pytest.mark.parametrize(
    ("key", "typed", "advice"),
    [
        ("eps_r", "Dk", "'eps_r'"),
        ("loss_tangent", "tan_delta", "'loss_tangent'"),
        ("diameter", "drill", "'diameter'"),
        ("antipad_diameter", "pad_diameter", "'inner_pad_diameter' or 'outer_pad_diameter'"),
    ],
)
def test_the_trades_other_words_lead_to_the_right_key(key, typed, advice):
    with pytest.raises(ValueError, match=f"did you mean {advice}"):
        parse_design(BARE.replace(f"\n{key} =", f"\n{typed} ="))


def named(name, encoding):
    return format_design(replace(EVERY_KEY, name="NAME")).replace("NAME", name).encode(encoding)


@pytest.mark.parametrize(
    ("name", "encoding"), [("評価表", "cp932"), ("ソケット", "cp932"), ("éléments “a” 35 µm", "cp1252")]
)
def test_a_name_in_a_code_page_is_read(name, encoding):
    assert parse_design(named(name, encoding)) == replace(EVERY_KEY, name=name)


@pytest.mark.parametrize(("name", "encoding"), [("表", "cp932"), ("成功", "big5")])
def test_a_code_page_that_breaks_the_file_is_named(name, encoding):
    with pytest.raises(ValueError, match=r"encoding.*Shift-JIS.*save it as UTF-8"):
        parse_design(named(name, encoding))
