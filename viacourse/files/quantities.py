"""Numbers with units as people type them.

The arithmetic is decimal, so "35 µm", "0,035 mm" and "1 oz" give the very same float.
"""

import math
import re
import unicodedata
from decimal import Decimal

from viacourse.board.slips import Quantity

_METRES = {
    "m": "1",
    "cm": "1e-2",
    "mm": "1e-3",
    "um μm micron microns": "1e-6",
    "nm": "1e-9",
    "mil mils thou": "25.4e-6",
    "in inch inches": "25.4e-3",
}
_PREFIXES = {"": "1", "m": "1e-3", "u": "1e-6", "μ": "1e-6", "n": "1e-9", "p": "1e-12", "f": "1e-15"}
LENGTH = {unit: Decimal(size) for units, size in _METRES.items() for unit in units.split()}
COPPER_THICKNESS = LENGTH | {"oz": Decimal("35e-6")}
FREQUENCY = {unit: Decimal(1000) ** power for power, unit in enumerate(["hz", "khz", "mhz", "ghz", "thz"])}
CONDUCTIVITY = {"": Decimal(1), "s/m": Decimal(1)}
CAPACITANCE = {f"{prefix}f": Decimal(size) for prefix, size in _PREFIXES.items()}
INDUCTANCE = {f"{prefix}h": Decimal(size) for prefix, size in _PREFIXES.items()}
# Letter case is lost in reading, and no capacitor has megohms in series.
RESISTANCE = {p + unit: Decimal(_PREFIXES[p]) for p in ("", "m") for unit in ("ohm", "ohms", "ω")} | {
    "": Decimal(1)
}
ANGLE = dict.fromkeys(["", "deg", "degree", "degrees", "°"], Decimal(1))
PLAIN = {"": Decimal(1)}

_QUANTITY = re.compile(r"([+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d{1,3})?)\s*([^\W\d]\S*|°|)")
# "1/2 oz", "½ oz" and "1/16 in". With one digit above the stroke, "1½" cannot pass for 11/2.
_FRACTION = re.compile(r"^(\d)[/⁄]([1-9]\d?)(?=\s*(?:oz|in))")
# "1,500 mil" is an inch and a half to some, and a mil and a half to others.
_THOUSANDS = re.compile(r"[+-]?([1-9],\d{3}|[1-9]\d,\d00)")
_SMALL_UNITS = {"um", "μm", "micron", "microns", "nm", "mil", "mils", "thou", "hz", "khz", "mhz"}


def read_quantity(
    key: str,
    value: object,
    units: dict[str, Decimal],
    *,
    may_be_large: bool = False,
    kind: Quantity | None = None,
) -> float:
    """Return ``value``, such as "0,2 mm", in SI units. A bare number passes if ``units`` has the key "".

    ``may_be_large`` marks a quantity that can run to thousands of mils, whose comma may then be ambiguous.
    ``kind`` lets the refusal of a bare number suggest the unit that was likely meant.
    """
    expected, example = _describe(units)
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise ValueError(f"{key} must be {expected}, not {value!r:.60}")
    # NFKC turns the micro sign into mu, and no-break spaces into spaces.
    text = unicodedata.normalize("NFKC", str(value)).lower().replace("−", "-").strip()
    text = _FRACTION.sub(lambda match: str(Decimal(match[1]) / Decimal(match[2])), text)
    if "" in units and text.lstrip("+") in ("inf", "infinity"):
        return math.inf
    match = _QUANTITY.fullmatch(text) if len(text) < 100 else None
    if not match:
        raise ValueError(f"{key} must be {expected}, not {value!r:.60}")
    digits, unit = match.groups()
    if unit not in units:
        if not unit:
            if kind:
                number = float(digits.replace(",", "."))
                example = [*kind.units_of(number), *[kind.measure.unit] * kind.is_usual(number), example][0]
            raise ValueError(f'{key} = {value!r} has no unit; write it in quotes, as in "{digits} {example}"')
        if unit == "oz":
            raise ValueError(f"{key} is {value!r}, but oz measures only the thickness of copper")
        raise ValueError(f"{key} has the unknown unit {unit!r}; it must be {expected}")
    if may_be_large and unit in _SMALL_UNITS and _THOUSANDS.fullmatch(digits):
        raise ValueError(
            f"{key} = {value!r} is ambiguous; write {digits.replace(',', '')} or {digits.replace(',', '.')}"
        )
    return float(Decimal(digits.replace(",", ".")) * units[unit])


def write_quantity(value: float, size: Decimal) -> str:
    """Return the digits of ``value`` in a unit of ``size``; they are exact if the quotient terminates."""
    number = (Decimal(repr(value)) / size).normalize()
    return f"{number:f}" if abs(number.adjusted()) < 9 else f"{number:e}"


def _describe(units: dict[str, Decimal]) -> tuple[str, str]:
    if "mm" in units:
        return f'a length in mm, um, mil{", oz" * ("oz" in units)} or in, such as "0.2 mm"', "mm"
    if "hz" in units:
        return 'a frequency in Hz, kHz, MHz or GHz, such as "1 GHz"', "Hz"
    for unit, what in (
        ("nF", "a capacitance"),
        ("nH", "an inductance"),
        ("mohm", "a resistance"),
        ("deg", "an angle"),
    ):
        if unit.lower() in units:
            return f'{what}, such as "10 {unit}"', unit
    return "a number", ""
