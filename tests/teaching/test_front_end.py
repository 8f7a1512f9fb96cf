"""Where controls cannot run, an explorer shows its picture and says what to do."""

import subprocess
import sys
from types import SimpleNamespace

import pytest

from viacourse.teaching import front_end
from viacourse.teaching.controls import Count
from viacourse.teaching.explorer import Explorer

WIDGET = "application/vnd.jupyter.widget-view+json"
WITHOUT_IPYWIDGETS = """
import sys
sys.modules["ipywidgets"] = None
from viacourse.lessons.l15_design_lab.explorers import design_lab
design_lab()._repr_mimebundle_()
lab = design_lab()
lab.set(grounds=4)
assert lab.error is None and len(lab.design.vias) == 6
data, _ = lab._repr_mimebundle_()
assert data.keys() == {"image/png", "text/html", "text/plain"}
assert all(words in data["text/html"] for words in ("<img", "return loss", "%pip install ipywidgets"))
"""


def make():
    return Explorer(lambda _, n: f"<{n}> vias", [Count("n", "n", 3, 0, 4)], alt="Axes.", height=1)


def test_the_design_lab_draws_without_ipywidgets():
    subprocess.run([sys.executable, "-c", WITHOUT_IPYWIDGETS], check=True)


def test_a_script_prints_the_readout_and_what_to_do():
    assert all(words in str(make()) for words in ("<3> vias", "viacourse start", ".picture.save"))


def test_a_terminal_is_told_the_same(monkeypatch):
    monkeypatch.setattr(front_end, "get_ipython", object)
    data, _ = make()._repr_mimebundle_()
    assert WIDGET not in data
    assert "viacourse start" in data["text/plain"]


@pytest.mark.parametrize("person", [True, False])
def test_a_page_without_widgets_has_advice_to_fall_back_on_and_a_batch_run_stores_none(monkeypatch, person):
    kernel = SimpleNamespace(get_parent=lambda: {"content": {"allow_stdin": person}})
    monkeypatch.setattr(front_end, "get_ipython", lambda: SimpleNamespace(kernel=kernel))
    data, _ = make()._repr_mimebundle_()
    assert WIDGET in data
    assert ("text/html" in data) == person
    if person:
        assert all(words in data["text/html"] for words in ("<img", "&lt;3&gt; vias", "viacourse start"))
