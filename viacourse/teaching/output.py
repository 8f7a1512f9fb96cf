"""Pictures and tables as a notebook's output."""

import base64
import html
import io
import re
from collections.abc import Iterable, Sequence
from typing import Any

from IPython.core.getipython import get_ipython
from IPython.display import display
from matplotlib.figure import Figure
from PIL import Image


def running_cell() -> str | None:
    """The id of the cell that a person is running in a notebook; None in tests and batch runs."""
    kernel = getattr(get_ipython(), "kernel", None)
    return kernel.get_parent().get("metadata", {}).get("cellId") if kernel else None


def render(fig: Figure) -> Image.Image:
    """Draw a figure."""
    canvas: Any = fig.canvas
    canvas.draw()
    return Image.frombuffer("RGBA", canvas.get_width_height(), canvas.buffer_rgba()).convert("RGB")


def quick_png(picture: Image.Image) -> bytes:
    """Encode for a live widget, where time matters more than size."""
    buffer = io.BytesIO()
    picture.save(buffer, "png", compress_level=1)
    return buffer.getvalue()


def picture_bundle(picture: Image.Image, alt: str) -> tuple[dict[str, Any], dict[str, Any]]:
    """The data and metadata of a picture to be stored in a notebook, in 256 colours to keep it small."""
    buffer = io.BytesIO()
    # One round of k-means moves each colour to the mean of its pixels, which keeps the background white.
    picture.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=1, dither=Image.Dither.NONE).save(buffer, "png")
    data = {"image/png": base64.b64encode(buffer.getvalue()).decode(), "text/plain": alt}
    return data, {"image/png": {"alt": alt}}


def image_tag(png: str, alt: str) -> str:
    """A picture, given in base 64, as HTML."""
    return f'<img alt="{html.escape(alt)}" src="data:image/png;base64,{png}">'


def figure_bundle(fig: Figure, alt: str) -> tuple[dict[str, Any], dict[str, Any]]:
    """The data and metadata that display a figure with its alt text."""
    data, metadata = picture_bundle(render(fig), alt)
    if running_cell():  # JupyterLab gives a bare PNG no alt text
        data["text/html"] = image_tag(data["image/png"], alt)
    return data, metadata


def show(fig: Figure, alt: str) -> None:
    """Display a figure. ``alt`` says what it shows, for a reader who cannot see it."""
    data, metadata = figure_bundle(fig, alt)
    display(data, metadata=metadata, raw=True)


def markdown_literal(text: str) -> str:
    """A user's text, escaped so that Markdown shows it as it is."""
    plain = html.escape(" ".join(text.split()), quote=False)
    return re.sub(r"[\\`*_\[\]|~]", lambda match: f"&#{ord(match[0])};", plain).replace("$", r"\$")


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Display a table. Cells are Markdown, and numbers come already rounded, as strings or integers."""
    lines = [header, [":--", *["--:"] * (len(header) - 1)], *rows]
    text = "\n".join("| " + " | ".join(str(cell) for cell in line) + " |" for line in lines)
    display({"text/markdown": text, "text/plain": text}, raw=True)
