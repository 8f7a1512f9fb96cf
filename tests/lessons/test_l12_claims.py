"""Lesson 12's rules of thumb and answers, against other methods."""

import numpy as np
import pytest
from scipy.special import hankel2

from viacourse import simulate
from viacourse.lessons.l12_beyond_the_circuit import explorers, models
from viacourse.lessons.l12_beyond_the_circuit.exercises import check
from viacourse.units import GHz, mm


@pytest.mark.parametrize(
    ("count", "s"), [(4, 1 * mm), (4, 2 * mm), (6, 1.5 * mm), (6, 2.5 * mm), (8, 2 * mm)]
)
def test_a_cage_stops_shielding_near_its_drum_frequency(count, s):
    f = np.arange(1, 60, 0.25) * GHz
    caged, alone = (models.missing_power(simulate(models.cage(models.ring(n, s)), f).s) for n in (count, 0))
    estimate = models.drum_frequency(models.wall_radius(count, s, models.RADIUS), models.EPS_R)
    assert f[caged > alone][0] == pytest.approx(estimate, rel=0.06)


def test_the_lopsided_current_agrees_with_line_sources_inside_the_barrel():
    exercise = check.exercises["12.3"]
    for k, a, s in exercise.cases:
        circle = np.exp(2j * np.pi * np.arange(32) / 32)
        offsets = np.append(a * circle[:, None] - a / 2 * circle, (a * circle + s)[:, None], axis=1)
        waves = hankel2(0, k * abs(offsets))
        strengths = np.append(np.linalg.solve(waves[:, :-1], -waves[:, -1]), 1)
        current = (hankel2(1, k * abs(offsets)) * (offsets / abs(offsets) / circle[:, None]).real) @ strengths
        expected = 2 * abs(current @ circle.real / current.sum())
        assert exercise.answer(k, a, s) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"count": 8}, "stops shielding at 39 GHz"),
        ({"s": 1 * mm}, "stops shielding at 51 GHz"),
        ({"frequency": 10 * GHz}, "At 10 GHz, 1.0 %"),
        ({"frequency": 10 * GHz, "arc": np.pi}, "At 10 GHz, 4."),
        ({"count": 8, "s": 0.7 * mm, "arc": np.pi / 2}, "too crowded"),
    ],
)
def test_the_explorer_says_what_the_lesson_says(values, words):
    explorer = explorers.moving_cage()
    explorer.set(**values)
    assert words in explorer.readout.value
    explorer.close()
