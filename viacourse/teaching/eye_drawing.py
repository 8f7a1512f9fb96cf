"""An eye diagram as an oscilloscope shows it: darker where more traces pass."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, to_rgba

from viacourse.teaching.style import BLUE
from viacourse.units import ps
from viacourse.waveforms.eye import Eye

_ROWS = 220


def draw_eye(ax: Axes, eye: Eye, *, colour: str = BLUE, limit: float = 0.7) -> None:
    """Draw ``eye`` from ``-limit`` to ``limit`` volts, as one image: thousands of lines would be slow."""
    rows = ((eye.traces + limit) * (_ROWS / (2 * limit))).clip(-1, _ROWS).astype(np.int32) + 1
    columns = rows.shape[1] - 1
    cells = np.arange(columns) * (_ROWS + 3)
    # Between two samples a trace covers a range of rows: mark where each range begins and ends, then sum.
    begins, ends = np.minimum(rows[:, :-1], rows[:, 1:]), np.maximum(rows[:, :-1], rows[:, 1:]) + 1
    marks = [np.bincount((edge + cells).ravel(), minlength=columns * (_ROWS + 3)) for edge in (begins, ends)]
    density = (marks[0] - marks[1]).reshape(columns, -1).cumsum(axis=1)[:, 1:-2].T
    shade = np.where(density > 0, 0.3 + 0.7 * np.sqrt(density / max(density.max(), 1)), 0)
    colours = LinearSegmentedColormap.from_list("eye", [to_rgba(colour, 0), to_rgba(colour, 1)])
    extent = (eye.time[0] / ps, eye.time[-1] / ps, -limit, limit)
    ax.imshow(
        colours(shade), origin="lower", extent=extent, aspect="auto", interpolation="bilinear", zorder=2
    )
    ax.set(xlim=extent[:2], ylim=extent[2:], xlabel="Time (ps)", ylabel="Voltage (V)")
