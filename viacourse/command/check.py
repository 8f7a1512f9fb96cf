"""``viacourse check``. The solvers load only when it runs, so that the other commands start quickly."""

from __future__ import annotations

import argparse
import math
import os
import re
import sys
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any

import viacourse

if TYPE_CHECKING:
    from viacourse.studies.review.check import BoardCheck

PASSED, FAILED, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130
_FILES = {
    "csv": "a table for a spreadsheet",
    "json": "the results for a program",
    "html": "a report with pictures",
}
_RATE = re.compile(
    r"((?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*([kmg]?)((?:bits?|(?-i:b)|t)(?:/s|ps)?)?", re.IGNORECASE
)
_PREFIXES = {"": 1.0, "k": 1e3, "m": 1e6, "g": 1e9}
_LEAST_BARE_RATE = 1e4


def add_to(commands: Any) -> None:
    """Add this command to argparse's subparsers."""
    parser = commands.add_parser(
        "check",
        help="judge every signal via of a KiCad board",
        description="Rank a board's signal vias by the highest rate that each supports, and cure the worst.",
        epilog="Exit status: 0 if it passes or no rate is given, 1 if it fails, 2 if an input or a file is wrong.",
        usage="%(prog)s BOARD [options]",
    )
    add = parser.add_argument
    several: dict[str, Any] = {"nargs": "+", "action": "extend"}
    add("board", metavar="BOARD", help="a .kicad_pcb file, which is only read")
    add("--rate", help="pass or fail at this NRZ rate, such as 5G, 2.5Gb/s or 480M")
    add(
        "--nets", metavar="PATTERN", help='only these nets, such as "*PCIE*"; case does not matter', **several
    )
    add(
        "--planes",
        metavar="LAYER",
        help="the plane layers, such as In1.Cu; default: from the zones",
        **several,
    )
    add("--power", metavar="LAYER", help="the planes that are supplies; default: from their nets", **several)
    add("--cures", metavar="N", type=int, default=3, help="seek cures for the N worst; default: %(default)s")
    add("--all", action="store_true", help="give every transition its own row")
    for name, what in _FILES.items():
        add(f"--{name}", metavar="FILE", help=f"write {what}")
    add("--designs", metavar="FOLDER", help="write each transition's design file and Touchstone file")
    add("--quiet", action="store_true", help="print only the counts and the verdict, and no progress bar")


def parse_rate(text: str) -> float:
    """A rate in bit/s, from the ways in which people write one."""
    match = _RATE.fullmatch(text.strip())
    rate = float(match[1]) * _PREFIXES[match[2].lower()] if match else math.nan
    if not match or not 0 < rate < math.inf:
        raise ValueError(f"--rate {text!r:.40} is not a rate in bits a second, such as 5G, 2.5Gb/s or 480M")
    if rate < _LEAST_BARE_RATE and not match[2] and not match[3]:
        raise ValueError(
            f"--rate {rate:g} would be {rate:g} bit/s: give its unit, as in {rate:g}G or {rate:g}M"
        )
    return rate


def run(options: argparse.Namespace) -> int:
    """Check the board, and return the exit status."""
    try:
        rate = None if options.rate is None else parse_rate(options.rate)
        if options.cures < 0:
            raise ValueError(f"--cures must be 0 or more, not {options.cures}")
        _check_outputs(options)
        return _report(_judge(options, rate), options)
    except (ValueError, OSError) as error:
        _complain(error)
        return BAD_INPUT
    except KeyboardInterrupt:
        print("\nviacourse: interrupted.", file=sys.stderr)
        return INTERRUPTED


def _outputs(options: argparse.Namespace) -> dict[str, str]:
    return {name: path for name in (*_FILES, "designs") if (path := getattr(options, name)) is not None}


def _check_outputs(options: argparse.Namespace) -> None:
    """Refuse now what could not be written after the long work."""
    from viacourse.studies.review.exports import refuse_a_board

    taken = {os.path.realpath(os.path.expanduser(options.board)): "the board, which is never written to"}
    for name, path in _outputs(options).items():
        if not path:
            raise ValueError(f"--{name} needs a name")
        target, where = Path(os.path.realpath(os.path.expanduser(path))), f"--{name} {path}"
        if str(target) in taken:
            raise ValueError(f"{where}: this is {taken[str(target)]}")
        taken[str(target)] = f"given for --{name} too"
        refuse_a_board(target)
        if name == "designs":
            folder = next((place for place in (target, *target.parents) if place.exists()), target)
        elif path.endswith(("/", os.sep)) or (target.exists() and not target.is_file()):
            raise ValueError(f"{where}: this is a folder or a device; give the name of a file")
        else:
            folder = target.parent
        if not folder.is_dir():
            raise ValueError(
                f"{where}: {folder} {'is not a folder' if folder.exists() else 'does not exist'}"
            )
        if not all(os.access(place, os.W_OK) for place in (folder, target) if place.exists()):
            raise ValueError(f"{where}: you may not write there")


def _layers(names: list[str] | None) -> list[str | int] | None:
    return None if names is None else [int(name) if name.isdecimal() else name for name in names]


def _judge(options: argparse.Namespace, rate: float | None) -> BoardCheck:
    from viacourse.studies.review.check import check_board

    progress = not options.quiet and sys.stderr.isatty()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        board = viacourse.load_kicad_board(
            options.board, _layers(options.planes), power=_layers(options.power)
        )
        check = check_board(board, rate=rate, nets=options.nets, cures=options.cures, progress=progress)
    for message in dict.fromkeys(str(warning.message) for warning in caught):
        if not any(assumption.rstrip(".") in message for assumption in check.assumptions):
            _complain(f"warning: {message}")
    return check


def _report(check: BoardCheck, options: argparse.Namespace) -> int:
    """Print first, so that a file that cannot be written costs neither the table nor the other files."""
    from viacourse.studies.review import digest, tables

    table = tables.summary(check, None) if options.all else tables.summary(check)
    _print(digest.outcome(check) if options.quiet else table)
    status = PASSED if check.passed else FAILED
    for name, path in _outputs(options).items():
        try:
            getattr(check, f"save_{name}")(path)
        except (ValueError, OSError) as error:
            if options.quiet and status != BAD_INPUT:
                _print(table)
            _complain(error, f"--{name} was not written: ")
            status = BAD_INPUT
    return status


def _print(text: str) -> None:
    try:
        print(text, flush=True)
    except BrokenPipeError:  # as after `| head`; the files and the status are still wanted
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _complain(error: Exception | str, lead: str = "") -> None:
    cause = (
        f"{error.filename}: {error.strerror}" if isinstance(error, OSError) and error.filename else str(error)
    )
    line = "".join(char if char.isprintable() else ascii(char)[1:-1] for char in " ".join(cause.split()))
    print(f"viacourse: {lead}{line}", file=sys.stderr)
