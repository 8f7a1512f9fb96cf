import gc
import io
import warnings
from unittest.mock import Mock

import numpy as np
import pytest
from ipywidgets.widgets.widget import _instances
from matplotlib.artist import Artist
from PIL import Image

from viacourse import ValidityWarning
from viacourse.lessons.l15_design_lab.explorers import design_lab
from viacourse.teaching.controls import Count, Length, Menu, Slider
from viacourse.teaching.explorer import Explorer
from viacourse.teaching.transfer import download
from viacourse.units import GHz, mil, mm


def make(calls=None):
    def draw(ax, unit, a, f):
        if calls is not None:
            calls.append((a, f))
        if a > 0.45 * mm:
            raise ValueError("the barrel <touches> the plane")
        if f > 30 * GHz:
            warnings.warn("too high", ValidityWarning, stacklevel=1)
        ax.plot([0, 1], [0, a / unit.size], label="line")
        ax.bar([0], [a / unit.size / 2])
        ax.legend()
        return f"a = {unit.text(a)}"

    controls = [
        Length("a", "radius", 0.254 * mm, 0.05 * mm, 0.5 * mm, 0.001 * mm),
        Slider("f", "frequency", 1 * GHz, 0.1 * GHz, 100 * GHz, 0.1, "GHz", GHz, log=True),
    ]
    return Explorer(draw, controls, alt="A line.", height=1.5)


def test_the_unit_switch_changes_what_is_shown_and_not_the_geometry():
    explorer = make()
    explorer.unit_switch.value = "mil"
    slider = explorer.inputs["a"]
    assert (slider.description, slider.value) == ("radius (mil)", pytest.approx(10))
    assert "a = 10 mil" in explorer.readout.value
    slider.value = 4
    explorer.unit_switch.value = "mm"
    assert explorer.values["a"] == pytest.approx(4 * mil)
    assert slider.value == pytest.approx(0.1016)


def test_a_browser_that_snaps_to_the_nearest_stop_does_not_change_the_geometry():
    explorer = make()
    explorer.set(a=0.2 * mm)
    explorer.unit_switch.value = "mil"
    slider = explorer.inputs["a"]
    slider.value = 7.87
    assert explorer.values["a"] == 0.2 * mm
    slider.value += slider.step
    assert explorer.values["a"] == pytest.approx(7.88 * mil)


def test_a_move_a_reset_and_a_change_of_unit_each_draw_once():
    calls = []
    explorer = make(calls)
    explorer.inputs["a"].value = 0.1
    explorer.inputs["f"].value = 10
    explorer.reset_button.click()
    explorer.unit_switch.value = "mil"
    assert len(calls) == 5
    assert calls[2] == pytest.approx((0.1 * mm, 10 * GHz))
    assert calls[3] == calls[0]


def test_the_axes_scale_to_the_new_drawing_alone():
    explorer = make()
    explorer.set(a=0.05 * mm)
    assert explorer.canvas.axes.get_ylim()[1] < 0.06


def test_an_impossible_geometry_is_a_sentence_and_the_next_move_recovers():
    explorer = make()
    explorer.inputs["a"].value = 0.5
    assert "the barrel &lt;touches&gt; the plane." in explorer.readout.value
    explorer.inputs["a"].value = 0.2
    assert explorer.error is None
    assert "a = 0.2 mm" in explorer.readout.value


def darkest(explorer):
    return np.min(Image.open(io.BytesIO(explorer.image.value)))


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        (lambda _: 1 / 0, "ZeroDivisionError: division by zero."),
        (lambda _: {}["<a>"], "KeyError: &#x27;&lt;a&gt;&#x27;."),
        (Mock(side_effect=MemoryError), "MemoryError."),
        (lambda _: None, "AttributeError"),
        (
            lambda ax: ax.set_title("$\\nonsense$\n", loc="left") and "",
            "nonsense",
        ),  # fails only when rendered
    ],
)
def test_any_error_fades_the_picture_and_is_named(fault, words):
    def draw(ax, n):
        ax.set_title("sound", loc="left")
        return fault(ax) if n else "the old result"

    explorer = Explorer(draw, [Count("n", "n", 0, 0, 1)], alt="", height=1.5)
    explorer.inputs["n"].value = 1
    assert words in explorer.readout.value
    assert "the old result" not in explorer.readout.value
    assert darkest(explorer) > 200
    explorer.inputs["n"].value = 0
    assert explorer.error is None
    assert darkest(explorer) < 60


def test_an_interrupt_fades_the_picture_and_still_stops_the_cell():
    explorer = make()
    explorer.draw = Mock(side_effect=KeyboardInterrupt)
    with pytest.raises(KeyboardInterrupt):
        explorer.set(a=0.1 * mm)
    assert "KeyboardInterrupt" in explorer.readout.value
    assert darkest(explorer) > 200


