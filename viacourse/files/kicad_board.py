"""A whole KiCad board: its planes, and a design for each signal that changes layer."""

import re
from dataclasses import replace

from viacourse.artwork.board import RealBoard
from viacourse.artwork.copper import Artwork
from viacourse.artwork.nets import Kind, kind_by_name, net_kinds
from viacourse.artwork.planes import Coverage, coverage, with_outer_planes
from viacourse.artwork.transitions import find_transitions
from viacourse.board import _fields
from viacourse.board._caller import warn
from viacourse.board.stackup import Choice, Stackup
from viacourse.files.kicad_copper import read_artwork
from viacourse.files.kicad_layers import MAX_BYTES, Notes, Row, layer_table, listing, open_board, read_layers
from viacourse.files.kicad_planes import inner_choice, plane_use
from viacourse.files.text import Content, PathLike, doubting_encoding, naming, read_bytes


def load_kicad_board(
    path: PathLike, planes: Choice | None = None, *, power: Choice | None = None
) -> RealBoard:
    """Read a board from KiCad 5 to 10, and make a design of each signal via or pair that changes layer.

    Parameters
    ----------
    path : str or path
        A ``.kicad_pcb`` file of up to 200 MB. It is only read.
    planes : sequence of str or int, optional
        The copper layers that are planes, by standard name ("In1.Cu"), by the designer's name, or by number
        from 1 at the top. By default they are those that zones of ground or of a supply cover, and that carry
        few tracks. A flooded outer layer counts only if there are fewer than two inner planes.
    power : sequence of str or int, optional
        The layers that are power planes; all other planes are then ground. By default the zones' nets decide.

    Returns
    -------
    RealBoard
        It has:

        - ``name``: the file's name.
        - ``planes``: the standard names of the plane layers, from the top.
        - ``stackup``: as from :func:`load_kicad_stackup`, with these planes.
        - ``transitions``: each with its ``nets``, its ``position`` in metres, the two ``layers`` that it joins,
          and its ``design``. Where the model does not apply the design is None, and ``reason`` says why. A
          ``finding`` tells of a trace that crosses a split or has no plane.
        - ``assumptions``: sentences on all that the file did not say.

    Warns
    -----
    ValidityWarning
        For each guess: a missing or untouched stackup, a missing material value, unfilled zones, no outline.

    Raises
    ------
    ValueError
        If the file is damaged. The message names the item and its line.
    OSError
        If the file cannot be opened.
    """
    return parse_kicad_board(read_bytes(path, MAX_BYTES), str(path), planes, power=power)


def parse_kicad_board(
    content: Content, filename: str = "board", planes: Choice | None = None, *, power: Choice | None = None
) -> RealBoard:
    """Read a board from an upload's bytes, or from text. ``filename`` is for its name and for messages."""
    artwork, stackup, kinds, notes = read_board(content, filename, planes, power)
    for guess in notes.guesses:
        warn(guess)
    transitions = find_transitions(artwork, stackup, kinds)
    return RealBoard(
        re.split(r"[/\\]", filename)[-1], stackup, transitions, tuple(notes.all), artwork=artwork
    )


def read_board(
    content: Content, filename: str = "board", planes: Choice | None = None, power: Choice | None = None
) -> tuple[Artwork, Stackup, dict[str, Kind], Notes]:
    """A board's copper, its stackup with the planes marked, its nets' kinds, and what was assumed."""
    with naming(filename), doubting_encoding(content):
        document, notes = open_board(content), Notes()
        stackup = read_layers(document, notes, assume=True)
        chosen, supplies = _indices(stackup, "planes", planes), _indices(stackup, "power", power)
        artwork, assumed = read_artwork(document, stackup)
    for sentence in assumed:
        notes.guess(sentence)
    kinds = net_kinds(artwork)
    if unnamed := [net for net, kind in kinds.items() if kind == "ground" != kind_by_name(net)]:
        notes.guess(
            f"No net is named as ground, so {listing(unnamed)}, which has the largest pour, is taken for it."
        )
    if unnamed := [net for net, kind in kinds.items() if kind == "power" != kind_by_name(net)]:
        notes.all.append(f"Taken for supplies, from their pours or their capacitors: {listing(unnamed)}.")
    layers = coverage(artwork, len(stackup.copper))
    if chosen is None:
        chosen = _default_planes(stackup, layer_table(document), layers, notes)
    copper = list(stackup.copper)
    for index in {*chosen, *(supplies or ())}:
        found = plane_use(copper[index].label, layers[index])
        copper[index] = replace(
            copper[index], use=found if supplies is None else "power" if index in supplies else "ground"
        )
    return artwork, replace(stackup, copper=tuple(copper)), kinds, notes


def _indices(stackup: Stackup, argument: str, choice: Choice | None) -> list[int] | None:
    if choice is None:
        return None
    return [
        stackup.index(argument, layer) for layer in _fields.items(argument, choice, "a list of copper layers")
    ]


def _default_planes(
    stackup: Stackup, table: dict[str, Row], layers: list[Coverage], notes: Notes
) -> list[int]:
    inner, from_zones = inner_choice(stackup, table, layers)
    if inner and not from_zones:
        names = listing([stackup.copper[index].name for index in inner])
        notes.guess(
            f"The board has no zone of ground or a supply, so its layers' types and names give the planes: {names}."
        )
    planes = with_outer_planes(layers, inner)
    if outer := [stackup.copper[index].name for index in planes if index not in inner]:
        notes.all.append(
            f"With fewer than two inner planes, the pour on {listing(outer)} is taken for a plane."
        )
    return planes
