"""Differential and common-mode S-parameters."""

import warnings
from collections.abc import Sequence

import numpy as np
import skrf

from viacourse.board._fields import items
from viacourse.errors import ValidityWarning
from viacourse.networks.ports import checked, port_pair, with_real_references


def mixed_mode(network: skrf.Network, pairs: Sequence[tuple[int, int]] | None = None) -> skrf.Network:
    """Convert single-ended S-parameters to mixed mode, by scikit-rf's ``se2gmm``.

    Parameters
    ----------
    network : skrf.Network
        Single-ended. It is left as it is.
    pairs : sequence of (int, int), optional
        The (positive, negative) ports of each pair, counted from 1. The default, (1, 2), (3, 4) and so on,
        suits :func:`simulate` when the two vias of each pair are listed together. A measured four-port whose
        lines run 1→2 and 3→4 needs ``[(1, 3), (2, 4)]``.

    Returns
    -------
    skrf.Network
        The differential port of each pair, then the common port of each, then the unpaired ports. They are
        referred to twice and to half the pair's mean reference: 100 Ω and 25 Ω for 50 Ω ports. For one pair
        of vias, ``s[:, 1, 0]`` is Sdd21, ``s[:, 3, 0]`` is Scd21 and ``s[:, 3, 2]`` is Scc21.
        ``port_names`` says which port is which.

    Warns
    -----
    ValidityWarning
        If ``pairs`` is left out, and ports 1 and 2 look like the two ends of one line.

    Raises
    ------
    ValueError
        If a port is named twice or does not exist, or the network is in mixed mode already.
    """
    count = checked(network).nports
    if any(mode != "S" for mode in network.port_modes):
        raise ValueError("network is in mixed mode already")
    if pairs is None:
        if count % 4 and count != 2:
            raise ValueError(f"network has {count} ports, which are not the two ends of pairs: give pairs")
        _warn_of_lines(network)
        pairs = [(port, port + 1) for port in range(1, count, 2)]
    chosen = [port_pair("each of pairs", two, count) for two in items("pairs", pairs, "a list of port pairs")]
    paired = [port for two in chosen for port in two]
    if not paired or len(set(paired)) < len(paired):
        raise ValueError(f"pairs must hold at least one pair, and no port twice, not {chosen}")
    single = [port for port in range(1, count + 1) if port not in paired]
    order = np.array(paired + single) - 1
    source = with_real_references(network)
    result = skrf.Network(
        frequency=source.frequency,
        s=source.s[:, order][:, :, order],
        z0=source.z0[:, order],
        name=source.name,
    )
    result.se2gmm(p=len(chosen))
    result.port_modes = np.array([*"D" * len(chosen), *"C" * len(chosen), *"S" * len(single)])
    names = [f"{mode}{plus},{minus}" for mode in "DC" for plus, minus in chosen]
    result.port_names = names + [f"S{port}" for port in single]
    return result


def _warn_of_lines(network: skrf.Network) -> None:
    """Analysers often number their lines 1→2 and 3→4, which the default pairs would turn into nonsense."""
    received = np.abs(network.s[0, :, 0])
    if network.nports > 2 and received[1] > max(0.5, 3 * received[2:].max()):
        warnings.warn(
            "ports 1 and 2 were taken as a pair, but look like the two ends of one line: give pairs, such as "
            "[(1, 3), (2, 4)] for lines that run 1→2 and 3→4",
            ValidityWarning,
            stacklevel=3,
        )
