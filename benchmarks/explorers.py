"""From a slider's move to its new picture, against rebuilding the figure with ``ipywidgets.interact``."""

import contextlib
import io
import statistics
import time
import warnings
from typing import Any

import ipywidgets
import matplotlib.pyplot as plt
from IPython.core.pylabtools import print_figure

from tools import catalogue
from viacourse.teaching.canvas import make_axes
from viacourse.teaching.controls import Count, Length, Slider
from viacourse.teaching.explorer import Explorer

MOVES = 7


def _rebuilder(explorer: Explorer) -> Any:
    """What ``interact`` does for the same drawing: a new figure, printed as the inline backend prints it."""

    def rebuild(move: int) -> None:
        fig = plt.figure(figsize=explorer.canvas.figure.get_size_inches(), layout="constrained")
        with contextlib.suppress(ValueError):
            explorer.draw(make_axes(fig, explorer.panels), **explorer.arguments)
        print_figure(fig, "png")
        plt.close(fig)

    return ipywidgets.interactive(rebuild, move=ipywidgets.IntSlider(0)).children[0]


def compare(explorer: Explorer) -> tuple[float, float]:
    """Median seconds for a move of the first slider to a new value: the explorer's, and ``interact``'s."""
    name, control = next(
        (name, control)
        for kinds in ((Length, Slider), (Count,), (object,))
        for name, control in explorer.controls.items()
        if isinstance(control, kinds)
    )
    rival, ours, theirs = _rebuilder(explorer), [], []

    def value(move: int) -> Any:
        """Sliders go to values that no cache has seen. Counts and menus step through theirs."""
        ends = control.ends()
        if isinstance(control, Length | Slider):
            far = max(ends, key=lambda end: abs(end - control.value))
            return control.value + (far - control.value) * move / 100
        choices = range(ends[0], ends[1] + 1) if isinstance(control, Count) else ends
        return choices[move % len(choices)]

    for move in range(1, MOVES + 1):
        start = time.process_time()
        explorer.set(**{name: value(2 * move)})
        middle = time.process_time()
        explorer.values[name] = value(2 * move + 1)
        rival.value = move
        ours.append(middle - start)
        theirs.append(time.process_time() - middle)
    return statistics.median(ours), statistics.median(theirs)


def main() -> None:
    plt.switch_backend("agg")
    warnings.simplefilter("ignore")
    print(f"{'explorer':48}{'ms':>6}{'interact':>10}{'ratio':>7}")
    ratios = []
    for lesson in catalogue.LESSONS:
        for name, make in catalogue.explorers(lesson).items():
            with contextlib.redirect_stdout(io.StringIO()):
                ours, theirs = compare(make())
            ratios.append(ours / theirs)
            print(
                f"{lesson[1:] + ': ' + name:48}{1e3 * ours:6.0f}{1e3 * theirs:10.0f}{ratios[-1]:7.2f}",
                flush=True,
            )
    print(f"median ratio {statistics.median(ratios):.2f} (target: 0.5 at most), worst {max(ratios):.2f}")
