"""What the circuit models cannot represent."""

from viacourse.board.barrels import barrel
from viacourse.board.design import Design
from viacourse.board.holes import openings
from viacourse.board.traces import Coplanar, Microstrip, Stripline
from viacourse.board.vias import StitchingCapacitor


def refuse_what_circuits_lack(design: Design) -> None:
    """Raise a ValueError that names each feature of the design which only the modal model has."""
    ends = [(via.entry, via.exit) for via in design.signal_vias]
    traces = [trace for both in ends for trace in both if trace]
    barrels = [barrel(design, via) for via in design.vias]
    planes = {
        tuple(metal.crossings[n].hole_radius for metal in barrels): n for n in range(len(design.planes))
    }
    found = {
        "a microstrip": any(isinstance(trace, Microstrip) for trace in traces),
        "a dielectric outside the planes": any(design.outer),
        "a coplanar trace": any(isinstance(trace, Coplanar) for trace in traces),
        "coupled traces": any(getattr(trace, "gap", None) for trace in traces),
        "two signal layers between the same planes": any(
            isinstance(one, Stripline) and isinstance(other, Stripline) and one.dielectric == other.dielectric
            for one, other in ends
        ),
        "a cut-out": design.cutouts,
        "a shared antipad": any(
            len(hole.members) > 1 for n in planes.values() for hole in openings(design.vias, barrels, (), n)
        ),
        "a stitching capacitor": any(isinstance(via, StitchingCapacitor) for via in design.vias),
    }
    if lacking := [name for name, present in found.items() if present]:
        raise ValueError(
            f'design: the models "pi" and "line" cannot represent {" or ".join(lacking)}; the model "modal" can'
        )
