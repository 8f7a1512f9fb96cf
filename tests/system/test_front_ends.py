"""Notebook 7, and ipywidgets 7.7 in Notebook 6, each on a server that takes only 10 MB."""

import os
import re
import site
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from playwright.sync_api import expect

from tools.lab import browser_page, choose_file, menu, serve
from viacourse.data import REFERENCE

FRONT_ENDS = {
    "Notebook 7": ["notebook>=7,<8", "ipywidgets>=8", "ipykernel<7"],
    "ipywidgets 7.7": ["notebook==6.5.7", "ipywidgets==7.7.1", "ipykernel==6.17.1", "setuptools"],
}
CELL = "from viacourse.lessons.l15_design_lab.explorers import design_lab\ndesign_lab()"


def install(packages, folder):
    """An environment with its own Jupyter, which borrows all else from this one."""
    for step in (["venv", "--python", sys.executable, folder], ["pip", "install", "-p", folder, *packages]):
        subprocess.run([sys.executable, "-m", "uv", "-q", *step], check=True)
    library = next(folder.glob("lib/*/site-packages"))
    (library / "borrowed.pth").write_text(
        "\n".join([str(Path(__file__).parents[2]), *site.getsitepackages()])
    )
    return folder / "bin"


@pytest.mark.parametrize("name", FRONT_ENDS)
def test_the_design_lab_is_live_and_reports_a_dropped_upload(name, tmp_path, monkeypatch):
    programs = install(FRONT_ENDS[name], tmp_path / "env")
    monkeypatch.setenv("PATH", str(programs), prepend=os.pathsep)
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(CELL)])
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(notebook, tmp_path / "lab.ipynb")
    (tmp_path / "large.toml").write_bytes(b"#" * 11_000_000)
    command = [programs / "jupyter-notebook", "--allow-root", "--no-browser", "--ip=127.0.0.1"]

    with serve(command, tmp_path) as address, browser_page() as page:
        server, token = "/".join(address.split("/")[:3]), address.partition("?")[2]
        page.goto(f"{server}/notebooks/lab.ipynb?{token}")
        if name == "Notebook 7":
            # The page looks idle before it has a kernel, and a run then opens the dialog "Select Kernel".
            expect(page.locator(".jp-Toolbar-kernelName")).to_contain_text("ipykernel")
            expect(page.locator(".jp-Notebook-ExecutionIndicator[data-status=idle]")).to_be_attached()
            for _ in range(60):  # a cell is not run until the kernel has connected, and nothing shows when
                menu(page, "Run", "Run All Cells")
                page.wait_for_timeout(1000)
                if re.search(r"[*\d]", page.locator(".jp-InputPrompt").first.inner_text()):
                    break
        else:
            page.wait_for_function("window.Jupyter?.notebook?.kernel?.info_reply?.status")
            page.evaluate("Jupyter.notebook.execute_all_cells()")

        picture = page.locator(".widget-image")
        before = picture.get_attribute("src")
        expect(page.get_by_text("Rules, optimise")).to_be_visible()
        page.locator(".noUi-handle, .ui-slider-handle").first.press("ArrowRight")
        expect(picture).not_to_have_attribute("src", before)

        for path, words in [
            (tmp_path / "large.toml", "websocket_max_message_size"),
            (REFERENCE / "four_ground_vias.toml", "Read four_ground_vias"),
        ]:
            choose_file(page.get_by_role("button", name="Upload board"), path)
            expect(page.get_by_role("status").filter(has_text=words)).to_be_visible()
