"""The copper layers and laminates of a KiCad board, and what must be assumed where it gives none."""

import math
import re
from dataclasses import dataclass, field
from typing import NamedTuple

from viacourse.board import _fields
from viacourse.board.layers import Dielectric
from viacourse.board.stackup import CopperLayer, Stackup
from viacourse.files.quantities import PLAIN, read_quantity
from viacourse.files.sexpr import Document, Node, atoms, children, value
from viacourse.files.text import Content, decode, naming
from viacourse.units import mm, um

MAX_BYTES = 200_000_000

WHERE = "in KiCad's PCB Editor, under File → Board Setup → Board Stackup → Physical Stackup"
_COPPER = re.compile(r"(f|b|in\d+)\.cu", re.IGNORECASE)
_FR4 = {"epsilon_r": 4.5, "loss_tangent": 0.02}  # KiCad's own defaults
_FOIL = 35 * um
_PREPREG = 0.2 * mm


class Row(NamedTuple):
    """A copper layer in the file's table. Its items call it ``written``."""

    name: str
    type: str
    label: str
    written: str


@dataclass
class Notes:
    """Sentences on what was assumed. The ``guesses`` among them deserve a warning."""

    all: list[str] = field(default_factory=list)
    guesses: list[str] = field(default_factory=list)

    def guess(self, sentence: str) -> None:
        """Note something that the file does not say, and that changes the results."""
        self.all.append(sentence)
        self.guesses.append(sentence)


def open_board(content: Content) -> Document:
    """Check that ``content`` is a whole KiCad board."""
    text = decode(content, MAX_BYTES)
    if not re.match(r"\s*+\(\s*+kicad_pcb\b", text, re.IGNORECASE):
        raise ValueError(
            'this is not a KiCad board, which begins with "(kicad_pcb"; choose the .kicad_pcb file'
        )
    return Document(text)


def layer_table(document: Document) -> dict[str, Row]:
    """The copper layers, by their standard names in lower case."""
    table = {}
    for row in (atoms(node) for node in document.first("layers") if isinstance(node, list)):
        if len(row) < 3:
            continue
        # A row is (number "name" type "label"). The numbers changed in KiCad 9, so they are used only for KiCad 5,
        # which writes the designer's name in place of the standard one.
        number, written, use, *rest = row
        if _COPPER.fullmatch(written):
            label = next((word for word in rest if word != "hide"), "")
            table[written.lower()] = Row(written, use.lower(), label or written, written)
        elif use in ("signal", "power", "mixed", "jumper") and re.fullmatch("[12]?[0-9]|3[01]", number):
            name = {"0": "F.Cu", "31": "B.Cu"}.get(number, f"In{number}.Cu")
            table.setdefault(name.lower(), Row(name, use, written, written))
    return table


def read_layers(document: Document, notes: Notes, *, assume: bool) -> Stackup:
    """The stackup, with no planes yet. Without ``assume``, what is missing is refused."""
    table = layer_table(document)
    stackups = children(document.first("setup"), "stackup")
    entries = [entry for node in stackups for entry in children(node, "layer")]
    if not entries and not assume:
        raise ValueError(f"the board has no stackup. Set one {WHERE}, press OK and save the board")
    listed = sum(_is_copper(entry) for entry in entries)
    if assume and (not entries or listed < len(table)):
        fault = (
            f"The board's stackup has only {listed} of its copper layers"
            if entries
            else "The board has no stackup"
        )
        return _usual(document, table, notes, fault)
    missing: dict[str, list[str]] = {}
    stackup = _stated(entries, table, missing if assume else None)
    for key, names in missing.items():
        taken = f"{_FR4[key]:g}, as for FR-4," if key in _FR4 else "35 µm"
        notes.guess(f"The stackup gives no {key} for {listing(names)}, so {taken} is assumed.")
    if assume:
        _doubt(stackup, notes)
    return stackup


def listing(names: list[str]) -> str:
    """A few names in a sentence."""
    unique = [repr(name[:40])[1:-1] for name in dict.fromkeys(names)]
    *first, last = unique if len(unique) < 9 else [*unique[:6], f"{len(unique) - 6} more"]
    return f"{', '.join(first)} and {last}" if first else last


