"""What each release offered still works. tools/freeze.py wrote the folders beside this file: never edit them."""

import json
import pkgutil
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import pytest

import viacourse as vc
from tools import freeze
from viacourse import _released

HERE = Path(__file__).parent
ROOT = HERE.parents[1]
# Results that the changelog lists as corrected, and how far each may have moved.
CORRECTED = {
    "backdrilled modal": 0.007,
    "blind_via modal": 0.007,
    "buried_via modal": 0.011,
    "open_stub modal": 0.011,
    "stripline_centred modal": 0.006,
    "stripline_offset modal": 0.008,
    "version_1 modal": 0.08,
}


def recorded(file):
    return [
        pytest.param(path.parent, key, value, id=f"{path.parent.name} {key}")
        for path in sorted(HERE.glob(f"*/{file}.json"))
        for key, value in json.loads(path.read_text(encoding="utf-8")).items()
    ]


def breaks(old, new):
    """The parameters for which a call that suited ``old`` would fail, or mean something else, with ``new``."""
    if old is None:
        return []
    if new is None:
        return ["no longer callable"]

    def kept(before, now):
        return now == before or ("=" not in before and now.startswith(f"{before}="))

    positional = [parameter for parameter in old if parameter.startswith("POSITIONAL")]
    moved = [before for before, now in zip(positional, new, strict=False) if not kept(before, now)]
    lost = [before for before in old if not any(kept(before, now) for now in new)]
    required = [now for now in new if "=" not in now and not now.startswith("VAR") and now not in old]
    return moved + lost + required


@pytest.mark.parametrize(
    ("new", "broken"),
    [
        (lambda a, b=1, *, c=2: 0, False),
        (lambda a=0, b=1, d=3, *, e=4, c=2: 0, False),
        (lambda b=1, a=0, *, c=2: 0, True),
        (lambda a, b=2, *, c=2: 0, True),
        (lambda a, b=1: 0, True),
        (lambda a, *, b=1, c=2: 0, True),
        (lambda a, b=1, *, c=2, d: 0, True),
    ],
)
def test_a_break_is_told_from_an_addition(new, broken):
    def old(a, b=1, *, c=2): ...

    old.__module__ = new.__module__ = "viacourse"
    assert bool(breaks(freeze.parameters(old), freeze.parameters(new))) == broken


@pytest.mark.parametrize(("release", "name", "old"), recorded("names"))
def test_a_name_is_called_as_before(release, name, old):
    new = freeze.describe(name)
    assert breaks(old["parameters"], new["parameters"]) == []
    for member, parameters in old["members"].items():
        assert breaks(parameters, new["members"][member]) == [], member


@pytest.mark.parametrize(("release", "name", "labels"), recorded("exercises"))
def test_every_exercise_label_stays(release, name, labels):
    assert set(labels) <= set(pkgutil.resolve_name(name).exercises)


@pytest.mark.parametrize(("release", "case", "old"), recorded("results"))
def test_a_design_file_gives_what_it_gave(release, case, old, tmp_path):
    name, model = case.split()
    design = vc.load_design(release / "designs" / f"{name}.toml")
    with warnings.catch_warnings(action="ignore", category=vc.ValidityWarning):
        s = vc.simulate(design, freeze.FREQUENCIES, model).s
    assert abs(s - (np.array(old[0]) + 1j * np.array(old[1]))).max() < CORRECTED.get(case, 1e-5)
    vc.save_design(design, tmp_path / "again.toml")
    assert vc.load_design(tmp_path / "again.toml") == design


@pytest.mark.parametrize("old", _released.MOVED)
def test_an_old_path_is_the_new_module(old):
    new = pkgutil.resolve_name(f"viacourse.{_released.MOVED[old]}:")
    assert pkgutil.resolve_name(f"viacourse.{old}:") is new
    assert new.__spec__.name == new.__name__ != f"viacourse.{old}"


def test_nothing_of_ours_uses_an_old_path():
    files = [path for top in ("viacourse", "tools", "benchmarks") for path in (ROOT / top).rglob("*.py")]
    texts = {
        path: path.read_text(encoding="utf-8") for path in files + sorted(ROOT.glob("notebooks/**/*.ipynb"))
    }
    assert [
        (path.name, old)
        for path, text in texts.items()
        for old in _released.MOVED
        if f"viacourse.{old} import" in text and ".ipynb_checkpoints" not in path.parts
    ] == []


def test_the_start_command_takes_its_flags(tmp_path):
    flags = ["--no-solutions", "--copy-only", "--no-browser", "--port", "8899"]
    for folder in ([], ["mine"]):
        line = [sys.executable, "-m", "viacourse.command", "start", *folder, *flags]
        subprocess.run(line, cwd=tmp_path, check=True, capture_output=True)
    for folder in ("viacourse-lessons", "mine"):
        assert (tmp_path / folder / "00_start_here.ipynb").is_file()
        assert (tmp_path / folder / "data" / "lone_via.toml").is_file()
        assert not (tmp_path / folder / "solutions").exists()


@pytest.mark.parametrize("command", ["open", "test", "refresh", "book", "benchmarks"])
def test_start_py_has_its_commands(command):
    from tools import bootstrap

    assert command in bootstrap.COMMANDS
    assert f"\n  {command} " in subprocess.check_output(
        [sys.executable, ROOT / "start.py", "--help"], text=True
    )
