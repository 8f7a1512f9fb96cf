"""Checks of numeric arguments. Each returns the clean value or raises a ValueError that names the argument."""

import numbers

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]


def finite(name: str, value: ArrayLike) -> Floats:
    """Return ``value`` as an array of finite real numbers."""
    try:
        array = np.asarray(value)
    except ValueError:
        raise ValueError(f"{name} must be a number or a regular array of numbers") from None
    if array.dtype.kind not in "iuf":
        raise ValueError(f"{name} must be a real number, not {value!r:.60}")
    array = array.astype(np.float64, copy=False)
    require(np.isfinite(array), name, array, "finite")
    return array


def positive(name: str, value: ArrayLike) -> Floats:
    """Return ``value`` as an array of finite numbers above zero."""
    array = finite(name, value)
    require(array > 0, name, array, "positive")
    return array


def at_least(name: str, value: ArrayLike, floor: float) -> Floats:
    """Return ``value`` as an array of finite numbers no smaller than ``floor``."""
    array = finite(name, value)
    require(array >= floor, name, array, f"at least {floor:g}")
    return array


def larger(name: str, value: ArrayLike, other_name: str, other: ArrayLike, cause: str) -> None:
    """Refuse ``value`` unless it exceeds ``other`` everywhere; ``cause`` says what would go wrong."""
    big, small = broadcast(**{name: value, other_name: other})
    bad = big <= small
    if bad.any():
        raise ValueError(
            f"{name} ({big[bad][0]:g}) must be larger than {other_name} ({small[bad][0]:g}): {cause}"
        )


def broadcast(**arrays: ArrayLike) -> tuple[Floats, ...]:
    """Broadcast the named arrays against each other."""
    try:
        return tuple(np.broadcast_arrays(*arrays.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {np.shape(array)}" for name, array in arrays.items() if np.ndim(array))
        raise ValueError(f"these shapes do not broadcast together: {shapes}") from None


def scalar(name: str, array: Floats) -> float:
    """Return the one number in a checked array."""
    if array.ndim:
        raise ValueError(f"{name} must be a single number, not an array of shape {array.shape}")
    return float(array)


def whole(name: str, value: object, low: int, high: int) -> int:
    """Return ``value`` as an integer from ``low`` to ``high``."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise ValueError(f"{name} must be a whole number, not {value!r:.60}")
    if not low <= int(value) <= high:
        raise ValueError(f"{name} must be from {low} to {high}, not {value}")
    return int(value)


def optional_flag(name: str, value: object) -> None:
    """Refuse anything but True, False or None."""
    if value is not None and not isinstance(value, bool | np.bool_):
        raise ValueError(f"{name} must be True, False or None, not {value!r:.60}")


def require(good: NDArray[np.bool_], name: str, array: Floats, condition: str) -> None:
    """Refuse ``array`` unless ``good`` holds everywhere, quoting the first value that fails."""
    if not good.all():
        raise ValueError(f"{name} must be {condition}, not {array[~good][0]:g}")
