"""The map of an uploaded board, and the menu that puts one of its transitions on the sliders."""

import html
from collections import Counter
from collections.abc import Callable, Sequence

from viacourse.artwork.board import Transition
from viacourse.lessons.l15_design_lab.boards import Board
from viacourse.lessons.l15_design_lab.buttons import action
from viacourse.lessons.l15_design_lab.survey import Survey, called, described, verdict
from viacourse.teaching.board_map import draw_board_map
from viacourse.teaching.front_end import free_arrow_keys, widgets
from viacourse.teaching.output import image_tag, picture_bundle, render
from viacourse.teaching.reporting import attempt, note
from viacourse.teaching.style import figure

_ALT = "A map of the board, with a mark at each transition. The menu beside it lists them."
_NONE = "none: the bare stackup"


class TransitionChooser:
    """It is on the page while the lab is on a surveyed board, or on one of that board's transitions.

    ``add`` puts a board in the lab's menu and returns its name there, and ``go`` takes the lab to a name.
    """

    def __init__(self, add: Callable[[Board], str], go: Callable[[str], None]) -> None:
        self._add, self._go = add, go
        self.surveys: dict[str, Survey] = {}  # by the name of the bare stackup
        self._opened: dict[str, tuple[str, Transition]] = {}  # a transition's name: its stackup's, and itself
        self._home = ""
        self._chosen: Transition | None = None
        self._refusal = ""
        self._writing = False

        self.map = widgets.HTML(layout={"flex": "0 1 520px"})
        self.menu = widgets.Dropdown(description="transition", layout={"width": "98%"})
        self.judge = action("Judge the board", self._judge)
        self.status = widgets.HTML()
        self.words = widgets.HTML(layout={"max_height": "190px", "overflow": "auto"})
        side = widgets.VBox([self.judge, self.menu, self.status, self.words], layout={"flex": "1 1 320px"})
        self.widget = widgets.HBox(
            [self.map, side, free_arrow_keys(side)], layout={"flex_flow": "row wrap", "display": "none"}
        )
        self.menu.observe(self._picked, "index")

    def home(self, name: str) -> str:
        """The name of the bare stackup from which a transition came. Any other board is its own."""
        return self._opened[name][0] if name in self._opened else name

    def read_again(self, home: str, uses: Sequence[str]) -> None:
        """Find a board's transitions among other planes. Those that were opened stay, as designs of their own."""
        if home in self.surveys:
            self.surveys[home] = self.surveys[home].with_uses(uses)
            self._opened = {name: source for name, source in self._opened.items() if source[0] != home}

    def show(self, name: str) -> None:
        """Follow the lab to the board of this name."""
        self._home, self._chosen = self._opened.get(name, (name, None))
        self._refusal = self.status.value = self.judge.children[1].value = ""
        if not self._writing:
            self._refresh()

    def _judge(self) -> str:
        survey = self.surveys[self._home]
        if survey.findings is None:
            survey.judge()
            self._refresh()
        counts = Counter(finding.verdict for finding in survey.findings or ())
        return (
            f"{', '.join(f'{count} {name}' for name, count in counts.items())}. The menu is in order of rank."
        )

    def _picked(self, _: object) -> None:
        if not self._writing:
            attempt(self.status, self._open, "Not opened")

    def _open(self) -> str:
        survey, home = self.surveys[self._home], self._home
        chosen = survey.rows()[self.menu.index - 1][0] if self.menu.index else None
        name, refusal = home, ""
        if chosen is not None:
            try:
                name = self._named(survey, chosen)
            except ValueError as error:
                refusal = (
                    f"⚠ The sliders have the bare stackup, not this transition: {str(error).rstrip('.')}."
                )
        self._writing = True
        try:
            self._go(name)
        finally:
            self._writing = False
        self._chosen, self._refusal = chosen, refusal
        self._refresh()
        return ""

    def _named(self, survey: Survey, transition: Transition) -> str:
        """A transition's name in the lab's menu, where it is put once, so that it keeps its edits."""
        for name, (_, opened) in self._opened.items():
            if opened is transition:
                return name
        name = self._add(survey.on_sliders(transition))
        self._opened[name] = (self._home, transition)
        return name

    def _refresh(self) -> None:
        survey = self.surveys.get(self._home)
        self.widget.layout.display = None if survey else "none"
        if survey is None:
            self.map.value = self.words.value = ""
            return
        rows = survey.rows()
        labels = [
            f"{number}. {called(transition)}" + (f": {verdict(finding)}" if finding else "")
            for number, (transition, finding) in enumerate(rows, 1)
        ]
        index = next((number for number, row in enumerate(rows, 1) if row[0] is self._chosen), 0)
        self._writing = True
        try:
            if self.menu.options != (_NONE, *labels):
                self.menu.options = (_NONE, *labels)
            self.menu.index = index
        finally:
            self._writing = False

        fig, ax = figure(height=2.7, width=5.2)
        draw_board_map(ax, survey.board, survey.findings, self._chosen)
        self.map.value = image_tag(picture_bundle(render(fig), _ALT)[0]["image/png"], _ALT)
        self.words.value = (
            note(" ".join([*described(*rows[index - 1]), self._refusal]) if index else "")
            + _folded("Assumed for this transition", self._chosen.assumptions if self._chosen else ())
            + _folded("Assumed for the board", survey.board.assumptions)
            + _folded("The criterion, which is not the lab's specification", [survey.criterion])
        )


def _folded(title: str, sentences: Sequence[str]) -> str:
    items = "".join(f"<li>{html.escape(sentence)}</li>" for sentence in sentences if sentence)
    return (
        items
        and f'<details style="line-height:1.5;padding:0 4px"><summary>{title}</summary><ul>{items}</ul></details>'
    )
