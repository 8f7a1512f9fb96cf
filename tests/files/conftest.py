"""The ways in which people save a text file, and in which files get damaged."""

import random

import pytest

SAVERS = {
    "utf-8": lambda text: text.encode(),
    "utf-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "utf-16 and crlf": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 big-endian": lambda text: ("\ufeff" + text).encode("utf-16-be"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-le"),
    "utf-32": lambda text: text.encode("utf-32"),
    "windows-1252 and crlf": lambda text: text.replace("\n", "\r\n").encode("cp1252") + b"\x1a",
    "cr": lambda text: text.replace("\n", "\r").encode(),
}


@pytest.fixture(params=SAVERS)
def saved(request, tmp_path):
    """A function that saves text under a name, in one of those ways, and returns the path."""

    def save(name, text):
        (tmp_path / name).write_bytes(SAVERS[request.param](text))
        return tmp_path / name

    return save


@pytest.fixture
def fuzz():
    """A function that feeds a reader damaged copies of a text. Each must load, or be refused by name."""

    def run(parse, text, name, count=1000):
        generator, refused = random.Random(0), 0
        pieces = [*b'()[]{}"\\#!=,.-e0 \n\0\xb5\xff', *text.encode()[:200]]
        words = [b"nan", b"inf", b"1e999", b"-1", b"0", b"9" * 5000, b"true", b"[]", b"{}", b"()", b'""']
        for _ in range(count):
            data = bytearray(text.encode())
            for _ in range(generator.randint(1, 3)):
                start, other = generator.randrange(len(data)), generator.randrange(len(data))
                choices = [
                    b"",
                    bytes([generator.choice(pieces)]),
                    generator.choice(words),
                    data[other : other + 30],
                ]
                data[start : start + generator.choice([0, 1, 1, 3, 20])] = generator.choice(choices)
            try:
                parse(bytes(data), name)
            except ValueError as error:
                message, refused = str(error), refused + 1
            else:
                continue
            assert message.startswith(f"{name}: ")
            assert len(message) < 600
        assert 0 < refused < count

    return run
