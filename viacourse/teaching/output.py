"""Pictures and tables as a notebook's output."""

import base64
import html
import io
import re
import struct
import zlib
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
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
    """Encode for a live widget, where time matters. Pillow would spend half of it choosing a filter for each row."""
    rows = np.pad(np.asarray(picture.convert("RGB")).reshape(picture.height, -1), ((0, 0), (1, 0)))
    header = struct.pack(">2I5B", *picture.size, 8, 2, 0, 0, 0)  # eight bits each of red, green and blue
    chunks = b"IHDR" + header, b"IDAT" + zlib.compress(rows.data, 1), b"IEND"
    framed = (
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk)) for chunk in chunks
    )
    return b"\x89PNG\r\n\x1a\n" + b"".join(framed)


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