@pytest.mark.parametrize(
    "use",
    [
        lambda lab: lab.reset_button.click(),
        lambda lab: setattr(lab.unit_switch, "value", "mil"),
        lambda lab: setattr(lab.inputs["drill"], "value", 0.3),
        lambda lab: setattr(lab.board_menu, "value", "4-layer FR-4"),
        lambda lab: setattr(lab.planes.menus.children[1], "value", "signal"),
    ],
)
def test_an_error_before_the_drawing_is_shown_too(use, monkeypatch):
    lab = design_lab()
    for method in ("read", "write"):
        monkeypatch.setattr(Length, method, Mock(side_effect=OverflowError("too far")))
    use(lab)
    assert "OverflowError: too far." in lab.readout.value
    assert darkest(lab) > 200
    lab.close()


def test_a_validity_warning_joins_the_readout():
    explorer = make()
    explorer.set(f=50 * GHz)
    assert "⚠ too high" in explorer.readout.value


def test_showing_it_again_replaces_the_old_one_and_frees_its_widgets():
    first = make()
    data, metadata = first._repr_mimebundle_()
    assert data.keys() == {"text/plain", "image/png", "application/vnd.jupyter.widget-view+json"}
    assert metadata["image/png"]["alt"] == data["text/plain"] == "A line."
    open_widgets = len(_instances)
    make()._repr_mimebundle_()
    assert first.widget.comm is None
    assert len(_instances) == open_widgets


def test_moves_leave_nothing_behind():
    def artists():
        gc.collect()
        return sum(issubclass(type(thing), Artist) for thing in gc.get_objects())

    explorer, counts = make(), []
    for move in range(51):
        explorer.inputs["a"].value = 0.2 + 0.1 * (move % 2)
        if move in (10, 50):
            counts.append(artists())
    assert counts[1] <= counts[0]


def test_a_redraw_withdraws_the_link_to_the_old_result():
    box = download("Save", lambda: ("a.txt", b""))
    explorer = Explorer(lambda _, n: "", [Count("n", "count", 1, 0, 4)], alt="", below=[box])
    box.children[0].click()
    assert "a.txt" in box.children[1].value
    explorer.inputs["n"].value = 2
    assert box.children[1].value == ""


def test_tabs_hold_controls_and_other_widgets():
    extra = download("Save", lambda: ("a.txt", b""))
    controls = [Count("n", "count", 1, 0, 4), Menu("word", "word", "a", ["a", "b"])]
    explorer = Explorer(
        lambda _, n, word: word * n, controls, alt="", tabs={"A": ["n"], "B": ["word", extra]}
    )
    tabs = explorer.widget.children[0]
    assert tabs.titles == ("A", "B")
    assert tabs.children[1].children == (explorer.inputs["word"], extra)
    tabs.children[0].children[0].value = 3
    assert "aaa" in explorer.readout.value
    explorer.close()


def test_a_swap_changes_ranges_options_and_reset_and_draws_once():
    drawn = []

    def draw(_, unit, **values):
        drawn.append(values)
        return ""

    def controls(n, words, s):
        return [Count("n", "n", n, 0, n), Menu("word", "w", words[-1], words), Length("s", "s", s, 0, s, mm)]

    explorer = Explorer(draw, controls(2, ["a", "b"], 2 * mm), alt="")
    sent = []
    for widget in explorer.inputs.values():
        widget._send = lambda message, buffers=None: sent.append(message["state"])
    explorer.swap(*controls(9, ["x", "y", "z"], 300 * mm), n=7)
    assert len(sent) == 3, "a range and its value reach the browser together"
    for name in ("n", "s"):
        assert list(explorer.inputs[name].get_state(["value", "max"])) == ["max", "value"]
    assert drawn[1:] == [{"n": 7, "word": "z", "s": 300 * mm}]
    assert [widget.value for widget in explorer.inputs.values()] == [7, "z", 300]
    explorer.inputs["word"].value = "x"
    assert drawn[-1]["word"] == "x"
    explorer.reset()
    assert drawn[-1] == {"n": 9, "word": "z", "s": 300 * mm}
    with pytest.raises(ValueError, match="no Count named 'word'"):
        explorer.swap(Count("word", "w", 1, 0, 2))
    explorer.close()


def test_the_browser_is_sent_the_very_picture():
    explorer = make()
    with Image.open(io.BytesIO(explorer.image.value)) as sent:
        sent.verify()
    assert np.array_equal(Image.open(io.BytesIO(explorer.image.value)), explorer.picture)
