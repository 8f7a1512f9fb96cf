"""A check as text: a short table for the terminal, CSV for a spreadsheet, and JSON for a program."""

from __future__ import annotations

import csv
import io
import json
import math
import re
from typing import TYPE_CHECKING, Any

from viacourse.studies.review import digest
from viacourse.studies.review.console import COLUMNS, shortened, showable, width, wrapped
from viacourse.studies.review.digest import Row, plain
from viacourse.studies.review.results import Finding, Rating
from viacourse.units import mm

if TYPE_CHECKING:
    from viacourse.studies.review.check import BoardCheck

JSON_VERSION = 1
_NETS, _RIGHT_ALIGNED, _WIDEST = 1, (0, 2, 3, 5), 20
_CSV_HEADER = (
    *("rank", "net", "other_net", "x_mm", "y_mm", "upper_layer", "lower_layer", "verdict", "speed"),
    *(
        "rate_gbps",
        "at_least",
        "limit",
        "kind",
        "cause",
        "lesson",
        "cure",
        "cured_rate_gbps",
        "cured_at_least",
    ),
    *("warnings", "assumptions", "board_assumptions"),
)
# Where a formula could begin. In much of the world a spreadsheet splits a line at semicolons.
_FORMULA = re.compile(r'(^|;)(?=[ "]*[-=+@－＝＋＠])')


def summary(check: BoardCheck, rows: int | None = 15) -> str:
    """The table, the worst findings with their cures, the criterion and the assumptions.

    Like findings share a row, and there are at most ``rows``. With None, every finding has its own.
    """
    findings = check.findings
    shown = digest.every_row(findings) if rows is None else digest.folded_rows(findings)[:rows]
    table = _table(shown) if shown else []
    if left := len(findings) - sum(1 + row.others for row in shown):
        table.append(f"and {left} more, which --all or the CSV file lists")
    blocks = [wrapped(f"{check.board.name}. {digest.planes(check)}"), table, wrapped(digest.outcome(check))]
    for row in digest.worst_rows(findings):
        body = [line for text in digest.explanation(row.finding) for line in wrapped(text, "   ", "     ")]
        blocks.append(wrapped(digest.heading(row), "", "     ") + body)
    blocks.append(wrapped(f"Criterion: {check.criterion}"))
    for title, notes in digest.notes(check, fold=rows is not None).items():
        blocks.append([f"{title}:", *(line for note in notes for line in wrapped(note, " - ", "   "))])
    return "\n\n".join("\n".join(block) for block in blocks if block)


def csv_text(check: BoardCheck) -> str:
    """One line for each finding, after a byte-order mark. Text that could be a formula gets an apostrophe."""
    buffer = io.StringIO()
    writer = csv.DictWriter(buffer, _CSV_HEADER)
    writer.writeheader()
    for rank, finding in enumerate(check.findings, 1):
        record = _csv_record(finding) | {"rank": rank, "board_assumptions": " | ".join(check.assumptions)}
        writer.writerow(
            {key: _FORMULA.sub(r"\1'", plain(v)) if isinstance(v, str) else v for key, v in record.items()}
        )
    return "\ufeff" + buffer.getvalue()


def json_text(check: BoardCheck) -> str:
    """Everything but the designs and their S-parameters, in metres and bit/s. Names are exactly the file's."""
    document = {
        "format": "viacourse-check",
        "version": JSON_VERSION,
        "board": check.board.name,
        "planes": list(check.board.planes),
        "rate": _number(check.rate),
        "passed": bool(check.passed),
        "criterion": check.criterion,
        "assumptions": check.assumptions,
        "findings": [
            {"rank": rank} | _json_record(finding) for rank, finding in enumerate(check.findings, 1)
        ],
    }
    return json.dumps(document, indent=2, allow_nan=False) + "\n"


def _table(rows: list[Row]) -> list[str]:
    lines = [list(digest.HEADER), *([showable(cell) for cell in digest.cells(row)] for row in rows)]
    widths = [min(max(map(width, column)), _WIDEST) for column in zip(*lines, strict=True)]
    room = COLUMNS - sum(widths) + widths[_NETS] - 2 * (len(widths) - 1)
    for line, row in zip(lines[1:], rows, strict=True):
        tail = f" {digest.like_it(row)}".rstrip()
        line[_NETS] = shortened(_briefly(row.finding), max(room - len(tail), 4)) + tail
    widths[_NETS] = max(width(line[_NETS]) for line in lines)
    return ["  ".join(map(_padded, line, widths, range(len(widths)))).rstrip() for line in lines]


def _briefly(finding: Finding) -> str:
    """A pair as USB_D+/-, if its names differ only at the end."""
    nets = finding.transition.nets
    if len(nets) == 2 and nets[0][:-1] == nets[1][:-1] != "":
        return showable(f"{nets[0]}/{nets[1][-1]}")
    return showable(digest.net_names(finding))


def _padded(cell: str, room: int, column: int) -> str:
    cell = shortened(cell, room)
    space = " " * (room - width(cell))
    return space + cell if column in _RIGHT_ALIGNED else cell + space


def _number(value: float | None, unit: float = 1.0) -> float | None:
    return float(f"{value / unit:z.9g}") if value is not None and math.isfinite(value) else None


def _csv_record(finding: Finding) -> dict[str, Any]:
    transition, rating = finding.transition, finding.rating
    record: dict[str, Any] = {
        **dict(zip(("net", "other_net"), transition.nets, strict=False)),
        **dict(zip(("upper_layer", "lower_layer"), transition.layers, strict=True)),
        **{name: getattr(finding, name) for name in ("verdict", "speed", "kind", "cause", "lesson")},
        "x_mm": _number(transition.position[0], mm),
        "y_mm": _number(transition.position[1], mm),
        "assumptions": " | ".join(transition.assumptions),
    }
    if rating:
        record |= {"rate_gbps": _number(rating.rate, 1e9), "at_least": bool(rating.at_least)}
        record |= {"limit": rating.limit, "warnings": " | ".join(rating.warnings)}
    if finding.cures:
        best = finding.cures[0]
        record |= {"cure": best.action, "cured_rate_gbps": _number(best.after.rate, 1e9)}
        record |= {"cured_at_least": bool(best.after.at_least)}
    return record


def _json_record(finding: Finding) -> dict[str, Any]:
    transition = finding.transition
    cures = [{"action": cure.action, "after": _json_rating(cure.after)} for cure in finding.cures or ()]
    return {
        "nets": transition.nets,
        "position": [_number(value) for value in transition.position],
        "layers": transition.layers,
        **{name: getattr(finding, name) for name in ("verdict", "speed", "kind", "cause", "lesson")},
        "rating": _json_rating(finding.rating) if finding.rating else None,
        "cures": None if finding.cures is None else cures,
        "assumptions": transition.assumptions,
    }


def _json_rating(rating: Rating) -> dict[str, Any]:
    return {
        "rate": _number(rating.rate),
        "at_least": bool(rating.at_least),
        "limit": rating.limit,
        "warnings": rating.warnings,
    }
