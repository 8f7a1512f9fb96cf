"""What the table and the report both say of a check: its rows, its worst findings and its notes, as plain text."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from viacourse.studies.review.results import Cure, Finding, Rating
from viacourse.units import mm

if TYPE_CHECKING:
    from viacourse.studies.review.check import BoardCheck

HEADER = ("#", "Nets", "x (mm)", "y (mm)", "Layers", "Gb/s", "Verdict", "Cause")
_VERDICTS = ("fail", "return path", "poor", "fair", "not modelled", "good", "pass")
_ALIKE = 0.1  # rates this close are nearly the same
_EXPLAINED = 5
_NUMBER = re.compile(r"[-−]?\d+(?:\.\d+)?")


class Row(NamedTuple):
    """A finding, its ``rank`` from 1, and how many ``others`` it stands for."""

    rank: int
    finding: Finding
    others: int = 0


def plain(text: str) -> str:
    """``text`` on one line, with whatever cannot be printed spelt out, as in ``\\x1b``."""
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def gigabits(rating: Rating) -> str:
    """A rate in Gb/s. It is rounded down, so that one which fails never reads as the rate that was asked."""
    if not math.isfinite(rating.rate):
        return "–"
    places = 1 if rating.rate >= 1e9 else 2
    return (
        "≥" * bool(rating.at_least)
        + f"{math.floor(rating.rate / 10 ** (9 - places) + 1e-6) / 10**places:.{places}f}"
    )


def net_names(finding: Finding) -> str:
    """Its net, or the two of a pair."""
    return ", ".join(plain(net) or "(no net)" for net in finding.transition.nets)


def cells(row: Row) -> list[str]:
    """A row's text, under `HEADER`."""
    finding = row.finding
    return [
        str(row.rank),
        net_names(finding),
        *(f"{value / mm:z.2f}" for value in finding.transition.position),
        plain("–".join(finding.transition.layers)),
        gigabits(finding.rating) if finding.rating else "–",
        finding.verdict,
        plain(finding.kind),
    ]


def every_row(findings: Sequence[Finding]) -> list[Row]:
    """One row for each finding."""
    return [Row(rank, finding) for rank, finding in enumerate(findings, 1)]


def folded_rows(findings: Sequence[Finding]) -> list[Row]:
    """One row for the findings of each verdict, kind and pair of layers that have nearly the same rate."""
    groups: dict[object, list[Row]] = {}
    for row in every_row(findings):
        finding, rating = row.finding, row.finding.rating
        kin = groups.setdefault(
            (finding.verdict, finding.kind, finding.transition.layers, len(finding.transition.nets)), []
        )
        for index, first in enumerate(kin):
            its = first.finding.rating
            if not rating or not its or math.isclose(rating.rate, its.rate, rel_tol=_ALIKE):
                kin[index] = first._replace(others=first.others + 1)
                break
        else:
            kin.append(row)
    return sorted((row for kin in groups.values() for row in kin), key=lambda row: row.rank)


def worst_rows(findings: Sequence[Finding]) -> list[Row]:
    """The first few different faults, and every finding for which a cure was sought."""
    faults = [
        row
        for row in folded_rows(findings)
        if row.finding.cause and row.finding.verdict not in ("good", "pass", "not modelled")
    ]
    cured = [row for row in every_row(findings) if row.finding.cures is not None]
    others = {row.rank: row.others for row in faults}
    chosen = {row.rank: row.finding for row in cured + faults[:_EXPLAINED]}
    return [Row(rank, chosen[rank], others.get(rank, 0)) for rank in sorted(chosen)]


def like_it(row: Row) -> str:
    """The words for the findings that a row stands for, if any."""
    return f"and {row.others} like it" if row.others else ""


def heading(row: Row) -> str:
    """Which transition this is, and where."""
    rank, nets, x, y, layers, *_ = cells(row)
    return f"{rank}. {nets} at ({x}, {y}) mm, {layers}" + f", {like_it(row)}" * bool(row.others)


def cure_words(finding: Finding, cure: Cure) -> str:
    """What to do, and the rate before and after."""
    before = f"from {gigabits(finding.rating)} " if finding.rating else ""
    return f"{plain(cure.action).rstrip('.')}: {before}to {gigabits(cure.after)} Gb/s."


def explanation(finding: Finding) -> list[str]:
    """A finding's cause, its lesson and its cures, a sentence each."""
    lines = [plain(finding.cause)] if finding.cause else []
    lines += [f"Lesson: {plain(finding.lesson)}"] if finding.lesson else []
    lines += [f"Cure: {cure_words(finding, cure)}" for cure in finding.cures or ()]
    return lines + ["No cure that was tried helped."] * (finding.cures == ())


def outcome(check: BoardCheck) -> str:
    """The counts by verdict, and whether the board passes."""
    counts = Counter(finding.verdict for finding in check.findings)
    tally = ", ".join(f"{counts[name]} {name}" for name in sorted(counts, key=_VERDICTS.index))
    words = f"{_transitions(len(check.findings))}: {tally}." if counts else "No signal changes layer."
    if check.rate is None:
        return words
    return f"{words} {'PASSES' if check.passed else 'FAILS'} at {check.rate / 1e9:g} Gb/s."


def planes(check: BoardCheck) -> str:
    """The layers that were taken for planes, which a reader should confirm."""
    layers = [f"{layer.name} ({layer.use})" for layer in check.board.stackup.copper if layer.use != "signal"]
    return plain(f"Planes: {', '.join(layers) or 'none'}.")


def notes(check: BoardCheck, fold: bool = True) -> dict[str, list[str]]:
    """Under their headings: why some have no model, all that was assumed, and the model's warnings.

    A sentence is given once with its count. With ``fold``, so are those that differ only in their numbers.
    """
    findings = check.findings
    reasons = ([f.cause or f.transition.reason] for f in findings if f.verdict == "not modelled")
    warned = ([w for rating in ratings(f) for w in rating.warnings] for f in findings)
    sections = {
        "Not modelled": _counted(reasons, fold),
        "Assumptions": [
            *map(_sentence, check.assumptions),
            *_counted((f.transition.assumptions for f in findings), fold),
        ],
        "The model's warnings": _counted(warned, fold),
    }
    return {title: lines for title, lines in sections.items() if lines}


def ratings(finding: Finding) -> list[Rating]:
    """A finding's own rating, if it has one, and those after its cures."""
    return ([finding.rating] if finding.rating else []) + [cure.after for cure in finding.cures or ()]


def _counted(sentences_of_each: Iterable[Sequence[str]], fold: bool) -> list[str]:
    groups: dict[str, dict[str, set[int]]] = {}
    for index, sentences in enumerate(sentences_of_each):
        for sentence in sentences:
            forms = groups.setdefault(_NUMBER.sub("0", sentence) if fold else sentence, {})
            forms.setdefault(sentence, set()).add(index)
    counted = [(len(set().union(*forms.values())), list(forms)) for forms in groups.values()]
    return [
        f"{_sentence(forms[0])} ({_transitions(count)}{', with various figures' * (len(forms) > 1)})"
        for count, forms in sorted(counted, key=lambda entry: -entry[0])
    ]


def _sentence(words: str) -> str:
    """With a full stop, and a capital unless it may begin with a name."""
    words = words[0].upper() + words[1:] if re.match("[a-z]+ ", words) else words
    return plain(words.removesuffix(".") + ".")


def _transitions(count: int) -> str:
    return f"{count} transition{'s' * (count != 1)}"
