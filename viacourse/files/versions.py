"""Which version of the design format a design needs."""

from viacourse.board.design import Design
from viacourse.board.spacing import crowded_pairs, padstacks
from viacourse.board.traces import Stripline
from viacourse.board.vias import StitchingCapacitor


def oldest_version(design: Design) -> int:
    """The oldest version that holds a design, so that older releases read all they can.

    Version 1 has a plane on each face, vias that stand alone in round holes, and lone striplines without a
    direction, one to a dielectric.
    """
    if design.cutouts or any(design.outer) or any(isinstance(via, StitchingCapacitor) for via in design.vias):
        return 2
    for via in design.signal_vias:
        traces = [trace for trace in (via.entry, via.exit) if trace]
        plain = {
            t.dielectric for t in traces if isinstance(t, Stripline) and t.direction is None and not t.gap
        }
        if len(plain) < len(traces):
            return 2
    return 2 if any(crowded_pairs(design.vias, padstacks(design, design.vias))) else 1
