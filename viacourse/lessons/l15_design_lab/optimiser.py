"""The best return loss that the rules allow.

Each size is the least that the rules allow plus a whole number of steps, its margin. The search is
that of `viacourse.optimise`, over those margins.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np

from viacourse._checks import Floats
from viacourse.board.materials import Complexes
from viacourse.lessons.l15_design_lab.boards import Board
from viacourse.lessons.l15_design_lab.cutouts import holds, in_every_plane
from viacourse.lessons.l15_design_lab.layout import Layout
from viacourse.lessons.l15_design_lab.rules import Rules
from viacourse.lessons.l15_design_lab.specification import (
    SHORT_BAND,
    Specification,
    band,
    echoes,
    loss,
    quiet,
)
from viacourse.studies.goal import progress_bar
from viacourse.studies.search import Search
from viacourse.units import mm

# In the order in which the rules chain them. Drills come in steps of 0.05 mm.
STEPS = {
    "drill": 0.05 * mm,
    "pad": 0.01 * mm,
    "antipad": 0.01 * mm,
    "pitch": 0.01 * mm,
    "distance": 0.01 * mm,
}
LARGEST = {"drill": 0.6 * mm, "pad": 1.0 * mm, "antipad": 1.6 * mm, "pitch": 2.0 * mm, "distance": 2.5 * mm}
_MOVES = np.array([0, 1, -1, 3, -3, 8, -8, 16, -16, 30, -30])  # in hundredths of a millimetre
_SLACK = 1e-9  # metres, for rounding


def optimise(
    board: Board,
    layout: Layout,
    specification: Specification,
    rules: Rules,
    *,
    hold_pitch: bool = False,
    progress: bool = False,
) -> Layout:
    """The layout with the best return loss found, after changing its sizes but none of its other choices.

    The search is local. It starts from the better of ``layout`` and the tightest layout that the rules allow.
    A backdrill leaves the shortest stub allowed. A pair that has a web between its antipads keeps one.
    """
    held = {"pitch": hold_pitch or not layout.pair, "distance": not layout.grounds}
    shortest = replace(layout, stub=rules.shortest_stub) if layout.backdrill else layout
    with progress_bar("optimise", progress) as bar, quiet():
        free = [name for name in STEPS if not held.get(name)]
        search = _Search(board, shortest, specification, rules, free, bar.update)
        margins = search.descend(search.start(), _MOVES.max())
        return max(layout, search.sized(margins), key=search.return_loss)


@dataclass
class _Search(Search):
    """The sizes in ``names`` are free. A set of margins is an array whose last axis follows them."""

    board: Board
    layout: Layout
    specification: Specification
    rules: Rules
    names: list[str]
    simulated: Callable[[], object]

    def __post_init__(self) -> None:
        self._known: dict[Layout, Complexes] = {}

    @cached_property
    def one_hole(self) -> bool:
        """Whether the pair shares its antipad, and so needs no web."""
        base = self.board.base
        cut = (c for c in base.cutouts if c.shape != "oval" and in_every_plane(c, base))
        shared = any(holds(cutout, base.signal_vias[:2]).sum() == 2 for cutout in cut)
        return shared or self.layout.oval or self.layout.pitch < self.layout.antipad - _SLACK

    def least_pitch(self, sizes: dict[str, Any]) -> Any:
        """What the etching allows."""
        return sizes["pad"] + self.rules.clearance if self.one_hole else sizes["antipad"] + self.rules.web

    @cached_property
    def f(self) -> Floats:
        """The band. Where a short via's launch or cut-out makes it dear, every other frequency will serve."""
        design = self.board.build(self.sized(self.tightest))
        f = band(design, self.specification)
        return f[1::2] if len(f) == SHORT_BAND and (design.cutouts or any(design.outer)) else f

    @cached_property
    def tightest(self) -> Floats:
        """No margins, unless the ground vias then crowd each other and have to stand further off."""
        points = np.outer(np.arange(0, 120, 2), np.array(self.names) == "distance")
        for point in (*points, self.own_margins()):
            if not self.faults(self.sized(point)):
                return point
        faults = "; ".join(self.faults(self.sized(points[0])))
        raise ValueError(f"no sizes were found that keep the rules, and the tightest have: {faults}")

    def own_margins(self) -> Floats:
        sizes = vars(self.layout)
        return np.array([max(round((sizes[n] - self.least(n, sizes)) / STEPS[n]), 0) for n in self.names])

    def start(self) -> Floats:
        return max(self.tightest, self.own_margins(), key=self.score)

    def least(self, name: str, sizes: dict[str, Any]) -> Any:
        """The least that the rules allow for one size, given those that come before it."""
        rules, drill, antipad = self.rules, sizes["drill"], sizes["antipad"]
        least = {
            "drill": max(rules.smallest_drill, self.board.base.thickness / rules.aspect),
            "pad": drill + 2 * rules.ring,
            "antipad": sizes["pad"] + 2 * rules.clearance,
            "pitch": np.maximum(self.least_pitch(sizes), drill + rules.hole_gap),
            "distance": np.maximum((antipad + drill) / 2 + rules.ring, drill + rules.hole_gap),
        }[name]
        return STEPS[name] * np.ceil((least - _SLACK) / STEPS[name])

    def sizes(self, margins: Floats) -> dict[str, Any]:
        sizes = {name: getattr(self.layout, name) for name in STEPS}
        for name, margin in zip(self.names, margins.T, strict=True):
            sizes[name] = self.least(name, sizes) + margin * STEPS[name]
        return sizes

    def sized(self, margins: Floats) -> Layout:
        sizes = self.sizes(margins)
        chosen: dict[str, Any] = {name: round(float(sizes[name]), 9) for name in self.names}
        return replace(self.layout, **chosen)

    def faults(self, layout: Layout) -> list[str]:
        try:
            return self.rules.faults(self.board.build(layout))
        except ValueError as error:
            return [str(error)]

    def echo(self, layout: Layout) -> Complexes:
        if layout not in self._known:
            self._known[layout] = echoes(self.board.build(layout), self.specification, layout.pair, self.f)
            self.simulated()
        return self._known[layout].ravel()

    def is_legal(self, margins: Floats) -> bool:
        return not self.faults(self.sized(margins))

    def response(self, margins: Floats) -> Complexes:
        return self.echo(self.sized(margins))

    def return_loss(self, layout: Layout) -> float:
        return -math.inf if self.faults(layout) else float(loss(abs(self.echo(layout)).max()))

    def slopes(self, margins: Floats) -> Complexes:
        """The change of the reflection per metre of each size, by a nudge in whichever direction fits."""
        here = self.sized(margins)
        slopes = np.zeros((len(self.names), self.echo(here).size), complex)
        for row, name in zip(slopes, self.names, strict=True):
            for nudge in (0.01 * mm, -0.01 * mm):
                nudged = replace(here, **{name: getattr(here, name) + nudge})
                try:
                    self.board.build(nudged)
                except ValueError:
                    continue
                row[:] = (self.echo(nudged) - self.echo(here)) / nudge
                break
        return slopes

    def propose(self, margins: Floats, slopes: Complexes, reach: int) -> Floats | None:
        """The most promising legal margins within ``reach`` hundredths of a millimetre."""
        moves = _MOVES[abs(_MOVES) <= reach] * 0.01 * mm
        steps = (np.unique(np.round(moves / STEPS[name])) for name in self.names)
        choices = (m + step[m + step >= 0] for m, step in zip(margins, steps, strict=True))
        points = np.array(list(product(*choices)))
        sizes, here, rules = self.sizes(points), self.sized(margins), self.rules
        most = LARGEST | {"antipad": rules.largest_antipad, "distance": rules.farthest_ground}
        legal = np.all([sizes[name] <= most[name] + _SLACK for name in self.names], axis=0)
        if self.layout.pair:
            legal &= sizes["pitch"] >= self.least_pitch(sizes) - _SLACK
        changes = np.transpose([sizes[name][legal] - getattr(here, name) for name in self.names])
        return self.most_promising(margins, slopes, points[legal], changes, tries=200)
