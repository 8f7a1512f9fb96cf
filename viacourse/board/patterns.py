"""Where ground vias stand round a signal via or a pair. Each pattern is an array with one (x, y) in each row."""

import numpy as np

from viacourse._checks import Floats


def ring(count: int, s: float, centre: tuple[float, float] = (0, 0)) -> Floats:
    """The places of ``count`` vias spaced evenly on a circle of radius ``s``, the first on the +x side."""
    return _on_circle(s, np.linspace(0, 2 * np.pi, count, endpoint=False)) + centre


def fan(count: int, s: float, arc: float = 2 * np.pi) -> Floats:
    """The places of ``count`` vias at distance ``s``, each in the middle of its share of an arc about +x."""
    return _on_circle(s, arc * ((np.arange(count) + 0.5) / max(count, 1) - 0.5))


def ring_round_pair(count: int, s: float, pitch: float) -> Floats:
    """The places of ``count`` vias round a pair at x = ±``pitch``/2, so that both halves see the same.

    Half of them fan round each end, at distance ``s``. An odd one stands on the +y axis.
    """
    end = fan(count // 2, s, np.pi) + np.array([pitch / 2, 0])
    odd = [(0, np.sqrt(max(s**2 - pitch**2 / 4, 0)))] * (count % 2)
    return np.vstack([-end, end, *odd])


def _on_circle(s: float, angles: Floats) -> Floats:
    return s * np.column_stack([np.cos(angles), np.sin(angles)])
