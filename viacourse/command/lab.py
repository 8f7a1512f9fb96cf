"""Open a folder of lessons in JupyterLab."""

import os
import sys
from pathlib import Path

# An upload is one message to the server, which takes 10 MiB by default. This holds any file that can be read.
LARGEST_MESSAGE = 256 * 2**20


def has_display() -> bool:
    """Whether a browser could open on this machine's screen."""
    if sys.platform in ("win32", "darwin"):
        return "SSH_CONNECTION" not in os.environ
    return bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))


def lab_arguments(root: Path, first: str, browser: bool, port: int | None) -> list[str]:
    """JupyterLab's command line. The token stays as Jupyter makes it."""
    lab = Path(__file__).resolve().parents[1] / "data" / "lab"
    return [
        "--ServerApp.ip=127.0.0.1",
        "--ServerApp.allow_root=True",
        f"--ServerApp.root_dir={root}",
        f"--LabApp.default_url=/lab/tree/{first}",
        f"--LabApp.app_settings_dir={lab / 'settings'}",
        f"--LabApp.extra_labextensions_path={lab / 'extensions'}",
        *([] if browser else ["--no-browser"]),
        *([] if port is None else [f"--ServerApp.port={port}"]),
    ]


def open_lab(root: Path, first: str, browser: bool, port: int | None) -> None:
    """Serve ``root`` until Ctrl-C, and show the notebook ``first`` if ``browser`` and there is a screen."""
    from jupyterlab.labapp import LabApp

    browser = browser and has_display()
    if not browser:
        print("Open the address that begins http://127.0.0.1, below, in a browser. Ctrl-C stops.", flush=True)
    server = LabApp.initialize_server(lab_arguments(root, first, browser, port))
    server.web_app.settings["websocket_max_message_size"] = LARGEST_MESSAGE  # a flag would make it a string
    server.start()
