"""The explorer of lesson 15."""

from viacourse.lessons.l15_design_lab.boards import PRESETS, Board
from viacourse.lessons.l15_design_lab.lab import Lab
from viacourse.lessons.l15_design_lab.layout import Layout
from viacourse.teaching.explorer import Explorer

FIRST_TRY = Layout(exit="L5", backdrill=True)


def design_lab(board: Board = PRESETS["12-layer card, microstrip"], layout: Layout = FIRST_TRY) -> Explorer:
    """The design lab, starting from ``layout`` on ``board``. Its ``design`` is the one in the picture."""
    return Lab(board, layout)
