"""A check as HTML: a page that needs nothing else, and a shorter form for a notebook."""

from __future__ import annotations

import html
import warnings
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import matplotlib as mpl
from matplotlib.figure import Figure

import viacourse
from viacourse.studies.review import digest
from viacourse.studies.review.digest import Row
from viacourse.teaching.board_drawing import design_alt, design_figure
from viacourse.teaching.board_map import MARKS
from viacourse.teaching.board_report_figures import map_figure, response_figure
from viacourse.teaching.output import image_tag, picture_bundle, render

if TYPE_CHECKING:
    from viacourse.studies.review.check import BoardCheck

_VERSION: str = vars(viacourse)["__version__"]
_ROWS = 15
_SIGNS = {"D": "◆", "X": "✖", "^": "▲", "s": "■", "o": "●"}
_RIGHT_ALIGNED = (0, 2, 3, 5)
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_STYLE = """
body { font: 16px/1.45 system-ui, sans-serif; color: #222; background: white; max-width: 946px; margin: 2em auto;
       padding: 0 1em; overflow-wrap: anywhere }
h2 { margin-top: 1.8em; border-bottom: 1px solid #ccc }
h3 { margin: 1.8em 0 0.4em }
img { max-width: 100%; display: block; margin: 0.8em 0 }
table { border-collapse: collapse; width: 100%; font-size: 14px; font-variant-numeric: tabular-nums }
th, td { padding: 0.25em 0.6em; border-bottom: 1px solid #e4e4e4; white-space: nowrap; vertical-align: top }
td:nth-child(2), td:nth-child(n + 8) { white-space: normal; min-width: 7em }
summary { cursor: pointer }
footer { margin-top: 3em; color: #666; font-size: 14px }
@media print { section, tr { break-inside: avoid } }
"""


def html_text(check: BoardCheck) -> str:
    """The whole report. It simulates the worst transitions again, for their TDR."""
    name, worst = _text(check.board.name), digest.worst_rows(check.findings)
    with mpl.rc_context(), warnings.catch_warnings():
        warnings.filterwarnings(
            "ignore", "Glyph|Matplotlib currently does not"
        )  # the heading has the name too
        parts = [f"<h1>The vias of {name}</h1>", *_overview(check)]
        parts += ["<h2>The worst</h2>"] * bool(worst)
        for row in worst:
            parts += ["<section>", *_explained(row, "h3"), *_pictures(row, check.rate), "</section>"]
    parts += _notes(check, "h2")
    if check.findings:
        parts += ["<h2>Every transition</h2>", _table(digest.every_row(check.findings), details=True)]
    return "\n".join(
        [
            '<!DOCTYPE html>\n<html lang="en-GB">\n<head>\n<meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
            f"<title>The vias of {name}</title>\n<style>{_STYLE}</style>\n</head>\n<body>\n<main>",
            *parts,
            f"</main>\n<footer>Made by viacourse {_VERSION}. Places are in the board file's own "
            "millimetres. The lessons are the course's notebooks.</footer>\n</body>\n</html>\n",
        ]
    )


def html_summary(check: BoardCheck) -> str:
    """The map, the short table, the cures and the assumptions. It simulates nothing, and styles nothing else."""
    with mpl.rc_context():
        parts = [f"<h4>The vias of {_text(check.board.name)}</h4>", *_overview(check)]
    for row in digest.worst_rows(check.findings):
        parts += _explained(row, "h5")
    # The classes keep MathJax from reading a name with two dollar signs as a formula.
    return "\n".join(['<div class="tex2jax_ignore mathjax_ignore">', *parts, *_notes(check, "h5"), "</div>"])


def _text(text: str) -> str:
    return html.escape(digest.plain(text))


def _list(lines: Iterable[str]) -> str:
    return "<ul>" + "".join(f"<li>{_text(line)}</li>" for line in lines) + "</ul>"


def _image(fig: Figure, alt: str) -> str:
    return image_tag(picture_bundle(render(fig), alt)[0]["image/png"], digest.plain(alt))


def _overview(check: BoardCheck) -> list[str]:
    rows = digest.folded_rows(check.findings)[:_ROWS]
    left = len(check.findings) - sum(1 + row.others for row in rows)
    return [
        f"<p><strong>{_text(digest.outcome(check))}</strong> {_text(digest.planes(check))}</p>",
        f"<p>Criterion: {_text(check.criterion)}</p>",
        _image(*map_figure(check)),
        *([_table(rows)] if rows else []),
        *([f"<p>And {left} more.</p>"] if left else []),
    ]


def _explained(row: Row, level: str) -> list[str]:
    return [f"<{level}>{_text(digest.heading(row))}</{level}>", _list(digest.explanation(row.finding))]


def _pictures(row: Row, asked: float | None) -> list[str]:
    finding = row.finding
    if finding.rating is None:
        return []
    design, after = finding.rating.design, finding.cures[0].after if finding.cures else None
    fig, alt, doubts = response_figure(finding.rating, after, asked)
    turned = f"The drawing's x axis points {finding.transition.angle:z.0f}° anticlockwise from the board's."
    remarks = [turned] * bool(round(finding.transition.angle)) + doubts
    images = [_image(design_figure(design), design_alt(design)), _image(fig, alt)]
    return images + [f"<p>{_text(remark)}</p>" for remark in remarks]


def _notes(check: BoardCheck, level: str) -> list[str]:
    return [
        f"<{level}>{_text(title)}</{level}>{_list(lines)}" for title, lines in digest.notes(check).items()
    ]


def _table(rows: Sequence[Row], details: bool = False) -> str:
    lines = [_line("th", digest.HEADER)]
    for row in rows:
        finding = row.finding
        rank, nets, *middle, verdict, kind = map(_text, digest.cells(row))
        colour, shape, _ = MARKS[finding.verdict]
        nets += f" <em>{digest.like_it(row)}</em>" * bool(row.others)
        verdict = f'<span aria-hidden="true" style="color: {colour}">{_SIGNS[shape]}</span> {verdict}'
        more = [*digest.explanation(finding), *finding.transition.assumptions]
        more += finding.rating.warnings if finding.rating else ()
        if details and more:
            kind = f"<details><summary>{kind or 'notes'}</summary>{_list(more)}</details>"
        lines.append(_line("td", [rank, nets, *middle, verdict, kind]))
    body = "\n".join(lines[1:])
    return f'<div style="overflow-x: auto"><table><thead>{lines[0]}</thead><tbody>\n{body}\n</tbody></table></div>'


def _line(tag: str, cells: Sequence[str]) -> str:
    sides = ("right" if column in _RIGHT_ALIGNED else "left" for column in range(len(cells)))
    marked = (
        f'<{tag} style="text-align: {side}">{cell}</{tag}>' for side, cell in zip(sides, cells, strict=True)
    )
    return f"<tr>{''.join(marked)}</tr>"
