"""Touchstone files, the common currency of solvers and network analysers."""

import re
from pathlib import PurePath

import numpy as np
import skrf
from numpy.typing import NDArray

from viacourse._checks import Floats
from viacourse.board.materials import Complexes
from viacourse.files.atomic import write_text
from viacourse.files.text import Content, PathLike, as_path, comment, decode, naming, read_bytes
from viacourse.files.touchstone_text import MAX_FREQUENCIES, MAX_PORTS, Contents, scan
from viacourse.networks.ports import checked, frequency_axis

MAX_BYTES = 100_000_000

_HERTZ = {"hz": 1, "khz": 1e3, "mhz": 1e6, "ghz": 1e9}
# At each port, +1 if the parameters give its voltage and −1 if they give its current.
_GIVES = {"z": [1], "y": [-1], "h": [1, -1], "g": [-1, 1]}
_PICKLE = re.compile(rb"\x80[\x02-\x05]|c(copy_?reg|skrf[\w.]*)\r?\n")
_WAVES = re.compile("S-parameter uses the (power|pseudo|traveling) definition")
_OWN_LINE = re.compile(f"Written by viacourse$|Name: |Data is not renormalized|{_WAVES.pattern}")
_MODE_SCALE = {"S": 1.0, "D": 2.0, "C": 0.5}


def load_touchstone(path: PathLike) -> skrf.Network:
    """Read a Touchstone file of version 1 or 2. It is only ever read as text, never unpickled.

    Parameters
    ----------
    path : str or path
        A file of up to 100 MB, 256 ports and 200,000 frequencies, in UTF-8, UTF-16, Shift-JIS or Windows-1252.
        It may hold S, Y, Z, G or H parameters. Noise data is skipped.

    Returns
    -------
    skrf.Network
        Referred to the file's own impedances: those of the option line, of ``[Reference]``, or of a solver's
        "Port Impedance" comments. Its ``name`` is the file's, and ``f`` is in hertz.

    Raises
    ------
    ValueError
        If the file is damaged or is not Touchstone. The message names the file, the line and the cause.
    OSError
        If the file cannot be opened.
    """
    return parse_touchstone(read_bytes(path, MAX_BYTES), str(path))


def save_touchstone(network: skrf.Network, path: PathLike) -> None:
    """Write a Touchstone file that reads back to exactly the same frequencies, S-parameters and references.

    Parameters
    ----------
    network : skrf.Network
        With up to 256 ports and 200,000 frequencies. Touchstone has no field for a reference that is complex
        or changes with frequency, so such a one goes into "Port Impedance" comments, as field solvers write
        it. For a program that skips those, call ``network.renormalize(50)`` first.
    path : str or path
        Ending in ``.s2p`` for two ports, and so on, or in ``.ts``. The file is of version 1 unless it ends in
        ``.ts`` or the ports' references differ. It is replaced whole or not at all.

    Raises
    ------
    ValueError
        If the name does not suit the number of ports, or a value is not finite.
    OSError
        If the file cannot be written.
    """
    ports, suffix = checked(network, evanescent=True).nports, as_path(path).suffix.lower()
    if suffix not in (f".s{ports}p", ".ts"):
        raise ValueError(f"{path}: the name of a {ports}-port's file must end in .s{ports}p or .ts")
    write_text(path, format_touchstone(network, version_2=suffix == ".ts"))


def parse_touchstone(content: Content, filename: str) -> skrf.Network:
    """Read a network from an upload's bytes, or from text. In version 1, ``filename`` gives the port count."""
    with naming(filename):
        if isinstance(content, bytes | bytearray | memoryview) and _PICKLE.match(content):
            raise ValueError("this is a Python pickle, which could run code, and not a Touchstone file")
        contents = scan(decode(content, MAX_BYTES), filename)
        with np.errstate(all="ignore"):
            network = _network(contents)
        network.name = PurePath(filename).stem
        return network


def format_touchstone(network: skrf.Network, *, version_2: bool = False) -> str:
    """Return the text of a Touchstone file, with every digit of every number."""
    ports, reference = checked(network, evanescent=True).nports, network.z0[0].real
    if ports > MAX_PORTS or len(network.f) > MAX_FREQUENCIES:
        raise ValueError(f"network exceeds the limits of {MAX_PORTS} ports and {MAX_FREQUENCIES} frequencies")
    lines = _heading(network)
    if in_comments := not ((network.z0 == reference) & (reference > 0)).all():
        # The option line then holds only the best single value, for a program that skips comments.
        reference = np.full(ports, np.median(np.abs(network.z0)) or 50.0)
        lines += [
            '! Data is not renormalized: the "Port Impedance" comments hold its references',
            f"! S-parameter uses the {network.s_def} definition",
        ]
    version_2 = version_2 or bool((reference != reference[0]).any())
    lines += ["[Version] 2.0"] * version_2 + [f"# Hz S RI R {_digits(reference[:1])}"]
    if version_2:
        lines += [f"[Number of Ports] {ports}", *["[Two-Port Data Order] 21_12"] * (ports == 2)]
        lines += [
            f"[Number of Frequencies] {len(network.f)}",
            f"[Reference] {_digits(reference)}",
            "[Network Data]",
        ]
    # A two-port goes on one line, column by column. Others go row by row, four entries to a line.
    matrices = network.s.transpose(0, 2, 1).reshape(-1, 1, 4) if ports == 2 else network.s
    tables = (np.ascontiguousarray(table, complex).view(float) for table in (matrices, network.z0))
    for f, rows, impedances in zip(network.f, *tables, strict=True):
        pieces = [_digits(row[start : start + 8]) for row in rows for start in range(0, len(row), 8)]
        lines.append(f"{_digits(np.array([f]))} " + "\n  ".join(pieces))
        if in_comments:
            lines.append(f"! Port Impedance {_digits(impedances)}")
    return "\n".join(lines + ["[End]"] * version_2) + "\n"


