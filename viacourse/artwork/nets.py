"""What a net is for, as far as its name and its copper tell."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Literal

from viacourse.artwork.copper import Artwork

Kind = Literal["ground", "power", "signal"]

_LARGE_POUR = 0.03  # of the board's area
_MANY_CAPACITORS = 3
_DECOUPLING = 9e-9  # F: smaller capacitors filter or tune

_GROUND = re.compile(r"[A-Z]{0,4}GND[A-Z0-9]*|GROUND|[ADP]?VSS[A-Z0-9]*|MASSE|0V")
_CHASSIS = re.compile(r"EARTH|CHASSIS|SHIELD|SHLD")
_VOLTAGE = re.compile(r"(V[A-Z]{0,3}|[ADNP]|PP)?[0-9]+(\.[0-9]+)?V[0-9]*[A-Z]{0,4}|V[0-9]+[PV.][0-9]+[A-Z]?")
_SUPPLY = re.compile(
    r"([A-Z]{0,4}V(CC|DD|BUS|BAT|SYS|CORE)|V(EE|IO|IN|OUT|PP|TT|USB|AUX|MOT|DC|REG|MAIN|DDR))[A-Z0-9.]*"
    rf"|PWR|POWER|BATT?|{_VOLTAGE.pattern}"
)
# A word that makes a supply's name that of a line which controls or watches it.
_CONTROL = re.compile(
    r"N?(EN|ENA|ENABLE|DIS|ON|OFF|PG|PGOOD|GOOD|OK|SENSE|SNS|FB|LED[A-Z]?|DET|DETECT|MON|CTRL|CTL|SEL|FAULT|FLT"
    r"|BTN|BUTTON|KEY|REQ|ALERT|SET|ADJ|DIV|RST|RESET|DOWN|DN|IRQ|STAT|STATUS|SCL|SDA)[0-9]*N?"
)
# A word that names a line, so that a voltage after it is only its level, as in MOSI_1V8.
_LINE = re.compile(
    r"([A-Z]*CLK|SCK|CS|CMD|MOSI|MISO|[TR]XD?|T(CK|MS|DI|DO)|INT|DATA?)[0-9]*|(GPIO|IO|DQ?|A)[0-9]+"
)
_SLOW = re.compile(
    r"N?([A-Z]*LED[A-Z]?|[A-Z]*RESET|[A-Z]*RST[A-Z]?|EN|ENA|ENABLE|DIS|SDA|SCL|I2C|SMB[A-Z]*|US?ART|JTAG|TCK"
    r"|TMS|TDI|TDO|SWDIO|SWD?CLK|SWO|GPIO|IRQ|INT|BOOT|BTN|BUTTON|KEY|PG|PGOOD|GOOD|FAULT|ALERT|WAKE[A-Z]?"
    r"|V?SENSE|V?FB|DET|DETECT|HPD|HOTPLUG|CEC|DDC|CC|SBU|ID|WP|CD|C?PRSNT|PRESENT|(CLK)?REQ|MDC|MDIO|PWM|FAN"
    r"|TACH|AIN|PWR|POWER|ON|DONE|PROG|MODE|STATUS|CTS|RTS|DTR|ZQ|VREF[A-Z]*|SHDN|SLEEP|CAN[HL]?|RS232|RS485"
    r"|32K[A-Z]*)[0-9]*[NB]?"
)
_FAST = re.compile(
    r"([A-Z]*CLK[A-Z]*|CLOCK|CK|[A-Z]?DQS?|DMI?|CA|(LP)?DDR|S?DRAM|USB[A-Z]*|SS[TR]X|PCIE?|PE[TR][PN]?|HDMI"
    r"|TMDS|LVDS|MIPI|CSI|DSI|E?DP|SATA|SERDES|MGT[A-Z]*|GT[XHYP]|Q?SFP|[RSXQ]?G?MII|ULPI|ETH|TRD|MDI|SDIO|SD"
    r"|E?MMC|SDMMC|[QO]SPI|JESD|RF|ANT)([0-9]+[A-Z]?)?[PN]?"
)
_POLES = {"+": "-", "P": "N", "p": "n"}


def _words(name: str) -> list[str]:
    """The words of a name, less the sheets in which it lies. KiCad's own names for unlabelled nets have none."""
    if name.startswith(("Net-(", "unconnected-")):
        return []
    last = re.sub(r"\{slash\}", "_", name.rsplit("/", 1)[-1][:200])
    return re.findall(r"(?:[A-Z0-9]|(?<=[0-9])\.(?=[0-9]))+", last.upper())


