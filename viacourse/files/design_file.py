"""The design file: a :class:`Design` as TOML. ``docs/design_files.md`` describes the format."""

import dataclasses
import difflib
import re
import tomllib
from collections.abc import Container, Iterable
from typing import Any

import tomli_w

from viacourse.board import _fields
from viacourse.board.cutouts import Cutout, plane_list
from viacourse.board.design import Design
from viacourse.board.layers import Dielectric, Plane
from viacourse.board.outline import CircularBoard, RectangularBoard
from viacourse.board.traces import Coplanar, Microstrip, Stripline, Trace
from viacourse.board.vias import GroundVia, PowerVia, SignalVia, StitchingCapacitor
from viacourse.files import quantities
from viacourse.files.atomic import write_text
from viacourse.files.quantities import read_quantity, write_quantity
from viacourse.files.text import Content, PathLike, decode, doubting_encoding, naming, read_bytes
from viacourse.files.versions import oldest_version

VERSION = 2
MAX_BYTES = 20_000_000

# A key is the name of a field. These tables say how its value is written.
_LAYERS: dict[str, type] = {"plane": Plane, "dielectric": Dielectric}
_VIAS: dict[str, type] = {
    "signal": SignalVia,
    "ground": GroundVia,
    "power": PowerVia,
    "capacitor": StitchingCapacitor,
}
_LISTS: dict[str, tuple[str, str | None, dict[str, type]]] = {
    "layers": ("layer", "type", _LAYERS),
    "vias": ("via", "role", _VIAS),
    "cutouts": ("cutout", None, {"": Cutout}),
}
_FACES = {"entry": "top", "exit": "bottom"}
_ALONG_THE_BOARD = ("position", "size", "radius", "length")
_LENGTHS = (
    *_ALONG_THE_BOARD,
    *("thickness", "width", "depth", "backdrill_top", "backdrill_bottom"),
    *("gap", "clearance", "mask_thickness"),
    *("diameter", "antipad_diameter", "pad_diameter", "inner_pad_diameter", "outer_pad_diameter"),
)
_UNITS = dict.fromkeys(_LENGTHS, quantities.LENGTH) | {
    "eps_r": quantities.PLAIN,
    "loss_tangent": quantities.PLAIN,
    "mask_eps_r": quantities.PLAIN,
    "direction": quantities.ANGLE,
    "angle": quantities.ANGLE,
    "capacitance": quantities.CAPACITANCE,
    "esl": quantities.INDUCTANCE,
    "esr": quantities.RESISTANCE,
    "conductivity": quantities.CONDUCTIVITY,
    "reference_frequency": quantities.FREQUENCY,
}
_WRITTEN_IN = {"reference_frequency": "GHz", "capacitance": "nF", "esl": "nH", "esr": "ohm"}

# The trade's other words for a key, which spelling alone would not find, or would take for another key.
_ALSO_CALLED = {
    "eps_r": "dk|e_?r|εr|epsilon(_r)?|(relative_)?permittivity|dielectric_constant",
    "loss_tangent": "df|tan_?d(elta)?|dissipation_factor",
    "diameter": "radius|(drill|barrel)(_diameter|_radius)?",
    "antipad_diameter": "antipad(_radius)?|clearance",
    "inner_pad_diameter": "pad(_diameter|_radius)?",
    "outer_pad_diameter": "pad(_diameter|_radius)?",
    "position": "x|y|cent(re|er)",
    "direction": "angle|heading",
    "gap": "spacing|space",
    "capacitance": "c|value",
    "thickness": "height|weight",
}

# What people type and TOML forbids or takes for something else. Strings and comments match first, and stay.
_LOOSE = re.compile(
    r"""
      "{3}(?:\\.|[^\\])*?"{3,5} | '{3}.*?'{3,5} | "(?:\\.|[^"\\\n])*"? | '[^'\n]*'? | \#[^\n]*
    | (?P<header> ^[ \t]*+\[\[?[ \t]*+[a-z][\w. \t]*+\]\]? )
    | (?<==)[ \t]*+ (?P<number> [+-]?(?:\d++,|\.)\d++(?:e[+-]?\d++)? | inf(?:inity)? ) (?=[ \t]*+(?:[\#,}]|$))
    | (?P<space> [\u00a0\u2009\u202f] )
    """,
    re.VERBOSE | re.MULTILINE | re.DOTALL | re.IGNORECASE,
)


def load_design(path: PathLike) -> Design:
    """Read a design file.

    Parameters
    ----------
    path : str or path
        A TOML file of up to 20 MB, in UTF-8, UTF-16, Shift-JIS or Windows-1252. Lengths carry units, as in
        ``"8 mil"``. ``docs/design_files.md`` lists the keys.

    Returns
    -------
    Design
        With its lengths in metres.

    Raises
    ------
    ValueError
        If the file does not describe a board that can be built. The message names the file, the entry and
        the cause.
    OSError
        If the file cannot be opened.
    """
    return parse_design(read_bytes(path, MAX_BYTES), str(path))


