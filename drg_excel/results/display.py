"""A table for a notebook to show."""

from collections.abc import Iterable, Sequence

from drg_excel.notices import Notice
from drg_excel.templates import environment
from drg_excel.wording import as_text


def html_table(
    caption: str, headings: Sequence[str], rows: Iterable[Sequence[object]], notices: Iterable[Notice] = ()
) -> str:
    template = environment("drg_excel.results").get_template("table.html")
    return template.render(caption=caption, headings=headings, rows=rows, notices=notices, as_text=as_text)
