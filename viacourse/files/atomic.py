"""Writing a file so that it is either whole or untouched."""

import errno
import os
import secrets
import shutil
from pathlib import Path

from viacourse.files.text import PathLike, as_path


def write_text(path: PathLike, text: str) -> None:
    """Write ``text`` as UTF-8, by `write_bytes`."""
    write_bytes(path, text.encode())


def write_bytes(path: PathLike, data: bytes) -> None:
    """Write ``data`` beside ``path``, then move it into place.

    A link is followed, and a file that is replaced keeps its permissions. A read-only file is not replaced.
    """
    target = Path(os.path.realpath(as_path(path)))
    exists = target.exists()
    if exists and not target.is_file():
        raise ValueError(f"{path}: this is a folder or a device; give the name of a file")
    if exists and not os.access(target, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES), os.fspath(path))
    draft = target.with_name(f".viacourse-{secrets.token_hex(8)}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if exists:
            shutil.copymode(target, draft)
        os.replace(draft, target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        if os.path.lexists(draft):
            draft.unlink()
