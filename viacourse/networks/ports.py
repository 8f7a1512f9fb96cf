"""Checks of a network that a user hands in, and the choice of its ports. Ports are counted from 1."""

import numpy as np
import skrf

from viacourse import _checks
from viacourse._checks import Floats
from viacourse.board._fields import pair


def checked(network: skrf.Network, least: int = 1, *, evanescent: bool = False) -> skrf.Network:
    """Return ``network`` if it has finite S-parameters at ``least`` frequencies or more, in rising order.

    ``evanescent`` admits a port whose reference is a pure reactance, as a waveguide's is below cutoff.
    """
    if not isinstance(network, skrf.Network):
        raise ValueError(f"network must be a scikit-rf Network, not {network!r:.60}")
    f = _checks.at_least("the network's frequencies", network.f, 0)
    if len(f) < least:
        raise ValueError(f"network has {len(f)} frequencies, and this needs at least {least}")
    if (np.diff(f) <= 0).any():
        raise ValueError(f"network's frequencies must rise, but do not after {f[np.diff(f).argmin()]:g} Hz")
    for what, good in (
        ("an S-parameter that is not finite", np.isfinite(network.s).all(axis=(1, 2))),
        ("a reference impedance with no positive real part", evanescent | (network.z0.real > 0).all(axis=1)),
        ("a reference impedance that is not finite", np.isfinite(network.z0).all(axis=1)),
    ):
        if not good.all():
            raise ValueError(f"network has {what} at {f[good.argmin()]:g} Hz")
    return network


def with_real_references(network: skrf.Network) -> skrf.Network:
    """The same network, with each port referred to one resistance at all frequencies.

    A port that already has one keeps it. Any other takes the median of its reference's real part.
    """
    resistances = np.median(network.z0.real, axis=0)
    if (network.z0 == resistances).all():
        return network
    result = network.copy()
    result.renormalize(np.broadcast_to(resistances, network.z0.shape))
    return result


def frequency_axis(f: Floats) -> skrf.Frequency:
    """Frequencies in hertz as a network holds them. It prints and plots them in GHz."""
    axis = skrf.Frequency.from_f(f, unit="Hz")
    axis.unit = "GHz"
    return axis


def port_pair(name: str, value: object, count: int) -> tuple[int, int]:
    """Return two port numbers of a network with ``count`` ports."""
    first, second = (_checks.whole(name, port, 1, count) for port in pair(name, value, "two port numbers"))
    return first, second


def through_path(network: skrf.Network, ports: object) -> tuple[int, int]:
    """The (input, output) ports asked for, or port 1 and the port that receives most from it.

    "Most" is judged in the lowest quarter of the sweep, below the notches and the worst crosstalk.
    """
    if ports is not None:
        return port_pair("ports", ports, network.nports)
    if network.nports < 2:
        raise ValueError("network has one port, so no signal passes through it")
    low = network.f <= network.f[0] + np.ptp(network.f) / 4
    return 1, 2 + int(np.abs(network.s[low, 1:, 0]).mean(axis=0).argmax())
