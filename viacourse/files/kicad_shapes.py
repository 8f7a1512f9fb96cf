"""KiCad's numbers, points and drawn shapes, in metres and with y upwards."""

import cmath
import math
from collections.abc import Iterable

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from viacourse.files.sexpr import Node, atoms, children, fields, flag, kind, value

Points = NDArray[np.complex128]
Fields = dict[str, Node]

SHAPES = ("line", "arc", "rect", "circle", "poly", "curve")
REACH = 1e4  # mm: KiCad's own coordinates end at about 2 m
_SAG = 2e-6  # m, between an arc and its chords
_MOST_STROKES = 400  # slanting edges that each cross a quarter of their shape
_MOST_CHORDS = 128  # in a whole turn


def number(key: str, word: object, low: float = -REACH, high: float = REACH) -> float:
    """A number of the file, in its own unit."""
    try:
        result = float(word) if isinstance(word, str) else math.nan
    except ValueError:
        result = math.nan
    if not low <= result <= high:
        raise ValueError(f"its {key} must be a number from {low:g} to {high:g}, not {word!r:.40}")
    return result


def words(found: Fields, key: str, count: int = 1) -> list[str]:
    """The words of the list ``key``, which must have ``count`` at least."""
    result = atoms(found.get(key, []))[1:]
    if len(result) < count:
        raise ValueError(f"its {key} is {'incomplete' if key in found else 'missing'}")
    return result


def length(found: Fields, key: str, default: float | None = None) -> float:
    """A width or a diameter."""
    if default is not None and key not in found:
        return default
    return number(key, words(found, key)[0], 0) / 1e3


def point(found: Fields, key: str) -> complex:
    """The place that ``(key x y)`` gives."""
    x, y, *_ = words(found, key, 2)
    return complex(number(key, x) / 1e3, -number(key, y) / 1e3)


def turn(found: Fields) -> complex:
    """The rotation in ``(at x y degrees)``, as a factor."""
    degrees = [word for word in words(found, "at", 2)[2:] if word != "unlocked"]
    return cmath.rect(1, math.radians(number("angle", degrees[0]))) if degrees else 1


def points(pts: Node) -> Points:
    """The corners of a ``pts`` list, with its arcs as chords."""
    if len(pts) == 2 and isinstance(pts[1], str):
        plain = pts[1].split()
        try:
            values = np.array(plain, float)
        except ValueError:
            values = np.array([math.nan])
        if not (abs(values) <= REACH).all():
            values = np.array([number("point", word) for word in plain])
        if len(values) % 2:
            raise ValueError("one of its points is incomplete")
        return (values / 1e3).view(complex).conj()
    result: list[complex] = []
    for child in pts[1:]:
        if isinstance(child, list):
            result += arc(fields(child)).tolist() if kind(child) == "arc" else [point({"xy": child}, "xy")]
    return np.array(result, complex)


def arc(found: Fields) -> Points:
    """An arc through three points or, as KiCad 5 has it, round ``start`` from ``end`` by a clockwise angle."""
    start, end = point(found, "start"), point(found, "end")
    if "mid" not in found and "angle" in found:
        return sweep(start, end, -math.radians(number("angle", words(found, "angle")[0], -720, 720)))
    mid = point(found, "mid")
    if start == end:
        return sweep((start + mid) / 2, start, math.tau)
    near, far = mid - start, end - start
    cross = (near.conjugate() * far).imag
    if abs(cross) <= 1e-8 * abs(far):
        return np.array([start, end])
    centre = start + (abs(near) ** 2 * far - abs(far) ** 2 * near) / (2j * cross)
    if abs(centre - start) > REACH / 1e3:
        return np.array([start, mid, end])
    angle = cmath.phase((end - centre) / (start - centre)) % math.tau
    result = sweep(centre, start, angle if cross > 0 else angle - math.tau)
    result[0], result[-1] = start, end
    return result


def sweep(centre: complex, start: complex, angle: float) -> Points:
    """The chords of an arc that runs anticlockwise from ``start``."""
    step = max(math.sqrt(8 * _SAG / max(abs(start - centre), _SAG)), math.tau / _MOST_CHORDS)
    chords = max(2, math.ceil(abs(angle) / min(step, math.pi / 8)))
    result = centre + (start - centre) * np.exp(1j * np.linspace(0, angle, chords + 1))
    if angle == math.tau:
        result[-1] = result[0]
    return np.asarray(result, complex)


