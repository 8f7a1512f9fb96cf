"""The lab's batch of boards: `estimate_yield`, judged by a specification's return loss."""

from dataclasses import dataclass

import numpy as np

from viacourse import Design, estimate_yield
from viacourse import Tolerances as Tolerances
from viacourse._checks import Floats
from viacourse.lessons.l15_design_lab.specification import Specification, band, path_echoes
from viacourse.studies.goal import loss
from viacourse.studies.monte_carlo import yield_interval
from viacourse.studies.tolerances import as_built as as_built  # the notebook takes it from here

DIRECT = 40  # boards simulated one by one, where the quick model will not do


@dataclass(frozen=True, eq=False)
class Batch:
    """Each board's reflection at the frequencies ``f``. A board that could not be built has a row of ones."""

    f: Floats
    reflections: Floats
    limit: float

    @property
    def return_losses(self) -> Floats:
        """The worst of each board, in dB."""
        return loss(self.reflections.max(axis=1))

    @property
    def passed(self) -> int:
        """How many boards meet the limit on return loss."""
        return int((self.return_losses >= self.limit).sum())

    def __str__(self) -> str:
        count, broken = len(self.reflections), (self.reflections == 1).all(axis=1)
        low, high = yield_interval(self.passed, count)
        text = (
            f"{self.passed} of {count} boards have {self.limit:g} dB of return loss: "
            f"a yield of {100 * low:.0f} to {100 * high:.0f} %, with 95 % confidence."
        )
        if broken.any():
            text += f" Of the failures, {broken.sum()} had a trace cut by the backdrill or features that met."
        return text


def monte_carlo(
    design: Design,
    specification: Specification,
    tolerances: Tolerances,
    *,
    pair: bool,
    count: int = 500,
    seed: int = 0,
    progress: bool = False,
) -> Batch:
    """Build and test ``count`` boards, or only ``DIRECT`` if each has to be simulated."""
    f = band(design, specification)
    batch = estimate_yield(
        design,
        tolerances,
        f,
        limit=min(10 ** (-specification.return_loss / 20), 1),
        goal=lambda network: path_echoes(network, specification, pair),
        count=count,
        fallback=DIRECT,
        seed=seed,
        progress=progress,
    )
    return Batch(f, np.nan_to_num(batch.magnitudes.max(axis=2), posinf=1), specification.return_loss)
