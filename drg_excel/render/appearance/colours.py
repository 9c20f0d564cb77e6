"""The colours of cells and drawings, however the file gives them, as CSS."""

import colorsys
import re

from drg_excel.render.appearance.attributes import number
from drg_excel.xlsx.container.markup import Element

# In the order in which cells number them, with Office's values for a file that has no theme.
_THEME = {
    "lt1": "FFFFFF",
    "dk1": "000000",
    "lt2": "E7E6E6",
    "dk2": "44546A",
    "accent1": "4472C4",
    "accent2": "ED7D31",
    "accent3": "A5A5A5",
    "accent4": "FFC000",
    "accent5": "5B9BD5",
    "accent6": "70AD47",
    "hlink": "0563C1",
    "folHlink": "954F72",
}
# For a file that has no palette of its own (ECMA-376, 18.8.27).
INDEXED_COLOURS = """
    000000 FFFFFF FF0000 00FF00 0000FF FFFF00 FF00FF 00FFFF 000000 FFFFFF FF0000 00FF00 0000FF FFFF00 FF00FF 00FFFF
    800000 008000 000080 808000 800080 008080 C0C0C0 808080 9999FF 993366 FFFFCC CCFFFF 660066 FF8080 0066CC CCCCFF
    000080 FF00FF FFFF00 00FFFF 800080 800000 008080 0000FF 00CCFF CCFFFF CCFFCC FFFF99 99CCFF FF99CC CC99FF FFCC99
    3366FF 33CCCC 99CC00 FFCC00 FF9900 FF6600 666699 969696 003366 339966 003300 333300 993300 993366 333399 333333
"""
_THEME_ALIASES = {"bg1": "lt1", "tx1": "dk1", "bg2": "lt2", "tx2": "dk2"}
_PRESETS = {"black": "000000", "white": "FFFFFF", "red": "FF0000", "green": "008000", "blue": "0000FF"}
_ACCENTS = 6
_WHOLE = 100_000  # drawings give shares in thousandths of a percent
_HEXADECIMAL = re.compile(r"[0-9A-Fa-f]{6}")


class Palette:
    def __init__(self, theme: Element, styles: Element) -> None:
        self._theme = dict(_THEME)
        for entry in theme.first("themeElements", "clrScheme").children:
            if entry.name in _THEME:
                self._theme[entry.name] = entry.first("srgbClr").get("val") or entry.first("sysClr").get("lastClr")
        own = [colour.get("rgb") for colour in styles.all("colors", "indexedColors", "rgbColor")]
        self._indexed = dict(enumerate(own or INDEXED_COLOURS.split()))

    def of_cell(self, colour: Element) -> str | None:
        """For an element such as <color theme="4" tint="0.4"/>. None is the automatic colour."""
        themed = dict(enumerate(self._theme.values())).get(colour.integer("theme", -1))
        code = themed or colour.get("rgb") or self._indexed.get(colour.integer("indexed", -1), "")
        tint = number(colour, "tint") or 0.0
        return _css(code, 1 - abs(tint), max(tint, 0))

    def of_shape(self, owner: Element) -> str | None:
        """For a drawing's element that may hold a fill. A gradient gives its first colour."""
        if owner.all("noFill"):
            return "transparent"
        fills = owner.all("solidFill") or owner.all("gradFill", "gsLst", "gs") or owner.all("pattFill", "fgClr")
        if not fills or not fills[0].children:
            return None
        colour = fills[0].children[0]
        name = colour.get("val")
        code = self._theme.get(_THEME_ALIASES.get(name, name)) or _PRESETS.get(name) or colour.get("lastClr") or name
        shares = {change.name: (number(change) or 0) / _WHOLE for change in colour.children}
        css = _css(code, shares.get("lumMod", 1), shares.get("lumOff", 0))
        return f"{css}{_byte(shares['alpha']):02x}" if css and "alpha" in shares else css

    def accent(self, position: int) -> str | None:
        """The colour that Excel gives a series that has none of its own."""
        round_, place = divmod(position, _ACCENTS)
        return _css(self._theme[f"accent{place + 1}"], 0.6 if round_ % 2 else 1, 0)


def blend(low: str, high: str, share: float) -> str:
    pairs = zip(bytes.fromhex(low[1:]), bytes.fromhex(high[1:]), strict=True)
    return "#" + bytes(round(start + (end - start) * share) for start, end in pairs).hex()


def _css(code: str, scale: float, offset: float) -> str | None:
    """RRGGBB or AARRGGBB, with its lightness scaled and then raised."""
    if not _HEXADECIMAL.fullmatch(code[-6:]):
        return None
    hue, lightness, saturation = colorsys.rgb_to_hls(*(part / 255 for part in bytes.fromhex(code[-6:])))
    return "#" + bytes(map(_byte, colorsys.hls_to_rgb(hue, lightness * scale + offset, saturation))).hex()


def _byte(share: float) -> int:
    return round(255 * min(max(share, 0), 1))
