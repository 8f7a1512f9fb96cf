"""A network as a SPICE subcircuit of resistors, capacitors and linear controlled sources."""

import re
import unicodedata
from collections.abc import Iterator

import numpy as np
import skrf

from viacourse.board import slips
from viacourse.files.atomic import write_text
from viacourse.files.text import PathLike, as_path, comment
from viacourse.fitting.rational import RationalModel, state_equations
from viacourse.fitting.vector_fit import fit_network


@slips.watch(network=slips.SWEEP)
def save_spice(
    network: skrf.Network, path: PathLike, *, name: str | None = None, tolerance: float = 0.01
) -> RationalModel:
    """Fit a passive broadband model to a network, and write it as a SPICE subcircuit.

    The poles come from scikit-rf's vector fitting (Gustavsen and Semlyen). Their number grows until the fit is
    well within ``tolerance`` or stops improving. The model is passive at every frequency, and accurate only
    within the sweep, so for a transient sweep from 0 Hz to beyond the signal's bandwidth. If it starts
    higher, the level at which a transient settles is extrapolated.

    Parameters
    ----------
    network : skrf.Network
        With up to 16 ports, and any reference impedances. A delay of more than about 30 periods of the highest
        frequency needs more than the 160 poles allowed.
    path : str or path
        The file is replaced whole or not at all.
    name : str, optional
        The subcircuit's name, reduced to letters, digits and underscores. By default, that of the file. Its
        pins are the ports in order, each against node 0.
    tolerance : float
        The largest complex error in any S-parameter that passes without a warning.

    Returns
    -------
    RationalModel
        - ``error``: the largest complex difference from the network, over all entries and frequencies.
        - ``order``: the number of poles, conjugates included.
        - ``poles``: in rad/s. A complex one stands for itself and its conjugate.
        - ``band``: the lowest and highest frequency of the network, in hertz.
        - ``z0``: each port's reference in ohms. A complex or varying one becomes its median resistance.
        - ``peak_gain``: the largest singular value of S at any frequency, which is at most 1.
        - ``network(frequencies)``: the model as a ``skrf.Network``, at rising frequencies in hertz.

    Warns
    -----
    ValidityWarning
        If the error exceeds ``tolerance``.

    Raises
    ------
    ConvergenceError
        If the error exceeds ten times ``tolerance``. Nothing is written. The message names the likely cause, such as
        the resonances of a board's planes, and what to do.
    ValueError
        If the network is far from passive, or has fewer than 3 frequencies.
    OSError
        If the file cannot be written.
    """
    stem = as_path(path).stem
    model = fit_network(network, tolerance=tolerance)
    write_text(path, format_spice(model, stem if name is None else name))
    return model


def format_spice(model: RationalModel, name: str | None = None) -> str:
    """Return the text of a subcircuit, named after the model unless ``name`` is given."""
    subcircuit = identifier(model.name if name is None else name)
    ports = range(1, len(model.z0) + 1)
    lines = [
        "* A broadband model written by viacourse",
        # The closing quote keeps a backslash from joining the next line to this one.
        *([f'* Network: "{comment(model.name)}"'] if model.name else []),
        f"* Valid from {model.band[0] / 1e9:g} to {model.band[1] / 1e9:g} GHz, with {model.order} poles",
        f"* Largest error in S: {model.error:.2g}. Largest gain at any frequency: {model.peak_gain:.6f}",
        "* The pins are the ports in order, each against node 0",
        f".subckt {subcircuit} {' '.join(f'p{port}' for port in ports)}",
        *(line for port in ports for line in _port(model, port)),
        f".ends {subcircuit}",
    ]
    return "\n".join(lines) + "\n"


def identifier(name: str) -> str:
    """A name that every SPICE reads as one plain word."""
    letters = unicodedata.normalize("NFKD", str(name)).encode("ascii", "ignore").decode()
    word = "_".join(re.findall("[A-Za-z0-9]+", letters))[:60]
    # ngspice gives these words a meaning of their own wherever they stand.
    reserved = word.lower() in ("gnd", "params", "temper")
    return word if word[:1].isalpha() and not reserved else f"via_{word}".rstrip("_")


def _port(model: RationalModel, port: int) -> Iterator[str]:
    """One port, the filters that its incident wave drives, and the sum that makes its outgoing wave.

    Node b holds the outgoing voltage wave, so the port is a source of twice that behind the reference
    resistance, and the incident wave is the voltage from p to b. Every node's voltage is of the order of the
    signal's, which SPICE's tolerances expect.
    """
    z0 = model.z0[port - 1]
    yield f"* Port {port}"
    yield f"Rp{port} p{port} t{port} {z0:.17g}"
    yield f"Ep{port} t{port} 0 b{port} 0 2"
    yield f"Rb{port} b{port} 0 1"
    a, b = state_equations(model.poles)
    rates = np.linalg.norm(a, axis=1)
    for row, rate in enumerate(rates):
        node = f"x{port}_{row + 1}"
        yield f"C{node} {node} 0 {1 / rate:.17g}"
        yield f"R{node} {node} 0 {-rate / a[row, row]:.17g}"
        if b[row]:
            yield f"Ga{node} 0 {node} p{port} b{port} 1"
        for column in np.flatnonzero(a[row]):
            if column != row:
                yield f"G{node} 0 {node} x{port}_{column + 1} 0 {a[row, column] / rate:.17g}"
    gains = model.coefficients[:, port - 1] * np.sqrt(z0 / model.z0)
    for (row, source), gain in np.ndenumerate(gains):
        control = f"x{source + 1}_{row + 1} 0" if row < model.order else f"p{source + 1} b{source + 1}"
        if gain:
            yield f"Gb{port}_{source + 1}_{row + 1} 0 b{port} {control} {gain:.17g}"
