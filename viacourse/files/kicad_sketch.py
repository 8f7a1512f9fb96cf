"""A quick look at a KiCad board's copper: enough to tell its planes from its signal layers."""

import math
import re
from collections import defaultdict

from viacourse.artwork.copper import Artwork, Track
from viacourse.board.stackup import Stackup
from viacourse.files.kicad_copper import DRAWINGS, Reader
from viacourse.files.kicad_names import Names
from viacourse.files.sexpr import Document

_NUMBER = r"(-?[0-9]{1,4}(?:\.[0-9]+)?)"
# A segment as KiCad writes it. Any other goes through the parser.
_SEGMENT = re.compile(
    rf"\(segment\s+\(start {_NUMBER} {_NUMBER}\)\s+\(end {_NUMBER} {_NUMBER}\)\s+\(width [0-9.]+\)\s+"
    r'\(layer "([^"\\]+)"\)\s+\(net (?:([0-9]+)|"([^"\\]*)")\)'
)


def read_sketch(document: Document, stackup: Stackup) -> Artwork:
    """The outline, zones that are good only for their areas, and tracks good only for their lengths."""
    names = Names(document, stackup)
    reader = Reader(names, rough=True)
    reader.read(document.items("zone", "arc", *DRAWINGS))
    reader.read(document.items("footprint", "module", holding="Edge.Cuts"))
    lengths: dict[tuple[str, str], float] = defaultdict(float)
    starts = {}
    for start, end in document.spans("segment"):
        if match := _SEGMENT.match(document.text, start, end):
            x, y, end_x, end_y, layer, number, net = match.groups()
            lengths[layer, number or net] += math.hypot(float(end_x) - float(x), float(end_y) - float(y))
            starts[layer, number or net] = x, y
        else:
            reader.read([(start, document.parse(start, end))])
    # Each net's segments on a layer become one track, which runs there and back so as to stay where it began.
    for (layer, net), length in lengths.items():
        x, y = starts[layer, net]
        place, steps = complex(float(x), -float(y)) / 1e3, min(math.ceil(length / 5), 100)
        points = tuple(place + step % 2 * length / 1e3 / max(steps, 1) for step in range(steps + 1))
        reader.tracks.append(Track(names.net({"net": ["net", net]}), names.layer(layer), 0, points))
    return reader.finish([layer.name for layer in stackup.copper])[0]
