"""The pads of KiCad's footprints, and the capacitors among them."""

import re
import unicodedata
from functools import lru_cache

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from viacourse.artwork.copper import Capacitor, Pad
from viacourse.files import kicad_shapes as shapes
from viacourse.files.kicad_names import Names
from viacourse.files.kicad_shapes import Fields, length, number, point, words
from viacourse.files.sexpr import Node, atoms, children, fields, flag, kind
from viacourse.files.text import naming

_CORNERS = ("top_right", "top_left", "bottom_left", "bottom_right")
_FARADS = {"p": "e-12", "n": "e-9", "u": "e-6", "μ": "e-6", "m": "e-3"}
_VALUE = re.compile(r"(?<![a-z0-9.,])([0-9]*[.,]?[0-9]+ ?|)([pnuμm])([0-9]*)(?:fd?)?(?![a-z0-9])")
_UNFITTED = re.compile(
    r"(?<![a-z])(dn[pfim]|n[cfpm]|n/[cfp]|no ?pop|(do )?not[ _](pop|fit|plac|mount)[a-z]*)(?![a-z0-9])"
)


def capacitance(value: str) -> float | None:
    """The farads in a part's value, such as "100n", "0.1uF", "4u7", "u1" or "C_100n_0402"."""
    text = unicodedata.normalize("NFKC", value[:200]).lower()
    # "100nF50V" has no gap before its voltage.
    for whole, prefix, fraction in _VALUE.findall(re.sub(r"(?<=[pnuμ]f)(?=[0-9])", " ", text)):
        digits = whole.strip().replace(",", ".")
        if fraction and "." not in digits:
            digits += f".{fraction}"
        if digits and (farads := float(digits + _FARADS[prefix])) and farads < 1:
            return farads
    return None


def text_of(footprint: Node, key: str) -> str:
    """A footprint's reference, value or other property, however its version keeps it."""
    rows = map(atoms, children(footprint, "property") + children(footprint, "fp_text"))
    return next((row[2] for row in rows if len(row) > 2 and row[1].lower() == key), "")


def read_part(footprint: Node, names: Names) -> tuple[list[Pad], Capacitor | None]:
    """A footprint's pads, and the capacitor that it is, if one is fitted there."""
    found, reference = fields(footprint), text_of(footprint, "reference")
    origin, rotation = placement(found)
    pads: list[Pad] = []
    terminals: dict[str, Pad] = {}
    for node in children(footprint, "pad"):
        label = "".join(atoms(node)[1:2])
        with naming(f"pad {label!r:.20} of {reference!r:.40}"):
            new = _pads(node, reference, origin, rotation, names)
        pads += new
        if new and label:
            terminals.setdefault(label, new[0])
    if len(terminals) != 2 or not re.match(r"C[0-9]", reference):
        return pads, None
    value = text_of(footprint, "value")
    marked = text_of(footprint, "dnp").lower().strip() in ("dnp", "yes", "true", "1", "x", "y")
    if (
        marked
        or flag(found.get("attr", []), "dnp")
        or _UNFITTED.search(re.sub(r"\d ?nf", "", value[:200].lower()))
    ):
        return pads, None
    first, second = terminals.values()
    side = names.layers(found) or first.layers
    farads = capacitance(value) or capacitance(text_of(footprint, "val"))
    return pads, Capacitor(reference, farads, min(side), (first, second))


def placement(found: Fields) -> tuple[complex, complex]:
    """A footprint's origin and rotation."""
    if "transform" in found:
        raise ValueError(
            "it is placed by a transform, which came after KiCad 10; save the board for KiCad 10"
        )
    return (point(found, "at"), shapes.turn(found)) if "at" in found else (0j, 1)


