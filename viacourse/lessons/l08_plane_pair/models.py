"""The plane pair that lesson 08 works with."""

from numpy.typing import ArrayLike

from viacourse import Dielectric, RectangularBoard
from viacourse.board.design import COPPER
from viacourse.board.materials import Complexes
from viacourse.board.patterns import ring as ring  # the notebooks take it from here
from viacourse.solvers.plane_pair.impedance import PlanePair, plane_pair_impedance, short_ports
from viacourse.units import mm

RADIUS = 0.125 * mm
CORE = Dielectric(0.4 * mm, 4.0, 0.02)
BOARD = PlanePair(CORE, RectangularBoard((60 * mm, 40 * mm)), COPPER)
VIA = (-22 * mm, 8 * mm)


def input_impedance(pair: PlanePair, frequencies: ArrayLike, positions: ArrayLike) -> Complexes:
    """What the first of the vias at ``positions`` sees when all the others are ground vias."""
    z = plane_pair_impedance(pair, frequencies, positions, RADIUS)
    return short_ports(z, range(1, z.shape[-1]))[:, 0, 0]
