"""``estimate_yield`` against yields that are known in closed form."""

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.stats import norm

import viacourse as vc
from viacourse.units import GHz, mm

F = [5 * GHz, 10 * GHz]


def assert_yield(batch, truth):
    assert batch.fraction == pytest.approx(truth, abs=3 * np.sqrt(truth * (1 - truth) / len(batch.worst)))


def test_two_errors_in_quadrature_follow_rayleigh(formula):
    spread = {"x": (0, 0.05), "y": (0, 0.05)}
    batch = vc.estimate_yield(formula(lambda x, y: x + 1j * y), spread, F, limit=0.08, count=20_000)
    assert not batch.exact
    assert_yield(batch, 1 - np.exp(-(0.08**2) / (2 * 0.05**2)))


def test_a_real_via_passes_while_its_antipad_lies_between_two_roots(via):
    def excess(antipad):
        return abs(vc.simulate(via(antipad * mm), F).s[:, 0, 0]).max() - 0.015

    low, high = brentq(excess, 0.4, 0.7, xtol=1e-4), brentq(excess, 0.7, 1.2, xtol=1e-4)
    batch = vc.estimate_yield(via, {"antipad": (0.63 * mm, 0.02 * mm)}, F, limit=0.015, count=2000)
    truth = norm.cdf(high, 0.63, 0.02) - norm.cdf(low, 0.63, 0.02)
    assert 0.05 < truth < 0.95
    assert_yield(batch, truth)


def test_etching_a_design_is_varying_its_antipad_twice_as_much(via):
    etch = vc.Tolerances(drill=0, etch=0.01 * mm, stub=0, thickness=0, eps_r=0)
    batch = vc.estimate_yield(via(0.6 * mm), etch, F, limit=0.1, count=4, exact=True, seed=5)
    antipads = 0.6 * mm + 0.02 * mm * np.random.default_rng(5).standard_normal((4, 5))[:, 1]
    assert batch.worst == pytest.approx([abs(vc.simulate(via(a), F).s[:, 0, 0]).max() for a in antipads])


def test_a_board_that_cannot_be_built_fails_even_the_loosest_limit(formula):
    batch = vc.estimate_yield(formula(lambda x: 0, lambda x: x < 1), {"x": (0, 1)}, F, limit=1, count=1000)
    assert_yield(batch, norm.cdf(1))
    assert f"{1000 - batch.passed} could not be built" in str(batch)


def test_errors_that_act_only_together_are_simulated_board_by_board(formula):
    arguments = formula(lambda x, y: 0.1 + 0.04 * np.tanh(5 * x * y)), {"x": (0, 1), "y": (0, 1)}, F
    batch = vc.estimate_yield(*arguments, limit=0.1, count=400)
    assert_yield(batch, 0.5)
    assert batch.exact
    assert len(vc.estimate_yield(*arguments, limit=0.1, fallback=30).worst) == 30


@pytest.mark.parametrize(
    "reflection",
    [lambda x, y: 0.1 + 1e-3 * np.sin(3 * x), lambda x, y: 0.085 + 0.004 * abs(x * y)],
    ids=["near the limit", "two large errors"],
)
def test_it_warns_if_the_prediction_is_too_rough_for_the_margin(formula, reflection):
    with pytest.warns(vc.ValidityWarning, match="exact=True"):
        vc.estimate_yield(formula(reflection), {"x": (0, 1), "y": (0, 1)}, F, limit=0.1001, count=1000)


def test_a_batch_with_no_failure_has_the_textbook_interval(formula):
    batch = vc.estimate_yield(formula(lambda x: x), {"x": (0, 0.001)}, F, limit=0.1, count=100)
    assert batch.interval == pytest.approx((0.025 ** (1 / 100), 1))


def test_it_is_seeded(formula):
    first, again, other = (
        vc.estimate_yield(formula(lambda x: x), {"x": (0, 0.1)}, F, limit=0.1, seed=n) for n in (1, 1, 2)
    )
    assert list(first.worst) == list(again.worst) != list(other.worst)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"design": "via.toml"}, "design must be a Design or a function"),
        ({"tolerances": vc.Tolerances()}, "for a function, must be a dict"),
        ({"tolerances": {"antipad": 0.01 * mm}}, r"must be \(mean, standard deviation\)"),
        ({"tolerances": {"antipad": (0.7 * mm, -1e-5)}}, "standard deviation in .* at least 0"),
        ({"tolerances": {"antipad": (0.1 * mm, 1e-5)}}, "antipad"),
        ({"limit": 20}, "20 dB is 0.1"),
        ({"limit": -20}, "20 dB is 0.1"),
        ({"count": 0}, "count must be from 1"),
        ({"exact": "no"}, "exact must be True or False"),
        ({"fallback": 0}, "fallback must be from 1"),
        ({"seed": -1}, "seed must be from 0"),
    ],
)
def test_bad_input_is_named(via, change, message):
    arguments = {"design": via, "tolerances": {"antipad": (0.7 * mm, 1e-5)}, "frequencies": F, "limit": 0.1}
    with pytest.raises(ValueError, match=message):
        vc.estimate_yield(**arguments | change)


@pytest.mark.parametrize("slip", [{"drill": 0.008}, {"etch": -1e-6}, {"thickness": 3}, {"eps_r": "2 %"}])
def test_a_slip_in_a_tolerance_is_refused(slip):
    with pytest.raises(ValueError, match=next(iter(slip))):
        vc.Tolerances(**slip)
