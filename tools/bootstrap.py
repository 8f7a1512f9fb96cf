"""What ``start.py`` does: make the private environment, then run a command in it. Standard library only."""

import hashlib
import os
import shutil
import signal
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
ENVIRONMENT = ".venv-course"
COMMANDS = {
    "open": ["-m", "viacourse.command", "start", "."],
    "update": ["-m", "viacourse.command", "update", "."],
    "edit": ["-m", "viacourse.command", "start", ".", "--originals"],
    "check": ["-P", "-m", "viacourse.command", "check"],  # -P: import nothing from the user's folder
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
CARRYING_ON = "Carrying on with the packages installed before. The next start will try again."
HELP = """commands:
  open        open your own copy of the lessons, in viacourse-lessons (the default); takes --no-browser and --port N
  update      bring that copy up to date after a pull, keeping your work
  check       judge every signal via of a KiCad board: check BOARD; see check --help
  edit        open the originals in notebooks, to write or correct a lesson
  test        run pytest, and strict nbval on every notebook; takes pytest's arguments
  refresh     run the lessons again and store their outputs; takes lesson numbers
  book        build the static site in _build/html
  benchmarks  print every speed and accuracy figure; takes the benchmarks' names

The first run installs into .venv-course, beside start.py. Delete .venv-course* to uninstall."""


class InstallError(Exception):
    """A step of the install failed. The message says what to try."""


def interpreter(environment: Path) -> Path:
    """An environment's Python."""
    return environment / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def _stamp(environment: Path, requirements: str = "requirements.txt") -> Path:
    """Holds the fingerprint of a finished install. It is written last, so an interrupted one has none."""
    return environment / f"{requirements.replace('/', '-')}.installed"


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
        raise InstallError(advice)


def _is_current(root: Path, environment: Path, requirements: str = "requirements.txt") -> bool:
    stamp = _stamp(environment, requirements)
    return stamp.exists() and stamp.read_text() == _fingerprint(root, requirements)


def _serves(root: Path, environment: Path) -> bool:
    """Whether an older environment still runs this checkout. It does not if that, or its Python, has moved."""
    program = "import os, viacourse; assert os.path.samefile(viacourse.__path__[0], 'viacourse')"
    line = [str(interpreter(environment)), "-I", "-c", program]
    return not subprocess.run(line, cwd=root, capture_output=True, check=False).returncode


def _install(root: Path, environment: Path, requirements: str) -> None:
    print(f"Installing {requirements} into {environment}. This takes a few minutes, once.", flush=True)
    if requirements == "requirements.txt":
        _step(
            [sys.executable, "-m", "venv", "--clear", environment],
            root,
            "Python could not make an environment. On Debian or Ubuntu, install the package python3-venv.",
        )
    _step(
        [interpreter(environment), "-m", "pip", "install", "--disable-pip-version-check", "-r", requirements],
        root,
        "The install failed, for the reason above. Check the network connection and the free disk space.",
    )
    _stamp(environment, requirements).write_text(_fingerprint(root, requirements))


def _remove(environment: Path) -> None:
    with suppress(OSError):  # Windows keeps files that are in use; a later start takes them
        if environment.is_symlink():
            environment.unlink()
        else:
            _stamp(environment).unlink(missing_ok=True)
            shutil.rmtree(environment)


def _environment(root: Path) -> Path:
    """A finished environment: an up-to-date one if it can be had, and otherwise the last.

    An environment cannot be moved. So a successor is built under a name of its own, and only then does
    ``.venv-course`` give way to a link to it.
    """
    usual = root / ENVIRONMENT
    places = [usual, *root.glob(f"{ENVIRONMENT}-{'[0-9a-f]' * 8}")]
    finished = [place for place in places if interpreter(place).exists() and _stamp(place).exists()]
    finished.sort(key=lambda place: (place.is_symlink(), -_stamp(place).stat().st_mtime))
    chosen = next((place for place in finished if _is_current(root, place)), None)
    if chosen is None:
        successor = root / f"{ENVIRONMENT}-{_fingerprint(root, 'requirements.txt')[:8]}"
        chosen = successor if finished or usual.is_symlink() else usual
        try:
            _install(root, chosen, "requirements.txt")
        except InstallError as error:
            _remove(chosen)
            for older in finished:
                if _serves(root, older):
                    print(f"\n{error}\n{CARRYING_ON}", flush=True)
                    return older
            raise
    for place in places:
        if place.resolve() != chosen.resolve():
            _remove(place)
    if not os.path.lexists(usual):
        with suppress(OSError):  # Windows allows links only to some users, and start.py needs none
            usual.symlink_to(chosen.name, target_is_directory=True)
    return chosen


def prepare(root: Path, more: str | None = None) -> Path:
    """Return an environment that holds ``requirements.txt`` and the file ``more``, installing what it lacks."""
    with _one_at_a_time(root):
        environment = _environment(root)
        if more and not _is_current(root, environment, more):
            # An older environment is all that the learner has, so newer pins are kept out of it.
            if _is_current(root, environment):
                try:
                    _install(root, environment, more)
                except InstallError as error:
                    if not _stamp(environment, more).exists():
                        raise
                    print(f"\n{error}\n{CARRYING_ON}", flush=True)
            elif not _stamp(environment, more).exists():
                raise InstallError(f"This command needs {more}, which waits for that install.")
        return environment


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
        python = interpreter(prepare(ROOT, EXTRAS.get(command)))
    except InstallError as error:
        sys.exit(f"\n{error}\nThen run the same command again.")
    except KeyboardInterrupt:
        sys.exit("\nInterrupted. The next start will install afresh.")
    except OSError as error:
        sys.exit(f"Cannot install in {ROOT}: {error}. Move the course to a folder that you can write to.")
    if command != "check":  # whose paths are the user's own
        os.chdir(ROOT)
    os.environ["PATH"] = f"{python.parent}{os.pathsep}{os.environ.get('PATH', '')}"
    os.environ["JUPYTER_PREFER_ENV_PATH"] = "1"
    if command not in (
        "open",
        "edit",
    ):  # tests run side by side, and benchmarks compare one thread with one thread
        os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    line = [str(python), *COMMANDS[command], *arguments]
    if os.name != "nt":
        os.execv(line[0], line)
    signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl-C reaches the child too, which decides when to stop
    return subprocess.call(line)
