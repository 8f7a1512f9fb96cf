"""A slip of unit is named once, at the caller's line, and what is unusual but real passes in silence."""

from dataclasses import replace

import numpy as np
import pytest
import skrf

import viacourse as vc
from viacourse.files.design_file import format_design, parse_design
from viacourse.units import GHz, MHz, inch, mil, mm, ps, um

VIA = vc.SignalVia((0, 0), 0.2 * mm, 0.7 * mm)


def board(*others, copper=35 * um, height=0.2 * mm, outline=None, laminate=None, metal=5.8e7, **keys):
    core = vc.Dielectric(height, 3.8, **(laminate or {}))
    return vc.Design(
        [vc.Plane(copper), core, vc.Plane(copper)], [replace(VIA, **keys), *others], outline, metal
    )


def ground(x, y=0.0):
    return vc.GroundVia((x, y), 0.2 * mm)


def wire(f):
    return skrf.Network(f=f, f_unit="Hz", s=np.tile([[0, 1], [1, 0]], (len(f), 1, 1)))


WIRE = wire(np.linspace(0, 40 * GHz, 101))
CAVITY = (0.1 * mm, 0.35 * mm, 0.2 * mm, 25 * um, 3.8, 5 * mm, 6 * mm)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: board(copper=0.035), "layer 1: thickness is 0.035 m.* 0.035 mm meant.*too: layer 3"),
        (lambda: board(copper=0.035 * mm * mm), "applied twice, to 35 um"),
        (lambda: board(height=0.1), "layer 2: thickness is 0.1 m.* 0.1 mm meant"),
        (lambda: board(height=8 * mm), "mm typed for mil, in 8 mil"),
        (lambda: board(height=8 * mil * mil), "applied twice, to 8 mil"),
        (lambda: board(ground(1), ground(-1), ground(0, 1)), "via 2: position holds 1 m.* 1 mm meant"),
        (lambda: board(ground(0.5)), "via 2: position holds 0.5 m.* 0.5 mm meant"),
        (lambda: board(ground(0, -40)), "-40 m.* -40 mm or -40 mil meant"),
        (lambda: board(replace(VIA, position=(0.4, 0)), position=(-0.4, 0)), "-0.4 mm meant"),
        (lambda: board(exit=vc.Stripline(1, 5)), "exit's length is 5 m.* 5 mm meant"),
        (lambda: board(exit=vc.Stripline(1, 5 * mm * mm)), "applied twice, to 5 mm"),
        (lambda: board(exit=vc.Stripline(1, width=0.1)), "width is 0.1 m"),
        (lambda: board(outline=vc.RectangularBoard((30, 20))), "board's size holds 30 m.* 30 mm meant"),
        (lambda: board(outline=vc.CircularBoard(5)), "board's radius is 5 m"),
        (lambda: board(laminate={"reference_frequency": 10}), "is 10 Hz.* 10 GHz meant"),
        (lambda: board(metal=58), "58 MS/m meant"),
        (lambda: parse_design(format_design(board()).replace("0.035 mm", "35 mm")), "thickness is 0.035 m"),
        (lambda: vc.simulate(board(), np.linspace(0, 40, 5)), "reaches 40 Hz.* 40 GHz meant"),
        (lambda: vc.simulate(board(), [100, 20000], "pi"), "20000 MHz meant"),
        (lambda: vc.simulate(board(), skrf.Frequency(1, 40, 3, "Hz"), "line"), "40 GHz meant"),
        (lambda: vc.equivalent_line(board(), frequencies=5), "is 5 Hz.* 5 GHz meant"),
        (lambda: vc.johnson_inductance(1.6, 0.3), "length is 1.6 m.*too: diameter"),
        (lambda: vc.goldfarb_inductance(1.6 * mm, 0.15), "radius is 0.15 m"),
        (lambda: vc.johnson_capacitance(0.5 * mm, 0.8 * mm, 63, 4), "63 mil"),
        (lambda: vc.coaxial_capacitance(0.1 * mm, 0.4 * mm, [35 * um, 0.035], 4), "t holds 0.035 m"),
        (lambda: vc.barrel_plate_capacitance(4 * mil, 14 * mil, 9 * mil, 4, 10), "10 GHz meant"),
        (lambda: vc.barrel_plate_series(4, 14, 9, 4, 0, 5), "a is 4 m.* 4 mil meant"),
        (lambda: vc.truncation_number(4, 14, 9, 4, 0), "a is 4 m"),
        (lambda: vc.via_plate_capacitance(0.1, 0.35, 0.2, 0.2, 0.025, 4), "a is 0.1 m.* 0.1 mm meant"),
        (lambda: vc.via_plate_field(0.1, 0.35, 0.2, 0.2, 0.025, 4), "a is 0.1 m"),
        (lambda: vc.cavity_field(*CAVITY, 20 * mm, r=[1, 5], z=0), "r holds 5 m"),
        (lambda: vc.tdr(WIRE, duration=2), "duration is 2 s.* 2 ns meant"),
        (lambda: vc.tdr(wire(np.linspace(0, 40, 101))), "network reaches 40 Hz"),
        (lambda: vc.eye_diagram(WIRE, 28000), "28000 Mb/s meant"),
    ],
)
def test_a_slip_warns(call, words):
    with pytest.warns(vc.ValidityWarning, match=words) as heard:
        call()
    assert [warning.filename for warning in heard] == [__file__]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: vc.Plane(35), "35 um meant"),
        (lambda: vc.Dielectric(0.2, 4), "0.2 mm meant"),
        (lambda: vc.Plane(35 * um * um), "applied twice, to 35 um"),
        (lambda: vc.SignalVia((0, 0), 8, 28), "8 mil meant"),
        (lambda: vc.SignalVia((0, 0), 0.2 * mm, 0.7 * mm * mm), "must be larger.*applied twice, to 0.7 mm"),
        (lambda: vc.Stripline(1, 200), "200 mm or 200 mil meant"),
        (lambda: vc.RectangularBoard((1000, 1000)), "1000 mil"),
        (lambda: board(ground(1), outline=vc.CircularBoard(5 * mm)), "outside the board.* 1 mm meant"),
        (lambda: board(ground(1 * mm * mm)), "applied twice, to 1 mm"),
        (lambda: board(exit=vc.Stripline(1, thickness=0.018)), "touch a plane.* 0.018 mm meant"),
        (lambda: vc.simulate(board(), 10 * GHz * GHz), "at most.*applied twice, to 10 GHz"),
        (lambda: vc.simulate(board(), 20000 * GHz), "GHz typed for MHz"),
        (lambda: vc.barrel_plate_capacitance(4 * mil, 14 * mil, 9, 4, GHz), "half a wavelength.* 9 mil"),
        (lambda: vc.tdr(WIRE, 30), "30 ps meant"),
        (lambda: vc.pulse_response(WIRE, 28), "28 Gb/s meant"),
        (lambda: vc.eye_diagram(WIRE, 28e9, rise_time=20 * ps * ps), "applied twice, to 20 ps"),
    ],
)
def test_a_refusal_names_the_slip(call, words):
    with pytest.raises(ValueError, match=words):
        call()


