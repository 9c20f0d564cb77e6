"""Calculated sheets as HTML that prints as their page setup asks, on A4 or on Letter."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from drg_excel.engine.run.calculation import Calculation
from drg_excel.errors import InputError, Refusal
from drg_excel.notices import Notice
from drg_excel.render.looks import SheetAppearance
from drg_excel.render.printing.markup import DrawChart, SheetMarkup
from drg_excel.render.printing.style_sheet import StyleSheet
from drg_excel.templates import environment


class Printout(NamedTuple):
    """The styles stand apart, since the page admits none inside its HTML."""

    css: str
    html: str

    def document(self, title: str) -> bytes:
        """One file that loads and runs nothing."""
        template = environment("drg_excel.render.printing").get_template("document.html")
        return template.render(title=title, printout=self).encode(errors="replace")


def print_sheets(
    looks: SheetAppearance,
    calculation: Calculation,
    sheets: Sequence[int],
    notices: Sequence[Notice],
    draw: DrawChart | None,
) -> Printout:
    """The calculation is a whole one. The notices head the first page. Raises InputError."""
    styles, html = StyleSheet(), ""
    try:
        with calculation.running():
            for sheet in sheets:
                html += SheetMarkup(looks, calculation, sheet, styles, draw or _with_matplotlib).html(
                    () if html else notices
                )
    except Refusal as refusal:
        raise InputError(f"{looks.contents.path}: {refusal}") from None
    if not html:
        names = ", ".join(looks.contents.sheets[sheet].name for sheet in sheets)
        raise InputError(f"{looks.contents.path}: there is nothing to print on {names}, or in its print area.")
    return Printout(Path(__file__).with_name("paper.css").read_text(encoding="utf-8") + styles.text, html)


def _with_matplotlib(chart: dict[str, Any], width: float, height: float) -> str:
    from drg_excel.render.figures import picture  # slow to import

    return picture(chart, width, height)
