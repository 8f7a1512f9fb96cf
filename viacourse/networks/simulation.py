"""From a design to its S-parameters."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
import skrf
from numpy.typing import ArrayLike

from viacourse import _checks
from viacourse.board import slips
from viacourse.board.design import Design
from viacourse.errors import ConvergenceError
from viacourse.models.circuit.equivalent_line import line_model_s
from viacourse.models.circuit.limits import warn_outside_range
from viacourse.models.circuit.pi_circuit import pi_s
from viacourse.models.modal.model import modal_s
from viacourse.models.modal.orders import ModalOrders
from viacourse.models.sweep import REFERENCE_IMPEDANCE, check_design, checked_sweep
from viacourse.networks.ports import frequency_axis

MODELS = ("modal", "pi", "line")


@slips.watch(frequencies=slips.SWEEP)
def simulate(
    design: Design,
    frequencies: ArrayLike | skrf.Frequency,
    model: Literal["modal", "pi", "line"] = "modal",
    *,
    orders: ModalOrders | None = None,
    progress: bool | None = None,
    vias: Sequence[int | str] | None = None,
    adaptive: bool = True,
) -> skrf.Network:
    """The S-parameters of a board's signal vias.

    Parameters
    ----------
    design : Design
        With at least one signal via, and at most 1000 vias in all.
    frequencies : float, array_like or skrf.Frequency
        In Hz, from 0 to 1e12. They must rise, so that row i of the result belongs to frequency i. A sweep
        has at most 200,000 points, and at most 30 million S-parameters in all.
    model : {"modal", "pi", "line"}
        ``"modal"`` joins mode matching in each antipad to multiple scattering between the vias, and is the
        most accurate. ``"pi"`` is the physics-based circuit of capacitors and plane-pair impedances, good to
        about 10 GHz on a board 1 mm thick. ``"line"`` is the cascade of the lines of `equivalent_line`, for
        one through via with ground vias close by.
    orders : ModalOrders, optional
        How many terms the modal model keeps. The other models have none to choose.
    progress : bool, optional
        Whether to show a progress bar. By default only a long modal sweep does, and ``"line"`` never.
    vias : sequence of int or str, optional
        The signal vias that get ports, in this order: each by its name, or by its number among the signal vias,
        from 1. The others stay in the board, with 50 Ω at both ends. Among more than about fifteen signal vias
        that saves much time and memory, since the modal model then solves only for these.
    adaptive : bool
        The modal model solves only some frequencies of a long sweep, and interpolates the rest within 2e-4.
        Where the fit fails its tests or would save nothing, it solves every point, as it does throughout if this is
        False. The circuits always do.

    Returns
    -------
    skrf.Network
        Referred to 50 Ω, with the design's name. With N signal vias, ports 1 to N are their entries, in the
        design's order or that of ``vias``, and ports N + 1 to 2N their exits; ``port_names`` says which is
        which. A port on a face is the coaxial line that continues the antipad, at the outer face of the plane.
        A port on a trace is that line's own mode, and what a microstrip radiates is lost.

    Raises
    ------
    ValueError
        If an argument is outside these limits, or the model cannot represent the design.
    ConvergenceError
        If the model has no finite answer at some frequency.

    Warns
    -----
    ValidityWarning
        Outside the model's range. For the circuits, that is where their error in S is likely to pass 0.05.
        Also if the sweep ends below 100 kHz, as one in GHz or MHz would if its unit were left out.

    Notes
    -----
    Time goes as exp(+jωt). At 0 Hz, S is real: the circuits take it from 1 Hz. A lone via in an open-edged
    board then passes nothing, since only capacitance joins the planes.

    The circuits count a pad's capacitance to its own plane only. Where a large pad faces solid copper across
    a thin dielectric, as at the end of a blind via, use ``"modal"``.

    References
    ----------
    The π circuit is that of Gao, de Paulis, Liu, Orlandi and Lee, "Fast-Convergent Expression for the
    Barrel-Plate Capacitance in the Physics-Based Via Circuit Model", 2018. `equivalent_line` gives the line's
    source, ``docs/modal_model.md`` the modal method, and ``docs/validation.md`` each model's accuracy.

    Examples
    --------
    >>> from viacourse import load_design
    >>> from viacourse.data import REFERENCE
    >>> network = simulate(load_design(REFERENCE / "lone_via.toml"), [1e9, 10e9], model="pi")
    >>> network.port_names
    ['via 1 top', 'via 1 bottom']
    >>> print(f"{network.s_db[1, 1, 0]:.1f} dB")
    -1.2 dB
    """
    if not isinstance(model, str) or model not in MODELS:
        raise ValueError(f'model must be "modal", "pi" or "line", not {model!r:.60}')
    if not isinstance(orders, ModalOrders | None):
        raise ValueError(f"orders must be a ModalOrders or None, not {orders!r:.60}")
    if orders is not None and model != "modal":
        raise ValueError(f'orders belongs to the model "modal"; the model "{model}" has none')
    _checks.optional_flag("progress", progress)
    if not isinstance(adaptive, bool | np.bool_):
        raise ValueError(f"adaptive must be True or False, not {adaptive!r:.60}")
    check_design(design)
    kept = _ports_of(design, vias)
    f = checked_sweep(design, frequencies, len(kept))
    if model == "modal":
        s = modal_s(design, f, orders=orders, progress=progress, kept=kept, adaptive=adaptive)
    else:
        s = pi_s(design, f, progress=progress) if model == "pi" else line_model_s(design, f)
    for bad in f[~np.isfinite(s).all(axis=(1, 2))]:
        raise ConvergenceError(f'the model "{model}" has no finite answer for this design at {bad:g} Hz')
    if model != "modal":
        warn_outside_range(design, model, f, s)
        s = s[:, np.array(kept)[:, None], kept]

    network = skrf.Network(frequency=frequency_axis(f), s=s, z0=REFERENCE_IMPEDANCE, name=design.name or None)
    names = port_names(design)
    network.port_names = [names[port] for port in kept]
    return network


def _ports_of(design: Design, vias: Sequence[int | str] | None) -> list[int]:
    """The entries and then the exits of some signal ``vias``, counted from 0."""
    names = [via.name for via in design.signal_vias]
    if vias is None:
        return list(range(2 * len(names)))
    if (
        isinstance(vias, str)
        or not isinstance(vias, Sequence | np.ndarray)
        or not np.ndim(vias)
        or not len(vias)
    ):
        raise ValueError(
            f"vias must be a list of signal vias' numbers or names, such as [1, 2], not {vias!r:.60}"
        )
    chosen: list[int] = []
    for via in vias:
        if isinstance(via, str) and via:
            if names.count(via) != 1:
                raise ValueError(
                    f"vias has {via!r:.60}, but {names.count(via) or 'no'} signal vias have that name"
                )
            index = names.index(via)
        elif isinstance(via, int | np.integer) and not isinstance(via, bool) and 1 <= via <= len(names):
            index = int(via) - 1
        else:
            raise ValueError(f"vias has {via!r:.60}, but the signal vias are numbered from 1 to {len(names)}")
        if index in chosen:
            raise ValueError(f"vias has signal via {index + 1} twice")
        chosen.append(index)
    return chosen + [len(names) + index for index in chosen]


def port_names(design: Design) -> list[str]:
    """Each port's via, by its name or its number among the signal vias, and where the port is."""
    vias = [(via.name or f"via {number}", via) for number, via in enumerate(design.signal_vias, 1)]
    entries = [f"{name} {'entry' if via.entry else 'top'}" for name, via in vias]
    return entries + [f"{name} {'exit' if via.exit else 'bottom'}" for name, via in vias]
