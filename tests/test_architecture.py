"""Imports go one way, and the public names stay public."""

import ast
import inspect
import subprocess
import sys
from pathlib import Path

import pytest

import viacourse

PACKAGE = Path(viacourse.__file__).parent
BASE = {"_checks", "_released", "units", "errors", "data"}
FLOW = [
    "board",
    "solvers",
    "models",
    "networks",
    "waveforms",
    "fitting",
    "artwork",
    "files",
    "studies",
    "teaching",
    "lessons",
    "command",
]
FIRST_USER = {
    "skrf": "models",
    "shapely": "artwork",
    "matplotlib": "teaching",
    "ipywidgets": "teaching",
    "IPython": "teaching",
    "schemdraw": "teaching",
    "sympy": "lessons",
    "skfem": "lessons",
}
# A design draws itself in a notebook, and loads the drawing code only then.
EXCEPTIONS = {("board/design.py", "viacourse.teaching.board_drawing")}
# So does a board's check, with its map and its report.
SHOWS_ITSELF = "studies/review/check.py"


def rank(layer):
    return -1 if layer in BASE else FLOW.index(layer)


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            if node.module != "viacourse":
                yield node.module
                continue
            for alias in node.names:
                public = alias.name in viacourse.__all__
                yield getattr(viacourse, alias.name).__module__ if public else f"viacourse.{alias.name}"


def test_imports_go_one_way():
    backwards = []
    for path in sorted(set(PACKAGE.rglob("*.py")) - {PACKAGE / "__init__.py"}):
        name = path.relative_to(PACKAGE)
        for module in imports(path):
            top, *rest = module.split(".")
            assert top not in ("tools", "tests", "benchmarks"), f"{name} imports what a wheel lacks"
            needed = (rest or ["teaching"])[0] if top == "viacourse" else FIRST_USER.get(top, "units")
            if rank(needed) > rank(name.parts[0].removesuffix(".py")):
                backwards.append((name.as_posix(), module))
    shown = {(name, module) for name, module in backwards if name == SHOWS_ITSELF and ".teaching." in module}
    assert set(backwards) - shown == EXCEPTIONS


def test_the_solvers_load_without_the_heavy_libraries():
    program = (
        "import sys, viacourse as v; v.barrel_plate_capacitance, v.via_plate_capacitance, v.cavity_resonances,"
        f" v.load_design; print(sorted(set(sys.modules) & set({list(FIRST_USER)})))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "[]"


@pytest.mark.parametrize("name", viacourse.__all__)
def test_a_public_name_is_documented(name):
    thing = getattr(viacourse, name)
    text = inspect.getdoc(thing)
    assert len(text.split()) > 10
    if not (inspect.isclass(thing) and issubclass(thing, Exception)):
        assert [argument for argument in inspect.signature(thing).parameters if argument not in text] == []
