"""The cut-outs round a transition: the lab's own oval, and how those of a design file follow its vias."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from viacourse import Cutout, Design, SignalVia
from viacourse.board.cutouts import cutout_shape
from viacourse.board.materials import Complexes


def centres(vias: Sequence[SignalVia]) -> Complexes:
    """Each via's axis, as x + jy."""
    return np.array([complex(*via.position) for via in vias], complex)


def position(point: complex) -> tuple[float, float]:
    """The point x + jy as a design holds it, free of rounding errors."""
    return round(float(point.real), 12) + 0.0, round(float(point.imag), 12) + 0.0


def holds(cutout: Cutout, vias: Sequence[SignalVia]) -> np.ndarray:
    """Whether each via stands in the cut-out."""
    return cutout_shape(cutout).depth(centres(vias)) > 0


def in_every_plane(cutout: Cutout, design: Design) -> bool:
    """Whether a cut-out goes right through, and so serves as the antipad of a via in it."""
    return cutout.planes is None or len(cutout.planes) == len(design.planes)


def ovals(design: Design, pair: Sequence[SignalVia]) -> list[Cutout]:
    """The oval antipads that two vias share."""
    return [
        cutout
        for cutout in design.cutouts
        if cutout.shape == "oval" and in_every_plane(cutout, design) and holds(cutout, pair).sum() == 2
    ]


def oval_round(pair: Sequence[SignalVia]) -> Cutout:
    """The two vias' antipads, and all the plane between them."""
    one, other = centres(pair)
    width = pair[0].antipad_diameter
    angle = round(float(np.angle(other - one, deg=True)), 9) % 180
    return Cutout("oval", position((one + other) / 2), (abs(other - one) + width, width), angle=angle)


def followed(cutout: Cutout, design: Design, old: Sequence[SignalVia], new: Sequence[SignalVia]) -> Cutout:
    """A cut-out of ``design`` after the vias ``old`` have become ``new``.

    It moves with the vias in it, and stretches with their pitch. If it is in every plane, it also grows with
    their antipads.
    """
    inside = np.flatnonzero(holds(cutout, old))
    if not inside.size:
        return cutout
    before, after = centres(old)[inside], centres(new)[inside]
    size = np.array(cutout.size)
    if in_every_plane(cutout, design):
        size += new[inside[0]].antipad_diameter - old[inside[0]].antipad_diameter
    spans = np.array([before[-1] - before[0], after[-1] - after[0]]) * np.exp(-1j * np.radians(cutout.angle))
    if cutout.shape == "circle":
        size += np.diff(abs(spans))
    else:
        size += np.diff(abs(np.array([spans.real, spans.imag]))).ravel()
    shift = (after - before).mean()
    place = position(complex(*cutout.position) + shift) if shift else cutout.position
    return replace(cutout, position=place, size=(float(size[0]), float(size[1])))
