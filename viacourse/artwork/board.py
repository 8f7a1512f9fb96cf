"""A real board as the course sees it: its planes, and its signals' changes of layer."""

from dataclasses import dataclass, field
from typing import Any

from viacourse.artwork.copper import Artwork
from viacourse.board.design import Design
from viacourse.board.stackup import Stackup


@dataclass(frozen=True)
class Transition:
    """A signal via, or the two of a pair, that changes layer.

    Attributes
    ----------
    nets : tuple of str
        One net, or the positive and the negative one.
    position : (float, float)
        The via, or the middle of the pair, in metres and in the file's own axes, whose y runs downwards.
    layers : (str, str)
        The upper and the lower copper layer that it joins.
    design : Design or None
        Seen from above, with its origin at ``position``. A pair lies along x.
    angle : float
        The way in which the design's x axis points on the board, in degrees anticlockwise as seen from above.
    reason : str
        Why there is no design.
    finding : str
        What is wrong with the return path of its traces, if anything: a split, or no plane. No rate is given then.
    assumptions : tuple of str
        What was assumed for this transition, beyond the board's own assumptions.
    """

    nets: tuple[str, ...]
    position: tuple[float, float]
    layers: tuple[str, str]
    design: Design | None = None
    angle: float = 0.0
    reason: str = ""
    finding: str = ""
    assumptions: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False, repr=False)
class RealBoard:
    """A board that was read from a layout.

    Attributes
    ----------
    name : str
        The file's name.
    stackup : Stackup
        Its copper layers and laminates, with the planes marked.
    transitions : tuple of Transition
        Every signal via or differential pair that changes layer.
    assumptions : tuple of str
        All that the file did not say, and that was assumed.
    """

    name: str
    stackup: Stackup
    transitions: tuple[Transition, ...]
    assumptions: tuple[str, ...]
    artwork: Artwork = field(kw_only=True)

    @property
    def planes(self) -> tuple[str, ...]:
        """The standard names of the plane layers, from the top."""
        return tuple(layer.name for layer in self.stackup.copper if layer.use != "signal")

    def __repr__(self) -> str:
        designs = sum(transition.design is not None for transition in self.transitions)
        return (
            f"<Board {self.name!r}: planes {', '.join(self.planes) or 'none'}; "
            f"{len(self.transitions)} transitions, {designs} with a design>"
        )

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(repr(self))
