"""The choice of planes on a KiCad board, where the user has made none."""

import re

from viacourse.artwork.nets import Kind, kind_by_name
from viacourse.artwork.planes import Coverage, inner_planes
from viacourse.board.stackup import Stackup
from viacourse.files.kicad_layers import Row

_PLANE_LABEL = re.compile(r"gnd|ground|pwr|power|plane|vcc|vdd|vss|\dv\d|\dv\b", re.IGNORECASE)


def inner_choice(stackup: Stackup, table: dict[str, Row], layers: list[Coverage]) -> tuple[list[int], bool]:
    """The inner planes, and whether the zones showed them. With no pour on any layer, types and names decide."""
    if any(layer.poured for layer in layers):
        return inner_planes(layers), True
    return marked_planes(stackup, table), False


def marked_planes(stackup: Stackup, table: dict[str, Row]) -> list[int]:
    """The inner layers that are of type "power", or have a name like GND or VCC."""
    typed = {name for name, row in table.items() if row.type == "power"}
    return [
        index
        for index, layer in enumerate(stackup.copper[1:-1], 1)
        if layer.name.lower() in typed or _PLANE_LABEL.search(layer.label)
    ]


def plane_use(label: str, layer: Coverage) -> Kind:
    """Whether a plane is ground or power: by its zones, or if it has none by its name."""
    return layer.use if layer.poured else "power" if kind_by_name(label) == "power" else "ground"
