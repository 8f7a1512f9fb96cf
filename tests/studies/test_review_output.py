"""A check's table, files, map and report, on findings made by hand with hostile names."""

import csv
import io
import json
import math
import os
import sys
from dataclasses import replace
from html.parser import HTMLParser
from types import SimpleNamespace

import numpy as np
import pytest
from shapely import Point, Polygon, box

import viacourse as vc
from viacourse.artwork.board import RealBoard, Transition
from viacourse.artwork.copper import Artwork, Track, Zone
from viacourse.data import REFERENCE
from viacourse.studies.review import console, exports, tables
from viacourse.studies.review.results import Cure, Finding, Rating
from viacourse.teaching import board_report, board_report_figures
from viacourse.teaching.board_map import draw_board_map
from viacourse.teaching.style import figure
from viacourse.units import GHz, mm

MARKUP = '"><script>alert(1)</script><img src=x onerror=alert(1)>'
NAMES = [
    *(MARKUP, "\x1b[2J\x07\r\n\x9b\u202e", r"$\frac{$", "=1+1", "+3V3", "-SIG", "@SUM(A1)", " =1", "\t=1"),
    *("a;=1", "../../up", "/etc/x", "..", "CON", "con", "信号" * 90, "\udcff", "", "N" * 900),
]


@pytest.fixture(scope="module")
def rating():
    design = vc.load_design(REFERENCE / "palace_p2g1.toml")
    network = vc.simulate(design, np.linspace(0, 28 * GHz, 15))
    return Rating(design, network, network, 4e9, "return loss", False, ())


def finding(rating, net="SIG", rate=4e9, verdict="poor", kind="stub", assumptions=(), **more):
    transition = Transition((net,), (110 * mm, 60 * mm), ("F.Cu", "In2.Cu"), assumptions=assumptions)
    rated = rating and replace(rating, rate=rate)
    return Finding(transition, verdict, "unknown", rated, kind, f"A stub on {net}.", "13_stubs.ipynb", **more)


def check_of(findings, name="b.kicad_pcb", rate=None):
    pour = box(0.1, -0.08, 0.13, -0.05) - Point(0.11, -0.06).buffer(0.002)
    tracks, zones = (
        (Track("SIG", 0, 1e-4, (0.11 - 0.06j, 0.12 - 0.07j)),),
        (Zone("GND", 1, pour, True, 1e-4),),
    )
    artwork = Artwork(box(0.1, -0.08, 0.15, -0.05), tracks, (), (), zones, ())
    stackup = SimpleNamespace(copper=[SimpleNamespace(name="In1.Cu", use="ground")])
    board = RealBoard(name, stackup, tuple(f.transition for f in findings), (), artwork=artwork)
    fields = {"rate": rate, "criterion": "Return loss of 10 dB.", "assumptions": (f"{name} has εr 4.5.",)}
    return SimpleNamespace(board=board, findings=tuple(findings), passed=rate is None, **fields)


@pytest.fixture(scope="module")
def hostile(rating):
    cure = Cure(MARKUP, replace(rating, rate=56e9, at_least=True, warnings=(NAMES[1],)))
    named = replace(rating, design=replace(rating.design, name=r"信号 $\frac{$"))
    findings = [finding(named, MARKUP, cures=(cure,))]
    findings += [finding(rating, name, assumptions=(name,)) for name in NAMES]
    findings += [finding(None, name, verdict="return path", kind=name) for name in NAMES[:3]]
    findings += [finding(None, NAMES[1], verdict="not modelled")]
    return check_of(findings, MARKUP + NAMES[1], 5e9)


@pytest.mark.parametrize("rows", [15, None])
@pytest.mark.parametrize("encoding", ["utf-8", "ascii", "cp1252", "cp932"])
def test_the_table_suits_any_terminal(hostile, monkeypatch, rows, encoding):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), encoding))
    text = tables.summary(hostile, rows)
    print(text)
    assert text.replace("\n", "").isprintable()
    assert max(map(console.width, text.split("\n"))) <= 110
    assert "FAILS at 5 Gb/s" in text
    assert ("≥56.0" if encoding == "utf-8" else ">=56.0") in text


def test_like_findings_fold_and_none_is_lost(rating):
    findings = [finding(rating, f"DQ{n}", 4e9 + n * 1e7) for n in range(12)]
    findings += [finding(rating, "FAR", 2e9), finding(rating, "PAD", kind="pads"), finding(rating, "X", 1e9)]
    text = tables.summary(check_of(findings), 3)
    table = text.split("\n\n")[1].split("\n")
    assert " ".join(table[1].split()) == "1 DQ0 and 11 like it 110.00 60.00 F.Cu–In2.Cu 4.0 poor stub"
    assert [line.split()[:2] for line in table[2:]] == [["13", "FAR"], ["14", "PAD"], ["and", "1"]]
    assert "15 transitions: 15 poor." in text
    assert "DQ11" in tables.summary(check_of(findings), None)


def test_a_cure_shows_even_on_a_folded_finding_and_a_rate_is_never_rounded_up(rating):
    cure = Cure("Backdrill it", replace(rating, rate=20e9))
    text = tables.summary(
        check_of([finding(rating, "A", 4.9e9, cures=()), finding(rating, "B", 4.99e9, cures=(cure,))])
    )
    assert "No cure that was tried helped." in text
    assert "Cure: Backdrill it: from 4.9 to 20.0 Gb/s." in text
    assert "Lesson: 13_stubs.ipynb" in text


