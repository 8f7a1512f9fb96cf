"""The lines of a Touchstone file, each checked where a message can still name it.

scikit-rf's own reader trusts its input. A lost number shifts all that follow, a two-port's frequency out of
order turns the rest into noise data, and version 1's normalised Y, G and H are scaled as if they were Z.
"""

import math
import re
from dataclasses import dataclass, field

from viacourse.files.text import naming

MAX_PORTS = 256
MAX_FREQUENCIES = 200_000

_OPTIONS = {"unit": ("ghz", "hz", "khz", "mhz"), "parameter": tuple("syzgh"), "format": ("ma", "ri", "db")}
_IGNORED = ("network data", "number of noise frequencies")
_SOLVER_NOTE = re.compile(r"!\s*(port impedance|gamma)\s*(?=[-+.\d])([-+.\de\s]+|\S.*nan.*)$", re.IGNORECASE)
_MORE_NUMBERS = re.compile(r"![-+.\de\s]*\d\s*$", re.IGNORECASE)
_PORT_NAME = re.compile(r"!\s*port\s*\[?(\d{1,3})\]?\s*(?:=|::?)\s*(.*)", re.IGNORECASE)
# What parts the words of "R50", "R=50" and "R 50ohm" as a space would.
_OPTION_GAP = re.compile(r"(?<=\br)(?:\s*=|(?=\d))|(?:ohms?|ω)\b")
_DECIMAL_COMMA = re.compile(r"(?<![\d.,])([-+]?\d+),(\d+)(?![\d.,])")


@dataclass
class Contents:
    """What a file says. ``records`` holds the numbers of each frequency, the frequency first."""

    ports: int | None
    version: int = 1
    options: dict[str, str] = field(default_factory=dict)
    reference: list[complex] = field(default_factory=list)
    keywords: dict[str, str] = field(default_factory=dict)
    records: list[list[float]] = field(default_factory=list)
    impedances: list[list[float]] = field(default_factory=list)
    port_names: dict[int, str] = field(default_factory=dict)
    comments: list[str] = field(default_factory=list)

    @property
    def is_full(self) -> bool:
        """Whether the file holds whole matrices, and not a triangle of each."""
        return self.keywords.get("matrix format", "full") == "full"

    @property
    def width(self) -> int:
        """How many numbers belong to one frequency, itself included."""
        if self.ports is None:
            raise ValueError(
                "the number of ports is unknown: the file's name must end in .s1p, .s2p and so on, or the file "
                "must have a [Number of Ports] line"
            )
        return 1 + self.ports * (2 * self.ports if self.is_full else self.ports + 1)


def scan(text: str, filename: str) -> Contents:
    """Read and check every line."""
    suffix = re.search(r"\.[syzgh](\d{1,9})p(\.txt)?$", filename, re.IGNORECASE)
    scanner = _Scanner(Contents(_port_count(suffix[1]) if suffix else None))
    for number, line in enumerate(text.split("\n"), 1):
        if line := line.strip():
            try:
                scanner.read(line)
            except ValueError as error:
                raise ValueError(f"line {number}: {error}") from None
    contents = scanner.contents
    if not contents.records:
        raise ValueError("the file holds no network data")
    if len(contents.records[-1]) != contents.width:
        raise ValueError(
            f"the last frequency has {len(contents.records[-1]) - 1} numbers, and a {contents.ports}-port needs "
            f"{contents.width - 1}: the file is cut short, or has another number of ports"
        )
    promised = contents.keywords.get("number of frequencies", "").lstrip("0")
    if promised and promised != str(len(contents.records)):
        raise ValueError(
            f"[Number of Frequencies] is {promised:.20}, but the file holds {len(contents.records)}"
        )
    with naming("the reference"):
        if len(contents.reference) not in (1, contents.ports):
            raise ValueError(f"it has {len(contents.reference)} values for {contents.ports} ports")
        if not all(0 < value.real < math.inf and math.isfinite(value.imag) for value in contents.reference):
            raise ValueError("it must be a positive number of ohms")
    return contents


def _port_count(text: str) -> int:
    if not (text.isascii() and text.isdigit() and 1 <= int(text[:20]) <= MAX_PORTS):
        raise ValueError(f"the number of ports must be from 1 to {MAX_PORTS}, not {text!r:.20}")
    return int(text)


def _numbers(text: str) -> list[float]:
    try:
        values = list(map(float, text.split()))
    except ValueError:
        # A comma is a decimal mark where it is alone among digits, and otherwise a separator.
        plain = text if "." in text else _DECIMAL_COMMA.sub(r"\1.\2", text)
        try:
            values = list(map(float, re.sub("[,;]", " ", plain).replace("−", "-").split()))
        except ValueError:
            raise ValueError(f"expected numbers, not {text!r:.60}; a comment must begin with !") from None
    return values


