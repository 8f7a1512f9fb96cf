"""An uploaded KiCad board with its transitions, and what the lab says of each."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from viacourse.artwork.board import RealBoard, Transition
from viacourse.files.kicad_board import parse_kicad_board
from viacourse.lessons.l15_design_lab.boards import (
    Board,
    from_design,
    from_stackup,
    is_kicad,
    printable,
    read_board,
)
from viacourse.lessons.l15_design_lab.specification import quiet
from viacourse.studies.review.check import check_board
from viacourse.studies.review.digest import gigabits
from viacourse.studies.review.results import Finding
from viacourse.units import mm


@dataclass(eq=False)
class Survey:
    """A board's file, and what was read from it. ``findings`` are ranked, and None until it is judged."""

    content: bytes
    board: RealBoard
    findings: Sequence[Finding] | None = field(default=None, init=False)
    criterion: str = field(default="", init=False)

    def with_uses(self, uses: Sequence[str]) -> "Survey":
        """The file read again, with each copper layer used as "ground", "power" or "signal"."""
        ground, power = ([n for n, use in enumerate(uses, 1) if use == net] for net in ("ground", "power"))
        with quiet():
            return Survey(self.content, parse_kicad_board(self.content, self.board.name, ground, power=power))

    def judge(self) -> None:
        """Rank the transitions. No cures are sought: the sliders are for that."""
        with quiet():
            check = check_board(self.board, cures=0, progress=True)
        self.findings, self.criterion = check.findings, check.criterion

    def rows(self) -> list[tuple[Transition, Finding | None]]:
        """The transitions by name, or once they are judged, by rank."""
        if self.findings is None:
            return [(each, None) for each in sorted(self.board.transitions, key=lambda each: each.nets)]
        return [(finding.transition, finding) for finding in self.findings]

    def on_sliders(self, transition: Transition) -> Board:
        """A transition as a board of the lab's."""
        # The model's planes are whole, so its numbers would hide a split.
        if transition.finding or transition.design is None:
            raise ValueError(transition.finding or transition.reason)
        return from_design(f"{called(transition)} of {self.board.name}", transition.design)


def read_upload(filename: str, content: bytes) -> tuple[Board, Survey | None, str]:
    """An upload's board, its survey if it has transitions, and a sentence if its copper could not be read."""
    if not is_kicad(filename, content):
        return read_board(filename, content), None, ""
    try:
        with quiet():  # the assumptions are shown beside the map
            real = parse_kicad_board(content, printable(filename))
    except ValueError as error:
        return read_board(filename, content), None, f" Its copper was not read: {str(error).rstrip('.')}."
    if not real.transitions:
        return read_board(filename, content), None, ""
    stackup = real.stackup
    if len(real.planes) < 2:  # the lab's own vias need two
        stackup = stackup.with_planes([1, *real.planes, len(stackup.copper)])
    return from_stackup(printable(filename), stackup), Survey(content, real), ""


def called(transition: Transition) -> str:
    """A transition's nets, and its place in the file's millimetres."""
    x, y = (round(length / mm, 2) + 0.0 for length in transition.position)
    return f"{printable(' / '.join(net[-40:] for net in transition.nets))} at ({x:g}, {y:g})"


def verdict(finding: Finding) -> str:
    """A verdict, with its rate if it has one."""
    return f"{finding.verdict}, {gigabits(finding.rating)} Gb/s" if finding.rating else finding.verdict


def described(transition: Transition, finding: Finding | None) -> Iterator[str]:
    """Where a transition goes, and what limits it."""
    yield f"From {transition.layers[0]} to {transition.layers[1]}" + (
        f": {verdict(finding)}." if finding else "."
    )
    if finding and finding.rating and finding.cause:
        yield finding.cause
