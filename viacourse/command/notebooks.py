"""Tell a learner's cells from ours, and move them into a newer lesson."""

import hashlib
import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from typing import Any

Cell = dict[str, Any]


@dataclass(frozen=True)
class Edition:
    """Digests by which one version of a file is known again: of the whole, and of each cell of a notebook."""

    whole: str
    cells: tuple[str, ...] | None = None

    def reads_as(self, other: "Edition") -> bool:
        """Whether the two differ in no more than running and saving would change."""
        return self.whole == other.whole or (self.cells is not None and self.cells == other.cells)


def _digest(content: bytes) -> str:
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()[:12]


def _source(cell: Cell) -> str:
    return "".join(cell["source"]).strip("\r\n").rstrip()


def _cells(content: bytes) -> list[Cell]:
    """The cells that hold something. Running a notebook's last cell adds an empty one."""
    return [cell for cell in json.loads(content)["cells"] if _source(cell)]


def _key(cell: Cell) -> str:
    return _digest(f"{cell['cell_type']}\n{_source(cell)}".encode(errors="backslashreplace"))


def edition(content: bytes) -> Edition:
    """The edition of a file. It has no cells unless the file is a readable notebook."""
    try:
        return Edition(_digest(content), tuple(map(_key, _cells(content))))
    except (ValueError, KeyError, TypeError):
        return Edition(_digest(content))


def nearest(mine: Edition, editions: Sequence[Edition]) -> Edition:
    """The edition from which ``mine`` most likely came. The first wins a tie."""
    return min(
        editions,
        key=lambda old: (not mine.reads_as(old), len(set(mine.cells or ()) - set(old.cells or ()))),
    )


def _exercises(cells: Sequence[Cell]) -> set[str]:
    return {label for cell in cells for label in re.findall(r"""check\(\s*["']([^"']+)""", _source(cell))}


def merge(base: Edition, mine: bytes, new: bytes, known: Sequence[Edition] = ()) -> bytes:
    """The notebook ``new``, with the changes that turned ``base`` into ``mine``.

    Every cell that the learner wrote is kept. Where both changed a cell, the learner's follows the new one.
    Cells of the ``known`` editions are ours, and are not taken for the learner's.
    """
    my_cells, new_cells = _cells(mine), _cells(new)
    old_keys, my_keys, new_keys = base.cells or (), list(map(_key, my_cells)), list(map(_key, new_cells))
    elsewhere = set(new_keys).union(*(other.cells or () for other in known)) - set(old_keys)

    survivor: dict[int, int] = {}  # an old cell's place in the new notebook, if it is there unchanged
    after = {-1: -1}  # the new cell that ends an old cell's part of the lesson
    for tag, i1, i2, j1, j2 in SequenceMatcher(None, old_keys, new_keys, autojunk=False).get_opcodes():
        for i in range(i1, i2):
            if tag == "equal":
                survivor[i] = j1 + i - i1
            elif old_keys.count(old_keys[i]) == new_keys.count(old_keys[i]) == 1:
                survivor[i] = new_keys.index(old_keys[i])
            after[i] = survivor.get(i, j2 - 1)

    dropped: set[int] = set()
    added: dict[int, list[Cell]] = {}
    for tag, i1, i2, j1, j2 in SequenceMatcher(None, old_keys, my_keys, autojunk=False).get_opcodes():
        if tag == "equal":
            continue
        own = [my_cells[j] for j in range(j1, j2) if my_keys[j] not in elsewhere]
        if len(own) == j2 - j1:
            dropped.update(survivor[i] for i in range(i1, i2) if i in survivor)
        place, labels = after[i2 - 1], _exercises(own)
        if (
            labels and i2 > i1 and i2 - 1 not in survivor
        ):  # an answer follows its exercise, wherever that went
            place = next((j for j, cell in enumerate(new_cells) if labels & _exercises([cell])), place)
        added.setdefault(place, []).extend(own)

    cells = added.get(-1, [])
    for j, cell in enumerate(new_cells):
        cells += ([] if j in dropped else [cell]) + added.get(j, [])
    ids: set[str] = set()
    for cell in cells:
        while not isinstance(cell.get("id"), str) or cell["id"] in ids:
            cell["id"] = _digest(f"{cell.get('id')}{len(ids)}".encode())
        ids.add(cell["id"])
    notebook = json.loads(new) | {"cells": cells}
    notebook["metadata"] = json.loads(mine).get("metadata") or notebook.get("metadata", {})
    return (json.dumps(notebook, indent=1, ensure_ascii=False) + "\n").encode(errors="backslashreplace")
