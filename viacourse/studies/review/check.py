"""Judge every transition of a board."""

import fnmatch
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from tqdm import tqdm

from viacourse import _checks
from viacourse.artwork.board import RealBoard, Transition
from viacourse.artwork.index import Index
from viacourse.artwork.nets import likely_speed, net_kinds
from viacourse.board import _fields
from viacourse.board._caller import warn
from viacourse.board.design import Design
from viacourse.files.kicad_board import load_kicad_board
from viacourse.files.text import PathLike
from viacourse.studies.review import exports, tables
from viacourse.studies.review.causes import LESSONS, cause
from viacourse.studies.review.cures import Doctor
from viacourse.studies.review.rating import CRITERION, SWEEP
from viacourse.studies.review.rating import rate as rate_design
from viacourse.studies.review.results import Finding, Rating, Verdict

POOR, FAIR = 5e9, 16e9  # bit/s
ASSUMPTIONS = (
    "The planes are endless, so the board's own resonances are left out.",
    "Other signals, solder mask, and unused pads on signal layers are left out. Copper is smooth.",
)


@dataclass(frozen=True, eq=False, repr=False)
class BoardCheck:
    """The verdicts on a board. Print it for a short table.

    Attributes
    ----------
    board
        What :func:`load_kicad_board` returned.
    findings : tuple
        One for each transition, with what matters most first. Each has its ``transition``, a ``verdict``, the
        ``kind`` of its ``cause``, the ``lesson`` on that, its ``cures``, and a ``rating`` with the ``rate`` in bit/s
        and the ``network``.
    rate : float or None
        The rate that was asked for.
    """

    board: RealBoard
    findings: tuple[Finding, ...]
    rate: float | None = None

    @property
    def criterion(self) -> str:
        """What it means to support a rate."""
        return CRITERION

    @property
    def assumptions(self) -> tuple[str, ...]:
        """Those that hold for the whole board. Each transition has its own as well."""
        return *self.board.assumptions, *ASSUMPTIONS

    @property
    def passed(self) -> bool:
        """Whether every transition is known to support the rate. Without a rate, True."""
        return self.rate is None or all(finding.verdict == "pass" for finding in self.findings)

    def save_csv(self, path: PathLike) -> None:
        """Write a row for each transition."""
        exports.save_text(path, tables.csv_text(self))

    def save_json(self, path: PathLike) -> None:
        """Write all the findings, in SI units."""
        exports.save_text(path, tables.json_text(self))

    def save_designs(self, folder: PathLike) -> None:
        """Write each transition's design file and Touchstone file."""
        exports.save_designs(self, folder)

    def save_html(self, path: PathLike) -> None:
        """Write a report in one page, with a map and the worst transitions in detail."""
        from viacourse.teaching.board_report import html_text

        exports.save_text(path, html_text(self))

    def __str__(self) -> str:
        return tables.summary(self)

    __repr__ = __str__

    def _repr_html_(self) -> str:
        from viacourse.teaching.board_report import html_summary

        return html_summary(self)


def check_board(
    board: RealBoard | PathLike,
    *,
    rate: float | None = None,
    nets: str | Sequence[str] | None = None,
    cures: int = 3,
    progress: bool | None = None,
) -> BoardCheck:
    """Simulate every signal via of a board, rank them by the rate that each supports, and try to cure the worst.

    Parameters
    ----------
    board : path, or the result of :func:`load_kicad_board`
        The file is only read.
    rate : float, optional
        An NRZ rate in bit/s, up to 56e9, that each transition must support. For PAM4, give the symbol rate.
    nets : str or sequence of str, optional
        Judge only the nets that match one of these patterns, such as ``"USB*"``, in any case. A pattern may leave
        out the sheets of a hierarchical name.
    cures : int
        For how many of the worst transitions, each unlike the others, cures are sought.
    progress : bool, optional
        Whether to show a progress bar. By default a board of more than 20 transitions does.

    Returns
    -------
    BoardCheck
        Print it, or read its ``findings``, ``criterion``, ``assumptions`` and ``passed``. It has ``save_csv``,
        ``save_json``, ``save_html`` and ``save_designs``.

    Raises
    ------
    ValueError
        If the file cannot be read as a board, an argument is out of range, or a pattern matches no transition.
    """
    cures = _checks.whole("cures", cures, 0, 10_000)
    if rate is not None:
        rate = _fields.number("rate", rate, 1, 2 * SWEEP[-1], " bit/s")
        if rate < 1e4:
            warn(f"rate is {rate:g} bit/s. If that was meant in Gb/s, write {rate:g}e9")
    board = board if isinstance(board, RealBoard) else load_kicad_board(board)
    chosen = _chosen(board, nets)
    solved: dict[Design, Rating] = {}

    def rated(design: Design) -> Rating:
        if (key := replace(design, name="")) not in solved:
            solved[key] = rate_design(key)
        return replace(solved[key], design=design)

    # Equal padstacks follow each other, so that each is solved once however many kinds there are.
    chosen.sort(
        key=lambda one: repr(one.design and (one.design.layers, one.design.cutouts, one.design.signal_vias))
    )
    shown = len(chosen) > 20 if progress is None else progress
    findings = [
        _judged(one, rated, rate) for one in tqdm(chosen, "transitions", leave=False, disable=not shown)
    ]
    findings.sort(key=_urgency)

    worst: dict[tuple, int] = {}
    for place, finding in enumerate(findings):
        if finding.rating and finding.kind and len(worst) < cures:
            worst.setdefault(
                (
                    finding.kind,
                    finding.transition.layers,
                    len(finding.transition.nets),
                    f"{finding.rating.rate:.0e}",
                ),
                place,
            )
    index = Index(board.artwork, board.stackup, net_kinds(board.artwork)) if worst else None
    for place in tqdm(worst.values(), "cures", leave=False, disable=not shown):
        finding = findings[place]
        assert index
        assert finding.rating
        findings[place] = replace(
            finding, cures=Doctor(index, finding.transition, finding.rating).cures(finding.kind, rated)
        )
    return BoardCheck(board, tuple(findings), rate)