def _usual(document: Document, table: dict[str, Row], notes: Notes, fault: str) -> Stackup:
    rows = sorted(table.values(), key=_depth)
    if not 2 <= len(rows) <= _fields.MAX_PLANES:
        raise ValueError(f"the board must have from 2 to {_fields.MAX_PLANES} copper layers, not {len(rows)}")
    with naming("the board"):
        given = read_quantity("thickness", value(document.first("general"), "thickness") or "0", PLAIN) * mm
        laminate = _fields.feature("thickness", given or 1.6 * mm) - len(rows) * _FOIL
    gaps = len(rows) - 1
    laminate = max(laminate, gaps * 25 * um)
    # Prepregs and cores alternate, from a prepreg under each face.
    prepreg = min(_PREPREG, laminate / gaps) if gaps > 1 else laminate
    core = (laminate - prepreg * math.ceil(gaps / 2)) / max(gaps // 2, 1)
    sheets = [Dielectric(core if gap % 2 else prepreg, 4.5, 0.02, name="FR4") for gap in range(gaps)]
    sizes = " / ".join(f"{sheet.thickness / mm:.3g}" for sheet in sheets[:15]) + " / …" * (gaps > 15)
    notes.guess(
        f"{fault}, so a usual one is assumed: {(laminate + len(rows) * _FOIL) / mm:.3g} mm thick, with {len(rows)} "
        f"layers of 35 µm copper and {sizes} mm of FR-4 (εr 4.5, tan δ 0.02). Set the real one {WHERE}."
    )
    copper = (CopperLayer(row.name, _fields.label(row.label), _FOIL) for row in rows)
    return Stackup(tuple(copper), tuple((sheet,) for sheet in sheets))


def _depth(row: Row) -> float:
    return {"f": 0, "b": math.inf}.get(row.name[0].lower()) or float(row.name[2:-3] or 0)


def _doubt(stackup: Stackup, notes: Notes) -> None:
    sheets = [sheet for laminate in stackup.laminates for sheet in laminate]
    lossless = [
        upper.name
        for upper, laminate in zip(stackup.copper, stackup.laminates, strict=False)
        if any(sheet.loss_tangent == 0 for sheet in laminate)
    ]
    if lossless:
        notes.all.append(
            f"The laminate below {listing(lossless)} has a loss tangent of 0 in the file, and is taken as lossless."
        )
    equal = len({round(sheet.thickness / um) for sheet in sheets}) == 1
    if (
        len(sheets) > 1
        and equal
        and all((sheet.eps_r, sheet.loss_tangent) == (4.5, 0.02) for sheet in sheets)
    ):
        notes.guess(
            f"The stackup looks like KiCad's default, with every dielectric {sheets[0].thickness / mm:.3g} mm thick. "
            f"It is used as it stands, but few boards are made so: set your board house's {WHERE}."
        )


def _name(entry: Node) -> str:
    return _fields.label([*atoms(entry), "", ""][1])


def _is_copper(entry: Node) -> bool:
    return (value(entry, "type") or "").lower() == "copper" or bool(_COPPER.fullmatch(_name(entry)))


def _stated(entries: list[Node], table: dict[str, Row], missing: dict[str, list[str]] | None) -> Stackup:
    copper: list[CopperLayer] = []
    laminates: list[list[Dielectric]] = []
    for entry in entries:
        name, kind = _name(entry), (value(entry, "type") or "").lower()
        with naming(f"layer {name!r:.60}"):
            if _is_copper(entry):
                if copper and not laminates[-1]:
                    raise ValueError(f"no dielectric lies above it; repair the stackup {WHERE}")
                if len(copper) == _fields.MAX_PLANES:
                    raise ValueError(f"there are more copper layers than the limit of {_fields.MAX_PLANES}")
                label = _fields.label(table[name.lower()].label if name.lower() in table else name)
                thickness = _or_usual(entry, "thickness", name, missing) * mm
                copper.append(CopperLayer(name, label, _fields.feature("thickness", thickness)))
                laminates.append([])
            elif copper and (kind in ("core", "prepreg") or name.lower().startswith("dielectric")):
                laminates[-1] += _sheets(entry, missing)
    if len(copper) < 2:
        raise ValueError(f"the stackup needs at least two copper layers; set them {WHERE}")
    if len(table) > len(copper):
        raise ValueError(
            f"the board has {len(table)} copper layers and its stackup only {len(copper)}; update the stackup {WHERE}"
        )
    return Stackup(tuple(copper), tuple(map(tuple, laminates[:-1])))


def _sheets(entry: Node, missing: dict[str, list[str]] | None) -> list[Dielectric]:
    """A dielectric's sublayers: each word "addsublayer" begins a new set of values."""
    parts: list[Node] = [[]]
    for item in entry:
        if isinstance(item, str) and item.lower() == "addsublayer":
            parts.append([])
        else:
            parts[-1].append(item)
    sheets = [_sheet(part, _name(entry), missing) for part in parts if _number(part, "thickness")]
    if not sheets:
        raise ValueError(f"its thickness is 0; set it {WHERE}")
    return sheets


def _sheet(part: Node, name: str, missing: dict[str, list[str]] | None) -> Dielectric:
    lossless = missing is None and not children(part, "loss_tangent")
    debye = (value(part, "dielectric_model") or "").lower() == "djordjevic_sarkar"
    frequency = _number(part, "spec_frequency") if debye and children(part, "spec_frequency") else 0
    return Dielectric(
        _number(part, "thickness") * mm,
        _or_usual(part, "epsilon_r", name, missing),
        0.0 if lossless else _or_usual(part, "loss_tangent", name, missing),
        "debye" if debye else "constant",
        frequency or 1e9,
        value(part, "material") or "",
    )


def _or_usual(node: Node, key: str, name: str, missing: dict[str, list[str]] | None) -> float:
    """A value, or if it is absent and may be assumed, the usual one. KiCad writes 0 for an unknown material's εr."""
    if missing is not None and (
        value(node, key) is None or (key != "loss_tangent" and not _number(node, key))
    ):
        missing.setdefault(key, []).append(name)
        return _FR4.get(key, _FOIL / mm)
    return _number(node, key)


def _number(node: Node, key: str) -> float:
    if (word := value(node, key)) is None:
        raise ValueError(f"it has no {key}; choose its material and values {WHERE}")
    return read_quantity(key, word, PLAIN)
