"""How many terms of each expansion the modal model keeps."""

from dataclasses import dataclass

from viacourse import _checks


@dataclass(frozen=True, kw_only=True)
class ModalOrders:
    """The orders of the modal model. Raise them to test convergence, or lower them to leave physics out.

    Parameters
    ----------
    plate_modes : int, optional
        How many parallel-plate modes surround a plain barrel: 1 to 1000, or None for all. With 1 there is
        only the wave that travels, and so no barrel-to-plate capacitance. Where a barrel ends, meets a
        trace or shares a hole, all are always kept.
    aperture_functions : int
        Radial functions for the field across each antipad, 1 to 10. The first is the coaxial field, 1/r.
        The others carry the singularity at the corners of the metal.
    aperture_harmonics : int, optional
        The highest azimuthal order m of that field, 0 to 8, and in effect at most ``harmonics``. With 0 the
        field is the same all round the antipad. None takes 1 or 2, or more if a neighbour is close.
    harmonics : int, optional
        The highest azimuthal order m of the waves that the vias exchange, 0 to 8. With 0 each barrel
        carries the same current all round. None takes 2, or more if a neighbour is close.
    coupled_modes : int, optional
        How many plate modes pass from via to via, 1 to 12. With 1 only the wave that travels does. None
        takes, cavity by cavity, those that reach a neighbour.
    degree : int
        Degree of the polynomials that represent the modes around a via, 6 to 30. It also sets how finely
        launches and shaped holes are divided.

    Notes
    -----
    No order is a fitted constant: each truncates a series that converges to the solution of Maxwell's
    equations. docs/modal_model.md has the method and its range of validity.

    Examples
    --------
    >>> coaxial_field = ModalOrders(aperture_functions=1, aperture_harmonics=0)
    >>> finer = ModalOrders(aperture_functions=6, aperture_harmonics=3, harmonics=5, degree=18)
    """

    plate_modes: int | None = None
    aperture_functions: int = 4
    aperture_harmonics: int | None = None
    harmonics: int | None = None
    coupled_modes: int | None = None
    degree: int = 12

    def __post_init__(self) -> None:
        _checks.whole("aperture_functions", self.aperture_functions, 1, 10)
        _checks.whole("degree", self.degree, 6, 30)
        optional = {
            "plate_modes": (1, 1000),
            "aperture_harmonics": (0, 8),
            "harmonics": (0, 8),
            "coupled_modes": (1, 12),
        }
        for name, limits in optional.items():
            if getattr(self, name) is not None:
                _checks.whole(name, getattr(self, name), *limits)


@dataclass(frozen=True)
class Orders:
    """`ModalOrders` once the harmonics have been chosen for a design."""

    plate_modes: int | None
    aperture_functions: int
    aperture_harmonics: int
    harmonics: int
    coupled_modes: int | None
    degree: int

    @property
    def azimuthal(self) -> list[int]:
        """The order m of each real harmonic: 1, cos φ, sin φ, cos 2φ, sin 2φ, ..."""
        return [(index + 1) // 2 for index in range(2 * self.harmonics + 1)]
