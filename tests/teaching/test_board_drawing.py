"""A drawing puts each material where the design says, which is checked on its pixels."""

import base64
import io
from dataclasses import replace
from pathlib import Path

import matplotlib as mpl
import numpy as np
import pytest
import skrf
from IPython.core.formatters import DisplayFormatter
from matplotlib.colors import to_rgb
from PIL import Image

from viacourse import (
    CircularBoard,
    Design,
    Dielectric,
    GroundVia,
    Plane,
    SignalVia,
    Stripline,
    eye_diagram,
    load_design,
)
from viacourse.teaching.board_cut import best_cut
from viacourse.teaching.board_drawing import design_figure, draw_section, draw_top
from viacourse.teaching.board_section import STUB, UNITS
from viacourse.teaching.eye_drawing import draw_eye
from viacourse.teaching.output import render
from viacourse.teaching.style import BLUE, GROUND, LAMINATE, POWER, SIGNAL, figure
from viacourse.units import mm

PLANE, CORE = Plane(0.1 * mm), Dielectric(0.4 * mm, 4)
VIA = SignalVia(
    (0, 0), 0.4 * mm, 1.2 * mm, 0.8 * mm, exit=Stripline(1, thickness=0.05 * mm), backdrill_bottom=0.4 * mm
)
BOARD = Design(
    [PLANE, CORE, replace(PLANE, net="power"), CORE, PLANE, CORE, PLANE],
    [VIA, GroundVia((0, -1.5 * mm), 0.3 * mm, 0.7 * mm)],
)


def assert_colours(fig, ax, expected, scale=1.0):
    picture = render(fig)
    for point, colour in expected.items():
        x, y = ax.transData.transform(np.array(point) * scale)
        assert picture.getpixel((int(x), int(picture.height - y))) == pytest.approx(
            255 * np.array(to_rgb(colour)), abs=6
        ), point


@pytest.mark.parametrize("unit", UNITS)
def test_the_section(unit):
    fig, ax = figure(height=5)
    draw_section(ax, BOARD, unit=unit)
    expected = {
        (0, 0.15): SIGNAL,
        (0.5, 0.3): SIGNAL,
        (0.3, 0.55): STUB,
        (0.5, 0.55): LAMINATE,
        (0.8, 0.55): POWER,
        (0.8, 1.05): GROUND,
        (0.14, 1.4): "white",
        (-1.5, 0.8): GROUND,
        (-1.25, 0.55): LAMINATE,
    }
    assert_colours(fig, ax, expected, mm / UNITS[unit])


def test_a_section_is_the_same_before_and_after_the_layout():
    fig, axes = figure(2)
    drawn = []
    for _ in range(2):
        axes[0].clear()
        draw_section(axes[0], BOARD)
        drawn.append((axes[0].axis(), len(axes[0].texts)))
        render(fig)
    assert drawn[0] == drawn[1]


def test_the_top_view():
    fig, ax = figure(height=5)
    draw_top(ax, BOARD)
    assert_colours(fig, ax, {(0.3, 0): SIGNAL, (0.5, 0): LAMINATE, (0, -1.5): GROUND, (0.25, -1.5): LAMINATE})


def test_the_cut_prefers_signal_vias():
    other = replace(VIA, position=(1 * mm, 1 * mm))
    assert [index for index, _ in best_cut(replace(BOARD, vias=[*BOARD.vias, other])).through] == [0, 2]


@pytest.mark.parametrize(
    "design",
    [
        load_design(Path(__file__).parents[1] / "files" / "fixtures" / "version_1.toml"),
        Design([PLANE, CORE, PLANE], board=CircularBoard(0.2 * mm, "absorbing")),
        Design([PLANE, *[CORE, PLANE] * 127], [replace(VIA, position=(x * 2 * mm, 0)) for x in range(40)]),
        replace(BOARD, name=r"$\bad{$ 過孔 <b>" + "\n\0" * 50, vias=[replace(VIA, name=r"\$x$^")]),
    ],
    ids=["every key", "no vias", "huge", "names"],
)
def test_any_design_shows_itself_and_leaves_the_style_alone(design):
    with mpl.rc_context({"font.size": 17}):
        bundle, _ = DisplayFormatter().format(design)
        assert mpl.rcParams["font.size"] == 17
    data, metadata = design._repr_mimebundle_()
    assert Image.open(io.BytesIO(base64.b64decode(data["image/png"]))).width > 900
    assert metadata["image/png"]["alt"].endswith("in cross-section and from above")
    assert set(bundle) == {"text/plain", "image/png"}
    assert bundle["text/plain"].startswith("<Design")


def test_an_unknown_unit():
    with pytest.raises(ValueError, match="unit must be"):
        design_figure(BOARD, unit="cm")


def test_an_open_eye_is_white_between_its_rails():
    f = np.linspace(0, 40e9, 201)
    fig, ax = figure()
    draw_eye(
        ax, eye_diagram(skrf.Network(f=f, f_unit="Hz", s=np.tile([[0, 0.9], [0.9, 0]], (201, 1, 1))), 5e9)
    )
    assert_colours(fig, ax, {(10, 0.1): "white"})
    x, y = ax.transData.transform((0, 0.45))
    column = np.asarray(render(fig))[::-1][int(y) - 3 : int(y) + 4, int(x)]
    assert column[:, 0].min() < 120 + 255 * to_rgb(BLUE)[0]
