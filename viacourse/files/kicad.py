"""The stackup of a KiCad board."""

from viacourse.artwork.planes import coverage
from viacourse.board._caller import warn
from viacourse.board.stackup import Choice, Stackup
from viacourse.files.kicad_layers import MAX_BYTES, Notes, layer_table, listing, open_board, read_layers
from viacourse.files.kicad_planes import inner_choice, marked_planes
from viacourse.files.kicad_sketch import read_sketch
from viacourse.files.sexpr import Document
from viacourse.files.text import Content, PathLike, doubting_encoding, naming, read_bytes


def load_kicad_stackup(path: PathLike, planes: Choice | None = None, *, power: Choice = ()) -> Stackup:
    """Read the layers of a board from KiCad 6 to 10. For its vias too, see :func:`load_kicad_board`.

    Parameters
    ----------
    path : str or path
        A ``.kicad_pcb`` file of up to 200 MB.
    planes : sequence of str or int, optional
        The copper layers that are planes, by standard name ("In1.Cu"), by the designer's name, or by number
        from 1 at the top. By default they are the two outer layers, so that a via keeps its whole length, and
        the inner ones that zones of ground or of a supply cover. On a board with no such zone they are the inner
        ones of type "power" or with a name like GND or VCC, and if none is so marked, all.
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

    Warns
    -----
    ValidityWarning
        If the default planes are not those that the layers' types and names suggest, or take a supply for ground.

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
        document, notes = open_board(content), Notes()
        stackup = read_layers(document, notes, assume=False)
        if planes is None:
            stackup = _with_default_planes(document, stackup, power, notes)
        else:
            stackup = stackup.with_planes(planes, power=power)
    for guess in notes.guesses:
        warn(guess)
    return stackup


def _with_default_planes(document: Document, stackup: Stackup, power: Choice, notes: Notes) -> Stackup:
    table, names = layer_table(document), [layer.name for layer in stackup.copper]
    marked = marked_planes(stackup, table)
    inner, from_zones, layers, unfilled = marked, False, [], list[str]()
    if len(names) > 2 and any(document.spans("zone", "gr_poly", "gr_rect")):
        try:
            sketch = read_sketch(document, stackup)
        except ValueError as error:
            notes.guess(
                f"The layers' types and names give the planes, as the copper cannot be read: {error}."
            )
        else:
            layers = coverage(sketch, len(names))
            inner, from_zones = inner_choice(stackup, table, layers)
            unfilled = [names[zone.layer] for zone in sketch.zones if zone.layer in inner and not zone.filled]
    if from_zones and marked and inner != marked:
        notes.guess(
            f"The zones make the inner planes {listing([names[index] for index in inner] or ['none'])}, though the "
            f"layers' types and names say {listing([names[index] for index in marked])}. Choose others with planes=."
        )
    if unfilled:
        notes.guess(
            f"The zones on {listing(unfilled)} are not filled, so their outlines are taken for planes."
        )
    if not from_zones and not marked:
        inner = list(range(1, len(names) - 1))
    stackup = stackup.with_planes([1, *(index + 1 for index in inner), len(names)], power=power)
    supplies = [
        i for i in inner if from_zones and layers[i].use == "power" and stackup.copper[i].use == "ground"
    ]
    if supplies:
        notes.guess(
            f"Taken for ground: {listing([f'{layers[index].net} on {names[index]}' for index in supplies])}. Ground "
            f"vias do not touch a supply's plane, so pass power={[names[index] for index in supplies]!r:.200}."
        )
    return stackup
