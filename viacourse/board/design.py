"""A whole board: its stackup, its outline and its vias."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, ClassVar

from viacourse.board import _fields, slips
from viacourse.board.clashes import check_cutouts, check_routes
from viacourse.board.cutouts import Cutout
from viacourse.board.fit import check_vias, lonely_vias
from viacourse.board.layers import Dielectric, Stack
from viacourse.board.outline import CircularBoard, RectangularBoard
from viacourse.board.vias import SignalVia, Via

COPPER = 5.8e7  # S/m


@dataclass(frozen=True)
class Design(Stack):
    """A board with its vias. It cannot be changed; ``dataclasses.replace`` makes a checked variant.

    Its ports are the entries of the signal vias, in order, and then their exits. In a notebook it shows
    itself as a drawing.

    Parameters
    ----------
    layers : sequence of Plane and Dielectric
        From top to bottom. They alternate, with from 2 to 128 planes. A dielectric outside the first or the
        last plane has air beyond it, and may carry microstrips.
    vias : sequence of SignalVia, GroundVia, PowerVia and StitchingCapacitor
        Up to 5000.
    board : RectangularBoard or CircularBoard, optional
        The outline. By default the planes are infinite.
    conductivity : float
        Of all the metal, in S/m. The default is copper's, and ``math.inf`` makes perfect conductors.
    name : str
        A label for drawings and exported files.
    cutouts : sequence of Cutout
        Further holes in the planes, such as the oval round a pair. Up to 1000.

    Raises
    ------
    ValueError
        If barrels or pads overlap, a hole takes the plane from under a via that should touch it, a via leaves the
        board, a trace does not fit in its dielectric or runs into another, or a backdrill would cut a trace.

    Warns
    -----
    ValidityWarning
        If a value is one that no real board has, as when mm or mil are typed as metres. It names the likely slip.

    Notes
    -----
    Every number in a design is kept to 14 significant digits, so that ``8 * mil`` equals a file's "8 mil".

    Examples
    --------
    >>> from viacourse.units import mm, um
    >>> layers = [Plane(35 * um), Dielectric(0.2 * mm, eps_r=3.8), Plane(35 * um)]
    >>> design = Design(layers, [SignalVia((0, 0), diameter=0.2 * mm, antipad_diameter=0.7 * mm)])
    >>> len(design.planes), len(design.signal_vias)
    (2, 1)
    """

    vias: tuple[Via, ...] = ()
    board: RectangularBoard | CircularBoard | None = None
    conductivity: float = COPPER
    name: str = ""
    cutouts: tuple[Cutout, ...] = ()

    QUANTITIES: ClassVar = {"conductivity": slips.METAL}

    def __post_init__(self) -> None:
        _fields.store(
            self,
            layers=_fields.items(
                "layers", self.layers, "a list of planes and dielectrics, such as stackup.layers"
            ),
            vias=_fields.items("vias", self.vias, "a list of vias"),
            conductivity=_fields.number("conductivity", self.conductivity, 1, math.inf, " S/m"),
            name=_fields.label(self.name),
            cutouts=_fields.items("cutouts", self.cutouts, "a list of cut-outs"),
        )
        _fields.count("layers", len(self.layers))
        _fields.count("vias", len(self.vias))
        _fields.count("cutouts", len(self.cutouts))
        self._check_layers()
        if not isinstance(self.board, RectangularBoard | CircularBoard | None):
            raise ValueError(
                f"board must be a RectangularBoard, a CircularBoard or None, not {self.board!r:.60}"
            )
        for place, via in enumerate(self.vias, 1):
            if not isinstance(via, Via):
                raise ValueError(
                    f"via {place} must be a SignalVia, a GroundVia, a PowerVia or a StitchingCapacitor, not {via!r:.60}"
                )
        for place, cutout in enumerate(self.cutouts, 1):
            if not isinstance(cutout, Cutout):
                raise ValueError(f"cutout {place} must be a Cutout, not {cutout!r:.60}")
        with slips.explaining(self._suspects(refused=True)):
            check_vias(self, self.vias, self.board)
            check_cutouts(self, self.vias, self.cutouts, self.board)
            check_routes(self, self.vias, self.cutouts)
        slips.report(self._suspects())

    def _suspects(self, refused: bool = False) -> Iterator[slips.Suspect]:
        """Every value in which a unit may have slipped. Whether a position has depends on the other vias."""
        for place, layer in enumerate(self.layers, 1):
            yield from slips.of_part(layer, f"{_fields.entry('layer', place, layer.name)}: ")
        lonely = lonely_vias(self.vias) if self.board is None or refused else set()
        for index, via in enumerate(self.vias):
            position = slips.LONELY if index in lonely else slips.CROWDED if refused else slips.POSITION
            for name, value, quantity in slips.of_part(via, f"{_fields.entry('via', index + 1, via.name)}: "):
                yield name, value, position if quantity is slips.POSITION else quantity
        for place, cutout in enumerate(self.cutouts, 1):
            yield from slips.of_part(cutout, f"{_fields.entry('cutout', place, cutout.name)}: ")
        yield from slips.of_part(self)

    @property
    def signal_vias(self) -> tuple[SignalVia, ...]:
        """The vias that have ports, in the ports' order."""
        return tuple(via for via in self.vias if isinstance(via, SignalVia))

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        name = f" {self.name!r}" if self.name else ""
        signals = len(self.signal_vias)
        printer.text(
            f"<Design{name}: {len(self.planes)} planes, {self.thickness * 1e3:.4g} mm thick, "
            f"vias: {signals} signal and {len(self.vias) - signals} other>"
        )

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        # Imported here so that only a notebook that shows a design loads Matplotlib.
        from viacourse.teaching.board_drawing import design_bundle

        return design_bundle(self)


def causal(design: Design) -> Design:
    """The design with Debye dielectrics wherever they have loss."""
    layers = tuple(
        replace(layer, dispersion="debye") if isinstance(layer, Dielectric) and layer.loss_tangent else layer
        for layer in design.layers
    )
    return design if layers == design.layers else replace(design, layers=layers)
