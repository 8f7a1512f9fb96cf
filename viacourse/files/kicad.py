"""The stackup of a KiCad board."""

from viacourse.board.stackup import Choice, Stackup
from viacourse.files.kicad_layers import MAX_BYTES, Notes, layer_table, open_board, read_layers
from viacourse.files.kicad_planes import marked_planes
from viacourse.files.text import Content, PathLike, doubting_encoding, naming, read_bytes


def load_kicad_stackup(path: PathLike, planes: Choice | None = None, *, power: Choice = ()) -> Stackup:
    """Read the layers of a board from KiCad 6 to 9. Its vias, tracks and outline are not read.

    Parameters
    ----------
    path : str or path
        A ``.kicad_pcb`` file of up to 200 MB.
    planes : sequence of str or int, optional
        The copper layers that are planes, by standard name ("In1.Cu"), by the designer's name, or by number
        from 1 at the top. By default they are the two outer layers, so that a via keeps its whole length, and
        the inner ones that are of type "power" or have a name like GND or VCC. If no inner layer is so marked,
        all are planes.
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
        document = open_board(content)
        stackup = read_layers(document, Notes(), assume=False)
        count = len(stackup.copper)
        if planes is None:
            planes = [
                1,
                *(i + 1 for i in marked_planes(stackup, layer_table(document)) or range(1, count - 1)),
                count,
            ]
        return stackup.with_planes(planes, power=power)
