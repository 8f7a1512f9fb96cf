"""How the items of one KiCad file name their layers and nets."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from shapely.errors import ShapelyError

from viacourse.board.stackup import Stackup
from viacourse.files.kicad_layers import layer_table
from viacourse.files.kicad_shapes import Fields, words
from viacourse.files.sexpr import Document, Node, atoms, kind

_NAMED_NETS = 20251028  # the first version of the format whose items give their net by name


class Names:
    """The tables of a file. A layer becomes its place in the stackup, and a net its name."""

    def __init__(self, document: Document, stackup: Stackup) -> None:
        self.document = document
        self.count = len(stackup.copper)
        version = "".join(atoms(document.first("version"))[1:2])
        self.version = int(version) if re.fullmatch("[0-9]{1,9}", version) else _NAMED_NETS
        self._layers = {layer.name.lower(): index for index, layer in enumerate(stackup.copper)}
        for name, row in layer_table(document).items():
            if name in self._layers:
                self._layers[row.written.lower()] = self._layers[name]
        rows = (atoms(node) for _, node in document.items("net"))
        self._nets = {row[1]: row[2] for row in rows if len(row) > 2}

    def copper(self, name: str) -> int | None:
        """The copper layer of this name, if the board has one."""
        return self._layers.get(name.lower())

    def layer(self, name: str) -> int:
        """The copper layer of this name, which the board must have."""
        if (index := self.copper(name)) is None:
            raise ValueError(f"its layer {name!r:.40} is not one of the board's copper layers")
        return index

    def layers(self, found: Fields) -> frozenset[int]:
        """The copper among an item's layers. A footprint may list inner layers that this board lacks."""
        result: set[int | None] = set()
        for name in words(found, "layers" if "layers" in found else "layer", 0):
            groups = {
                "*.cu": range(self.count),
                "*in.cu": range(1, self.count - 1),
                "f&b.cu": (0, self.count - 1),
            }
            result.update(groups.get(name.lower(), [self.copper(name)]))
        return frozenset(index for index in result if index is not None)

    def net(self, found: Fields) -> str:
        """An item's net, from ``(net 3)``, ``(net 3 "CLK")`` or ``(net "CLK")``."""
        given = words(found, "net", 0) or ["0"]
        if len(given) > 1:
            return given[1]
        if given[0] in self._nets or not re.fullmatch("-?[0-9]+", given[0]):
            return self._nets.get(given[0], given[0])
        if "net_name" in found:
            return "".join(words(found, "net_name", 0)[:1])
        if int(given[0][:9]) <= 0:
            return ""
        return given[0] if self.version >= _NAMED_NETS else f"net {given[0]}"

    @contextmanager
    def naming(self, offset: int, node: Node) -> Iterator[None]:
        """Say in any error which item is at fault."""
        try:
            yield
        except (ValueError, ShapelyError) as error:
            raise ValueError(f"the {kind(node)} on line {self.document.line(offset)}: {error}") from None