class _Scanner:
    def __init__(self, contents: Contents) -> None:
        self.contents = contents
        self.section = "data"  # or reference, modes, information, noise, end
        self.note: list[float] | None = None  # the numbers of a solver's comment, which may run over lines

    def read(self, line: str) -> None:
        if self.section == "end":
            return
        if line[0] == "!":
            self._comment(line)
            return
        self.note, line = None, line.partition("!")[0].strip()
        if self.section == "information":
            self.section = "data" if " ".join(line.lower().split()) == "[end information]" else self.section
        elif line[0] == "#":
            self._option_line(_OPTION_GAP.sub(" ", line[1:].lower()).split())
        elif line[0] == "[":
            keyword, _, value = line[1:].lower().partition("]")
            self._keyword(" ".join(keyword.split()), value.strip())
        elif self.section == "reference" and len(self.contents.reference) < (
            self.contents.ports or MAX_PORTS
        ):
            self.contents.reference += _numbers(line)
        elif self.section == "modes" and line[0].isalpha():
            self.contents.keywords["mixed-mode order"] += f" {line}"
        elif self.section != "noise" and (values := _numbers(line)):
            self.section = "data" if self.section == "modes" else self.section
            self._data(values)

    def _comment(self, line: str) -> None:
        if match := _SOLVER_NOTE.match(line):
            self.note = []
            if match[1].lower() == "port impedance":
                self.note += _numbers(match[2])
                self.contents.impedances.append(self.note)
        elif self.note is not None and _MORE_NUMBERS.match(line):
            self.note += _numbers(line[1:])
        elif match := _PORT_NAME.match(line):
            self.contents.port_names[int(match[1])] = match[2]
        elif not self.contents.records:
            self.contents.comments.append(line[1:].strip())

    def _option_line(self, words: list[str]) -> None:
        """Its words may come in any order, and only the first such line counts."""
        if self.contents.options:
            return
        options, reference = {key: choices[0] for key, choices in _OPTIONS.items()}, []
        after_r = False
        for word in words:
            if key := next((key for key, choices in _OPTIONS.items() if word in choices), None):
                options[key] = word
            elif word == "r":
                after_r = True
            elif after_r and re.fullmatch(r"\(?[-+.,\dej]*\d[-+.,\dej]*\)?", word):
                reference.append(complex(word.replace(",", ".")))
            else:
                raise ValueError(f'the option line has {word!r:.30}; it should be like "# GHz S MA R 50"')
        self.contents.options = options
        self.contents.reference = self.contents.reference or reference or [50]

    def _keyword(self, keyword: str, value: str) -> None:
        contents = self.contents
        sections = {"begin information": "information", "noise data": "noise", "end": "end"}
        self.section = sections.get(keyword, "data")
        choices = {"matrix format": ("full", "lower", "upper"), "two-port data order": ("12_21", "21_12")}
        if contents.records and keyword not in sections:
            raise ValueError(f"[{keyword:.40}] must come before the data")
        if keyword == "version":
            if value not in ("1.0", "1.1", "2", "2.0", "2.1"):
                raise ValueError(f"Touchstone version {value!r:.20} is not known; versions 1.0 to 2.1 are")
            contents.version = int(value[0])
        elif keyword == "number of ports":
            contents.ports = _port_count(value)
        elif keyword == "reference":
            contents.reference, self.section = list(_numbers(value)), "reference"
        elif keyword in choices and value not in choices[keyword]:
            raise ValueError(f"[{keyword}] must be {' or '.join(choices[keyword])}, not {value!r:.30}")
        elif keyword == "mixed-mode order":
            contents.keywords[keyword], self.section = value, "modes"
        elif keyword in (*choices, "number of frequencies"):
            contents.keywords[keyword] = value
        elif keyword not in (*_IGNORED, *sections):
            raise ValueError(f"the keyword [{keyword:.40}] is not supported")

    def _data(self, values: list[float]) -> None:
        contents = self.contents
        records, width = contents.records, contents.width
        if not contents.options:
            raise ValueError(
                'data comes before the option line, such as "# GHz S MA R 50", that gives its units'
            )
        # An exact zero is minus infinity in decibels.
        if not math.isfinite(sum(values)) and (contents.options["format"] != "db" or not sum(values) < 0):
            raise ValueError("a value is not a finite number")
        if not records or len(records[-1]) == width:
            if records and values[0] <= records[-1][0]:
                if contents.version == 1 and contents.ports == 2 and len(values) == 5:
                    self.section = "noise"
                    return
                if values == records[-1]:  # an analyser repeats the point where two segments meet
                    return
                raise ValueError(f"frequencies must rise, but {values[0]:g} follows {records[-1][0]:g}")
            if values[0] < 0:
                raise ValueError(f"the frequency {values[0]:g} is negative")
            if len(records) == MAX_FREQUENCIES:
                raise ValueError(f"there are more frequencies than the limit of {MAX_FREQUENCIES}")
            records.append([])
        elif contents.version == 1 and len(values) % 2 and len(records[-1]) % 2:
            values = [0.0] * width  # a line with a frequency, where the matrix should go on: refused below
        records[-1] += values
        if len(records[-1]) > width:
            raise ValueError(
                f"a {contents.ports}-port needs {width - 1} numbers after each frequency, and the frequency "
                f"{records[-1][0]:g} has more or fewer: a number is missing, or the file has another number of ports"
            )
