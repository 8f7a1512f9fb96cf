"""``start.py`` and ``viacourse start``, short of a real install, which tests/system makes."""

import subprocess
import sys
from pathlib import Path

import pytest

from tools import bootstrap
from viacourse import command

START = Path(__file__).parents[1] / "start.py"


@pytest.fixture
def steps(tmp_path, monkeypatch):
    """The modules that set-up runs, in place of running them. An exception put in the list is pip's fate."""
    (tmp_path / "requirements.txt").write_text("numpy")
    (tmp_path / "pyproject.toml").write_text("")
    log = []

    def step(line, root, advice):
        if line[2] == "venv":
            bootstrap.interpreter(root).parent.mkdir(parents=True, exist_ok=True)
            bootstrap.interpreter(root).touch()
        elif KeyboardInterrupt in log:
            log.clear()
            raise KeyboardInterrupt
        log.append(line[2])

    monkeypatch.setattr(bootstrap, "_step", step)
    return log


def test_only_the_first_start_installs_until_the_requirements_change(tmp_path, steps):
    bootstrap.prepare(tmp_path)
    bootstrap.prepare(tmp_path)
    assert steps == ["venv", "pip"]
    (tmp_path / "requirements.txt").write_text("scipy")
    bootstrap.prepare(tmp_path)
    assert steps == ["venv", "pip"] * 2


def test_an_interrupted_install_heals(tmp_path, steps):
    steps.append(KeyboardInterrupt)
    with pytest.raises(KeyboardInterrupt):
        bootstrap.prepare(tmp_path)
    bootstrap.prepare(tmp_path)
    assert steps == ["venv", "pip"]


def test_an_old_python_gets_a_plain_message():
    program = f"import sys, runpy; sys.version_info = (3, 10, 0); runpy.run_path({str(START)!r})"
    result = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=False)
    assert result.returncode == 1
    assert result.stderr.startswith("viacourse needs Python 3.11 or newer")


@pytest.mark.parametrize(("argument", "status"), [("--help", 0), ("tset", 2)])
def test_help_needs_no_install(tmp_path, argument, status):
    result = subprocess.run([sys.executable, START, argument], cwd=tmp_path, capture_output=True, check=False)
    assert result.returncode == status
    assert result.stdout.startswith(b"usage:")


def test_start_restores_what_is_missing_and_overwrites_nothing(tmp_path):
    folder = tmp_path / "my vias"
    command.main(["start", str(folder), "--copy-only"])
    mine, lost = folder / "02_lumped.ipynb", folder / "solutions/02_lumped.ipynb"
    mine.write_text("my work")
    lost.unlink()
    command.main(["start", str(folder), "--copy-only"])
    assert mine.read_text() == "my work"
    assert lost.read_text(encoding="utf-8") == (command.LESSONS / "solutions" / lost.name).read_text(
        encoding="utf-8"
    )
    assert (folder / "data/lone_via.toml").is_file()


def test_the_course_can_be_handed_out_without_solutions(tmp_path):
    command.main(["start", str(tmp_path), "--copy-only", "--no-solutions"])
    assert (tmp_path / "02_lumped.ipynb").is_file()
    assert not (tmp_path / "solutions").exists()


def test_a_folder_that_is_a_file_gets_a_message(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(SystemExit, match="cannot copy the lessons"):
        command.main(["start", str(tmp_path / "file"), "--copy-only"])
