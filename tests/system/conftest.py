import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    """A fresh repository of the work tree's files, in a path with a space."""
    folder = tmp_path_factory.mktemp("fresh") / "via course"
    listed = subprocess.check_output(
        ["git", "ls-files", "-z", "-co", "--exclude-standard"], cwd=ROOT, text=True
    )
    for name in listed.split("\0"):
        if (ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)
    for step in ("init -q", "add -A", "-c user.name=test -c user.email=test@example.org commit -qm copy"):
        subprocess.run(["git", *step.split()], cwd=folder, check=True)
    yield folder
    shutil.rmtree(folder)