def _pads(node: Node, part: str, origin: complex, rotation: complex, names: Names) -> list[Pad]:
    """One pad, or one for each shape if it differs from layer to layer."""
    found, (_, _, mount, form, *_) = fields(node), [*atoms(node), "", "", ""]
    layers = names.layers(found)
    drilled = mount in ("thru_hole", "np_thru_hole")
    if not layers and not drilled:
        return []
    # A pad's place is relative to its footprint, but its angle is the board's.
    centre, turn = origin + rotation * point(found, "at"), shapes.turn(found)
    sizes = [number("drill", word, 0) / 1e3 for word in words(found, "drill", 0) if word != "oval"]
    drill = min(sizes[:2]) if sizes and drilled else 0.0
    net, everywhere = "" if mount == "np_thru_hole" else names.net(found), frozenset(range(names.count))
    result, bare = [], everywhere if drill else frozenset[int]()
    offset = fields(found.get("drill", []))
    groups = {layers: (form, found | {key: offset[key] for key in offset if key == "offset"})}
    for stack in children(found.get("padstack", []), "layer"):
        own = stack_layers(stack, names) & layers
        groups = {rest - own: given for rest, given in groups.items()}
        groups[own] = (
            "".join(words(fields(stack), "shape", 0)[:1]) or form,
            {"size": found.get("size", [])} | fields(stack),
        )
    if mount != "np_thru_hole" or not drill:
        for own, (own_form, given) in groups.items():
            if own and not (shape := _shape(own_form, given)).is_empty:
                result.append(Pad(net, part, centre, shapes.placed(shape, centre, turn), own, drill))
                bare -= own
    if bare:
        hole = _outline(complex(sizes[0], sizes[:2][-1]), drill / 2, (0, 0, 0, 0))
        result.append(Pad(net, part, centre, shapes.placed(hole, centre, turn), bare, drill))
    return result


def stack_layers(entry: Node, names: Names) -> frozenset[int]:
    """The layers to which an entry of a padstack applies."""
    name = "".join(atoms(entry)[1:2])
    return (
        frozenset(range(1, names.count - 1)) if name == "Inner" else names.layers({"layer": ["layer", name]})
    )


def _shape(form: str, found: Fields) -> BaseGeometry:
    width, height = (number("size", word, 0) / 1e3 for word in words(found, "size", 2)[:2])
    drawn = []
    if form == "custom":
        form = "".join(words(fields(found.get("options", [])), "anchor", 0)[:1]) or "circle"
        primitives = [item for item in found.get("primitives", []) if isinstance(item, list)]
        drawn = [shapes.drawn(item) for item in primitives if kind(item)[3:] in shapes.SHAPES]
    size, least = complex(width, width if form == "circle" else height), min(width, height)
    if form in ("circle", "oval"):
        shape = _outline(size, max(width, height), (0, 0, 0, 0))
    elif form == "trapezoid":
        delta = point(found, "rect_delta").conjugate() if "rect_delta" in found else 0j
        corners = [
            complex(x * (width - y * delta.imag), y * (height - x * delta.real)) / 2
            for x, y in ((1, 1), (-1, 1), (-1, -1), (1, -1))
        ]
        shape = shapes.polygon(np.array(corners))
    elif form in ("rect", "roundrect"):
        radius = least * length(found, "roundrect_rratio", 0) * 1e3 * (form == "roundrect")
        cut = least * min(length(found, "chamfer_ratio", 0) * 1e3, 0.5)
        shape = _outline(size, radius, tuple(cut * (name in found.get("chamfer", [])) for name in _CORNERS))
    else:
        raise ValueError(f"its shape {form!r:.40} is unknown")
    if drawn:
        shape = shapes.merged([shape, *drawn])
    return shapes.placed(shape, point(found, "offset"), 1) if "offset" in found else shape


@lru_cache(maxsize=256)
def _outline(size: complex, radius: float, chamfers: tuple[float, ...]) -> BaseGeometry:
    hull = shapely.MultiPoint(shapes.coordinates(shapes.rounded(size, radius, chamfers))).convex_hull
    return hull if hull.area else shapely.Polygon()
