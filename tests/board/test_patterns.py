"""Rings of ground vias, against plane geometry."""

import numpy as np
import pytest

from viacourse.board.patterns import fan, ring, ring_round_pair


def test_a_ring_of_four_is_a_square_about_its_centre():
    assert ring(4, 2, (10, 1)) == pytest.approx(np.array([[12, 1], [10, 3], [8, 1], [10, -1]]))


def test_a_fan_shares_its_arc():
    assert fan(3, 2, np.pi) == pytest.approx(np.array([[1, -(3**0.5)], [2, 0], [1, 3**0.5]]))


@pytest.mark.parametrize("count", range(1, 9))
def test_both_halves_of_a_pair_see_the_same(count):
    left, right = (np.hypot(*(ring_round_pair(count, 1.1, 0.8) - (x, 0)).T) for x in (-0.4, 0.4))
    assert np.sort(left) == pytest.approx(np.sort(right))
    assert np.minimum(left, right) == pytest.approx([1.1] * count)


def test_a_pattern_may_be_empty():
    assert ring(0, 1).shape == fan(0, 1).shape == ring_round_pair(0, 1, 1).shape == (0, 2)