def _heading(network: skrf.Network) -> list[str]:
    """The network's name, comments and port names, in a form that no reader takes for a solver's notes."""
    lines = ["! Written by viacourse", *([f"! Name: {comment(network.name)}"] if network.name else [])]
    notes = map(comment, (network.comments or "").splitlines())
    lines += [
        f"! Note: {note.removeprefix('Note: ')}" for note in notes if note and not _OWN_LINE.match(note)
    ]
    names = () if network.port_names is None else network.port_names
    lines += [f"! Port[{port}] = {comment(name)}" for port, name in enumerate(names, 1)]
    # scikit-rf looks for this phrase anywhere in a comment.
    return [_WAVES.sub(r"S-parameters use \1 waves", line) for line in lines]


def _digits(values: Floats) -> str:
    return " ".join(repr(value).removesuffix(".0") for value in values.tolist())


def _network(contents: Contents) -> skrf.Network:
    table, ports, parameter = np.array(contents.records), contents.ports or 0, contents.options["parameter"]
    f, values = table[:, 0] * _HERTZ[contents.options["unit"]], _matrices(contents, table[:, 1:], ports)
    if not (np.isfinite(values).all() and np.isfinite(f).all()):
        raise ValueError("a value is not a finite number")
    z0, modes = _references(contents, len(f), ports)
    # Solvers that give port impedances use travelling waves, unless the file says otherwise.
    said = next(filter(None, map(_WAVES.match, contents.comments)), None)
    waves = said[1] if said else "traveling" if contents.impedances else "power"
    if parameter != "s":
        # Version 1 has divided these parameters by the reference already.
        values = _to_s(parameter, values, z0.real if contents.version == 2 else np.ones(z0.shape))
    network = skrf.Network(frequency=frequency_axis(f), s=values, z0=z0, s_def=waves)
    network.port_modes = modes
    network.comments = "\n".join(contents.comments)
    if sorted(contents.port_names) == list(range(1, ports + 1)):
        network.port_names = [contents.port_names[port] for port in sorted(contents.port_names)]
    return network


def _to_s(parameter: str, values: Complexes, z0: Floats) -> Complexes:
    """Convert directly: a series element has H-parameters but no Z-parameters to pass through."""
    signs, one = np.array(_GIVES[parameter]), np.eye(values.shape[1])
    if len(signs) == 2 != len(one):
        raise ValueError(f"{parameter.upper()}-parameters need two ports, not {len(one)}")
    scale = z0 ** (-signs / 2)
    normalised = scale[:, :, None] * values * scale[:, None, :]
    if not (np.abs(np.linalg.det(normalised + one)) > 0).all():
        raise ValueError(f"these {parameter.upper()}-parameters have no S-parameters")
    return signs[:, None] * np.linalg.solve(normalised + one, normalised - one)


def _matrices(contents: Contents, table: Floats, ports: int) -> Complexes:
    first, second, form = table[:, 0::2], table[:, 1::2], contents.options["format"]
    if form == "ri":
        entries = first + 1j * second
    else:
        entries = (skrf.mathFunctions.dbdeg_2_reim if form == "db" else skrf.mathFunctions.magdeg_2_reim)(
            first, second
        )
    if contents.is_full:
        matrices = entries.reshape(-1, ports, ports)
        by_column = ports == 2 and contents.keywords.get("two-port data order") != "12_21"
        return matrices.transpose(0, 2, 1) if by_column else matrices
    rows, columns = (np.tril_indices if contents.keywords["matrix format"] == "lower" else np.triu_indices)(
        ports
    )
    matrices = np.zeros((len(table), ports, ports), complex)
    matrices[:, rows, columns] = matrices[:, columns, rows] = entries
    return matrices


def _references(contents: Contents, count: int, ports: int) -> tuple[Complexes, NDArray[np.str_]]:
    """The reference impedance of each port at each frequency, and each port's mode."""
    z0 = np.full((count, ports), contents.reference, complex)
    if contents.impedances:
        sizes = {len(block) for block in contents.impedances}
        if len(contents.impedances) != count or sizes not in ({2 * ports}, {2 * ports**2}):
            raise ValueError('the "Port Impedance" comments must give every port at every frequency')
        z0 = np.array(contents.impedances).view(complex)
        z0 = z0 if z0.shape[1] == ports else z0[:, :: ports + 1]
        if not np.isfinite(z0).all():
            raise ValueError('a "Port Impedance" comment holds a value that is not a finite number')
    if "mixed-mode order" not in contents.keywords:
        return z0, np.full(ports, "S")
    order = re.sub(
        r" ?, ?(?=\d)", ",", " ".join(contents.keywords["mixed-mode order"].upper().split())
    ).split()
    firsts = [int(match[1]) for word in order if (match := re.fullmatch(r"[SDC](\d{1,3})(,\d{1,3})?", word))]
    if not len(order) == len(firsts) == ports or not all(1 <= first <= ports for first in firsts):
        raise ValueError(f"[Mixed-Mode Order] must describe {ports} ports, as in D1,2 C1,2 S3")
    contents.port_names = dict(enumerate(order, 1))
    modes = [word[0] for word in order]
    return z0[:, np.array(firsts) - 1] * [_MODE_SCALE[mode] for mode in modes], np.array(modes)
