"""``start.py`` and ``viacourse start``, short of a real install, which tests/system makes."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from packaging.version import Version

import viacourse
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
            shutil.rmtree(line[-1], ignore_errors=True)
            bootstrap.interpreter(line[-1]).parent.mkdir(parents=True)
            bootstrap.interpreter(line[-1]).touch()
        elif fates := [entry for entry in log if not isinstance(entry, str)]:
            log.clear()
            raise fates[0]
        log.append(line[2])

    monkeypatch.setattr(bootstrap, "_step", step)
    monkeypatch.setattr(bootstrap, "_serves", lambda root, environment: True)
    return log


def test_only_the_first_start_installs_until_the_requirements_change(tmp_path, steps):
    assert bootstrap.prepare(tmp_path) == bootstrap.prepare(tmp_path) == tmp_path / ".venv-course"
    assert steps == ["venv", "pip"]
    for requirement in ("scipy", "sympy"):
        (tmp_path / "requirements.txt").write_text(requirement)
        environment = bootstrap.prepare(tmp_path)
        assert bootstrap.prepare(tmp_path) == environment
        assert {path.resolve() for path in tmp_path.glob(".venv-course*") if path.is_dir()} == {environment}
    assert steps == ["venv", "pip"] * 3


def test_an_interrupted_install_heals(tmp_path, steps):
    steps.append(KeyboardInterrupt)
    with pytest.raises(KeyboardInterrupt):
        bootstrap.prepare(tmp_path)
    bootstrap.prepare(tmp_path)
    assert steps == ["venv", "pip"]


def test_the_old_environment_outlives_an_interrupted_upgrade_and_a_failed_one(tmp_path, steps):
    old = bootstrap.prepare(tmp_path)
    (old / "numpy").touch()
    (tmp_path / "pyproject.toml").write_text("# changed")
    steps.append(KeyboardInterrupt)
    with pytest.raises(KeyboardInterrupt):
        bootstrap.prepare(tmp_path)
    steps.append(bootstrap.InstallError("no network"))
    assert bootstrap.prepare(tmp_path) == old
    assert (old / "numpy").exists()


def test_a_first_install_that_fails_is_an_error(tmp_path, steps):
    steps.append(bootstrap.InstallError("no network"))
    with pytest.raises(bootstrap.InstallError):
        bootstrap.prepare(tmp_path)


def test_the_version_is_above_every_release_and_heads_the_changelog(capsys):
    with pytest.raises(SystemExit):
        command.main(["--version"])
    assert capsys.readouterr().out == f"viacourse {viacourse.__version__}\n"
    listed = re.findall(r"^## (\S+)", START.with_name("CHANGELOG.md").read_text(encoding="utf-8"), re.M)
    assert listed[0] == viacourse.__version__
    assert listed == sorted(set(listed), key=Version, reverse=True)
    released = [path.parent.name for path in Path(__file__).parent.glob("promises/*/names.json")]
    assert set(released) <= set(listed)
    assert Version(viacourse.__version__) > max(map(Version, released))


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
