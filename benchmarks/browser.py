"""From a key press on a slider to its new picture on the screen, in JupyterLab and Chromium. This is time on the
clock, so keep the machine otherwise idle."""

import os
import shutil
import statistics
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import Locator

from tools.lab import browser_page, run_lesson, serve

MOVES = 5
COMMAND = "from viacourse.command import main; main()"
# For each lesson: some words of an explorer's cell, and the labels of its sliders.
SLIDERS = {
    "05_closed_form": ("explorers.race", ["frequency"]),
    "13_stubs": ("explorers.backdrill", ["drill depth"]),
    "15_design_lab": ("design_lab(", ["antipad", "pitch", "to ground", "stub left"]),
    "16_real_launches": ("explorers.padstack", ["antipad"]),
}
# A frame is on the screen by the time that the next one begins.
WATCH = """picture => {
    window.delay = new Promise(done => document.addEventListener("keydown", key => {
        const shown = () => done(performance.now() - key.timeStamp);
        picture.addEventListener("load", () => requestAnimationFrame(() => requestAnimationFrame(shown)), {once: true});
        setTimeout(() => done(NaN), 60000);
    }, {once: true, capture: true}));
}"""


def milliseconds(cell: Locator, label: str) -> list[float]:
    """The delay of each step of the first slider with that ``label``."""
    page, delays = cell.page, []
    cell.scroll_into_view_if_needed()
    cell.locator(".widget-slider", has_text=label).first.get_by_role("slider").focus()
    for _ in range(MOVES):
        page.wait_for_timeout(500)
        cell.locator(".widget-image").evaluate(WATCH)
        page.keyboard.press("ArrowRight")
        delays.append(page.evaluate("delay"))
    return delays


def main() -> None:
    if not (os.environ.get("CHROMIUM") or shutil.which("chromium")):
        print("This needs Chromium: install it, or set CHROMIUM to its path.")
        return
    print(f"{'slider':36}{'median ms':>10}{'least':>7}{'most':>7}")
    with (
        tempfile.TemporaryDirectory() as home,
        serve([sys.executable, "-c", COMMAND, "start", Path(home, "course")], Path(home)) as address,
        browser_page() as page,
    ):
        for lesson, (words, labels) in SLIDERS.items():
            cells = run_lesson(page, address, lesson).locator(
                ".jp-CodeCell", has=page.locator(".widget-image")
            )
            cell = cells.filter(has=page.locator(".cm-content", has_text=words)).first
            for label in labels:
                times = milliseconds(cell, label)
                print(
                    f"{lesson + ': ' + label:36}{statistics.median(times):10.0f}{min(times):7.0f}{max(times):7.0f}",
                    flush=True,
                )
