"""Long work shows its progress, and may be interrupted."""

import ast
import itertools
import sys
import warnings

import numpy as np
import pytest

import viacourse as vc
from benchmarks.timing import clear_caches
from viacourse.data import REFERENCE
from viacourse.units import GHz, mm

LAYERS = [vc.Plane(0.035 * mm), vc.Dielectric(0.5 * mm, 3.8), vc.Plane(0.035 * mm)]
BOUNDS = {"antipad": (0.3 * mm, 1.2 * mm, 0.05 * mm)}


def build(antipad):
    grounds = [vc.GroundVia((x * mm, 0), 0.25 * mm) for x in (-0.8, 0.8)]
    return vc.Design(LAYERS, [vc.SignalVia((0, 0), 0.25 * mm, antipad), *grounds])


STUDIES = {
    "optimise": lambda **options: vc.optimise(build, BOUNDS, 5 * GHz, **options),
    "yield": lambda **options: vc.estimate_yield(
        build(0.7 * mm), vc.Tolerances(), 5 * GHz, limit=0.1, count=3, exact=True, **options
    ),
}


@pytest.mark.parametrize("name", STUDIES)
def test_a_study_shows_progress_when_asked_or_when_long(name, capsys, monkeypatch):
    for progress, patience, shown in [(True, 1e9, True), (None, 1e9, False), (False, 1e-9, False)]:
        monkeypatch.setattr("viacourse.studies.goal.PATIENCE", patience)
        STUDIES[name](progress=progress)
        assert (name in capsys.readouterr().err) == shown
    clock = itertools.count()
    monkeypatch.setattr("tqdm.std.time", lambda: next(clock))
    STUDIES[name]()
    assert " boards" in capsys.readouterr().err
    with pytest.raises(ValueError, match="progress must be"):
        STUDIES[name](progress="yes")


def test_an_interrupted_search_says_where_to_go_on():
    seen, filters = [], list(warnings.filters)

    def goal(network):
        if len(seen) == 3:
            raise KeyboardInterrupt
        seen.append(abs(network.s[0, 0, 0]))
        return network.s[:, 0, 0]

    with pytest.raises(KeyboardInterrupt) as stop:
        vc.optimise(build, BOUNDS, 5 * GHz, goal=goal, start={"antipad": 0.4 * mm})
    start = ast.literal_eval(stop.value.__notes__[0].partition("start=")[2])
    assert abs(vc.simulate(build(**start), 5 * GHz).s[0, 0, 0]) == pytest.approx(min(seen))
    assert warnings.filters == filters


def test_a_sweep_that_is_interrupted_anywhere_spoils_no_later_one():
    design, f = vc.load_design(REFERENCE / "microstrip_to_stripline.toml"), np.linspace(1, 20, 20) * GHz

    def sweep(stop=None):
        """S, and how many of the package's functions were called."""
        calls = itertools.count()

        def watch(frame, event, _):
            if "viacourse" in frame.f_code.co_filename and next(calls) == stop:
                raise KeyboardInterrupt

        before = sys.gettrace()
        sys.settrace(watch)
        try:
            return vc.simulate(design, f).s, next(calls)
        finally:
            sys.settrace(before)

    clear_caches()
    whole, calls = sweep()
    for share in (0.3, 0.55, 0.8):
        clear_caches()
        with pytest.raises(KeyboardInterrupt):
            sweep(int(share * calls))
        assert abs(sweep()[0] - whole).max() < 1e-12
