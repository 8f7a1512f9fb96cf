"""What a check of a board found."""

from dataclasses import dataclass
from typing import Literal

import skrf

from viacourse.artwork.board import Transition
from viacourse.board.design import Design

Verdict = Literal["fail", "poor", "fair", "good", "pass", "return path", "not modelled"]


@dataclass(frozen=True, eq=False)
class Rating:
    """A simulated design. ``rate`` is the highest NRZ rate that it supports, in bit/s, and ``limit`` says what sets
    that. With ``at_least``, the sweep or the model's range ended first.

    ``network`` is its 50 Ω S-parameters, from 0 Hz. ``judged`` is the two-port that the criterion sees: referred to
    the impedance of the via's own traces, and differential for a pair. ``warnings`` are the model's.
    """

    design: Design
    network: skrf.Network
    judged: skrf.Network
    rate: float
    limit: str
    at_least: bool
    warnings: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Cure:
    """An ``action`` in words, with places in the file's own millimetres, and the design simulated ``after`` it."""

    action: str
    after: Rating


@dataclass(frozen=True, eq=False)
class Finding:
    """One transition, judged.

    ``rating`` is None if it has no number, and ``cause`` then says why. Otherwise ``cause`` is a sentence on what
    limits it, and empty if it is good. ``kind`` names that cause in a word or two, and ``lesson`` is the notebook
    that explains it. ``speed`` is what its name and its being a pair suggest that it carries. ``cures`` are those
    that helped, best first; it is None if none was sought.
    """

    transition: Transition
    verdict: Verdict
    speed: Literal["fast", "unknown", "slow"]
    rating: Rating | None = None
    kind: str = ""
    cause: str = ""
    lesson: str = ""
    cures: tuple[Cure, ...] | None = None