def kind_by_name(name: str) -> Kind:
    """What a net's name alone says that it is."""
    words = _words(name)
    if any(map(_CONTROL.fullmatch, words)) or words[-1:] in ([], ["P"], ["N"]):
        return "signal"
    if any(_GROUND.fullmatch(word) or _CHASSIS.fullmatch(word) for word in words):
        return "ground"
    if _VOLTAGE.fullmatch(words[-1]) and any(map(_LINE.fullmatch, words[:-1])):
        return "signal"
    last = name.rsplit("/", 1)[-1].upper()
    rail = last.startswith("+") or last in ("V+", "V-")
    return "power" if rail or any(map(_SUPPLY.fullmatch, words)) else "signal"


def net_kinds(artwork: Artwork) -> dict[str, Kind]:
    """Every net's kind: by its name, or as a supply if it has a large pour or many capacitors to ground."""
    groups = (artwork.tracks, artwork.vias, artwork.pads, artwork.zones)
    kinds = {net: kind_by_name(net) for net in sorted({item.net for group in groups for item in group})}
    poured: dict[str, float] = defaultdict(float)
    for zone in artwork.zones:
        poured[zone.net] += zone.shape.area if zone.net else 0
    large = [net for net, area in poured.items() if area > _LARGE_POUR * artwork.outline.area]
    unnamed = [net for net in large if kinds[net] == "signal"]
    if unnamed and not any(_GROUND.fullmatch(word) for net in kinds for word in _words(net)):
        kinds[max(unnamed, key=poured.__getitem__)] = "ground"
    decoupled = Counter(
        pad.net
        for capacitor in artwork.capacitors
        if (capacitor.capacitance or _DECOUPLING) >= _DECOUPLING
        for pad, other in (capacitor.pads, capacitor.pads[::-1])
        if kinds.get(other.net) == "ground"
    )
    for net in [*large, *(net for net, count in decoupled.items() if count >= _MANY_CAPACITORS)]:
        if net and kinds.get(net) == "signal" and not any(map(_GROUND.fullmatch, _words(net))):
            kinds[net] = "power"
    # A small pour is enough where the name has a supply's or a ground's in it.
    for net in poured:
        if kinds[net] == "signal" and any(map(_GROUND.fullmatch, _words(net))):
            kinds[net] = "ground"
        elif kinds[net] == "signal" and any(map(_SUPPLY.fullmatch, _words(net))):
            kinds[net] = "power"
    return kinds


def partners(names: Iterable[str]) -> dict[str, str]:
    """The negative net of each positive one: that whose name differs only in its mark of polarity."""
    known, taken = set(names), set[str]()
    pairs = {}
    for name in sorted(known):
        for other in _negatives(name):
            if other in known and not {name, other} & taken:
                pairs[name] = other
                taken |= {name, other}
    return pairs


def _negatives(name: str) -> list[str]:
    """What the negative net might be called, from the likeliest."""
    start = name.rfind("/") + 1
    if len(name) > 200 or name.startswith("unconnected-") or kind_by_name(name) != "signal":
        return []
    result = []
    for mark in reversed(list(re.finditer(r"[+PpTtH]", name[start:]))):
        before, letter, after = name[: start + mark.start()], mark[0], name[start + mark.end() :]
        apart = bool(re.search(r"[_.\-0-9]$", before))
        # A mark ends a word, or is the small letter in one of capitals, as in PETp0.
        if len(before) == start or (after[:1].isalpha() and not (letter == "p" and after[0].isupper())):
            continue
        if letter in _POLES:
            result.append(before + _POLES[letter] + after)
            if letter in "Pp" and (apart or before[-1] in "Dd"):
                result.append(before + {"P": "M", "p": "m"}[letter] + after)
        elif letter in "Tt" and apart:
            result.append(before + {"T": "C", "t": "c"}[letter] + after)
        elif letter == "H" and re.search(r"CAN[0-9]*_?$", before):
            result.append(f"{before}L{after}")
    return result


def likely_speed(name: str) -> Literal["fast", "unknown", "slow"]:
    """Whether a net's name suggests fast edges. A slow word wins, as in PCIE_WAKE or HDMI_SCL."""
    words = _words(name)
    if re.search(r"[TR]X_EN", "_".join(words)) and any(map(_FAST.fullmatch, words)):
        return "fast"  # a lane of an Ethernet bus
    if any(map(_SLOW.fullmatch, words)):
        return "slow"
    lane = re.search(r"[TR]X[0-9]*_?([PN][0-9]*(_|$)|[+-])", name.rsplit("/", 1)[-1][:200].upper())
    return "fast" if words and (lane or any(map(_FAST.fullmatch, words))) else "unknown"
