"""A figure that is kept and drawn on again, which is much quicker than building a new one."""

from collections.abc import Callable
from typing import Any

from matplotlib.figure import Figure
from matplotlib.transforms import Bbox
from PIL import Image

from viacourse.teaching.replay import Replayer
from viacourse.teaching.style import blank_figure

Panels = int | Callable[[Figure], Any]


def make_axes(fig: Figure, panels: Panels) -> Any:
    """``panels`` axes side by side, or whatever the function ``panels`` makes."""
    return fig.subplots(1, panels) if isinstance(panels, int) else panels(fig)


class Canvas:
    """A figure whose axes, ticks and layout outlive what is drawn on them."""

    def __init__(self, panels: Panels, height: float) -> None:
        self.figure = blank_figure(height)
        self.axes = make_axes(self.figure, panels)
        self._fixtures = {
            ax: (set(ax.get_children()), ax.get_autoscalex_on(), ax.get_autoscaley_on())
            for ax in self.figure.axes
        }
        self._room: list[int] = []
        self._renderer = Replayer(self.figure)

    def wipe(self) -> None:
        """Remove all that has been drawn since the axes were made, and let them scale to new data."""
        for ax, (fixtures, scale_x, scale_y) in self._fixtures.items():
            for artist in ax.get_children():
                if artist not in fixtures:
                    artist.remove()
            ax.containers.clear()
            ax.set_prop_cycle(None)
            ax.dataLim.set(Bbox.null())
            ax.relim()
            ax.set_autoscalex_on(scale_x)
            ax.set_autoscaley_on(scale_y)

    def picture(self) -> Image.Image:
        """Render the figure. It is laid out again only if its labels have outgrown their room."""
        needed = [size for ax in self._fixtures for size in _label_sizes(ax)]
        room = [max(pair) for pair in zip(needed, self._room or needed, strict=True)]
        if room != self._room:
            self.figure.set_layout_engine("constrained", w_pad=0.07)
            self.figure.get_layout_engine().execute(self.figure)  # type: ignore[union-attr]
            self.figure.set_layout_engine("none")
            self._room = room
        return self._renderer.picture()


def _label_sizes(ax: Any) -> tuple[int, int, int, int]:
    """The characters in the widest y tick label, and the lines in the title and in each axis label."""
    ticks = ax.yaxis.get_major_formatter().format_ticks(ax.get_yticks()) if ax.axison else []
    title, x, y = (
        len(text.splitlines()) for text in (ax.get_title("left"), ax.get_xlabel(), ax.get_ylabel())
    )
    return max(map(len, ticks), default=0), title, x, y