def test_every_assumption_and_warning_is_counted(rating):
    warned = replace(rating, warnings=("Too thick.",))
    check = check_of([finding(warned, assumptions=(f"A gap of 0.{n} mm.", "No mask.")) for n in (1, 1, 2)])
    text = tables.summary(check)
    for words in (
        "has εr 4.5.",
        "No mask. (3 transitions)",
        "Too thick. (3 transitions)",
        "Return loss of 10",
    ):
        assert words in text
    assert "0.1 mm. (3 transitions, with various figures)" in text
    assert "0.2 mm. (1 transition)" in tables.summary(check, None)


def test_no_cell_is_a_formula(hostile):
    text = tables.csv_text(hostile)
    assert text.encode().startswith(b"\xef\xbb\xbf")
    for delimiter in ",;":
        cells = [cell for row in csv.reader(io.StringIO(text[1:]), delimiter=delimiter) for cell in row]
        assert [cell for cell in cells if cell.lstrip().startswith(tuple("=+-@"))] == []
    rows = list(csv.DictReader(io.StringIO(text[1:])))
    assert len(rows) == len(hostile.findings)
    assert {"'+3V3", "'-SIG"} <= {row["net"] for row in rows}
    assert [rows[0][key] for key in ("x_mm", "rate_gbps", "cured_rate_gbps")] == ["110.0", "4.0", "56.0"]


def test_json_keeps_the_names_in_si_units_without_nan(hostile, rating):
    document = json.loads(tables.json_text(hostile).encode("ascii"))
    assert (document["version"], document["rate"], document["passed"]) == (1, 5e9, False)
    assert [entry["nets"][0] for entry in document["findings"][1 : len(NAMES) + 1]] == NAMES
    assert document["findings"][0]["position"] == [0.11, 0.06]
    assert document["findings"][0]["cures"][0]["after"]["rate"] == 56e9
    assert '"rate": null,\n        "at' in tables.json_text(check_of([finding(rating, rate=math.nan)]))


def test_a_name_never_becomes_a_path(hostile, rating, tmp_path):
    written = exports.save_designs(hostile, tmp_path / "a" / "b")
    assert set(written) == {path for path in tmp_path.rglob("*") if path.is_file()}
    assert {path.parent for path in written} == {tmp_path / "a" / "b"}
    assert len({path.name.lower() for path in written}) == 2 * (len(NAMES) + 2)
    assert all(path.name[0].isdigit() and path.name.isascii() and len(path.name) < 80 for path in written)
    assert vc.load_design(written[0]) == hostile.findings[0].rating.design
    assert np.array_equal(vc.load_touchstone(written[1]).s, rating.network.s)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("link", [os.link, os.symlink])
def test_a_board_is_never_overwritten(rating, tmp_path, encoding, link):
    board, content = tmp_path / "renamed.txt", "\n(kicad_pcb (version 1))".encode(encoding)
    board.write_bytes(content)
    try:
        link(board, tmp_path / "001_SIG.toml")
    except OSError:
        pytest.skip("links are not allowed here")
    for path in (board, tmp_path / "001_SIG.toml", tmp_path / "new.KICAD_PCB"):
        with pytest.raises(ValueError, match="never written"):
            exports.save_text(path, "x")
    with pytest.raises(ValueError, match="never written"):
        exports.save_designs(check_of([finding(rating)]), tmp_path)
    assert board.read_bytes() == content


def test_the_map_has_the_files_axes_and_a_shape_for_each_verdict(hostile):
    fig, ax = figure()
    draw_board_map(ax, hostile.board, hostile.findings, hostile.findings[0].transition)
    fig.canvas.draw()
    assert ax.get_xlim() == pytest.approx((100, 150), abs=2)
    assert ax.get_ylim() == pytest.approx((80, 50), abs=2)
    assert len({line.get_marker() for line in ax.lines}) == len(ax.get_legend().texts) == 4
    assert ax.lines[-1].get_xydata()[0] == pytest.approx((110, 60))


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(text.encode().decode())

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data


@pytest.mark.parametrize(("write", "pictures"), [(board_report.html_text, 3), (board_report.html_summary, 1)])
def test_the_report_stands_alone_and_names_stay_text(hostile, write, pictures):
    page = Page(write(hostile))
    assert MARKUP in page.text
    assert "has εr 4.5." in page.text
    assert not {"script", "link", "a", "iframe"} & {tag for tag, _ in page.tags}
    assert not [key for _, attributes in page.tags for key in attributes if key.startswith("on")]
    images = [attributes for tag, attributes in page.tags if tag == "img"]
    assert [image["src"][:14] for image in images if len(image["alt"]) > 20] == ["data:image/png"] * pictures


def test_a_tdr_that_cannot_be_had_is_said_to_be_missing(rating, monkeypatch):
    def fail(*_):
        raise vc.ConvergenceError("no luck")

    monkeypatch.setattr(board_report_figures, "sweep_again", fail)
    assert board_report_figures.response_figure(rating, None, None)[2] == ["A TDR trace is missing: no luck"]


def test_an_empty_board_has_every_output(tmp_path):
    check = check_of([])
    check.board = replace(check.board, artwork=Artwork(Polygon(), (), (), (), (), ()))
    assert "No signal changes layer." in tables.summary(check)
    assert "No signal changes layer." in board_report.html_text(check)
    assert tables.csv_text(check).count("\n") == 1
    assert json.loads(tables.json_text(check))["findings"] == []
    assert exports.save_designs(check, tmp_path) == []
