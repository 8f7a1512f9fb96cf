"""Just enough of KiCad's s-expressions: find the wanted top-level items of a large file, and parse only those."""

import re
from collections.abc import Iterator

import numpy as np

MAX_DEPTH = 100
MAX_SECTION = 1_000_000  # characters
MAX_BULKY = 50_000_000  # characters of an item that may hold a fill or an embedded model
_BULKY = ("zone", "footprint", "module", "gr_poly")
_CHUNK = 1 << 22
# Beside brackets, strings and words, a list of plain points is one token, and so is a list of plain words.
_TOKEN = re.compile(
    r'\(pts(?:\s*+\(xy\s++[^\s()"]++\s++[^\s()"]++\s*+\))++\s*+\)|\([^()"]*+\)|[()]|"(?:[^"\\]++|\\.)*+"|[^\s()"]++',
    re.DOTALL,
)
_ESCAPES = {"n": "\n", "r": "\r", "t": "\t"}

Node = list["str | Node"]


class Document:
    """A file whose brackets have all been checked."""

    def __init__(self, text: str) -> None:
        self.text = text
        borders = _child_borders(text)
        self._spans = list(zip(borders, borders, strict=True))

    def items(self, *names: str, holding: str = "") -> Iterator[tuple[int, Node]]:
        """Each child of the root list with one of ``names``, and the word ``holding`` in it, after its offset.

        A list of plain points comes as ``["pts", "x y x y …"]``.
        """
        head = re.compile(rf'\(\s*+({"|".join(names)})(?=[\s()"])', re.IGNORECASE)
        for start, end in self._spans:
            if (match := head.match(self.text, start)) and self.text.find(holding, start, end) >= 0:
                limit = MAX_BULKY if match[1].lower() in _BULKY else MAX_SECTION
                if end - start > limit:
                    raise ValueError(f"the {match[1]} section is longer than the limit of {limit} characters")
                yield start, _parse(self.text[start : end + 1])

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


def _parse(text: str) -> Node:
    stack: list[Node] = []
    node: Node = []
    for token in _TOKEN.findall(text):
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
                node.append(token[1:-1].split())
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
