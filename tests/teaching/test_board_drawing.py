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
    Coplanar,
    Cutout,
    Design,
    Dielectric,
    GroundVia,
    Microstrip,
    Plane,
    RectangularBoard,
    SignalVia,
    StitchingCapacitor,
    Stripline,
    eye_diagram,
    load_design,
)
from viacourse.teaching.board_cut import best_cut
from viacourse.teaching.board_drawing import design_alt, design_figure, draw_section, draw_top
from viacourse.teaching.board_section import MASK, POUR, STUB, UNITS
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


LAUNCH = Microstrip(1, width=0.3 * mm, thickness=0.08 * mm, pad_diameter=0.8 * mm, direction=180)
OUTER = [CORE, PLANE, CORE, replace(PLANE, net="power"), CORE]
PLAIN = SignalVia((0, 0), 0.3 * mm, 1 * mm)
PAIRED = replace(LAUNCH, gap=0.2 * mm, direction=90, pad_diameter=0.5 * mm)
COPPER = "#CBD1D6"
LAUNCHES = {
    "a microvia in a pour, under mask": (
        Design(
            OUTER,
            [
                replace(
                    PLAIN,
                    entry=replace(LAUNCH, clearance=0.2 * mm, mask_thickness=0.04 * mm),
                    exit=Stripline(2, thickness=0.06 * mm),
                    kind="blind",
                )
            ],
            cutouts=[Cutout("rectangle", (0, 0), 1.6 * mm, [2])],
        ),
        {(-0.9, -0.04): SIGNAL, (0.3, -0.04): SIGNAL, (0.5, -0.02): MASK, (0.5, -0.07): "white"}
        | {(0.8, -0.04): POUR, (0.8, -0.1): MASK, (0.7, 0.45): GROUND, (0.7, 0.95): LAMINATE}
        | {(0.9, 0.95): POWER, (0, 0.85): LAMINATE, (0.9, 0.7): SIGNAL, (-0.5, 0.7): LAMINATE},
        {
            (-0.9, 0.1): SIGNAL,
            (-0.9, 0.25): LAMINATE,
            (-0.9, 0.45): POUR,
            (0.2, -0.28): SIGNAL,
            (0, -0.55): LAMINATE,
        },
    ),
    "a pair in merged antipads": (
        Design(OUTER, [replace(PLAIN, position=(x * mm, 0), entry=PAIRED) for x in (0, 0.9)]),
        {(0.45, 0.45): LAMINATE, (0.3, -0.04): SIGNAL, (0.45, -0.04): "white", (1.6, 0.45): GROUND},
        {(0.2, 1): SIGNAL, (0.45, 1): COPPER, (0.7, 1): SIGNAL, (0, 1): COPPER, (0.45, -0.1): LAMINATE},
    ),
    "coplanar": (
        Design([PLANE, CORE, PLANE], [replace(PLAIN, entry=Coplanar(1, 0.15 * mm, width=0.3 * mm))]),
        {(0.8, 0.05): SIGNAL, (-0.8, 0.05): GROUND, (-0.35, 0.05): LAMINATE, (0.8, 0.55): GROUND},
        {(0.8, 0.1): SIGNAL, (0.8, 0.22): LAMINATE, (0.8, 0.4): COPPER, (-0.8, 0.1): COPPER},
    ),
    "a capacitor and a turned oval": (
        Design(
            OUTER,
            [PLAIN, StitchingCapacitor((1.5 * mm, 0), 0.3 * mm, 0.7 * mm, 1e-7, 0.02, 5e-10)],
            cutouts=[Cutout("oval", (0, 0), (2.4 * mm, 1.4 * mm), [1], angle=90)],
        ),
        {
            (1.5, 0.7): POWER,
            (1.25, 0.45): LAMINATE,
            (1.25, 0.95): POWER,
            (0.6, 0.45): LAMINATE,
            (0.6, 0.95): POWER,
        },
        {(0, -1.1): LAMINATE, (0.6, 1.1): COPPER, (1.5, 0.08): POWER},
    ),
}


@pytest.mark.parametrize("name", LAUNCHES)
def test_launches_and_holes(name):
    design, *views = LAUNCHES[name]
    for draw, expected in zip((draw_section, draw_top), views, strict=True):
        fig, ax = figure(height=6)
        draw(ax, design, labels=False)
        assert_colours(fig, ax, expected)


def test_a_trace_stays_within_the_view_of_a_larger_board():
    fig, ax = figure(height=4)
    draw_top(ax, Design(OUTER, [replace(PLAIN, entry=LAUNCH)], RectangularBoard((20 * mm, 20 * mm))))
    assert_colours(fig, ax, {(-1, 0): SIGNAL, (-2, 0.1): "white"})


def test_the_alt_text_names_what_is_drawn():
    design = load_design(Path(__file__).parents[1] / "files" / "fixtures" / "version_2.toml")
    alt = design._repr_mimebundle_()[1]["image/png"]["alt"]
    assert alt == design_alt(design)
    for words in (
        "outer dielectric on the top;",
        "coupled microstrip in a ground pour under solder mask towards 90°",
        "slot of plane 3",
        "merged antipads",
        "capacitor of 100 nF on the bottom",
        "oval of 1.8 by 1 mm cut out of plane 1 and plane 2",
    ):
        assert words in alt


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


def test_a_top_view_in_steps_holds_still_and_shows_no_less():
    views = []
    for x, step in ((1.0, 0), (1.0, 0.5 * mm), (1.02, 0.5 * mm)):
        _, ax = figure()
        draw_top(ax, Design([PLANE, CORE, PLANE], [PLAIN, GroundVia((x * mm, 0), 0.3 * mm)]), step=step)
        views.append(ax.viewLim.get_points())
    assert np.array_equal(views[1], views[2])
    assert (views[1][0] <= views[0][0]).all()
    assert (views[1][1] >= views[0][1]).all()
