import numpy as np
import pytest
import skrf

import viacourse as vc
from viacourse.units import mm


@pytest.fixture
def via():
    """A real design, from its antipad and the distance to its ground vias."""

    def build(antipad, distance=0.8 * mm, grounds=2):
        layers = [vc.Plane(0.035 * mm), vc.Dielectric(0.5 * mm, 3.8), vc.Plane(0.035 * mm)]
        places = distance * np.exp(2j * np.pi * np.arange(grounds) / grounds)
        cage = [vc.GroundVia((z.real, z.imag), 0.25 * mm) for z in places]
        return vc.Design(layers, [vc.SignalVia((0, 0), 0.25 * mm, antipad), *cage])

    return build


@pytest.fixture
def formula(monkeypatch, via):
    """Turn a formula for the reflection into a ``build`` whose designs simulate to just that."""
    design, latest = via(0.7 * mm), {}

    def simulate(*_, **__):
        s = np.array(latest["function"](**latest["parameters"]), complex).reshape(-1, 1, 1)
        return skrf.Network(frequency=skrf.Frequency(1, len(s), len(s), "GHz"), s=s)

    def builder(function, allowed=lambda **_: True):
        def build(**parameters):
            if not allowed(**parameters):
                raise ValueError("it breaks my rule")
            latest.update(function=function, parameters=parameters)
            return design

        return build

    for module in ("optimiser", "monte_carlo"):
        monkeypatch.setattr(f"viacourse.studies.{module}.simulate", simulate)
    return builder
