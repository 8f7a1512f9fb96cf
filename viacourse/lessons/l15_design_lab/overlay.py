"""A Touchstone file, made comparable with the lab's own path."""

import warnings

import skrf

from viacourse import ValidityWarning, tdr
from viacourse.lessons.l15_design_lab.specification import Specification, signal_path
from viacourse.networks.ports import through_path, with_real_references
from viacourse.waveforms.responses import TdrTrace

SPARSE = 20  # a sweep with fewer frequencies is drawn as points, and gives no TDR trace


def comparable(network: skrf.Network, pair: bool, impedance: float) -> tuple[skrf.Network, str]:
    """The file's own path from port 1, and in words which ports that is.

    Tools number their ports in different ways, so the far end of a line is taken to be the port that receives
    most from its near end. The path is referred to the lab's lines, unless it is of the other kind.
    """
    count = network.nports
    if count == 1:
        return with_real_references(network), "its one port, at its own reference"
    far = through_path(network, None)[1] - 1
    if any(mode != "S" for mode in network.port_modes) or (pair and count < 4):
        path = with_real_references(network).subnetwork([0, far])
        return path, f"ports 1 → {far + 1} as they are, at the file's own reference"
    if not pair:
        return signal_path(network, [0, far], impedance), f"ports 1 → {far + 1}"
    rest = [port for port in range(1, count) if port != far]
    mate = rest[through_path(network.subnetwork(rest), None)[1] - 1]
    words = f"the pair of ports (1, {rest[0] + 1}) → ({far + 1}, {mate + 1})"
    return signal_path(network, [0, rest[0], far, mate], impedance), words


def overlay_trace(path: skrf.Network, specification: Specification) -> TdrTrace | None:
    """The path's TDR trace for the lab's edge, if its sweep can support one."""
    if len(path.f) < SPARSE:
        return None
    with warnings.catch_warnings():
        warnings.simplefilter("error", ValidityWarning)
        try:
            return tdr(path, specification.rise_time)
        except (ValueError, ValidityWarning):
            return None
