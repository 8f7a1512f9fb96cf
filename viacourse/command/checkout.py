"""The learner's own copy within a checkout, and the work that they did in ``notebooks/`` before they had one."""

import os
import subprocess
from collections.abc import Iterator
from pathlib import Path

from viacourse.command.folder import Folder, files_in, is_lesson, lessons_in
from viacourse.command.notebooks import edition, merge, nearest


def _git(root: Path, *arguments: str) -> bytes | None:
    """What a git command prints, or None if it fails or this is no clone. It only ever reads."""
    if not (root / ".git").exists():
        return None
    try:
        line = ["git", "--no-optional-locks", *arguments]
        return subprocess.run(line, cwd=root, capture_output=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        return None


def _names(root: Path, *arguments: str) -> list[str]:
    """The paths within ``notebooks/`` that a git command lists."""
    listed = _git(root, *arguments, "-z", "--name-only", "--", "notebooks") or b""
    return [os.fsdecode(name).removeprefix("notebooks/") for name in listed.split(b"\0") if name]


def _stored(root: Path, revision: str, name: str) -> bytes | None:
    return _git(root, "cat-file", "blob", f"{revision}:notebooks/{name}")


def _merging(root: Path) -> bool:
    return _git(root, "rev-parse", "--verify", "MERGE_HEAD") is not None


def originals(root: Path) -> dict[str, bytes]:
    """The lessons as committed, since those on the disk may hold answers or the marks of a conflict."""
    revision = "MERGE_HEAD" if _merging(root) else "HEAD"
    names = filter(is_lesson, _names(root, "ls-tree", "-r", revision))
    committed = {name: content for name in names if (content := _stored(root, revision, name))}
    return committed or lessons_in(root / "notebooks")


def blocks_a_pull(root: Path) -> bool:
    """Whether lessons in ``notebooks/`` differ from their commit, and nothing else there does."""
    changed = _names(root, "diff", "HEAD")
    return bool(changed) and all(map(is_lesson, changed)) and not _merging(root)


def _versions(root: Path) -> Iterator[tuple[str, bytes, str]]:
    """Each version of a file that may hold work: its name, its content, and where it was found."""
    for stash in reversed((_git(root, "stash", "list", "--format=%H") or b"").decode().split()):
        # A stash keeps untracked files, if any, in its third parent.
        changed = [(stash, name) for name in _names(root, "diff", f"{stash}^", stash)]
        untracked = [(f"{stash}^3", name) for name in _names(root, "ls-tree", "-r", f"{stash}^3")]
        for revision, name in changed + untracked:
            if content := _stored(root, revision, name):
                yield name, content, "git's stash"
    conflicts = _names(root, "diff", "--diff-filter=U")
    for name, path in files_in(root / "notebooks").items():
        if name in conflicts:  # the file is a mixture, and git holds both sides whole
            for side in (":2", ":3"):
                if content := _stored(root, side, name):
                    yield name, content, "notebooks/"
        if path.is_file() and (is_lesson(name) or not path.is_symlink()):
            yield name, path.read_bytes(), "a conflict" if name in conflicts else "notebooks/"


def _carry(folder: Folder, name: str, content: bytes, found: str) -> str | None:
    """Put what is the learner's in one file into their folder. Say what was done, if anything."""
    mine, known = edition(content), folder.editions(name)
    known += [folder.current[name]] if name in folder.current else []
    if any(map(mine.reads_as, known)):
        return None
    if not (name in folder.current and is_lesson(name)):
        return f"copied from {found} as {folder.keep(name, content)}"
    folder.archive(name, content)
    if mine.cells is None and found == "a conflict":
        return None
    held = (folder.path / name).read_bytes() if folder.is_writable(name) else b""
    if mine.cells is None or edition(held).cells is None:
        return f"could not be merged; the file from {found} is {folder.keep(name, content, 'carried-over')}"
    merged = merge(nearest(mine, known), content, held, known)
    if edition(merged).reads_as(edition(held)):
        return None
    folder.replace(name, merged)
    return f"your cells were carried over from {found}"


def carry_over(root: Path, folder: Folder) -> None:
    """Bring work from ``notebooks/`` and from git's stash into ``folder``, once. Change neither of them."""
    for name, content, found in _versions(root):
        mark = f"{edition(content).whole} {name}"
        if mark not in folder.carried and content != folder.course.get(name):
            if done := _carry(folder, name, content, found):
                print(f"{name}: {done}.")
            folder.carried.add(mark)
    for name, path in files_in(root / "notebooks").items():
        link, mark = folder.path / name, f"link {name}"
        if path.is_symlink() and mark not in folder.carried and not os.path.lexists(link):
            link.parent.mkdir(parents=True, exist_ok=True)
            try:
                link.symlink_to(os.readlink(path), path.is_dir())
                print(f"{name}: your link was copied from notebooks/.")
            except OSError:
                print(f"{name}: this link could not be copied, and is still in notebooks/.")
            folder.carried.add(mark)
