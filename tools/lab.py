"""Drive a real JupyterLab in Chromium, as a learner would. The system tests and the screenshots use it."""

import os
import re
import shutil
import signal
import socket
import subprocess
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

from playwright.sync_api import Locator, Page, expect, sync_playwright

PANEL = ".jp-NotebookPanel:not(.lm-mod-hidden)"


@contextmanager
def serve(command: Sequence[str | Path], home: Path, patience: float = 1200) -> Iterator[str]:
    """Run a command that starts JupyterLab, with no display and its settings in ``home``. Yield its address."""
    settings = home / "config/lab/user-settings/@jupyterlab/notebook-extension/tracker.jupyterlab-settings"
    settings.parent.mkdir(parents=True, exist_ok=True)
    settings.write_text('{"windowingMode": "none"}')  # keep every cell in the page, where it can be found
    environment = {key: value for key, value in os.environ.items() if "DISPLAY" not in key}
    environment |= {"JUPYTER_CONFIG_DIR": str(home / "config"), "JUPYTER_DATA_DIR": str(home / "data")}
    log = home / "lab.log"
    with log.open("w") as output:
        server = subprocess.Popen(
            command, cwd=home, env=environment, stdout=output, stderr=output, start_new_session=True
        )
    try:
        deadline = time.monotonic() + patience
        while not (address := _listening(log.read_text())):
            if server.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError(f"JupyterLab did not start:\n{log.read_text()}")
            time.sleep(0.2)
        yield address
    finally:
        with suppress(ProcessLookupError):
            os.killpg(server.pid, signal.SIGTERM)
        server.wait(60)


def _listening(log: str) -> str | None:
    """The address in a server's ``log``, once it takes connections: Jupyter prints it a moment before."""
    if found := re.search(r"http://127\.0\.0\.1:(\d+)/\S+token=\w+(?=\s)", log):
        with suppress(ConnectionRefusedError), socket.create_connection(("127.0.0.1", int(found[1]))):
            return found[0]
    return None


def fetch(address: str) -> bytes:
    """What the local server answers."""
    with build_opener(ProxyHandler({})).open(address, timeout=60) as reply:
        return reply.read()


@contextmanager
def browser_page(width: int = 1366, height: int = 768) -> Iterator[Page]:
    """A page in the Chromium named by ``$CHROMIUM`` or found on the path. The default size is a laptop's."""
    chromium = os.environ.get("CHROMIUM") or shutil.which("chromium")
    if not chromium:
        raise RuntimeError("install Chromium, or set CHROMIUM to its path")
    expect.set_options(timeout=180_000)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=chromium, args=["--disable-gpu", "--disable-quic"]
        )
        page = browser.new_page(viewport={"width": width, "height": height})
        page.set_default_timeout(180_000)
        yield page
        browser.close()


def menu(page: Page, *path: str) -> None:
    """Choose an item from the menu bar."""
    page.locator(".lm-MenuBar-itemLabel").get_by_text(path[0], exact=True).click()
    for item in path[1:]:
        page.locator(".lm-Menu-itemLabel").get_by_text(item, exact=True).click()


def run_lesson(page: Page, address: str, name: str) -> Locator:
    """Open a lesson that lies beside lesson 00, run all of it, and return its panel."""
    page.goto(address.replace("00_start_here", name) + "&reset")
    panel = page.locator(PANEL)
    expect(page.locator(".lm-TabBar-tab.jp-mod-current")).to_contain_text(name)
    # JupyterLab clears a cell, and does not run it, if the kernel has not yet connected.
    expect(page.locator("#jp-main-statusbar")).to_contain_text("(ipykernel) | Idle")
    if name != "00_start_here":
        menu(page, "Run", "Run All Cells")
    expect(panel.locator(".widget-image").first).to_be_attached()
    expect(panel.locator(".jp-InputPrompt", has_text="*")).to_have_count(0)
    return panel


def choose_file(button: Locator, path: Path) -> None:
    """Press an upload button, and choose a file."""
    with button.page.expect_file_chooser() as chooser:
        button.click()
    chooser.value.set_files(path)


def run_cell(page: Page, cell: Locator, source: str | None = None) -> None:
    """Run a cell, after typing ``source`` over what it holds."""
    cell.locator(".cm-content").click()
    if source is not None:
        page.keyboard.press("Control+a")
        page.keyboard.insert_text(source)
    page.keyboard.press("Control+Enter")
