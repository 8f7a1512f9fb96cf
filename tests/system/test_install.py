"""The other ways in: a wheel, a git URL, Binder's steps, and the oldest dependencies that we declare."""

import os
import shutil
import subprocess
import sys

import pytest

import viacourse
from tools import bootstrap
from tools.lab import fetch, serve
from viacourse.command.folder import files_in

NBVAL = ["-m", "pytest", "-q", "--nbval", "--nbval-current-env"]
ON_EVERY_CORE = [*bootstrap.COMMANDS["test"], "-q"]


def run(*command, cwd):
    environment = {"UV_SYSTEM_CERTS": "1", **os.environ}
    result = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stdout[-6000:] + result.stderr[-3000:]
    return result.stdout


def uv(*arguments, cwd):
    return run(sys.executable, "-m", "uv", *arguments, cwd=cwd)


@pytest.fixture
def python(tmp_path):
    """The Python of an empty environment."""
    run(sys.executable, "-m", "venv", "--without-pip", "env", cwd=tmp_path)
    yield tmp_path / "env/bin/python"
    shutil.rmtree(tmp_path / "env")


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_an_installed_course_opens_and_runs_outside_the_checkout(checkout, tmp_path, python, route):
    source = f"viacourse @ git+{checkout.as_uri()}"
    if route == "wheel":
        uv("build", "--out-dir", tmp_path / "dist", cwd=checkout)  # by way of the source distribution
        (source,) = (tmp_path / "dist").glob("*.whl")
    pins = [line for line in (checkout / "requirements.txt").read_text().splitlines() if "==" in line]
    (tmp_path / "pins.txt").write_text("\n".join(pins))
    uv("pip", "install", "--python", python, "--constraint", "pins.txt", source, cwd=tmp_path)
    assert "site-packages" in run(python, "-c", "import viacourse; print(viacourse.__file__)", cwd=tmp_path)

    folder = tmp_path / "my lessons"
    folder.mkdir()
    (folder / "15_design_lab.ipynb").write_text("my work")
    with serve([python.with_name("viacourse"), "start", folder], tmp_path) as address:
        assert b"Start here" in fetch(address.replace("lab/tree", "api/contents"))
    assert (folder / "15_design_lab.ipynb").read_text() == "my work"
    assert run(python.with_name("viacourse"), "--version", cwd=tmp_path).split()[1] == viacourse.__version__
    lessons = sorted(path.name for path in (checkout / "notebooks").glob("*.ipynb"))
    assert sorted(path.name for path in folder.glob("*.ipynb")) == lessons
    run(python.with_name("viacourse"), "update", folder, cwd=tmp_path)
    assert (folder / f"15_design_lab-before-{viacourse.__version__}.ipynb").read_text() == "my work"
    assert files_in(folder / "data").keys() == files_in(checkout / "viacourse/data/reference").keys()

    if route == "wheel":  # git's route makes a wheel too, without the source distribution
        uv("pip", "install", "--python", python, "--constraint", "pins.txt", "nbval", cwd=tmp_path)
        run(python, *NBVAL, *folder.glob("09_*.ipynb"), cwd=tmp_path)  # it reads the reference data


def test_binders_steps(checkout, tmp_path, monkeypatch):
    version = (checkout / "binder/runtime.txt").read_text().strip().removeprefix("python-")
    monkeypatch.setenv("PYENV_VERSION", version)  # lets pyenv's shim find it, where there is one
    made = shutil.which(f"python{version}") and not subprocess.call(
        [f"python{version}", "-m", "venv", tmp_path / "env"]
    )
    if not made:
        pytest.skip(f"Python {version} is not installed")
    python = tmp_path / "env/bin/python"
    run(python, "-m", "pip", "install", "-r", "binder/requirements.txt", cwd=checkout)
    run("bash", "-c", '. "$0/env/bin/activate" && binder/postBuild', tmp_path, cwd=checkout)
    run(python, *ON_EVERY_CORE, *sorted((checkout / "notebooks").glob("*.ipynb")), cwd=checkout)
    shutil.rmtree(tmp_path / "env")


def test_the_oldest_declared_versions(checkout, python):
    uv("pip", "install", "--python", python, "--resolution", "lowest-direct", "-e", ".[test]", cwd=checkout)
    assert run(python, "-c", "import numpy; print(numpy.__version__)", cwd=checkout).strip() == "2.0.0"
    # Old libraries use what their own, newer, dependencies have deprecated.
    run(
        python,
        *ON_EVERY_CORE,
        "-W",
        "ignore::DeprecationWarning",
        "--ignore=tests/fields",  # those solvers are not part of the package
        "--ignore-glob=tests/lessons/test_l*.py",  # the claims of the prose; notebooks and explorers run that code
        "tests",
        *checkout.glob("notebooks/*.ipynb"),
        cwd=checkout,
    )


def test_an_environment_serves_until_its_successor_is_whole(tmp_path, monkeypatch):
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    (tmp_path / "viacourse").mkdir()
    (tmp_path / "pyproject.toml").touch()
    (tmp_path / "requirements.txt").write_text("pip")
    old = bootstrap.prepare(tmp_path)
    (next(old.glob("lib/*/site-packages")) / "viacourse.pth").write_text(str(tmp_path))
    (tmp_path / "requirements.txt").write_text("./missing.whl")
    assert bootstrap.prepare(tmp_path) == old
    (tmp_path / "requirements.txt").write_text("pip>=1")
    new = bootstrap.prepare(tmp_path)
    assert str(new) in run(tmp_path / ".venv-course/bin/pip", "--version", cwd=tmp_path)
    assert new != old
