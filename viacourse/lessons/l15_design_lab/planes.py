"""The tab on which the user says which copper layers are planes."""

import html
from collections.abc import Callable

from viacourse.lessons.l15_design_lab.boards import Board
from viacourse.teaching.front_end import widgets

_USES = {"ground": "ground plane", "power": "power plane", "signal": "signal layer"}


class PlaneChooser:
    """A menu for each copper layer, and the stackup as a table. ``choose`` gets every layer's use."""

    def __init__(self, choose: Callable[[list[str]], None]) -> None:
        self.choose = choose
        self.menus = widgets.HBox(layout={"flex_flow": "row wrap", "width": "100%"})
        self.table = widgets.HTML(layout={"width": "100%"})
        self.widget = widgets.VBox([self.menus, self.table], layout={"width": "100%"})
        self._writing = False

    def show(self, board: Board) -> None:
        """Show the layers of ``board``."""
        copper = board.stackup.copper if board.stackup else ()
        menus = list(self.menus.children)
        while len(menus) < len(copper):
            menus.append(widgets.Dropdown(layout={"width": "19.4%", "min_width": "140px"}))
            menus[-1].observe(self._chosen, "value")
        self._writing = True
        try:
            for number, (menu, layer) in enumerate(zip(menus, copper, strict=False), 1):
                name = layer.label if layer.label == f"L{number}" else f"L{number} {layer.label[:24]}"
                menu.options = [(f"{name}: {words}", use) for use, words in _USES.items()]
                menu.value, menu.tooltip = layer.use, f"The use of copper layer {number}"
        finally:
            self._writing = False
        self.menus.children = menus[: len(copper)]
        for spare in menus[len(copper) :]:
            for part in (spare.layout, spare.style, spare):
                part.close()
        self.table.value = (
            f"<details><summary>The stackup</summary><pre>{html.escape(str(board.stackup))}</pre></details>"
            if board.stackup
            else "A design file has already said which layers are planes."
        )

    def _chosen(self, _: object) -> None:
        if not self._writing:
            self.choose([menu.value for menu in self.menus.children])