@pytest.mark.parametrize(
    ("old", "bare", "advice"),
    [('"0.035 mm"', "35", "35 um"), ('"0.035 mm"', "0.035", "0.035 mm"), ('"0.7 mm"', "28", "28 mil")],
)
def test_a_bare_number_in_a_file_is_offered_its_likely_unit(old, bare, advice):
    for typed, offered in ((bare, advice), ("0.0002", "0.0002 m")):
        with pytest.raises(ValueError, match=f'has no unit.*"{offered}"'):
            parse_design(format_design(board()).replace(old, typed))


@pytest.mark.parametrize(
    "call",
    [
        lambda: board(copper=20 * 35 * um, height=6 * mm),
        lambda: board(exit=vc.Stripline(1, 48 * inch), outline=vc.RectangularBoard((1.2, 0.6))),
        lambda: board(ground(0.5), outline=vc.RectangularBoard((1.2, 0.6))),
        lambda: board(ground(0.301, 0.2), position=(0.3, 0.2)),
        lambda: board(replace(VIA, position=(0.3, 0))),
        lambda: board(ground(1e-19, 1 * mm)),
        lambda: board(copper=2 * um, height=5 * um, diameter=8 * um, antipad_diameter=25 * um),
        lambda: board(laminate={"reference_frequency": 1 * MHz}),
        lambda: vc.simulate(board(), 0),
        lambda: vc.simulate(board(), [0, 1, 10, 1 * MHz]),
        lambda: vc.via_plate_capacitance(5 * um, 15 * um, 5 * um, 5 * um, 0, 3.2),
        lambda: vc.eye_diagram(WIRE, 10e6),
    ],
)
def test_what_is_unusual_but_real_is_quiet(call, recwarn):
    call()
    assert not recwarn.list
