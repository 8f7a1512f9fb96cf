"""From a user's file or upload to clean text, whatever program saved it."""

import codecs
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

PathLike = str | os.PathLike[str]
Content = bytes | bytearray | memoryview | str

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
# Each byte that is not UTF-8, as "surrogateescape" leaves it, and its meaning in Windows-1252 or else Latin-1.
_WINDOWS = {0xDC00 + code: bytes([code]).decode("cp1252", "ignore") or chr(code) for code in range(128, 256)}
# Two kana or common kanji in a row, in Shift-JIS. In Windows-1252 each would begin with a rare sign.
_JAPANESE = re.compile("(?:[\udc81-\udc9f].){2}")
# What no Western text has: a letter's second byte that looks like a backslash, or a run of foreign bytes.
_DOUBLE_BYTE = re.compile("[\udc80-\udcff][\\\\\udc80-\udcff]")


def as_path(path: PathLike) -> Path:
    """Return the path that the user means, with ``~`` expanded."""
    if not isinstance(path, str | os.PathLike) or not os.fspath(path):
        raise ValueError(f"path must be the name of a file, not {path!r:.60}")
    return Path(os.path.expanduser(path))


@contextmanager
def naming(where: object) -> Iterator[None]:
    """Put ``where``, a file or an entry in it, in front of the message of any ValueError."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{where}: {error}") from None


def read_bytes(path: PathLike, limit: int) -> bytes:
    """Return a file's bytes, refusing unread a file of more than ``limit`` of them."""
    with as_path(path).open("rb") as file, naming(path):
        size = os.fstat(file.fileno()).st_size
        _check_size(size, limit)
        # A pipe reports no size.
        return file.read(size or limit + 1)


def decode(content: Content, limit: int) -> str:
    """Return ``content`` as text with plain line feeds and no byte-order mark.

    Bytes may be UTF-8, UTF-16 or UTF-32 with a mark, UTF-8 or UTF-16 without one, or else Shift-JIS or
    Windows-1252.
    """
    if not isinstance(content, Content):
        raise ValueError(f"the content must be bytes or text, not {type(content).__name__}")
    _check_size(len(content), limit)
    text = content if isinstance(content, str) else _characters(bytes(content))
    # DOS editors end a file with Ctrl-Z.
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise ValueError("this is a binary file, not text")
    if not text or text.isspace():
        raise ValueError("the file is empty")
    if "\r" in text:
        # CR CR LF is what Windows makes of CR LF written in text mode.
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text


@contextmanager
def doubting_encoding(content: Content) -> Iterator[None]:
    """Name the encoding in any ValueError, if ``content`` looks like a code page that `decode` does not know."""
    try:
        yield
    except ValueError as error:
        data = bytes(content) if isinstance(content, bytes | bytearray | memoryview) else b""
        if (
            _wide_encoding(data)
            or b"\0" in data
            or not _DOUBLE_BYTE.search(data.decode(errors="surrogateescape"))
        ):
            raise
        raise ValueError(
            f"{error}. The cause may be the file's encoding, which is not UTF-8 and looks like Shift-JIS, GBK, "
            "Big5 or another code page: save it as UTF-8"
        ) from None


def comment(text: object) -> str:
    """A user's text as one short line of printable ASCII, which can be nothing but a comment."""
    escaped = (char if " " <= char <= "~" else ascii(char)[1:-1] for char in str(text)[:200])
    return "".join(escaped).strip()[:400]


def _check_size(size: int, limit: int) -> None:
    if size > limit:
        raise ValueError(f"the file is larger than the limit of {limit / 1e6:g} MB")


def _characters(data: bytes) -> str:
    if encoding := _wide_encoding(data):
        try:
            return data.decode(encoding)
        except UnicodeDecodeError as error:
            raise ValueError(
                f"the file begins as {encoding.upper()} but is damaged or cut short at byte {error.start}"
            ) from None
    data = data.removeprefix(codecs.BOM_UTF8)
    try:
        return data.decode()
    except UnicodeDecodeError:
        text = data.decode(errors="surrogateescape")
    if _JAPANESE.search(text):
        with suppress(UnicodeDecodeError):
            return data.decode("cp932")
    # Byte by byte, since a UTF-8 file that an old editor has added to holds both.
    return re.sub("[\udc80-\udcff]", lambda byte: _WINDOWS[ord(byte[0])], text)


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero in every second byte of text that is mostly ASCII.
    head = data[:4096]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > max(len(head) / 4, 10 * min(even, odd)):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None