def save_design(design: Design, path: PathLike) -> None:
    """Write a design file that :func:`load_design` reads back to an equal design.

    Parameters
    ----------
    design : Design
        Its lengths are written in mm, or in mil if that is shorter.
    path : str or path
        The file is replaced whole or not at all.

    Raises
    ------
    OSError
        If the file cannot be written.
    """
    write_text(path, format_design(design))


def parse_design(content: Content, filename: str = "design") -> Design:
    """Read a design from an upload's bytes, or from text. ``filename`` is for messages."""
    with naming(filename), doubting_encoding(content):
        table = _lower_keys(_parse_toml(decode(content, MAX_BYTES)))
        _check_version(table.pop("version", VERSION))
        return _build(Design, table, "version")


def format_design(design: Design) -> str:
    """Return the text of a design file."""
    if not isinstance(design, Design):
        raise ValueError(f"design must be a Design, not {design!r:.60}")
    version = oldest_version(design)
    return min((_document(design, version, unit) for unit in ("mm", "mil")), key=len)


def _parse_toml(text: str) -> dict[str, Any]:
    def tighten(match: re.Match[str]) -> str:
        if match["number"]:
            return f' "{match["number"]}"'
        return " " if match["space"] else match[0].lower() if match["header"] else match[0]

    try:
        return tomllib.loads(_LOOSE.sub(tighten, text))
    except RecursionError:
        raise ValueError("this is not a design file: its brackets are nested too deeply") from None
    except tomllib.TOMLDecodeError as error:
        message = f"this is not valid TOML: {error}"
        if place := re.search(r"at line (\d+)", message):
            line = text.split("\n")[int(place[1]) - 1].strip()
            message += f" in {line!r:.80}"
            if re.search("[“”„‘’]", line):
                message += '; use straight quotes (")'
            elif "=" in line and '"' not in line and "overwrite" not in message:
                message += '; words and lengths need quotes, as in "0.2 mm"'
        raise ValueError(message) from None


def _check_version(version: object) -> None:
    if isinstance(version, bool) or not re.fullmatch(r"[1-9]\d{0,8}(\.0)?", str(version)):
        raise ValueError(f"version must be a whole number from 1, not {version!r:.60}")
    if float(str(version)) > VERSION:
        raise ValueError(
            f"the file has version {version} of the design format, and this viacourse reads up to version "
            f"{VERSION}; upgrade viacourse to open it"
        )


def _lower_keys(table: object) -> dict[str, Any]:
    if not isinstance(table, dict):
        raise ValueError(f"expected a table of keys and values, not {table!r:.60}")
    lowered: dict[str, Any] = {}
    for key, value in table.items():
        if key.lower() in lowered:
            raise ValueError(f"the key {key.lower()!r:.60} is given twice")
        lowered[key.lower()] = value
    return lowered


def _keys(*classes: type) -> list[str]:
    return list(dict.fromkeys(field.name for cls in classes for field in dataclasses.fields(cls)))


def _refuse_unknown(table: Iterable[str], known: list[str]) -> None:
    for key in table:
        if key not in known:
            if key in (*_keys(Design), "version"):
                advice = "it belongs at the top of the file, above the first [table]"
            elif nearest := _nearest(key[:100], known):
                advice = f"did you mean {' or '.join(map(repr, nearest))}?"
            else:
                advice = f"the keys here are {', '.join(known)}"
            raise ValueError(f"unknown key {key!r:.60}; {advice}")


def _nearest(key: str, known: list[str]) -> list[str]:
    meant = [name for name in known if re.fullmatch(_ALSO_CALLED.get(name, name), key)]
    return meant or difflib.get_close_matches(key, known, 1)


def _build(cls: type, table: dict[str, Any], *also_known: str, outer: Container[int] = ()) -> Any:
    """``outer`` has the numbers of the dielectrics that lie outside the planes."""
    _refuse_unknown(table, [*also_known, *_keys(cls)])
    for field in dataclasses.fields(cls):
        if field.default is dataclasses.MISSING and field.name not in table:
            raise ValueError(f"the key {field.name!r} is missing")
    values: dict[str, Any] = {}
    for key in sorted(table, key=lambda key: key != "layers"):
        values[key] = _read_value(cls, key, table[key], outer)
        if key == "layers":
            kinds = [isinstance(layer, Dielectric) for layer in values[key]]
            outer = [number for number, beyond in ((1, kinds[:1]), (sum(kinds), kinds[-1:])) if any(beyond)]
    return cls(**values)


