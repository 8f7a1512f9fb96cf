"""The examples in the manual and the docstrings print what they say."""

import doctest
import re
from pathlib import Path

import pytest

import viacourse as vc


def test_the_page(capsys):
    page = (Path(__file__).parents[2] / "docs" / "studies.md").read_text(encoding="utf-8")
    exec("".join(re.findall(r"```python\n(.*?)```", page, re.S)), {})
    assert capsys.readouterr().out == re.search(r"```text\n(.*?)```", page, re.S)[1]


@pytest.mark.parametrize("name", ["optimise", "estimate_yield", "Tolerances"])
def test_a_docstring(name):
    thing = getattr(vc, name)
    result = doctest.DocTestRunner().run(
        doctest.DocTestParser().get_doctest(thing.__doc__, {name: thing}, name, None, 0)
    )
    assert result.attempted
    assert not result.failed
