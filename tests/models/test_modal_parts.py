"""The parts of the modal model, each against a closed form or a plain sum."""

import itertools

import numpy as np
import pytest
from scipy.special import iv, jn_zeros, jnp_zeros, jv, kv, yv

from viacourse import CircularBoard, RectangularBoard
from viacourse.models.modal.guide_modes import cross_modes, standing_waves
from viacourse.models.modal.scattering import arriving_waves
from viacourse.models.modal.waves import Paths, harmonics

SOURCES = np.array([[0.3, -0.2], [-1.1, 0.7]])
KAPPAS = np.array([1e-3j, 0.01 + 0.7j, 2.9j + 1e-9, 0.5 + 0.5j, 9j + 0.1])


@pytest.mark.parametrize("m", [1, 2])
def test_a_round_guide_has_the_zeros_of_bessel_functions(m):
    modes = cross_modes((0.0, 0.4, 1.0), m, 12)
    cutoffs = np.sqrt(modes.eigenvalues)
    assert cutoffs[:3] == pytest.approx(jn_zeros(m, 3), rel=1e-6)
    assert cutoffs[modes.tm_count :][:3] == pytest.approx(jnp_zeros(m, 3), rel=1e-6)


def test_a_coaxial_guide_has_tem_and_then_the_zeros_of_the_cross_product():
    cutoffs = np.sqrt(cross_modes((0.3, 1.0), 0, 16).eigenvalues[:4])
    assert cutoffs[0] == 0
    k = cutoffs[1:]
    assert abs(jv(0, 0.3 * k) * yv(0, k) - jv(0, k) * yv(0, 0.3 * k)).max() < 1e-8
    assert standing_waves(20).wavenumbers[:6] == pytest.approx(np.pi * np.arange(6))


def angular(highest, offset):
    m, phase, weight = harmonics(highest)
    return m, weight * np.cos(m * np.arctan2(offset[1], offset[0]) - phase)


@pytest.mark.parametrize("board", [None, RectangularBoard((0.06, 0.04), "absorbing"), CircularBoard(0.025)])
def test_the_regular_waves_add_up_to_the_field_nearby(board):
    kappa, sources = 100 * KAPPAS[1:4], SOURCES / 100
    centre, step = np.array([[0.012, 0.009]]), np.array([0.0006, -0.0008])
    m, factors = angular(8, step)
    waves = arriving_waves(board, kappa, kappa, Paths(centre, 8, sources, 2))
    summed = ((iv(m, kappa[:, None] * 0.001) * factors)[:, :, None] * waves).sum(axis=1)
    assert summed == pytest.approx(
        arriving_waves(board, kappa, kappa, Paths(centre + step, 0, sources, 2))[:, 0], abs=1e-6
    )


def test_a_direct_wave_is_a_bessel_function():
    point = np.array([1.0, 2.0])
    m, factors = angular(3, point - SOURCES[0])
    expected = kv(m, KAPPAS[:, None] * np.hypot(*(point - SOURCES[0]))) * factors
    assert Paths(point[None], 0, SOURCES[:1], 3).waves(KAPPAS)[:, 0] == pytest.approx(expected)


@pytest.mark.parametrize("edges", ["open", "shorted"])
def test_a_lossy_rectangle_is_the_sum_of_its_images(edges):
    size, kappa, point = np.array([0.06, 0.04]), np.array([60 + 250j]), np.array([[0.02, -0.015]])
    source, sign = SOURCES[:1] / 100, 1 if edges == "open" else -1
    images = sum(
        sign ** abs(i + j)
        * kv(0, kappa * np.linalg.norm(size * (i, j) + source * (-1.0) ** np.array([i, j]) - point))
        for i, j in itertools.product(range(-10, 11), repeat=2)
    )
    ours = arriving_waves(RectangularBoard(tuple(size), edges), kappa, kappa, Paths(point, 0, source, 0))
    assert ours.ravel() == pytest.approx(images, abs=1e-8)


@pytest.mark.parametrize("edges", ["open", "shorted", "absorbing"])
@pytest.mark.parametrize(
    ("shape", "point", "normal"),
    [
        (lambda edges: RectangularBoard((0.06, 0.04), edges), (0.03, 0.007), (1, 0)),
        (lambda edges: RectangularBoard((0.06, 0.04), edges), (0.021, -0.02), (0, -1)),
        (lambda edges: CircularBoard(0.025, edges), (0.015, 0.02), (0.6, 0.8)),
    ],
)
def test_the_field_meets_the_condition_on_the_edge(edges, shape, point, normal):
    kappa, leak = 100 * KAPPAS, np.array([1 - 0.01j, 70j, 290j, 1e-3 + 40j, 20 + 900j])
    waves = arriving_waves(shape(edges), leak, kappa, Paths(np.array([point]), 1, SOURCES / 100, 2))
    value, slope = waves[:, 0], np.tensordot(normal, waves[:, 1:], (0, 1)) / np.sqrt(2)  # the slope is over κ
    residual = {"open": slope, "shorted": value, "absorbing": slope + (leak / kappa)[:, None] * value}[edges]
    assert (abs(residual) < 1e-5 * abs(waves).max(axis=1)).all()
