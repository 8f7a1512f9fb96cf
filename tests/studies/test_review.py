"""Ratings, verdicts and cures."""

import re

import numpy as np
import pytest
import shapely

import viacourse as vc
from tools.kicad_writer import BoardWriter
from viacourse.files.kicad_board import parse_kicad_board
from viacourse.models.traces import line_impedance
from viacourse.studies.review import check
from viacourse.studies.review.rating import rate
from viacourse.units import GHz, mm

pytestmark = pytest.mark.filterwarnings("ignore::viacourse.ValidityWarning")


def board(nets=("/cpu/DQ0", "DQ1", "LED"), more=lambda board: None):
    writer = BoardWriter(30, 60, [0.11, 1.3, 0.11])
    for layer in ("In1.Cu", "In2.Cu"):
        writer.zone("GND", layer)
    for n, net in enumerate(nets):
        writer.via(net, (15, 10 + 20 * n))
        for layer, x in (("F.Cu", 9), ("B.Cu", 21)):
            writer.track(net, layer, 0.2, (15, 10 + 20 * n), (x, 10 + 20 * n))
    more(writer)
    return parse_kicad_board(writer.text())


def test_the_rate_is_where_a_fine_sweep_at_full_orders_first_fails():
    design = board().transitions[0].design
    network = vc.simulate(design, np.arange(0.1, 10, 0.02) * GHz)
    network.renormalize(line_impedance(design, design.vias[0].entry))
    failing = (network.s_db[:, 0, 0] > -15) | (network.s_db[:, 1, 0] < -1)
    assert rate(design).rate == pytest.approx(2 * network.f[failing][0], rel=0.03)


def test_no_rate_is_claimed_beyond_the_range_of_the_model():
    trace = vc.Coplanar(1, 0.15 * mm, width=0.7 * mm, direction=180)
    via = vc.SignalVia(
        (0, 0), 0.3 * mm, 1.2 * mm, None, 0.8 * mm, trace, vc.Coplanar(2, 0.15 * mm, width=0.7 * mm)
    )
    grounds = [vc.GroundVia((x * mm, y * mm), 0.3 * mm) for x in (-0.45, 0.45) for y in (-0.95, 0.95)]
    rating = rate(
        vc.Design([vc.Plane(35e-6), vc.Dielectric(0.8 * mm, 4.4), vc.Plane(35e-6)], [via, *grounds])
    )
    assert (rating.at_least, rating.limit) == (True, "the model's range")
    assert rating.rate == pytest.approx(2 * 0.4 * 3e8 / (2 * np.pi * 4.4**0.5 * 1.2 * mm), rel=0.01)


def test_a_rate_and_nets_turn_it_into_pass_or_fail():
    real = board()
    assert vc.check_board(real, rate=1e9, cures=0).passed
    failed = vc.check_board(real, rate=25e9, nets="dq*", cures=0)
    assert [finding.verdict for finding in failed.findings] == ["fail", "fail"]
    assert not failed.passed


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"nets": "USB*"}, "no net .* matches 'USB"),
        ({"nets": []}, "empty"),
        ({"rate": 1e12}, "rate"),
        ({"cures": -1}, "cures"),
    ],
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        vc.check_board(board(), **options)


def test_equal_transitions_are_solved_once_and_a_failure_stops_no_other(monkeypatch):
    calls = []

    def fragile(design):
        calls.append(design)
        if len(design.vias) > 1:
            raise FloatingPointError("no answer")
        return rate(design)

    monkeypatch.setattr(check, "rate_design", fragile)
    result = vc.check_board(board(more=lambda writer: writer.via("GND", (15, 51))), rate=1e9, cures=0)
    assert len(calls) == 2
    assert [finding.verdict for finding in result.findings] == ["not modelled", "pass", "pass"]
    assert "no answer" in result.findings[0].cause
    assert not result.passed


def test_a_cure_stands_clear_of_other_copper_and_gains_what_it_says():
    def crowd(writer):
        writer.track("OTHER", "B.Cu", 0.3, (10, 9.2), (20, 9.2))
        writer.part("U1", "", "F.Cu", [("PIN", (15.4, 11))], size=1.0)

    (finding,) = vc.check_board(board(["DQ0"], crowd)).findings
    best = finding.cures[0]
    spots = [tuple(map(float, spot)) for spot in re.findall(r"\(([\d.]+), ([\d.]+)\)", best.action)]
    copper = shapely.union_all(
        [shapely.box(10, 9.05, 20, 9.35), shapely.Point(15.4, 11).buffer(0.5), shapely.box(9, 9.9, 21, 10.1)]
    )
    assert min(copper.distance(shapely.Point(spot)) for spot in spots) > 0.25 + 0.1

    def mended(writer):
        crowd(writer)
        for spot in spots:
            writer.via("GND", spot)

    (again,) = vc.check_board(board(["DQ0"], mended), cures=0).findings
    assert again.rating.rate == pytest.approx(best.after.rate, rel=0.02)
    assert again.rating.rate > 2 * finding.rating.rate


def test_saving_never_replaces_a_board(tmp_path):
    path = tmp_path / "board.kicad_pcb"
    path.write_text("(kicad_pcb)")
    with pytest.raises(ValueError, match="KiCad"):
        vc.check_board(board(), cures=0).save_csv(path)
    assert path.read_text() == "(kicad_pcb)"
