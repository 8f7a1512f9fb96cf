"""Every explorer of every lesson, driven through its widgets to the ends of its ranges."""

import traceback
from pathlib import Path

import numpy as np
import pytest

import viacourse
from tools import catalogue
from viacourse.teaching.controls import Length, Slider
from viacourse.teaching.output import render


def move(explorer, name, value):
    """Move one widget, as a browser does."""
    control, widget = explorer.controls[name], explorer.inputs[name]
    if isinstance(control, Length):
        value /= explorer.arguments["unit"].size
    elif isinstance(control, Slider):
        value /= control.scale
    widget.value = value


def assert_sound(explorer):
    """It shows a picture and a readout of real numbers, or a sentence that the course itself wrote."""
    where = f"at {explorer.values}"
    assert bytes(explorer.image.value).startswith(b"\x89PNG")
    words = set(explorer.readout.value.lower().replace(">", " ").replace("<", " ").split())
    if explorer.error is None:
        assert "⚠" in words or not words & {"inf", "+inf", "-inf", "+nan", "-nan"}, where
    else:
        assert isinstance(explorer.error, ValueError | viacourse.ConvergenceError), (where, explorer.error)
        origin = traceback.extract_tb(explorer.error.__traceback__)[-1]
        assert Path(origin.filename).is_relative_to(Path(viacourse.__file__).parent), (where, explorer.error)
        assert origin.line.startswith("raise"), (where, explorer.error)


def assert_as_if_drawn_afresh(explorer):
    """What was kept from the last picture has left no stale pixel."""
    if explorer.error is None:
        assert explorer.picture.tobytes() == render(explorer.canvas.figure).tobytes(), explorer.values


def drawn(explorer):
    return [(len(ax.get_children()), ax.get_title("left")) for ax in explorer.canvas.figure.axes]


def drive(explorer):
    assert explorer.error is None
    first, readout = drawn(explorer), explorer.readout.value
    start = dict(explorer.values)
    for name, control in explorer.controls.items():
        pictures = set()
        for end in control.ends():
            move(explorer, name, end)
            assert_sound(explorer)
            pictures.add((bytes(explorer.image.value), explorer.readout.value))
        assert len(pictures) > 1, f"{name} changes nothing"
        assert_as_if_drawn_afresh(explorer)
        explorer.set(**start)
    if explorer.has_lengths:
        explorer.unit_switch.index = 1 - explorer.unit_switch.index
        assert explorer.values == start
        assert explorer.error is None
    random = np.random.default_rng(0)
    for pick in (lambda _: 0, lambda _: -1, *[random.integers] * 3):
        explorer.set(**{name: c.ends()[pick(len(c.ends()))] for name, c in explorer.controls.items()})
        assert_sound(explorer)
        assert_as_if_drawn_afresh(explorer)
    if explorer.has_lengths:
        explorer.unit_switch.index = 1 - explorer.unit_switch.index
    explorer.reset_button.click()
    assert (drawn(explorer), explorer.readout.value) == (first, readout)


@pytest.mark.parametrize("lesson", catalogue.LESSONS)
def test_explorers_survive_the_ends_of_their_ranges(lesson):
    makers = catalogue.explorers(lesson)
    assert makers
    for make in makers.values():
        explorer = make()
        drive(explorer)
        explorer.close()
