"""``optimise`` against optima that are known in closed form, or by trying everything."""

from itertools import product

import numpy as np
import pytest

import viacourse as vc
from viacourse.units import GHz, mm

F = [5 * GHz, 10 * GHz]


@pytest.mark.parametrize("seed", range(3))
def test_it_finds_chebyshevs_polynomial(formula, seed):
    # Of all monic quartics, x⁴ − x² + 1/8 strays least from zero on [−1, 1], and it strays by 1/8.
    x = np.cos(np.linspace(0, np.pi, 13))
    build = formula(lambda a, b, c, d: np.polyval([1, a, b, c, d], x))
    best = vc.optimise(build, dict.fromkeys("abcd", (-1.5, 1)), F, seed=seed)
    assert best.worst == pytest.approx(1 / 8, rel=0.01)
    assert list(best.parameters.values()) == pytest.approx([0, -1, 0, 1 / 8], abs=0.01)


def test_it_follows_a_curved_valley(formula):
    build = formula(lambda x, y: [10 * (y - x**2) + 1j * (1 - x), 0.02])  # Rosenbrock's, with a floor
    best = vc.optimise(build, {"x": (-2, 2), "y": (-1, 3)}, F, start={"x": -1.2, "y": 1})
    assert best.parameters == pytest.approx({"x": 1, "y": 1}, abs=0.05)


def test_it_rests_against_a_rule_and_a_bound(formula):
    build = formula(lambda x, y, z: (x + 1j * y) * z, lambda x, y, z: x + 2 * y >= 1)
    best = vc.optimise(build, {"x": (-1, 1), "y": (-1, 1), "z": (1, 2)}, F)  # the middle is forbidden
    assert best.parameters == pytest.approx({"x": 0.2, "y": 0.4, "z": 1}, abs=0.025)
    assert best.worst == pytest.approx(5**-0.5, rel=0.003)


def test_it_copes_with_twelve_parameters(formula):
    target = np.linspace(0.1, 0.9, 12)
    build = formula(lambda **x: np.array(list(x.values())) - target + 0.1j)
    best = vc.optimise(build, dict.fromkeys("abcdefghijkl", (0, 1)), F)
    assert list(best.parameters.values()) == pytest.approx(target, abs=0.015)


def test_a_real_via_does_as_well_as_trying_everything(via):
    def goal(network):
        network.renormalize(40)
        return network.s[:, 0, 0]

    bounds = {"antipad": (0.3 * mm, 1.5 * mm, 0.1 * mm), "grounds": (1, 4, 1)}
    best = vc.optimise(via, bounds, F, goal=goal)
    grid = product(np.arange(3, 14) * 0.1 * mm, range(1, 5))  # larger antipads meet the ground vias
    assert best.worst == pytest.approx(
        min(abs(goal(vc.simulate(via(a, grounds=n), F))).max() for a, n in grid)
    )
    assert type(best.parameters["grounds"]) is int
    assert best.design == via(**best.parameters)


def test_it_is_seeded(formula):
    build = formula(lambda x, y: x - y**2 + 0.1j)  # a ridge of equal optima
    first, again, other = (vc.optimise(build, {"x": (0, 1), "y": (0, 1.9)}, F, seed=n) for n in (1, 1, 2))
    assert first.parameters == again.parameters != other.parameters


def test_it_warns_once_of_the_models_range(via):
    with pytest.warns(vc.ValidityWarning) as seen:
        best = vc.optimise(via, {"antipad": (0.5 * mm, 0.9 * mm, 0.1 * mm)}, 170 * GHz, model="pi")
    with pytest.warns(vc.ValidityWarning) as once:
        vc.simulate(best.design, 170 * GHz, "pi")
    assert len(seen) == len(once)


def test_it_says_when_it_is_cut_short(formula, monkeypatch):
    monkeypatch.setattr("viacourse.studies.optimiser._MOST_DESCENTS", 1)
    with pytest.warns(vc.ValidityWarning, match="cut short"):
        vc.optimise(formula(lambda x: x), {"x": (1, 2)}, F)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"build": None}, "build must be a function"),
        ({"bounds": {}}, "bounds must be a dict"),
        ({"bounds": {"antipad": 1 * mm}}, r"bounds\['antipad'\] must be \(low, high\)"),
        ({"bounds": {"antipad": (1 * mm, 0.5 * mm)}}, "must rise"),
        ({"bounds": {"antipad": (0.5 * mm, 1 * mm, 0.05)}}, "needs a step"),
        ({"bounds": {"antipad": (0.5, 1)}}, "no start could be built.*antipad_diameter"),
        ({"bounds": dict.fromkeys("abcdefghijklm", (0, 1))}, "the limit is 12"),
        ({"start": {"pad": 1}}, "start has 'pad'"),
        ({"start": {"antipad": 0.7}}, r"start\['antipad'\] must be from"),
        ({"goal": "s11"}, "goal must be a function"),
        ({"goal": lambda network: network.s_db[:, 0, 0]}, "not decibels"),
        ({"goal": lambda network: np.nan}, "finite numbers"),
        ({"goal": lambda network: network.s_mag < 0.1}, "finite numbers"),
        ({"seed": None}, "seed must be a whole number"),
        ({"frequencies": [2e9, 1e9]}, "frequencies must rise"),
    ],
)
def test_bad_input_is_named(via, change, message):
    with pytest.raises(ValueError, match=message):
        vc.optimise(**{"build": via, "bounds": {"antipad": (0.5 * mm, 1 * mm)}, "frequencies": F} | change)


def test_a_build_that_returns_nothing_is_not_taken_for_a_refusal():
    with pytest.raises(TypeError, match="must return a Design"):
        vc.optimise(lambda x: None, {"x": (0, 1)}, F)
