"""Lesson 14's own models against independent results, and the claims of its prose."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.constants import mu_0

from viacourse import CircularBoard, mixed_mode, simulate
from viacourse.lessons.l02_lumped.models import caged_inductance
from viacourse.lessons.l14_differential import models
from viacourse.units import GHz, mm, um

CAVITIES, A = 1.8 * mm, 0.1 * mm


@pytest.mark.parametrize("pitch", [0.7 * mm, 1 * mm, 2 * mm])
def test_a_pair_without_ground_vias_is_a_two_wire_line(pitch):
    design = replace(models.pair(pitch, 0.3 * mm, grounds=[]), conductivity=np.inf)
    expected = mu_0 / np.pi * (CAVITIES * np.arccosh(pitch / (2 * A)) + 7 * 35 * um * np.log(1.5))
    assert models.differential_line(design)[1] == pytest.approx(expected, rel=0.005)


@pytest.mark.parametrize("count", [1, 3, 6])
def test_the_inductance_matrix_of_a_cage_is_the_closed_form(count):
    ring = [
        (0.5 * mm + 2 * mm * z.real, 2 * mm * z.imag) for z in np.exp(2j * np.pi * np.arange(count) / count)
    ]
    design = models.pair(grounds=ring)
    assert models.inductance_matrix(design)[1, 1] == pytest.approx(
        caged_inductance(CAVITIES, A, 2 * mm, count), rel=1e-9, abs=0
    )


def test_slow_conversion_is_the_skew_of_the_inductances():
    # Infinite planes would carry part of the return current at any frequency. A small board does not.
    lopsided = models.pair(grounds=[(-1.5 * mm, 0), (2.5 * mm, 0)])
    design = replace(lopsided, board=CircularBoard(30 * mm), conductivity=np.inf)
    p, n = models.inductance_matrix(design).diagonal()
    converted = mixed_mode(simulate(design, 0.1 * GHz)).s_mag[0, 3, 0]
    assert converted == pytest.approx(np.pi * 0.1 * GHz * (n - p) / 100, rel=0.03)


def test_slow_crosstalk_is_that_of_the_mutual_inductances_at_both_ends():
    design, p_minus_n = models.ball_field(models.PATTERNS["crowded"]), np.kron(np.eye(4), [1, -1])
    mutual = (p_minus_n @ models.inductance_matrix(design) @ p_minus_n.T)[0, 1:]
    expected = 20 * np.log10(2 * np.pi * 0.5 * GHz * np.linalg.norm(mutual) / 200)
    for end in models.crosstalk(simulate(design, 0.5 * GHz)):
        assert end[0, 0] == pytest.approx(expected, abs=0.5)


def test_a_pattern_is_read_as_it_is_drawn():
    design = models.ball_field("\r\n b B .\r\n G\tA a \r\n", 2 * mm)
    assert [via.name for via in design.vias] == ["A", "a", "B", "b", ""]
    places = np.array([via.position for via in design.vias]) / mm
    np.testing.assert_allclose(places, [(0, -1), (2, -1), (0, 1), (-2, 1), (-2, -1)], atol=1e-9)


@pytest.mark.parametrize(
    ("pattern", "words"),
    [
        (None, "must be text"),
        ("", "each pair once"),
        ("A a A", "each pair once"),
        ("A a b", "each pair once"),
        ("A a g", "holds 'g'"),
        ("A a" + "G" * 70, "64 at most"),
    ],
)
def test_a_faulty_pattern_is_refused(pattern, words):
    with pytest.raises(ValueError, match=words):
        models.ball_field(pattern)
