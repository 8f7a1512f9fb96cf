"""Just enough of KiCad's s-expressions: find the wanted top-level items of a large file, and parse only those."""

import re
from collections.abc import Iterator
from itertools import islice

import numpy as np

MAX_DEPTH = 100
MAX_SECTION = 1_000_000  # characters
MAX_BULKY = 50_000_000  # characters of an item that may hold a fill or an embedded model
MAX_ITEMS = 3_000_000
MAX_TOKENS = 2_000_000  # in one item
_BULKY = ("zone", "footprint", "module", "gr_poly")
_CHUNK = 1 << 22
# Beside brackets, strings and words, a list of plain points is one token, and so is a list of plain words.
_TOKEN = re.compile(
    r'\(pts(?:\s*+\(xy\s++[^\s()"]++\s++[^\s()"]++\s*+\))++\s*+\)|\([^()"]{0,200}+\)'
    r'|[()]|"(?:[^"\\]++|\\.)*+"?|[^\s()"]++',
    re.DOTALL,
)
_ESCAPES = {"n": "\n", "r": "\r", "t": "\t"}

Node = list["str | Node"]


class Document:
    """A file whose brackets have all been checked."""

    def __init__(self, text: str) -> None:
        self.text = text
        self._borders = np.fromiter(islice(_child_borders(text), 2 * MAX_ITEMS + 1), int)
        if len(self._borders) > 2 * MAX_ITEMS:
            raise ValueError(f"the file has more items than the limit of {MAX_ITEMS}")
        initials = "".join([text[start + 1] for start in self._borders[::2].tolist()])
        self._initials = np.frombuffer(initials.encode("latin-1", "replace").lower(), np.uint8)

    def spans(self, *names: str) -> Iterator[tuple[int, int]]:
        """Where each child of the root list with one of ``names`` opens and closes."""
        head = re.compile(rf'\(\s*+({"|".join(names)})(?=[\s()"])', re.IGNORECASE)
        likely = np.isin(self._initials, [*b" \t\n", *(ord(name[0]) for name in names)])
        starts, ends = self._borders.reshape(-1, 2)[likely].T.tolist()
        for start, end in zip(starts, ends, strict=True):
            if match := head.match(self.text, start):
                limit = MAX_BULKY if match[1].lower() in _BULKY else MAX_SECTION
                if end - start > limit:
                    raise ValueError(f"the {match[1]} section is longer than the limit of {limit} characters")
                yield start, end

    def parse(self, start: int, end: int) -> Node:
        """The list in a span. A list of plain points in it comes as ``["pts", "x y x y …"]``."""
        return _parse(self.text[start : end + 1])

    def items(self, *names: str, holding: str = "") -> Iterator[tuple[int, Node]]:
        """The offset and list of each child of the root with one of ``names``, and the word ``holding`` in it."""
        for start, end in self.spans(*names):
            if self.text.find(holding, start, end) >= 0:
                yield start, self.parse(start, end)

    def first(self, name: str) -> Node:
        """The first child of the root list with this name, or an empty list."""
        return next((node for _, node in self.items(name)), [])

    def line(self, offset: int) -> int:
        """The number of the line that holds ``offset``."""
        return self.text.count("\n", 0, offset) + 1


def children(node: Node, name: str) -> list[Node]:
    """The lists in ``node`` that begin with ``name``."""
    return [child for child in node if isinstance(child, list) and kind(child) == name]


def kind(node: Node) -> str:
    """The word with which a list begins."""
    return node[0].lower() if node and isinstance(node[0], str) else ""


def fields(node: Node) -> dict[str, Node]:
    """The first list of each kind in ``node``."""
    return {kind(child): child for child in reversed(node) if isinstance(child, list)}


def value(node: Node, key: str) -> str | None:
    """The first word of ``(key word …)`` in ``node``."""
    return next((word for child in children(node, key) for word in atoms(child)[1:]), None)


def flag(node: Node, key: str) -> bool:
    """Whether ``node`` says ``(key yes)``, or as older files do, ``(key)`` or only ``key``."""
    return key in node[1:] or any(child[1:2] not in (["no"], ["false"]) for child in children(node, key))


def atoms(node: Node) -> list[str]:
    """The words and strings in ``node``."""
    return [child for child in node if isinstance(child, str)]


def _child_borders(text: str) -> Iterator[int]:
    """Where each child of the root list opens and closes. NumPy counts the brackets, a chunk at a time."""
    if "\\" in text:
        text = text.replace("\\\\", "__").replace('\\"', "__")
    depth = quotes = 0
    for offset in range(0, len(text), _CHUNK):
        codes = np.frombuffer(text[offset : offset + _CHUNK].encode("latin-1", "replace"), np.uint8)
        places = np.flatnonzero((codes == ord("(")) | (codes == ord(")")) | (codes == ord('"')))
        is_quote = codes[places] == ord('"')
        places = places[~is_quote & ((quotes + is_quote.cumsum()) % 2 == 0)]
        quotes += int(is_quote.sum())
        opens = codes[places] == ord("(")
        depths = depth + np.where(opens, 1, -1).cumsum()
        root_ends = np.flatnonzero(depths == 0)
        stop = root_ends[0] if len(root_ends) else len(depths)
        if depths[:stop].max(initial=0) > MAX_DEPTH:
            raise ValueError(f"brackets are nested deeper than the limit of {MAX_DEPTH}")
        yield from (offset + places[:stop][(depths - opens)[:stop] == 1]).tolist()
        if len(root_ends):
            end = offset + int(places[stop])
            if text.find("(", end) >= 0:
                line = text.count("\n", 0, end) + 1
                raise ValueError(f"the file is damaged: a bracket closes the board early, on line {line}")
            return
        depth = int(depths[-1]) if len(depths) else depth
    raise ValueError(
        f"the file is cut short or damaged: a {'quote' if quotes % 2 else 'bracket'} is never closed"
    )


def _tokens(text: str) -> list[str]:
    if len(text) <= MAX_TOKENS:
        return _TOKEN.findall(text)
    tokens = [match[0] for match in islice(_TOKEN.finditer(text), MAX_TOKENS + 1)]
    if len(tokens) > MAX_TOKENS:
        raise ValueError(f"an item has more words than the limit of {MAX_TOKENS}")
    return tokens


def _parse(text: str) -> Node:
    stack: list[Node] = []
    node: Node = []
    for token in _tokens(text):
        if token == "(":
            stack.append(node)
            node = []
            stack[-1].append(node)
        elif token == ")":
            node = stack.pop()
        elif token[0] == "(":
            if token.find("(", 1) > 0:
                node.append(["pts", token[4:].replace("(xy", " ").replace(")", " ")])
            else:
                node.append([*token[1:-1].split()])
        elif token[0] != '"':
            node.append(token)
        elif "\\" in token:
            node.append(re.sub(r"\\(.)", lambda match: _ESCAPES.get(match[1], match[1]), token[1:-1]))
        else:
            node.append(token[1:-1])
        if len(stack) > MAX_DEPTH:
            break
        if not stack and isinstance(node[0], list):
            return node[0]
    raise ValueError("the file is damaged: a backslash stands outside quotes")
