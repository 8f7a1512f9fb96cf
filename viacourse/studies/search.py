"""A trust-region search for the least of a largest magnitude.

A complex reflection is nearly linear in a via's sizes, so a few simulations predict it for thousands of nearby
designs. The best of those is simulated, and the search moves there if it is really better, or else looks
nearer home.
"""

import math
from abc import ABC, abstractmethod

import numpy as np

from viacourse._checks import Floats
from viacourse.board.materials import Complexes
from viacourse.studies.goal import loss


class Search(ABC):
    """The search itself. A subclass says what a point is, and which points lie near it."""

    worthwhile = 0.1  # dB: a smaller gain is not pursued
    most_rounds = 12

    @abstractmethod
    def is_legal(self, point: Floats) -> bool:
        """Whether the design at ``point`` may be built."""

    @abstractmethod
    def response(self, point: Floats) -> Complexes:
        """The numbers to make small, in one row. It is asked often, so it should remember its answers."""

    @abstractmethod
    def slopes(self, point: Floats) -> Complexes:
        """The change of the response with each size, in one row each."""

    @abstractmethod
    def propose(self, point: Floats, slopes: Complexes, reach: int) -> Floats | None:
        """The most promising legal point within ``reach``, if any promises a worthwhile gain."""

    def score(self, point: Floats) -> float:
        """How far the largest magnitude lies below 1, in dB."""
        return float(loss(abs(self.response(point)).max())) if self.is_legal(point) else -math.inf

    def descend(self, point: Floats, reach: int) -> Floats:
        """The best point found from ``point``."""
        slopes = self.slopes(point)
        for _ in range(self.most_rounds):
            trial = self.propose(point, slopes, reach)
            if trial is None:
                break
            if self.score(trial) > self.score(point) + self.worthwhile:
                point, slopes = trial, self.slopes(trial)
            else:
                reach //= 3
        return point

    def most_promising(
        self, point: Floats, slopes: Complexes, rivals: Floats, changes: Floats, tries: int
    ) -> Floats | None:
        """The best legal one of ``rivals`` by prediction, given how their sizes differ from ``point``'s."""
        worst = np.zeros(len(changes))
        for value, slope in zip(self.response(point), slopes.T, strict=True):
            worst = np.maximum(worst, abs(value + changes @ slope))
        to_beat = self.score(point) + self.worthwhile
        for index in worst.argsort(kind="stable")[:tries]:
            if loss(worst[index]) <= to_beat:
                break
            if self.is_legal(rivals[index]):
                return np.array(rivals[index])
        return None
