"""The static capacitance from a via to one plane, by mode matching (lesson 06).

Read ``plain.py`` first: it is the method as Friedrich, Leone and Bednarz give it. ``corner.py`` is
the same method taken to convergence. Both stand on ``radial.py`` and ``system.py``.
"""

from numpy.typing import ArrayLike

from viacourse import _checks
from viacourse._checks import Floats
from viacourse.board import slips
from viacourse.board._caller import warn
from viacourse.solvers.mode_matching.cell import Cell, checked_dimensions, over_cells
from viacourse.solvers.mode_matching.corner import TOLERANCE, solve_converged
from viacourse.solvers.mode_matching.field import ViaPlateField
from viacourse.solvers.mode_matching.plain import solve_plain

__all__ = ["MAX_MODES", "ViaPlateField", "via_plate_capacitance", "via_plate_field"]

MAX_MODES = 1000

_watch = slips.watch(
    a=slips.DRILL,
    b=slips.PAD,
    h_upper=slips.LAMINATE,
    h_lower=slips.LAMINATE,
    t=slips.COPPER,
    pad_radius=slips.PAD,
)


@_watch
def via_plate_capacitance(
    a: ArrayLike,
    b: ArrayLike,
    h_upper: ArrayLike,
    h_lower: ArrayLike,
    t: ArrayLike,
    eps_r: ArrayLike,
    pad_radius: ArrayLike | None = None,
    *,
    modes: int | None = None,
) -> float | Floats:
    """Static capacitance from a via to one plane that it passes through, by mode matching.

    The plane owns the field out to a magnetic wall halfway through the dielectric on either side.
    All arguments but ``modes`` broadcast against each other.

    Parameters
    ----------
    a, b : array_like
        Radii of the barrel and the antipad, in metres.
    h_upper, h_lower : array_like
        Whole heights of the dielectric above and below the plane, in metres.
    t : array_like
        Thickness of the plane, in metres. It may be zero.
    eps_r : array_like
        Relative permittivity of the dielectric, which also fills the antipad. At least 1.
    pad_radius : array_like, optional
        Radius of a pad as thick as the plane and level with it, in metres. None, or ``a``, for no pad.
    modes : int, optional
        Cut the gap's series short at this many modes, from 1 to 1000, and the other regions' in
        proportion to their heights. By default every mode is summed, which is quicker than a
        few hundred.

    Returns
    -------
    float or ndarray
        Capacitance in farads. By default the relative error is below 1e-4, and in practice below 1e-6.

    Raises
    ------
    ValueError
        If the geometry is impossible or ``modes`` is out of range.
    ConvergenceError
        If the estimated error exceeds 1e-4, or the cell's radii, gap and heights span more than 1e7.

    Warns
    -----
    ValidityWarning
        If so few ``modes`` leave an error above 1e-4. `via_plate_field` reports it without a warning.

    Notes
    -----
    The walls are exact when the neighbouring planes have the same antipad and pad and the stack
    repeats in mirror image. The result is static: it holds while the heights and the antipad are
    small beside a wavelength.

    References
    ----------
    M. Friedrich, M. Leone and C. Bednarz, "Exact Analytical Solution for the Via-Plate Capacitance
    in Multiple-Layer Structures", poster of the paper in IEEE Trans. EMC 54(5), 2012.

    Examples
    --------
    >>> round(via_plate_capacitance(0.1016e-3, 0.3556e-3, 0.2286e-3, 0.2286e-3, 0.0254e-3, 3.84) / 1e-15, 3)
    39.911
    """
    modes = _checked_modes(modes)
    worst = 0.0

    def capacitance(cell: Cell) -> float:
        nonlocal worst
        field = _solve(cell, modes)
        worst = max(worst, field.relative_error)
        return field.capacitance

    result = over_cells(capacitance, checked_dimensions(a, b, h_upper, h_lower, t, eps_r, pad_radius))
    if worst > TOLERANCE:
        warn(
            f"mode matching has not converged with modes={modes}: the relative error is {worst:.1e}; "
            "leave modes out for the converged value"
        )
    return result


@_watch
def via_plate_field(
    a: float,
    b: float,
    h_upper: float,
    h_lower: float,
    t: float,
    eps_r: float,
    pad_radius: float | None = None,
    *,
    modes: int | None = None,
) -> ViaPlateField:
    """Electrostatic field of a via at 1 V passing through a plane at 0 V, by mode matching.

    Parameters
    ----------
    a, b, h_upper, h_lower, t, eps_r, pad_radius, modes
        As in `via_plate_capacitance`, which gives the validity, the errors and the source. Each is a
        single number, and lengths are in metres.

    Returns
    -------
    ViaPlateField
        Its methods take radii r and heights z in metres, which broadcast. The plane fills 0 ≤ z ≤ t, and z
        runs from −h_lower/2 to t + h_upper/2.

        - ``potential(r, z)``: in volts.
        - ``electric_field(r, z)``: the pair (E_r, E_z) in volts per metre.
        - ``flux(r, z)``: the flux in coulombs that passes below the point, or NaN in metal. Its contours
          are the field lines.
        - ``capacitance``: in farads.
        - ``relative_error``: the size of the capacitance's error, and ``converged``: whether that is within
          1e-4.
        - ``modes``: as given.

    Examples
    --------
    >>> field = via_plate_field(0.1e-3, 0.4e-3, 0.2e-3, 0.2e-3, 35e-6, 4.0, modes=3)
    >>> field.converged
    False
    >>> field.potential([0.05e-3, 0.5e-3], 10e-6)
    array([1., 0.])
    """
    modes = _checked_modes(modes)
    dimensions = checked_dimensions(a, b, h_upper, h_lower, t, eps_r, pad_radius)
    return _solve(Cell.from_si(*(_checks.scalar(name, value) for name, value in dimensions.items())), modes)


def _checked_modes(modes: int | None) -> int | None:
    return None if modes is None else _checks.whole("modes", modes, 1, MAX_MODES)


def _solve(cell: Cell, modes: int | None) -> ViaPlateField:
    converged, error = solve_converged(cell)
    if modes is None:
        return ViaPlateField(converged, modes, error)
    plain = solve_plain(cell, modes)
    return ViaPlateField(plain, modes, abs(plain.capacitance / converged.capacitance - 1))
