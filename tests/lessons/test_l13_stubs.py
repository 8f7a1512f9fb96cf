"""Lesson 13's own models against independent results, and the claims of its prose."""

import numpy as np
import pytest
import skrf

from viacourse import simulate
from viacourse.lessons.l13_stubs import explorers, models
from viacourse.lessons.l13_stubs.exercises import check
from viacourse.units import GHz, mm, ps


def ideal_stub(notch, f=models.SWEEP):
    through = 2 / (2 + 50 / 40 * np.tanh((0.005 + 1j) * np.pi / 2 * f / notch))
    s = through[:, None, None] - np.eye(2)
    return skrf.Network(frequency=skrf.Frequency.from_f(f, unit="Hz"), s=s)


@pytest.mark.parametrize("notch", [7.77 * GHz, 13.01 * GHz, 41.3 * GHz])
def test_a_notch_is_found_between_the_frequencies_of_the_sweep(notch):
    assert models.first_notch(ideal_stub(notch)) == pytest.approx(notch, rel=1e-3)


def test_a_notch_beyond_the_sweep_is_not_invented():
    assert models.first_notch(ideal_stub(62 * GHz)) is None


@pytest.mark.parametrize(
    "change", [{}, {"pads": False}, {"s": 1.5 * mm}, {"pads": False, "antipad": 1.1 * mm}]
)
def test_the_loaded_line_finds_the_notch_that_the_rule_misses(change):
    design = models.board(**change)
    length = models.stub_length(design)
    notch = models.first_notch(simulate(design, np.linspace(5, 15, 41) * GHz))
    assert 0.93 < 1 / (4 * length * models.loaded_line(**change)[1]) / notch < 1
    assert models.quarter_wave(length, 3.7) > 1.08 * notch


def test_a_short_stub_acts_a_fifth_of_a_millimetre_longer():
    design = models.board(5, 1 * mm)
    apparent = 1 / (4 * models.first_notch(models.swept(design)) * models.loaded_line()[1])
    assert apparent - models.stub_length(design) == pytest.approx(0.2 * mm, abs=0.05 * mm)


def test_the_longest_stub_reflects_the_limit():
    delay = 9 * ps / mm
    length = check.exercises["13.4"].answer(10 * GHz, 0.3, 40, delay)
    assert ideal_stub(1 / (4 * length * delay), np.array([10 * GHz])).s_mag[0, 0, 0] == pytest.approx(
        0.3, rel=0.01
    )


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"exit_layer": 5}, "At 20 Gb/s the eye is 0.8"),
        ({"exit_layer": 5, "symbol_rate": 28e9, "modulation": "pam4"}, "At 56 Gb/s the eye is shut"),
        ({"exit_layer": 5, "symbol_rate": 28e9, "drill": 1 * mm}, "At 28 Gb/s the eye is 0.9"),
        ({"exit_layer": 5, "drill": 2 * mm}, "the drill has cut the trace"),
        ({"exit_layer": 9}, "beyond the sweep"),
    ],
)
def test_the_explorer_says_what_the_lesson_says(values, words):
    explorer = explorers.backdrill()
    explorer.set(**values)
    assert words in explorer.readout.value
    explorer.close()
