"""Lesson 01's own models and geometry, against independent results."""

import numpy as np
import pytest

from viacourse.lessons.l01_kinds_of_via import explorers
from viacourse.lessons.l01_kinds_of_via.board import Stackup
from viacourse.lessons.l01_kinds_of_via.models import edge, line_echo, lumped_echo
from viacourse.units import mm, ps

TIME = np.arange(-1024, 3072) * ps / 2


def test_the_rise_time_runs_from_10_to_90_per_cent():
    assert edge([-20 * ps, 20 * ps], 40 * ps) == pytest.approx([0.1, 0.9])


@pytest.mark.parametrize("impedance", [20, 35, 90])
def test_the_bounces_add_up_to_the_input_impedance_of_a_line(impedance):
    tangent = 1j * np.tan(2 * np.pi * np.fft.rfftfreq(len(TIME), ps / 2) * 23 * ps)
    z = impedance * (50 + impedance * tangent) / (impedance + 50 * tangent)
    slope = np.fft.rfft(np.diff(edge(TIME, 30 * ps), prepend=0))
    expected = np.cumsum(np.fft.irfft(slope * (z - 50) / (z + 50)))
    assert line_echo(TIME, 30 * ps, 23 * ps, impedance) == pytest.approx(expected, abs=1e-9)


def test_a_short_line_is_lumped():
    line, lumped = (echo(TIME, 100 * ps, 0.1 * ps, 35) for echo in (line_echo, lumped_echo))
    assert abs(line - lumped).max() < 1e-3 * abs(line).max()


@pytest.mark.parametrize("thickness", [1 * mm, 1.6 * mm, 3.2 * mm])
def test_the_layers_fill_the_board(thickness):
    assert Stackup(thickness).bottom(8) == pytest.approx(thickness)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({}, "Stub 1.295 mm. Annular ring 0.125 mm. Gap to the planes 0.2 mm. Aspect ratio 6.4."),
        ({"leaves": 6}, "Stub 0.27 mm"),
        ({"leaves": 8}, "Stub 0 mm"),
        ({"unused_pads": False}, "Gap to the planes 0.325 mm"),
        ({"thickness": 3.2 * mm}, "Aspect ratio 12.8.<br>That hole is too slender"),
        ({"kind": "backdrilled"}, "Stub 0.15 mm"),
        ({"kind": "blind", "leaves": 6}, "Stub 0 mm"),
        ({"kind": "buried"}, "Stub 0 mm"),
        ({"kind": "microvia", "drill": 0.15 * mm}, "Aspect ratio 0.9."),
        ({"kind": "microvia", "leaves": 6}, "these microvias stop at L3"),
        ({"kind": "blind", "leaves": 8}, "only a through via reaches L8"),
        ({"pad": 0.9 * mm}, "a pad would touch the planes"),
        ({"drill": 0.5 * mm}, "the drill would remove the whole pad"),
    ],
)
def test_the_via_explorer_says_what_the_lesson_says(values, words):
    explorer = explorers.build_a_via()
    explorer.set(**values)
    assert words in explorer.readout.value
    explorer.close()
