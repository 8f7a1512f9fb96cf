"""The modal model of a whole board. docs/modal_model.md describes the method and its limits."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy.constants import mu_0
from tqdm import tqdm

from viacourse._checks import Floats
from viacourse.board.design import Design
from viacourse.board.materials import Complexes, permittivity
from viacourse.models.modal.adaptive import AdaptiveSweep
from viacourse.models.modal.limits import warn_outside_range
from viacourse.models.modal.orders import ModalOrders
from viacourse.models.modal.solver import Solver
from viacourse.models.sweep import checked_sweep, down_to_dc

LOWEST = 1e3  # Hz: below this S is continued in a straight line to a real matrix at 0 Hz
BAND = 60e9  # Hz: the expansions always serve this much, so that S does not depend on the rest of its sweep
LEAST_DAMPING = 1e-4  # on a lossless board the ports and the leaks still damp a resonance
ROUND, LEAST_WORK = 7e7, 3e5  # multiplications' worth: a round of an adaptive sweep, and any frequency at all
LONG_SWEEP = 5e10  # multiplications, roughly: several seconds' worth


def modal_s(
    design: Design,
    frequencies: ArrayLike,
    *,
    orders: ModalOrders | None = None,
    progress: bool | None = None,
    kept: Sequence[int] | None = None,
    adaptive: bool = True,
) -> Complexes:
    """The 50 Ω scattering matrices, shape (F, 2N, 2N), at rising ``frequencies`` in Hz.

    The N signal vias' entries come first, and then their exits. If only some ports are ``kept``, counted from 0,
    the others are matched. A long sweep shows a progress bar unless ``progress`` is False.
    """
    f = checked_sweep(design, frequencies, None if kept is None else len(kept))
    kept = range(2 * len(design.signal_vias)) if kept is None else kept
    solver = Solver(design, max(f[-1], BAND), orders, kept)
    warn_outside_range(design, solver.layers, solver.orders, f[-1])
    if progress is None:
        progress = len(f) * solver.cost.work > LONG_SWEEP
    most = int(LONG_SWEEP / 10 / solver.cost.work) if progress else len(f)

    def sweep(raised: Floats) -> Complexes:
        distinct, places = np.unique(raised, return_inverse=True)
        with tqdm(desc="modal model", total=len(distinct), leave=False, disable=not progress) as bar:
            solve = solver.over(distinct, most, bar.update)
            if adaptive:
                damping, price = _least_damping(design, distinct), ROUND / (LEAST_WORK + solver.cost.work)
                s = AdaptiveSweep(solve, distinct, damping, bar.update, price).run()
            else:
                s = solve(np.arange(len(distinct)))
        return s if len(distinct) == len(raised) else s[places]

    return down_to_dc(sweep, f, LOWEST)


def _least_damping(design: Design, f: Floats) -> Floats:
    """1/Q of the sharpest resonance that the materials allow: the loss tangent, plus the skin depth over the
    board's thickness."""
    skin = 1 / np.sqrt(np.pi * f * mu_0 * design.conductivity)
    each = [
        -(eps := permittivity(layer, f)).imag / eps.real + np.minimum(skin / design.thickness, 0.01)
        for layer in design.dielectrics
    ]
    return np.maximum(np.min(each, axis=0), LEAST_DAMPING)
