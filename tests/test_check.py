"""``viacourse check``: its options, its exit status, and what it does when something goes wrong."""

import errno
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import viacourse as vc
from tools import bootstrap
from viacourse import command
from viacourse.command.check import parse_rate
from viacourse.studies.review.check import check_board

SAMPLE = Path(vc.__file__).parent / "data" / "sample.kicad_pcb"
WORK = "viacourse.studies.review.check.check_board"


@pytest.fixture(scope="module")
def checked():
    return check_board(SAMPLE, rate=1e8, nets="SYS_CLK", cures=0)


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run the command in a folder that holds the board ``b.kicad_pcb``."""
    shutil.copy(SAMPLE, tmp_path / "b.kicad_pcb")
    monkeypatch.chdir(tmp_path)

    def run(*arguments, board="b.kicad_pcb"):
        with pytest.raises(SystemExit) as stop:
            command.main(["check", board, *arguments])
        assert (tmp_path / "b.kicad_pcb").read_bytes() == SAMPLE.read_bytes()
        return stop.value.code, *capsys.readouterr()

    return run


@pytest.fixture
def asked(monkeypatch, checked):
    """The arguments of the long work, which is done only once."""
    seen = {}
    monkeypatch.setattr(
        vc, "load_kicad_board", lambda _, planes, power: seen.update(planes=planes, power=power)
    )
    monkeypatch.setattr(WORK, lambda _, **options: seen.update(options) or checked)
    return seen


@pytest.mark.parametrize(
    "text", ["5G", "5g", "5Gb/s", " 5.0 Gbps", "5000M", "5e9", "5 Gbit/s", "5GT/s", "5e6k"]
)
def test_a_rate_as_people_write_it(text):
    assert parse_rate(text) == 5e9


@pytest.mark.parametrize("text", ["5", "9999", "0G", "-5G", "nan", "1e999", "5GHz", "5GB/s", "2,5G", "", "G"])
def test_what_is_not_a_rate(text):
    with pytest.raises(ValueError, match="--rate"):
        parse_rate(text)


def test_a_pass_with_every_output(run, tmp_path):
    files = ["--csv", "a.csv", "--json", "a.json", "--html", "a.html", "--designs", "new/designs"]
    status, out, err = run("--rate", "100M", "--nets", "sys_*", *files)
    assert (status, err) == (0, "")
    assert "SYS_CLK" in out
    assert json.loads((tmp_path / "a.json").read_bytes())["passed"]
    assert b"SYS_CLK" in (tmp_path / "a.csv").read_bytes()
    assert b"SYS_CLK" in (tmp_path / "a.html").read_bytes()
    assert sorted(os.listdir("new/designs")) == ["001_SYS_CLK.s2p", "001_SYS_CLK.toml"]


def test_a_failure_quietly(run):
    status, out, _ = run("--rate", "50G", "--nets", "DDR_DQ3", "--cures", "0", "--quiet")
    assert status == 1
    assert out.endswith("FAILS at 50 Gb/s.\n")
    assert out.count("\n") == 1


def test_the_options_arrive(run, asked):
    run("--nets", "a", "b", "--nets=-c", "--planes", "In1.Cu", "3", "--power", "3", "--cures", "1", "--all")
    layers = {"planes": ["In1.Cu", 3], "power": [3]}
    assert asked == layers | {"rate": None, "nets": ["a", "b", "-c"], "cures": 1, "progress": False}


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--rate", "5"], "as in 5G"),
        (["--cures", "-1"], "0 or more"),
        (["--csv", "./b.kicad_pcb"], "never written"),
        (["--html", "other.kicad_pcb"], "never written"),
        (["--designs", "b.kicad_pcb/x"], "not a folder"),
        (["--json", "no\x1b\nwhere/a.json"], "does not exist"),
        (["--html", "."], "is a folder"),
        (["--csv", ""], "needs a name"),
        (["--csv", "a", "--json", "a"], "--csv too"),
    ],
)
def test_a_bad_option_is_refused_before_the_work(run, asked, arguments, cause):
    status, out, err = run(*arguments)
    assert (status, out, asked) == (2, "", {})
    assert cause in err
    assert err[:-1].isprintable()


@pytest.mark.parametrize("board", ["missing.kicad_pcb", ".", __file__])
def test_what_is_not_a_board(run, board):
    status, out, err = run(board=board)
    assert (status, out, err.count("\n")) == (2, "", 1)


def test_a_pattern_that_matches_nothing_is_not_a_pass(run):
    status, _, err = run("--rate", "1G", "--nets", "NOTHING*")
    assert status == 2
    assert "NOTHING*" in err


@pytest.mark.parametrize("quiet", [[], ["--quiet"]])
@pytest.mark.usefixtures("asked")
def test_a_full_disk_still_gives_the_table(run, monkeypatch, quiet):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left")

    monkeypatch.setattr(os, "fsync", full)
    status, out, err = run("--csv", "a.csv", *quiet)
    assert (status, os.listdir()) == (2, ["b.kicad_pcb"])
    assert "SYS_CLK" in out
    assert err == "viacourse: --csv was not written: a.csv: No space left\n"


@pytest.mark.parametrize("during", [WORK, "os.fsync"])
@pytest.mark.usefixtures("asked")
def test_ctrl_c_leaves_nothing_behind(run, monkeypatch, during):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(during, interrupt)
    status, _, err = run("--csv", "a.csv")
    assert (status, err.strip(), os.listdir()) == (130, "viacourse: interrupted.", ["b.kicad_pcb"])


def test_the_other_commands_load_no_solver():
    program = "import sys, viacourse.command; print({'numpy', 'shapely', 'matplotlib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "set()"


@pytest.mark.skipif(os.name == "nt", reason="Windows has no exec")
def test_start_py_stays_in_the_users_folder_and_imports_nothing_from_it(tmp_path, monkeypatch):
    def execute(_, line):
        result = subprocess.run(line, capture_output=True, text=True, check=False)
        sys.exit(result.stderr)

    (tmp_path / "argparse.py").write_text("raise SystemExit('shadowed')")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(os, "environ", dict(os.environ))
    monkeypatch.setattr(os, "execv", execute)
    monkeypatch.setattr(sys, "argv", ["start.py", "check", "b.kicad_pcb", "--rate", "5"])
    monkeypatch.setattr(bootstrap, "prepare", lambda *_: tmp_path)
    monkeypatch.setattr(bootstrap, "interpreter", lambda _: Path(sys.executable))
    with pytest.raises(SystemExit, match="as in 5G"):
        bootstrap.main()
    assert Path.cwd() == tmp_path
