"""A used clone of the first release follows the changelog, and opens lesson 00 live."""

import subprocess
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tools import bootstrap
from tools.lab import browser_page, run_lesson, serve

ROOT = Path(__file__).parents[2]


def git(root, *arguments):
    who = ["-c", "user.name=test", "-c", "user.email=test@example.org"]
    return subprocess.check_output(["git", *who, *arguments], cwd=root, text=True)


def test_a_used_clone_opens_live_with_its_answers(checkout, tmp_path):
    release = tmp_path / "release.tar"
    if subprocess.call(["git", "archive", "-o", release, "9bc0653"], cwd=ROOT):
        pytest.skip("this copy has no history")
    upstream, clone = tmp_path / "upstream", tmp_path / "used clone"
    git(tmp_path, "init", upstream)
    subprocess.run(["tar", "-xf", release], cwd=upstream, check=True)
    git(upstream, "add", "-A")
    git(upstream, "commit", "-m", "release")
    git(tmp_path, "clone", upstream, clone)
    git(upstream, "--work-tree", checkout, "add", "-A")
    git(upstream, "commit", "-m", "today")
    for name in ("00_start_here", "09_pi_circuit"):
        path = clone / f"notebooks/{name}.ipynb"
        path.write_bytes(path.read_bytes().replace(b" = ...", b" = 12345"))

    git(clone, "stash")
    git(clone, "pull")
    # What start.py runs once it has installed, which other tests cover.
    line = ["env", "-C", clone, f"PYTHONPATH={clone}", sys.executable, *bootstrap.COMMANDS["open"]]
    with serve(line, tmp_path) as address, browser_page() as page:
        panel = run_lesson(page, address, "00_start_here")
        expect(panel).to_contain_text("radius_mm = 12345")
    assert b" = 12345" in (clone / "viacourse-lessons/09_pi_circuit.ipynb").read_bytes()
    assert git(clone, "status", "--porcelain") == ""
