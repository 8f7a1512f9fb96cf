"""What ``start.py`` does: make the private environment, then run a command in it. Standard library only."""

import hashlib
import os
import signal
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
ENVIRONMENT = ".venv-course"
COMMANDS = {
    "open": ["-m", "viacourse.command", "start", "."],
    "test": [
        "-m",
        "pytest",
        "--nbval",
        "--nbval-current-env",
        "-n=auto",
        "--maxprocesses=4",
        "--dist=loadscope",
    ],
    "refresh": ["-m", "tools.refresh"],
    "book": ["-m", "tools.book"],
    "benchmarks": ["-m", "benchmarks"],
}
EXTRAS = {"book": "tools/requirements.txt", "benchmarks": "benchmarks/requirements.txt"}
HELP = """commands:
  open        open JupyterLab at lesson 00 (the default); takes --no-browser and --port N
  test        run pytest, and strict nbval on every notebook; takes pytest's arguments
  refresh     run the lessons again and store their outputs; takes lesson numbers
  book        build the static site in _build/html
  benchmarks  print every speed and accuracy figure; takes the benchmarks' names

The first run installs into .venv-course, beside start.py. Delete that folder to uninstall."""


def interpreter(root: Path) -> Path:
    """The private environment's Python."""
    return root / ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def _fingerprint(root: Path, requirements: str) -> str:
    """Changes when the dependencies do, or the Python, or the place of the checkout."""
    declared = (root / requirements).read_bytes() + (root / "pyproject.toml").read_bytes()
    return hashlib.sha256(declared + ascii((sys.version, root)).encode()).hexdigest()


@contextmanager
def _one_at_a_time(root: Path) -> Iterator[None]:
    """Keep a second start out of a running install. The system drops the lock when its holders die."""
    with open(root / f"{ENVIRONMENT}.lock", "wb") as lock:
        os.set_inheritable(lock.fileno(), True)  # a pip that outlives us goes on holding it
        told = False
        while True:
            try:
                if sys.platform == "win32":
                    import msvcrt

                    msvcrt.locking(lock.fileno(), msvcrt.LK_NBLCK, 1)
                else:
                    import fcntl

                    fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except (BlockingIOError, PermissionError):
                if not told:
                    print("Waiting for another start.py to finish installing.", flush=True)
                told = True
                time.sleep(1)
                continue
            except OSError:
                pass  # some network drives have no locks
            break
        yield


def _step(command: Sequence[str | Path], root: Path, advice: str) -> None:
    if subprocess.run(command, cwd=root, check=False, close_fds=False).returncode:
        sys.exit(f"\n{advice}\nThen run the same command again.")


def prepare(root: Path, more: str | None = None) -> None:
    """Install ``requirements.txt``, and the file ``more``, unless a finished install of each is there."""
    python = interpreter(root)
    with _one_at_a_time(root):
        for requirements in filter(None, ["requirements.txt", more]):
            # The stamp is written last, so an interrupted install has none and is done again.
            stamp = root / ENVIRONMENT / f"{requirements.replace('/', '-')}.installed"
            fingerprint = _fingerprint(root, requirements)
            if python.exists() and stamp.exists() and stamp.read_text() == fingerprint:
                continue
            print(
                f"Installing {requirements} into {root / ENVIRONMENT}. This takes a few minutes, once.",
                flush=True,
            )
            if requirements != more:
                _step(
                    [sys.executable, "-m", "venv", "--clear", root / ENVIRONMENT],
                    root,
                    "Python could not make an environment. On Debian or Ubuntu, install the package python3-venv.",
                )
            _step(
                [python, "-m", "pip", "install", "--disable-pip-version-check", "-r", requirements],
                root,
                "The install failed, for the reason above. Check the network connection and the free disk space.",
            )
            stamp.write_text(fingerprint)


def main() -> int:
    """Run the command that the arguments name, and return its exit status."""
    arguments = sys.argv[1:]
    command = arguments.pop(0) if arguments and not arguments[0].startswith("-") else "open"
    if command not in COMMANDS or sys.argv[1:2] in (["-h"], ["--help"]):
        print(f"usage: python start.py [command] [arguments]\n\n{HELP}")
        return 0 if command in COMMANDS else 2
    for name in ("PYTHONPATH", "PYTHONHOME", "PIP_USER", "PIP_TARGET", "PIP_PREFIX"):
        os.environ.pop(name, None)  # each would lead out of the private environment
    try:
        prepare(ROOT, EXTRAS.get(command))
    except KeyboardInterrupt:
        sys.exit("\nInterrupted. The next start will install afresh.")
    except OSError as error:
        sys.exit(f"Cannot install in {ROOT}: {error}. Move the course to a folder that you can write to.")
    os.chdir(ROOT)
    os.environ["PATH"] = f"{interpreter(ROOT).parent}{os.pathsep}{os.environ.get('PATH', '')}"
    os.environ["JUPYTER_PREFER_ENV_PATH"] = "1"
    if command != "open":  # tests run side by side, and benchmarks compare one thread with one thread
        os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    line = [str(interpreter(ROOT)), *COMMANDS[command], *arguments]
    if os.name != "nt":
        os.execv(line[0], line)
    signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl-C reaches the child too, which decides when to stop
    return subprocess.call(line)