def path(node: Node) -> Points:
    """The line along a drawn shape. A closed one ends where it began."""
    shape, found = kind(node)[3:], fields(node)
    if shape == "arc":
        return arc(found)
    if shape == "circle":
        return sweep(point(found, "center" if "center" in found else "start"), point(found, "end"), math.tau)
    if shape in ("line", "rect"):
        a, b = point(found, "start"), point(found, "end")
        if shape == "line":
            return np.array([a, b])
        size = complex(abs((b - a).real), abs((b - a).imag))
        corners = (a + b) / 2 + rounded(size, length(found, "radius", 0))
    else:
        corners = points(found.get("pts", []))
    if shape != "curve":
        check_tangle(corners)
        return np.append(corners, corners[:1])
    if len(corners) != 4:
        raise ValueError("a curve needs four points")
    t = np.linspace(0, 1, 33)
    return np.asarray(sum(math.comb(3, k) * t**k * (1 - t) ** (3 - k) * corners[k] for k in range(4)))


def rounded(size: complex, radius: float, chamfers: Iterable[float] = (0, 0, 0, 0)) -> Points:
    """A rectangle round the origin. Its corners, anticlockwise from the top right, are cut or else rounded."""
    radius = min(radius, size.real / 2, size.imag / 2)
    parts = []
    for out, along, cut in zip((1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j), (1, 1j, -1, -1j), chamfers, strict=True):
        corner = complex(size.real * out.real, size.imag * out.imag) / 2
        if cut:
            parts.append(np.array([corner - cut * 1j * along, corner - cut * along]))
        elif radius:
            parts.append(sweep(corner - radius * out, corner - radius * out + radius * along, math.pi / 2))
        else:
            parts.append(np.array([corner]))
    return np.concatenate(parts)


def coordinates(corners: Points) -> NDArray[np.float64]:
    """Points as rows of x and y."""
    return np.ascontiguousarray(corners, complex).view(float).reshape(-1, 2)


def polygon(corners: Points) -> BaseGeometry:
    """The valid area within a ring. KiCad's fills have no holes: a cut of no width leads to each one."""
    if len(corners) < 3:
        return shapely.Polygon()
    check_tangle(corners)
    ring = shapely.Polygon(coordinates(np.append(corners, corners[0])))
    if ring.is_valid:
        return ring
    # A buffer of nothing is quick, but drops one half of a ring that crosses itself.
    healed = ring.buffer(0)
    if not healed.is_empty and math.isclose(healed.area, ring.area, rel_tol=1e-4):
        return healed
    return merged([shapely.make_valid(ring)])


def check_tangle(corners: Points) -> None:
    """Refuse a scribble, whose crossings grow as the square of its corners and would take minutes to find."""
    if len(corners) > _MOST_STROKES:
        edges, size = np.diff(corners), math.hypot(np.ptp(corners.real), np.ptp(corners.imag))
        if ((abs(edges) > size / 4) & (edges.real != 0) & (edges.imag != 0)).sum() > _MOST_STROKES:
            raise ValueError("its outline crosses itself too often to be a shape")


def merged(shapes: Iterable[BaseGeometry]) -> BaseGeometry:
    """The union of the areas in ``shapes``."""
    parts = shapely.get_parts(shapely.get_parts(np.array(list(shapes), object)))
    areas = parts[shapely.area(parts) > 0]
    if len(areas) < 2:
        return areas[0] if len(areas) else shapely.Polygon()
    return shapely.union_all(areas)


def pen(node: Node) -> float:
    """The width of a drawn shape's line. KiCad writes a negative one for "the default", and draws none."""
    width = value([*node, *(item for stroke in children(node, "stroke") for item in stroke)], "width")
    return max(number("width", width or "0"), 0) / 1e3


def is_filled(node: Node) -> bool:
    """Whether a drawn shape is solid. An old file does not say: its polygons are, and its shapes with no line."""
    shape, fill = kind(node)[3:], value(node, "fill")
    if shape not in ("poly", "rect", "circle"):
        return False
    return shape == "poly" or not pen(node) if fill is None else fill != "none" and flag(node, "fill")


def drawn(node: Node) -> BaseGeometry:
    """The area that a drawn shape covers."""
    line, width = path(node), pen(node)
    parts = [polygon(line)] if is_filled(node) else []
    if width and len(line) > 1:
        parts.append(shapely.LineString(coordinates(line)).buffer(width / 2, quad_segs=4))
    return merged(parts)


def placed(shape: BaseGeometry, origin: complex, rotation: complex) -> BaseGeometry:
    """``shape``, turned and then moved."""
    return shapely.transform(shape, lambda xy: coordinates(origin + rotation * (xy[:, 0] + 1j * xy[:, 1])))