def _chosen(board: RealBoard, nets: str | Sequence[str] | None) -> list[Transition]:
    if nets is None:
        return list(board.transitions)
    patterns = [nets] if isinstance(nets, str) else _fields.items("nets", nets, "a pattern or a list of them")
    if not patterns:
        raise ValueError("nets is empty: give a pattern, or leave it out for all")
    wanted = set[int]()
    for pattern in patterns:
        found = {
            n
            for n, one in enumerate(board.transitions)
            if any(_matches(net, str(pattern)) for net in one.nets)
        }
        if not found:
            raise ValueError(f"no net that changes layer matches {pattern!r:.60}")
        wanted |= found
    return [board.transitions[n] for n in sorted(wanted)]


def _matches(net: str, pattern: str) -> bool:
    names, pattern = (net.casefold(), net.rpartition("/")[2].casefold()), pattern.casefold()
    return any(name == pattern or fnmatch.fnmatchcase(name, pattern) for name in names)


def _judged(transition: Transition, rated: Callable[[Design], Rating], wanted: float | None) -> Finding:
    speed = likely_speed(transition.nets[0])
    speed = "fast" if len(transition.nets) > 1 and speed == "unknown" else speed
    if transition.finding:
        kind = "split" if "crosses a split" in transition.finding else "no plane"
        return Finding(
            transition, "return path", speed, None, kind, _sentence(transition.finding), LESSONS[kind]
        )
    if transition.design is None:
        return Finding(transition, "not modelled", speed, cause=_sentence(transition.reason))
    try:
        rating = rated(transition.design)
    except Exception as error:  # one transition must not stop the rest
        return Finding(transition, "not modelled", speed, cause=_sentence(f"the model failed: {error}"))
    if rating.at_least and rating.rate < (wanted or FAIR):
        unknown = f"It supports at least {rating.rate / 1e9:.3g} Gb/s, and beyond that the model is out of its range."
        return Finding(
            transition,
            "not modelled" if wanted else _verdict(rating.rate, None),
            speed,
            rating,
            cause=unknown,
        )
    if (verdict := _verdict(rating.rate, wanted)) in ("good", "pass"):
        return Finding(transition, verdict, speed, rating)
    kind, sentence = cause(rating)
    return Finding(transition, verdict, speed, rating, kind, sentence, LESSONS[kind])


def _verdict(rate: float, wanted: float | None) -> Verdict:
    if wanted:
        return "pass" if rate >= wanted else "fail"
    return "poor" if rate < POOR else "fair" if rate < FAIR else "good"


def _sentence(words: str) -> str:
    return f"{words[:1].upper()}{words[1:]}."


def _urgency(finding: Finding) -> tuple:
    """Faults before the sound, nets that look fast before those that look slow, and then the lowest rate first."""
    rate = finding.rating.rate if finding.rating else 0.0 if finding.verdict == "return path" else FAIR
    sound, speed = finding.verdict in ("good", "pass"), ("fast", "unknown", "slow").index(finding.speed)
    return sound, 0 if sound else speed, round(rate, -6), finding.transition.nets, finding.transition.position
