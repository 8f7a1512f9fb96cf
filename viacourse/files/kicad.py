"""The stackup of a KiCad board."""

import re

from viacourse.board import _fields
from viacourse.board.layers import Dielectric
from viacourse.board.stackup import Choice, CopperLayer, Stackup
from viacourse.files.quantities import PLAIN, read_quantity
from viacourse.files.sexpr import Node, atoms, children, sections
from viacourse.files.text import Content, PathLike, decode, doubting_encoding, naming, read_bytes
from viacourse.units import mm

MAX_BYTES = 200_000_000

_WHERE = "in KiCad's PCB Editor, under File → Board Setup → Board Stackup → Physical Stackup"
_COPPER = re.compile(r"(f|b|in\d+)\.cu", re.IGNORECASE)
_PLANE_LABEL = re.compile(r"gnd|ground|pwr|power|plane|vcc|vdd|vss|\dv\d|\dv\b", re.IGNORECASE)


def load_kicad_stackup(path: PathLike, planes: Choice | None = None, *, power: Choice = ()) -> Stackup:
    """Read the layers of a board from KiCad 6 to 9. Its vias, tracks and outline are not read.

    Parameters
    ----------
    path : str or path
        A ``.kicad_pcb`` file of up to 200 MB.
    planes : sequence of str or int, optional
        The copper layers that are planes, by standard name ("In1.Cu"), by the designer's name, or by number
        from 1 at the top. By default they are the two outer layers, so that a via keeps its whole length, and
        the inner ones that are of type "power" or have a name like GND or VCC. If no inner layer is so marked,
        all are planes.
    power : sequence of str or int
        The layers that are power planes, which ground vias do not touch. By default all planes are ground.

    Returns
    -------
    Stackup
        Print it for a table of the layers. It has:

        - ``layers``: the first argument of a :class:`Design`, from the first plane to the last. All that lies
          between two planes becomes one dielectric, its sheets combined as capacitors in series.
        - ``copper``: the copper layers from the top, each with its standard ``name``, the designer's
          ``label``, its ``thickness`` in metres, and its ``use``: "ground", "power" or "signal".
        - ``laminates``: below each copper layer but the last, its sheets, each a :class:`Dielectric`.
        - ``stripline(layer, **options)``: a :class:`Stripline` on a signal layer, at that layer's depth and
          thickness, for a via's ``entry`` or ``exit``.
        - ``with_planes(planes, power=())``: the same stackup with another choice of planes.
        - ``with_outer()``: the same stackup with the dielectrics outside the first and the last plane. Its
          ``layers`` includes them, and its ``microstrip(layer, **options)`` gives a :class:`Microstrip` there.

    Raises
    ------
    ValueError
        If the file is damaged or has no stackup. The message says where in KiCad to set one.
    OSError
        If the file cannot be opened.
    """
    return parse_kicad_stackup(read_bytes(path, MAX_BYTES), str(path), planes, power=power)


def parse_kicad_stackup(
    content: Content, filename: str = "board", planes: Choice | None = None, *, power: Choice = ()
) -> Stackup:
    """Read a stackup from an upload's bytes, or from text. ``filename`` is for messages."""
    with naming(filename), doubting_encoding(content):
        text = decode(content, MAX_BYTES)
        if not re.match(r"\s*+\(\s*+kicad_pcb\b", text, re.IGNORECASE):
            raise ValueError(
                'this is not a KiCad board, which begins with "(kicad_pcb"; choose the .kicad_pcb file'
            )
        found = sections(text, ("layers", "setup"))
        entries = [
            entry for node in children(found.get("setup", []), "stackup") for entry in children(node, "layer")
        ]
        if not entries:
            raise ValueError(f"the board has no stackup. Set one {_WHERE}, press OK and save the board")
        # A row is (number "name" type "label"). The numbers changed in KiCad 9, so only the names are used.
        rows = [atoms(row)[1:] for row in found.get("layers", []) if isinstance(row, list)]
        table = {row[0].lower(): row for row in rows if len(row) > 1}
        stackup = _read_stackup(entries, table)
        return stackup.with_planes(_default_planes(stackup, table) if planes is None else planes, power=power)


def _read_stackup(entries: list[Node], table: dict[str, list[str]]) -> Stackup:
    copper: list[CopperLayer] = []
    laminates: list[list[Dielectric]] = []
    for entry in entries:
        name = _fields.label([*atoms(entry), "", ""][1])
        kind = (_value(entry, "type") or "").lower()
        with naming(f"layer {name!r:.60}"):
            if kind == "copper" or _COPPER.fullmatch(name):
                if copper and not laminates[-1]:
                    raise ValueError(f"no dielectric lies above it; repair the stackup {_WHERE}")
                if len(copper) == _fields.MAX_PLANES:
                    raise ValueError(f"there are more copper layers than the limit of {_fields.MAX_PLANES}")
                label = _fields.label([*table.get(name.lower(), [])[2:], name][0] or name)
                copper.append(
                    CopperLayer(name, label, _fields.feature("thickness", _number(entry, "thickness") * mm))
                )
                laminates.append([])
            elif copper and (kind in ("core", "prepreg") or name.lower().startswith("dielectric")):
                laminates[-1] += _sheets(entry)
    if len(copper) < 2:
        raise ValueError(f"the stackup needs at least two copper layers; set them {_WHERE}")
    listed = sum(bool(_COPPER.fullmatch(name)) for name in table)
    if listed > len(copper):
        raise ValueError(
            f"the board has {listed} copper layers and its stackup only {len(copper)}; update the stackup {_WHERE}"
        )
    return Stackup(tuple(copper), tuple(map(tuple, laminates[:-1])))


def _sheets(entry: Node) -> list[Dielectric]:
    """A dielectric's sublayers: each word "addsublayer" begins a new set of values."""
    parts: list[Node] = [[]]
    for item in entry:
        if isinstance(item, str) and item.lower() == "addsublayer":
            parts.append([])
        else:
            parts[-1].append(item)
    sheets = [
        Dielectric(
            thickness * mm,
            _number(part, "epsilon_r"),
            _number(part, "loss_tangent") if children(part, "loss_tangent") else 0.0,
            name=_value(part, "material") or "",
        )
        for part in parts
        if (thickness := _number(part, "thickness"))
    ]
    if not sheets:
        raise ValueError(f"its thickness is 0; set it {_WHERE}")
    return sheets


def _value(node: Node, key: str) -> str | None:
    return next((word for child in children(node, key) for word in atoms(child)[1:]), None)


def _number(node: Node, key: str) -> float:
    if (value := _value(node, key)) is None:
        raise ValueError(f"it has no {key}; choose its material and values {_WHERE}")
    return read_quantity(key, value, PLAIN)


def _default_planes(stackup: Stackup, table: dict[str, list[str]]) -> list[int]:
    count = len(stackup.copper)
    marked = [
        number
        for number, layer in enumerate(stackup.copper[1:-1], 2)
        if table.get(layer.name.lower(), ["", ""])[1].lower() == "power" or _PLANE_LABEL.search(layer.label)
    ]
    return [1, *(marked or range(2, count)), count]