def _read_value(cls: type, key: str, value: Any, outer: Container[int]) -> object:
    if key in _LISTS:
        return _read_list(key, value, outer)
    if key == "board":
        with naming("board"):
            return _read_board(_lower_keys(value))
    if key in _FACES:
        if isinstance(value, dict):
            with naming(key):
                return _read_trace(_lower_keys(value), outer)
        if isinstance(value, str) and value.strip().lower() == _FACES[key]:
            return None
        raise ValueError(f'{key} must be "{_FACES[key]}" or a trace such as {{ dielectric = 2 }}')
    if key in ("dielectric", "plane") or (key == "planes" and isinstance(value, float)):
        return _read_count(value)
    if key == "planes" and isinstance(value, list):
        return [_read_count(member) for member in value]
    if key not in _UNITS:
        return value
    units = quantities.COPPER_THICKNESS if key == "thickness" and cls is not Dielectric else _UNITS[key]
    large = key in (*_ALONG_THE_BOARD, "reference_frequency")
    kind = getattr(cls, "QUANTITIES", {}).get(key)
    if key == "position" or (key == "size" and (cls is not Cutout or isinstance(value, list))):
        both = _fields.pair(key, value, 'two lengths, such as ["1 mm", "2 mm"]')
        return [read_quantity(key, member, units, may_be_large=large, kind=kind) for member in both]
    return read_quantity(key, value, units, may_be_large=large, kind=kind)


def _read_count(value: object) -> object:
    """2 for "2" or 2.0. Anything else is left for the design to refuse."""
    match = re.fullmatch(r"(\d{1,9})(\.0)?", str(value).strip())
    return int(match[1]) if match else value


def _read_trace(table: dict[str, Any], outer: Container[int]) -> object:
    """Where a trace lies says what kind it is."""
    if "plane" in table:
        if "dielectric" in table:
            raise ValueError(
                "give either dielectric, for a stripline or a microstrip, or plane, for a coplanar trace"
            )
        return _build(Coplanar, table)
    if "dielectric" not in table:
        _refuse_unknown(table, _keys(Microstrip, Coplanar))
        raise ValueError("the key 'dielectric' is missing, or 'plane' for a coplanar trace")
    if _read_count(table["dielectric"]) in outer:
        return _build(Microstrip, table)
    for key in table:
        if key in _keys(Microstrip) and key not in _keys(Stripline):
            raise ValueError(
                f"{key} belongs to a microstrip, but dielectric {table['dielectric']!s:.20} is not outside the planes"
            )
    return _build(Stripline, table)


def _read_board(table: dict[str, Any]) -> object:
    _refuse_unknown(table, _keys(RectangularBoard, CircularBoard))
    if ("size" in table) == ("radius" in table):
        raise ValueError("give either size or radius; for infinite planes, leave [board] out")
    return _build(RectangularBoard if "size" in table else CircularBoard, table)


def _read_list(key: str, tables: object, outer: Container[int]) -> list[object]:
    noun, selector, classes = _LISTS[key]
    if not isinstance(tables, list):
        raise ValueError(f"each {noun} must begin with [[{key}]], in double brackets")
    _fields.count(key, len(tables))
    members = []
    for count, raw in enumerate(tables, 1):
        with naming(_fields.entry(noun, count, raw.get("name") if isinstance(raw, dict) else "")):
            table = _lower_keys(raw)
            if selector is None:
                members.append(_build(Cutout, table))
                continue
            if selector not in table:
                _refuse_unknown(table, [selector, *_keys(*classes.values())])
                raise ValueError(f"the key {selector!r} is missing; it is one of {', '.join(classes)}")
            cls = classes[_fields.word(selector, table.pop(selector), tuple(classes))]
            members.append(_build(cls, table, selector, outer=outer))
    return members


def _document(design: Design, version: int, unit: str) -> str:
    head = [f"version = {version}", *_assignments(design, unit, skip=("board", *_LISTS))]
    blocks = [head]
    if design.board:
        blocks.append(["[board]", *_assignments(design.board, unit)])
    for key, (_, selector, classes) in _LISTS.items():
        for member in getattr(design, key):
            word = next(word for word, cls in classes.items() if isinstance(member, cls))
            blocks.append(
                [f"[[{key}]]", *([f'{selector} = "{word}"'] if selector else []), *_assignments(member, unit)]
            )
    return "\n\n".join("\n".join(block) for block in blocks) + "\n"


def _assignments(owner: Any, unit: str, skip: tuple[str, ...] = ()) -> list[str]:
    """Return "key = value" for each field that is not at its default."""
    values = {
        field.name: value
        for field in dataclasses.fields(owner)
        if field.name not in skip and (value := getattr(owner, field.name)) != field.default
    }
    if isinstance(owner, Cutout) and owner.planes:
        values["planes"] = plane_list(owner.planes)
    return [f"{key} = {_write_value(key, value, unit)}" for key, value in values.items()]


def _write_value(key: str, value: Any, unit: str) -> str:
    if isinstance(value, Trace):
        return f"{{ {', '.join(_assignments(value, unit))} }}"
    if isinstance(value, tuple):
        return f"[{', '.join(_write_value(key, member, unit) for member in value)}]"
    if key in _LENGTHS:
        digits = write_quantity(value, quantities.LENGTH[unit])
        if unit != "mm" and len(digits) > 14:  # not a round number of mils
            return _write_value(key, value, "mm")
        return f'"{digits} {unit}"'
    if key in _WRITTEN_IN:
        return f'"{write_quantity(value, _UNITS[key][_WRITTEN_IN[key].lower()])} {_WRITTEN_IN[key]}"'
    return tomli_w.dumps({key: value}).removeprefix(f"{key} = ").removesuffix("\n")
