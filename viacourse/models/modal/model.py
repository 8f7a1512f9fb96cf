"""The modal model of a whole board. docs/modal_model.md describes the method and its limits."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from tqdm import tqdm

from viacourse._checks import Floats
from viacourse.board.design import Design
from viacourse.board.materials import Complexes
from viacourse.models.modal.limits import warn_outside_range
from viacourse.models.modal.orders import ModalOrders
from viacourse.models.modal.solver import Solver
from viacourse.models.sweep import checked_sweep, down_to_dc

LOWEST = 1e3  # Hz: below this S is continued in a straight line to a real matrix at 0 Hz
BAND = 60e9  # Hz: the expansions always serve this much, so that S does not depend on the rest of its sweep
LONG_SWEEP = 5e10  # multiplications, roughly: several seconds' worth


def modal_s(
    design: Design,
    frequencies: ArrayLike,
    *,
    orders: ModalOrders | None = None,
    progress: bool | None = None,
    kept: Sequence[int] | None = None,
) -> Complexes:
    """The 50 Ω scattering matrices, shape (F, 2N, 2N), at rising ``frequencies`` in Hz.

    The N signal vias' entries come first, and then their exits. A long sweep shows a progress bar unless
    ``progress`` is False.
    """
    f = checked_sweep(design, frequencies)
    solver = Solver(
        design, max(f[-1], BAND), orders, range(2 * len(design.signal_vias)) if kept is None else kept
    )
    warn_outside_range(design, solver.layers, solver.orders, f[-1])
    if progress is None:
        progress = len(f) * solver.work > LONG_SWEEP

    def solve(sweep: Floats) -> Complexes:
        at, parts = (
            solver.over(sweep),
            np.array_split(np.arange(len(sweep)), min(10, len(sweep)) if progress else 1),
        )
        return np.concatenate(
            [at(part) for part in (tqdm(parts, "modal model", leave=False) if progress else parts)]
        )

    return down_to_dc(solve, f, LOWEST)
