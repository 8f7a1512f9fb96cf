"""The look of every figure in the course."""

from typing import Any

import matplotlib as mpl
from cycler import cycler
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

# Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE = "#0072B2"
VERMILION = "#D55E00"
GREEN = "#009E73"
PURPLE = "#CC79A7"
ORANGE = "#E69F00"
SKY = "#56B4E9"
INK = "#222222"
GREY = "#777777"

# Materials, in drawings.
SIGNAL = "#C8651B"
GROUND = "#5F6B76"
POWER = "#8E5EA2"
LAMINATE = "#E6EFD9"

# Colour maps: for magnitudes, and for fields that change sign.
SEQUENTIAL = "viridis"
DIVERGING = "RdBu_r"

WIDTH = 8.6  # inches: fits a notebook on a laptop

STYLE: dict[Any, Any] = {
    "figure.dpi": 110,
    "figure.facecolor": "white",
    "font.size": 10,
    "axes.titlesize": 10.5,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "figure.titlesize": 11,
    "figure.titleweight": "bold",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#E4E4E4",
    "lines.linewidth": 1.8,
    "legend.fontsize": 9,
    "legend.framealpha": 0.9,
    "legend.edgecolor": "none",
    "legend.handlelength": 2.6,
    "image.cmap": SEQUENTIAL,
    "axes.prop_cycle": cycler(color=[BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY])
    + cycler(linestyle=["-", "--", "-.", ":", (0, (6, 1.5, 1, 1.5, 1, 1.5)), (0, (8, 2))]),
}


def blank_figure(height: float = 3.6, width: float = WIDTH) -> Figure:
    """A figure without axes, in the course's style, which this makes Matplotlib's default. Sizes in inches."""
    mpl.rcParams.update(STYLE)
    fig = Figure(figsize=(width, height), layout="constrained")
    FigureCanvasAgg(fig)
    return fig


def figure(
    columns: int = 1, rows: int = 1, *, height: float = 3.6, width: float = WIDTH, **options: Any
) -> tuple[Figure, Any]:
    """A figure and its axes, as from ``plt.subplots`` but with the columns first. Display it with ``show``."""
    fig = blank_figure(height, width)
    return fig, fig.subplots(rows, columns, **options)


def literal(text: str) -> str:
    """A user's text, escaped so that Matplotlib prints it and does not read it as mathematics."""
    return "".join(char if char.isprintable() else " " for char in text).replace("$", r"\$")
