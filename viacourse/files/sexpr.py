"""Just enough of KiCad's s-expressions: find a few top-level sections of a large file, and parse only those."""

import re
from collections.abc import Iterator

import numpy as np

MAX_DEPTH = 100
MAX_SECTION = 1_000_000  # characters
_CHUNK = 1 << 22
_TOKEN = re.compile(r'[()]|"((?:[^"\\]++|\\.)*+)"|[^\s()"]++', re.DOTALL)
_ESCAPES = {"n": "\n", "r": "\r", "t": "\t"}

Node = list["str | Node"]


def sections(text: str, names: tuple[str, ...]) -> dict[str, Node]:
    """Parse the first child of the root list with each of ``names``. All the file's brackets are checked."""
    head = re.compile(rf'\(\s*+({"|".join(names)})(?=[\s()"])', re.IGNORECASE)
    found: dict[str, Node] = {}
    borders = _child_borders(text)
    for start, end in zip(borders, borders, strict=True):
        if (match := head.match(text, start)) and match[1].lower() not in found:
            if end - start > MAX_SECTION:
                raise ValueError(
                    f"the {match[1]} section is longer than the limit of {MAX_SECTION} characters"
                )
            found[match[1].lower()] = _parse(text[start : end + 1])
    return found


def children(node: Node, name: str) -> list[Node]:
    """The lists in ``node`` that begin with ``name``."""
    return [child for child in node if isinstance(child, list) and child and str(child[0]).lower() == name]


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
    stack: list[Node] = [[]]
    for token in _TOKEN.finditer(text):
        if token[0] == "(":
            stack.append([])
        elif token[0] == ")":
            finished = stack.pop()
            if len(stack) == 1:
                return finished
            stack[-1].append(finished)
        elif token[1] is None:
            stack[-1].append(token[0])
        else:
            stack[-1].append(re.sub(r"\\(.)", lambda match: _ESCAPES.get(match[1], match[1]), token[1]))
    raise ValueError("the file is damaged: a backslash stands outside quotes")
