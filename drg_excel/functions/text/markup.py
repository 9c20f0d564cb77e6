"""FILTERXML."""

import re
from contextlib import suppress
from typing import Final

from drg_excel.browser import need_desktop
from drg_excel.errors import Unsupported
from drg_excel.functions.declaring.declare import function
from drg_excel.functions.declaring.operands import Array
from drg_excel.functions.declaring.parameters import Text
from drg_excel.functions.rules.coercion import to_logical, to_number
from drg_excel.functions.rules.work import note_work
from drg_excel.values import VALUE, ExcelError, Failure, Scalar

_LONGEST_PATH: Final = 1024
_MOST_VISITS: Final = 100_000_000
# Each of these may visit every node anew, for each node that the path has reached.
_WIDE_STEP: Final = re.compile(r"::|\.\.|//|(?<![\w*\].])/|\b(?:and|or|div|mod)/|\bid\s*\(")
_LITERAL: Final = re.compile(r"""'[^']*'|"[^"]*\"""")


@function("FILTERXML")
def filter_xml(xml: Text, xpath: Text) -> Array | Scalar:
    """A column of the nodes that an XPath 1.0 expression selects. Their texts are read as if typed into a cell."""
    need_desktop("FILTERXML")
    from lxml import etree  # slow to import

    if len(xpath) > _LONGEST_PATH or "<!DOCTYPE" in xml:
        raise Failure(VALUE, "the XPath is too long, or the XML has a DOCTYPE")
    nodes = 1 + 2 * xml.count("<") - 2 * xml.count("</") + xml.count("=")
    visits = nodes ** max(len(_WIDE_STEP.findall(_LITERAL.sub("", xpath))), 1)
    if visits > _MOST_VISITS:
        raise Unsupported("FILTERXML's path may take too long on so much XML")
    note_work(visits)
    try:
        root = etree.fromstring(xml.encode(), etree.XMLParser(encoding="utf-8", resolve_entities=False))
        prefixes = {prefix: address for prefix, address in root.nsmap.items() if prefix}
        # Excel starts from the document, and lxml from its root element.
        path = xpath if xpath.lstrip().startswith(("/", "(")) else f"/{xpath}"
        found = root.xpath(path, namespaces=prefixes)
    except (etree.LxmlError, ValueError):
        raise Failure(VALUE, "the XML or the XPath is not valid") from None
    if not isinstance(found, list) or not found:
        raise Failure(VALUE, "the XPath selects no node")
    values = [_typed(node.xpath("string()") if etree.iselement(node) else node) for node in found]
    return Array.filled(values, (len(values), 1)) if len(values) > 1 else values[0]


def _typed(content: object) -> Scalar:
    text = str(content).strip(" \t\r\n")
    for read in (to_number, to_logical):
        with suppress(Failure):
            return read(text)
    return text or ExcelError(VALUE, "the node is empty")
